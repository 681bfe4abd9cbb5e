"""Lengths and weights as OpenStreetMap writes them."""

import re
from math import inf

_METRES = {"": 1.0, "m": 1.0, "cm": 0.01, "ft": 0.3048, "feet": 0.3048, "in": 0.0254}
_METRES |= {"'": 0.3048, '"': 0.0254}
_TONNES = {"": 1.0, "t": 1.0, "kg": 0.001, "st": 0.90718, "lt": 1.01605, "cwt": 0.0508}
_TONNES |= {"lb": 0.00045359, "lbs": 0.00045359, "ton": 0.90718, "tons": 0.90718}
_MARKS = str.maketrans({"\u2032": "'", "\u2019": "'", "\u2033": '"', "\u201d": '"'})
_PART = r"(\d+(?:\.\d+)?)\s*([a-z]+|['\"]|)"


def _one(text: str, units: dict[str, float]) -> float:
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text).replace(",", ".").replace("''", '"')
    parts = re.findall(_PART, text)
    if len(parts) == 2 and parts[0][1] in ("'", "ft") and not parts[1][1]:
        parts[1] = parts[1][0], "in"
    if not parts or any(unit not in units for _, unit in parts):
        return inf
    return sum(float(number) * units[unit] for number, unit in parts)


def size_of(text: str, is_weight: bool) -> float:
    """A tag's limit in metres or tonnes. It is infinite for such as `none` or `default`.

    Of several values the least holds, and of the values for each lane the greatest.
    """
    text = text.strip().lower().translate(_MARKS)
    if text == "below_default":  # too low for a lorry, by an amount that nobody has measured
        return 0.0
    units = _TONNES if is_weight else _METRES
    return max(min(_one(value, units) for value in lane.split(";")) for lane in text.split("|"))

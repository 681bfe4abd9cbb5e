"""Numbers as people write them: 1,234.5 or 1.234,5 or 1 234,5."""

import re
from collections.abc import Iterable

_SPACERS = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f\u2009](?=\d{3}(?!\d))")
NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # from the full-width forms
_OTHER = {".": ",", ",": "."}
_SPELLING = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group}]\d{{2,3}})*[{group}]\d{{3}})([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][-+]?\d{1,2})?",
        re.ASCII,
    )
    for mark, group in _OTHER.items()
}
_PART = r"\d+(?:[.,]\d+)?"
_UNITS = "\u00b0\u00ba\u02da'\"\u2032\u2033\u2019\u201d\u00b4: "
_ANGLE = re.compile(
    rf"(?P<before>[NSEW]?) *(?P<sign>[-+]?)(?P<parts>{_PART}(?:[{_UNITS}]+{_PART})*)[{_UNITS}]*"
    r"(?P<after>[NSEW]?)",
    re.ASCII,
)


def parse(text: str, decimal: str) -> float | None:
    """A text as a number with this decimal mark, or None if it is not one."""
    text = _SPACERS.sub("", text.translate(NARROW)).replace("\u2212", "-")
    if not _SPELLING[decimal].fullmatch(text):
        return None
    return float(text.replace(_OTHER[decimal], "").replace(decimal, "."))


def degrees(text: str, hemispheres: str) -> float | None:
    """A text as degrees of latitude or longitude.

    From degrees, minutes and seconds, or a number with one of `hemispheres`, such as "NS".
    """
    match = _ANGLE.fullmatch(text.translate(NARROW).replace("\u2212", "-").strip().upper())
    if not match or (side := match["before"] + match["after"]) not in ("", *hemispheres):
        return None
    parts = [float(part.replace(",", ".")) for part in re.findall(_PART, match["parts"])]
    if len(parts) > 3 or any(p >= 60 for p in parts[1:]) or any(p % 1 for p in parts[:-1]):
        return None
    sign = -1 if match["sign"] == "-" or side == hemispheres[1] else 1
    return round(sign * sum(part / 60**n for n, part in enumerate(parts)), 10)


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks without which some of these would not be numbers."""
    shown: set[str] = set()
    for text in texts:
        fitting = [mark for mark in _OTHER if parse(text, mark) is not None]
        shown.update(fitting if len(fitting) == 1 else ())
    return shown


def is_ambiguous(text: str) -> bool:
    """Whether a text is one number with a decimal point, and another with a comma."""
    point = parse(text, ".")
    comma = parse(text, ",")
    return point is not None and comma is not None and point != comma

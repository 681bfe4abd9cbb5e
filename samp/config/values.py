"""Values that people write with units: lengths, speeds, shares and times of day."""

import datetime
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer

_METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
_PER_MINUTE = {
    "m/min": 1.0,
    "m/s": 60.0,
    "km/h": 1000 / 60,
    "ft/s": 0.3048 * 60,
    "mph": 1609.344 / 60,
}
_TONNES = {"t": 1.0, "kg": 0.001, "lb": 0.00045359237, "lbs": 0.00045359237}
DAY_MIN = 1440.0


class Section(BaseModel):
    """A group of settings. It is frozen, and an unknown key is an error."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        validate_default=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


def _with_unit(units: dict[str, float], example: str) -> Callable[[Any], float]:
    def parse(value: Any) -> float:
        match = re.fullmatch(r"\s*(\d*\.?\d+)\s*([a-z/]+)\s*", str(value).lower())
        if not match or match[2] not in units or not float(match[1]):
            raise ValueError(
                f"needs a number above 0 and a unit ({', '.join(units)}), such as '{example}'"
            )
        return round(float(match[1]) * units[match[2]], 6)

    return parse


def written(default: str) -> Any:
    """A default with its unit, which is parsed as a user's value would be."""
    return default


def _share(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        try:
            return float(value.strip()[:-1]) / 100
        except ValueError:
            raise ValueError("must be a share, such as 5% or 0.05") from None
    return value


def _share_within(low: float, high: float) -> BeforeValidator:
    """A bare number outside these is most likely a percentage."""

    def parse(value: Any) -> Any:
        if re.fullmatch(r"-?\d+(\.\d+)?", text := str(value)) and not low <= float(text) <= high:
            raise ValueError(f"is a share. For {text} per cent, write {text}%")
        return _share(value)

    return BeforeValidator(parse)


def _count_or_share(value: Any) -> int | float:
    text = str(value).strip()
    if re.fullmatch(r"\d+", text):
        return int(text)
    if re.fullmatch(r"\d*\.?\d+ ?%?", text) and (share := float(_share(text))) <= 1:
        return share
    raise ValueError("must be a whole number, a share such as 25%, or none")


def amount(count_or_share: int | float, whole: int) -> int:
    """A `CountOrShare` as a number, given what the share is of."""
    return count_or_share if isinstance(count_or_share, int) else int(count_or_share * whole + 1e-9)


def _off(value: Any) -> Any:
    return None if str(value).lower() in ("none", "off", "inf", ".inf") else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _as_list_or_none(value: Any) -> Any:
    return [] if _off(value) is None else _as_list(value)


@lru_cache(4096)
def window_minutes(window: str) -> tuple[float, float]:
    """A window's start and end in minutes. One that crosses midnight ends after 24:00."""
    match = re.fullmatch(r"\s*(\d\d?):([0-5]\d)\s*[-\u2013]\s*(\d\d?):([0-5]\d)\s*", window)
    if match:
        start, end = (60.0 * int(match[i]) + int(match[i + 1]) for i in (1, 3))
        end += DAY_MIN * (end < start)
        if 0 < end - start <= DAY_MIN:
            return start, end
    raise ValueError("must be two different times at most a day apart, such as '07:00-09:00'")


def _two_times(window: str) -> str:
    window_minutes(window)
    return window


@lru_cache(4096)
def minutes_of(time: str) -> int:
    """A time in minutes after the service day's midnight, so 25:10 is ten past one at night."""
    if not (match := re.fullmatch(r"\s*([0-4]?\d):([0-5]\d)(:00)?\s*", time)):
        raise ValueError("must be a time such as '09:15'")
    return 60 * int(match[1]) + int(match[2])


def clock(minutes: float) -> str:
    """Minutes after midnight as `HH:MM`."""
    return "{:02d}:{:02d}".format(*divmod(int(minutes), 60))


def _gtfs_date(value: Any) -> Any:
    return re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", str(value)) if value else None


Date = Annotated[datetime.date | None, BeforeValidator(_gtfs_date)]
Off = BeforeValidator(_off)
OneOrMore = BeforeValidator(_as_list)
NoneOrMore = BeforeValidator(_as_list_or_none)
Metres = Annotated[
    float, BeforeValidator(_with_unit(_METRES, "0.75 mi")), PlainSerializer(lambda v: f"{v} m")
]
Tonnes = Annotated[
    float, BeforeValidator(_with_unit(_TONNES, "18 t")), PlainSerializer(lambda v: f"{v} t")
]
MetresPerMinute = Annotated[
    float,
    BeforeValidator(_with_unit(_PER_MINUTE, "4.4 km/h")),
    PlainSerializer(lambda v: f"{v} m/min"),
]
Growth = Annotated[float, Field(gt=-1), _share_within(-0.999, float("inf"))]
CountOrShare = Annotated[int | float, BeforeValidator(_count_or_share)]
Share = Annotated[float, Field(ge=0), BeforeValidator(_share)]
Fraction = Annotated[float, Field(ge=0, le=1), _share_within(float("-inf"), 1)]
Window = Annotated[str, AfterValidator(_two_times)]
TimeOfDay = Annotated[str, AfterValidator(lambda time: clock(minutes_of(time)))]
Name = Annotated[str, Field(pattern=r"^\w[\w.-]*$", max_length=80)]

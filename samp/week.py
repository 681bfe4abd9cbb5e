"""The types of day, and sets of times in the week, with one bit for each quarter of an hour."""

from collections.abc import Iterable
from typing import TypedDict

Times = int
_SLOT_MIN = 15
_DAY_MIN = 1440
_SLOTS = 7 * _DAY_MIN // _SLOT_MIN
NEVER: Times = 0
ALWAYS: Times = (1 << _SLOTS) - 1
DAYS = {"weekday": range(5), "saturday": [5], "sunday": [6]}  # Monday is 0


class DayInYear(TypedDict):
    """How many days in a year have one type of day's service, and the trips of such a day."""

    days: int
    trips: int


def times_of(days: Iterable[int], begin_min: float, end_min: float) -> Times:
    """The quarters that a span touches, on each of some days. It may run on past midnight."""
    first = int(begin_min // _SLOT_MIN)
    count = min(-int(-end_min // _SLOT_MIN) - first, _SLOTS)
    times = NEVER
    for day in days:
        bits = ((1 << count) - 1) << (first + day * _DAY_MIN // _SLOT_MIN) % _SLOTS
        times |= (bits | bits >> _SLOTS) & ALWAYS
    return times


def as_text(times: Times) -> str:
    """A set of times as text, for a table, which cannot hold so large a number."""
    return f"{times:x}"


def from_text(text: str) -> Times:
    """The set of times that `as_text` made a text of."""
    return int(text, 16)

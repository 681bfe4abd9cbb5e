"""When the parts of an OpenStreetMap `:conditional` tag hold for a bus."""

import datetime
import operator
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from opening_hours import OpeningHours, State, validate

from samp.config.network_settings import Bus
from samp.inputs.streets.sizes import size_of
from samp.week import ALWAYS, NEVER, Times, times_of

_WEEKS = 52
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS["="] = operator.eq
_BUSES = {"bus", "psv"}
_OTHER_USERS = {"hgv", "hazmat", "delivery", "destination", "customers", "agricultural", "forestry"}
_OTHER_USERS |= {"private", "permit", "residents", "disabled", "emergency", "taxi", "trailer"}


class When(NamedTuple):
    """The times at which a condition surely holds, and those at which it possibly does.

    A permission counts only while it surely holds, and a ban whenever it possibly does.
    """

    surely: Times
    possibly: Times


AT_ALL_TIMES = When(ALWAYS, ALWAYS)
_AT_NO_TIME = When(NEVER, NEVER)
_UNKNOWN = When(NEVER, ALWAYS)


@cache
def _of_hours(text: str, date: datetime.date) -> When:
    """Over the year from a date, so that a ban for one season is a possible one."""
    if not validate(text):
        return _UNKNOWN
    hours = OpeningHours(text)
    monday = datetime.datetime.combine(date - datetime.timedelta(date.weekday()), datetime.time())
    minute = datetime.timedelta(minutes=1)
    holds = fails = NEVER
    for begin, end, state, _ in hours.intervals(monday, monday + datetime.timedelta(weeks=_WEEKS)):
        times = times_of([0], (begin - monday) / minute, (end - monday) / minute)
        holds |= NEVER if state == State.CLOSED else times
        fails |= NEVER if state == State.OPEN else times
    return When(ALWAYS & ~fails, holds)


class Conditions:
    """Reads conditions for one bus, in the year from one date."""

    def __init__(self, bus: Bus, date: datetime.date) -> None:
        self._date = date
        self._measures = {
            "weight": bus.weight,
            "weightrating": bus.weight,
            "axleload": bus.axle_load,
            "height": bus.height,
            "width": bus.width,
            "length": bus.length,
        }

    def _of_part(self, text: str) -> When:
        users = set(re.split(r"\s*[;,]\s*", text.lower()))
        if users <= _BUSES | _OTHER_USERS:
            return AT_ALL_TIMES if users & _BUSES else _AT_NO_TIME
        compared = re.fullmatch(r"(?:max)?([a-z]+)\s*([<>]=?|=)\s*(.+)", text.lower())
        if compared and compared[1] in self._measures:
            limit = size_of(compared[3], compared[1] not in ("height", "width", "length"))
            holds = _COMPARISONS[compared[2]](self._measures[compared[1]], limit)
            return AT_ALL_TIMES if holds else _AT_NO_TIME
        return _of_hours(text, self._date)

    def when(self, condition: str) -> When:
        """When a condition such as `Mo-Fr 07:00-09:00 AND weight>7.5` holds."""
        surely = possibly = ALWAYS
        for text in re.split(r"\s+and\s+", condition, flags=re.IGNORECASE):
            part = self._of_part(text.strip("() "))
            surely &= part.surely
            possibly &= part.possibly
        return When(surely, possibly)

    def values(self, tag: str) -> Iterator[tuple[str, When]]:
        """Each value of a tag such as `no @ (Mo-Fr 07:00-19:00); yes @ psv`, and when it holds."""
        # A semicolon begins another value only if an @ follows it. Else it is one of the hours'.
        for part in re.split(r";(?=[^;@()]*@)", tag):
            value, marker, condition = part.partition("@")
            yield value.strip().lower(), self.when(condition) if marker else _UNKNOWN

"""What every kind of change has."""

from enum import IntEnum
from typing import Any, ClassVar, Literal, Self

import numpy as np

from samp.config.values import DAY_MIN, Section, Window, clock, window_minutes
from samp.service_day import DAY_S
from samp.timetable.line_day import LineDay
from samp.timetable.runs import SLOT, within

_ORDINALS = {1: "every trip", 2: "every second trip", 3: "every third trip"}


class Misfit(Exception):
    """A change does not fit the timetable. The message says why, and what to do."""


class Stage(IntEnum):
    """A line's changes are made in this order, however they are listed."""

    SERVICE = 0  # which trips there are
    TIMING = 1
    REACH = 2  # how far they go
    ADDED = 3  # trips on top of the line's own
    PATH = 4  # which way they go


class Change(Section):
    kind: ClassVar[str]
    stage: ClassVar[Stage]

    route: str
    """Its `route_id`. A public name will do."""
    day: Literal["weekday", "saturday", "sunday"] = "weekday"
    description: str = ""
    """Its sentence. samp writes this, and does not read it."""

    @property
    def span_min(self) -> tuple[float, float]:
        """When the trips that it touches leave."""
        raise NotImplementedError

    @property
    def shifts_min(self) -> int:
        """The most by which it moves a run of trips, and so may lengthen the gap beside them."""
        return 0

    @property
    def calls_passed_by(self) -> np.ndarray:
        """The calls that its runs do not really make, as `call_keys`. Only a draft has any."""
        return np.zeros(0, np.int64)

    def check(self, line: LineDay) -> None:
        """Raises `Misfit`."""

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        """The line's runs after it. `runs` are those before it, and are left as they are."""
        raise NotImplementedError

    def sentence(self, line: LineDay) -> str:
        raise NotImplementedError

    def described(self, line: LineDay) -> Self:
        return self.but(description=self.sentence(line))

    def but(self, **values: Any) -> Self:
        return self.model_copy(update=values)

    def overlaps(self, span_min: tuple[float, float]) -> bool:
        begin, end = self.span_min
        other_begin, other_end = span_min
        return any(
            begin + days < other_end and other_begin < end + days for days in (-DAY_MIN, 0, DAY_MIN)
        )

    def __str__(self) -> str:
        return self.description or repr(self)


class ChangeDuring(Change):
    """One that holds for the trips which leave in some hours."""

    during: Window

    @property
    def span_min(self) -> tuple[float, float]:
        return window_minutes(self.during)

    @property
    def hours_in_words(self) -> str:
        begin, end = self.span_min
        if end - begin == DAY_MIN:
            return "all day"
        return f"from {time_of_day(begin)} to {time_of_day(end)}"

    def span_s(self, line: LineDay) -> tuple[int, int]:
        """Hours after midnight are the end of the service day, if that is when the line runs."""
        begin, end = (int(60 * minutes) for minutes in self.span_min)
        slots = line.today[:, SLOT]
        late = DAY_S * bool(end <= slots.min() and begin + DAY_S <= slots.max())
        return begin + late, end + late

    def touches(self, runs: np.ndarray) -> np.ndarray:
        return within(runs[:, SLOT], self.span_min)

    def check(self, line: LineDay) -> None:
        if not self.touches(line.today).any():
            raise Misfit(
                f"the route has no trips during {self.during}. Choose hours in which it runs"
            )


def one_trip_in(every: int) -> str:
    return _ORDINALS.get(every, f"one trip in {every}")


def time_of_day(minutes: float) -> str:
    return clock(minutes % DAY_MIN)


def window_of(span_min: tuple[float, float]) -> str:
    return "-".join(map(clock, span_min))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"

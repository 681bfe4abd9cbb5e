"""One direction's trips of today, as a change that sets the service in some hours sees them."""

from dataclasses import dataclass

import numpy as np

from samp.city.building.fleets import is_break
from samp.service_day import DAY_S
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import NEW, ORIGIN, SLOT, START, whole_minutes, within


@dataclass(frozen=True)
class Spell:
    """One direction's trips in order, on a clock on which a change's hours are one stretch.

    A route that runs round the clock may write its night as 22:00-24:00 and 00:00-04:00. Here the
    second part follows the first. `runs` keep the times that the feed gives them.
    """

    begin: int
    end: int
    runs: np.ndarray
    leaves: np.ndarray
    passes: np.ndarray  # at the stop that most trips share
    pattern: np.ndarray
    pinned: np.ndarray
    main_pattern: int

    @classmethod
    def of(cls, line: LineDay, number: int, span_min: tuple[float, float]) -> "Spell":
        """One direction of a line, seen from some hours."""
        begin, end = _on_service_day(line, span_min)
        side = line.sides[number]
        slots = side.runs[:, SLOT]
        days_s = np.zeros_like(slots)
        in_hours = line.today[within(line.today[:, SLOT], span_min), SLOT]
        if ((in_hours < begin) | (in_hours >= end)).any():
            day_begins = (begin + end - DAY_S) // 2
            days_s = -DAY_S * ((slots - day_begins) // DAY_S)
        order = np.argsort(side.passes + days_s, kind="stable")
        return cls(
            begin,
            end,
            runs=side.runs[order],
            leaves=(slots + days_s)[order],
            passes=(side.passes + days_s)[order],
            pattern=side.pattern[order],
            pinned=line.pinned[number][order],
            main_pattern=line.main_pattern(number),
        )

    def holds(self, leaves: np.ndarray) -> np.ndarray:
        """Whether departures fall within the hours."""
        return (leaves >= self.begin) & (leaves < self.end)

    @property
    def inside(self) -> np.ndarray:
        """By trip: whether it leaves in the hours."""
        return self.holds(self.leaves)

    @property
    def breaks(self) -> np.ndarray:
        """By gap between two trips: whether the service pauses in it."""
        return is_break(np.diff(self.passes) / 60)

    @property
    def joined(self) -> np.ndarray:
        """By trip, and once more for the end: whether the service runs on from the trip before."""
        return np.r_[False, ~self.breaks, False]

    @property
    def lag_s(self) -> int:
        """How long after it leaves the usual trip passes the common stop."""
        return int(np.median(self.passes - self.leaves))

    def nearest_main(self, passes: np.ndarray) -> np.ndarray:
        """For each time, the nearest trip along the main pattern, and so no pull-out or pull-in."""
        main = np.flatnonzero(self.pattern == self.main_pattern)
        return main[abs(passes[:, None] - self.passes[main]).argmin(axis=1)]

    def leaving(self, like: np.ndarray, passes: np.ndarray) -> np.ndarray:
        """When copies of some trips must leave, to pass the common stop at these times."""
        return self.leaves[like] + whole_minutes(passes - self.passes[like])

    def into_hours(self, leaves: np.ndarray) -> np.ndarray:
        """Departures, each moved into the hours if it lies outside them."""
        return np.where(self.holds(leaves), leaves, leaves.clip(self.begin, self.end - 60))

    def copies(self, like: np.ndarray, leaves: np.ndarray) -> np.ndarray:
        """Runs like some of the trips, at other times. One at its own time is today's run."""
        later_s = leaves - self.leaves[like]
        runs = self.runs[like]
        runs[later_s != 0, ORIGIN] = NEW
        before_midnight = (runs[:, START] + later_s < 0) & (leaves >= 0)
        runs[:, [START, SLOT]] += (later_s + DAY_S * before_midnight)[:, None].astype(np.int32)
        return runs


def _on_service_day(line: LineDay, span_min: tuple[float, float]) -> tuple[int, int]:
    """Hours after midnight are the end of the service day, if that is when the line runs."""
    begin, end = (int(60 * minutes) for minutes in span_min)
    slots = line.today[:, SLOT]
    late = DAY_S * bool(end <= slots.min() and begin + DAY_S <= slots.max())
    return begin + late, end + late

"""Plans as format 1 stored them, by the numbers of lines, periods and patterns, as changes."""

from dataclasses import dataclass, replace
from typing import Any

from samp.config.values import clock
from samp.timetable.changes import (
    AddShortTurn,
    Change,
    Changes,
    ChangeTrips,
    ExtendTrips,
    OpenExpress,
    ShiftDepartures,
)
from samp.timetable.changes.change import Span, window_of
from samp.timetable.lines.line_day import LineDay, Stretch
from samp.timetable.timetable import Timetable


@dataclass(frozen=True)
class Series:
    """Extra round trips, by the numbers of a pattern and of two places on it."""

    pattern: int
    first: int
    last: int
    start_min: int
    headway_min: int
    trips: int
    wait_min: int = 0

    def _last_on(self, line: LineDay) -> int:
        """samp picks an express run's stops by their access, so a later build may pick fewer."""
        return (
            self.last if line.sides else min(self.last, len(line.patterns[self.pattern].stops) - 1)
        )

    def fits(self, line: LineDay) -> bool:
        """Whether the line has such a pattern, and such places on it."""
        known = min(vars(self).values()) >= 0 and self.pattern < len(line.patterns)
        return (
            known
            and self.headway_min > 0
            and self.first < self._last_on(line) < len(line.patterns[self.pattern].stops)
        )

    def as_change(self, line: LineDay) -> Change:
        """The series as a short turn, or as an express run."""
        return (AddShortTurn if line.sides else OpenExpress).along(
            line,
            Stretch(self.pattern, self.first, self._last_on(line)),
            start=clock(self.start_min),
            headway_min=self.headway_min,
            trips=self.trips,
            wait_min=self.wait_min,
        )


def from_format_1(
    timetable: Timetable, cells: list[Any], periods: dict[str, Span] | None = None
) -> Changes:
    """The changes of a plan that was stored in format 1, in a result, checkpoint or history.

    It numbers its `periods`, which are the timetable's unless they were stored with it.
    """
    spans = [(begin, end) for begin, end in (periods or timetable.periods).values()]
    changes: list[Change] = []
    for (number, period), (trips, shifts, extended, extra, spaced) in cells:
        line = timetable.lines[number]
        series = extra and Series(*extra)
        if series and not line.sides:  # an express run's stops are chosen anew with the network
            pattern = min(series.pattern, len(line.patterns) - 1)
            series = replace(
                series, pattern=pattern, first=0, last=len(line.patterns[pattern].stops) - 1
            )
        if line.trips_in(spans[period]):
            where: dict[str, Any] = {"route": line.key, "during": window_of(spans[period])}
            if trips:
                respace = spaced or trips > 0
                changes.append(ChangeTrips(**where, change=trips, respace=respace, loose=True))
            if any(shifts):
                changes.append(ShiftDepartures(**where, later_min=tuple(shifts)))
            if extended:
                changes.append(ExtendTrips(**where))
        if series:
            changes.append(series.as_change(line))
    return tuple(changes)

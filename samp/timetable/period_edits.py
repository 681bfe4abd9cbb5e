"""Changes that are given by line and period: in a periods file, a fleet file or the editor."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from samp.city.network import Network
from samp.config.values import clock
from samp.timetable.by_period import Span
from samp.timetable.changes import (
    AddShortTurn,
    Change,
    Changes,
    ChangeTrips,
    ExtendTrips,
    OpenExpress,
    ShiftDepartures,
)
from samp.timetable.changes.change import ChangeDuring, window_of
from samp.timetable.day_timetable import Timetable
from samp.timetable.line_day import LineDay, Stretch
from samp.timetable.runs import SLOT, within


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
        known = min(vars(self).values()) >= 0 and self.pattern < len(line.patterns)
        return (
            known
            and self.headway_min > 0
            and self.first < self._last_on(line) < len(line.patterns[self.pattern].stops)
        )

    def as_change(self, line: LineDay) -> Change:
        return (AddShortTurn if line.sides else OpenExpress).along(
            line,
            Stretch(self.pattern, self.first, self._last_on(line)),
            start=clock(self.start_min),
            headway_min=self.headway_min,
            trips=self.trips,
            wait_min=self.wait_min,
        )


@dataclass(frozen=True)
class PeriodEdit:
    """How one line's trips in one period differ from today's."""

    trips: int = 0
    shifts: tuple[int, int] = (0, 0)
    extended: bool = False
    series: Series | None = None
    spaced: bool = True

    def as_changes(self, line: LineDay, span: Span) -> Changes:
        where: dict[str, Any] = {"route": line.key, "during": window_of(span)}
        changes: list[Change] = []
        if line.trips_in(span):
            if self.trips:
                changes.append(
                    ChangeTrips(**where, change=self.trips, respace=self.spaced or self.trips > 0)
                )
            if any(self.shifts):
                changes.append(ShiftDepartures(**where, later_min=self.shifts))
            if self.extended:
                changes.append(ExtendTrips(**where))
        if self.series:
            changes.append(self.series.as_change(line))
        return tuple(changes)


def from_format_1(
    timetable: Timetable, cells: list[Any], periods: dict[str, Span] | None = None
) -> Changes:
    """A plan as format 1 of the plans, the checkpoints and the editor's history stored it.

    It numbers its `periods`, which are the timetable's unless they were stored with it.
    """
    spans = [(begin, end) for begin, end in (periods or timetable.periods).values()]
    changes: Changes = ()
    for (number, period), (trips, shifts, extended, extra, spaced) in cells:
        line = timetable.lines[number]
        series = extra and Series(*extra)
        if series and not line.sides:  # an express run's stops are chosen anew with the network
            pattern = min(series.pattern, len(line.patterns) - 1)
            series = replace(
                series, pattern=pattern, first=0, last=len(line.patterns[pattern].stops) - 1
            )
        edit = PeriodEdit(trips, tuple(shifts), extended, series, spaced)
        changes += edit.as_changes(line, spans[period])
    return changes


def express_through(express: LineDay, parent: LineDay, span: Span, headway: float) -> Changes:
    """For as long as the run's own line runs in the span."""
    slots = parent.today[:, SLOT]
    if not len(leaves := slots[within(slots, span)] // 60):
        return ()
    every = max(round(headway), 1)
    trips = int(np.ptp(leaves)) // every + 1
    return (
        OpenExpress(route=express.key, start=clock(leaves.min()), headway_min=every, trips=trips),
    )


def from_fleet(timetable: Timetable, network: Network, fleet: np.ndarray) -> Changes:
    """Each period's trips grow with the line's fleet."""
    today = network.fleet
    headways = network.headways(fleet)
    changes: Changes = ()
    for number, line in timetable.lines.items():
        for span in timetable.periods.values() if fleet[number] != today[number] else ():
            if network.is_express[number]:
                parent = timetable.lines[network.lines["parent"][number]]
                changes += express_through(line, parent, span, headways[number])
            elif trips := line.trips_in(span):
                planned = max(round(trips * fleet[number] / today[number]), int(fleet[number] > 0))
                changes += PeriodEdit(planned - trips).as_changes(line, span)
    return changes


def _outside(change: Change, line: LineDay, span: Span) -> list[Change]:
    """What is left of a change once a span is taken out of its hours."""
    begin, end = change.span_min
    parts = [(a, b) for a, b in ((begin, min(end, span[0])), (max(begin, span[1]), end)) if a < b]
    if isinstance(change, AddShortTurn):
        leaves = begin + change.headway_min * np.arange(change.trips)
        spells = (leaves[(leaves >= a) & (leaves < b)] for a, b in parts)
        return [change.but(start=clock(own[0]), trips=len(own)) for own in spells if len(own)]
    if not isinstance(change, ChangeDuring):
        return []
    kept: list[Change] = [change.but(during=window_of(part)) for part in parts]
    if isinstance(change, ChangeTrips):
        each = change.change / line.trips_in(change.span_min)
        kept = [part.but(change=round(each * line.trips_in(part.span_min))) for part in kept]
    return kept


def cleared(
    timetable: Timetable, changes: Changes, number: int, span: Span, kinds: tuple[type[Change], ...]
) -> Changes:
    """Without what changes of these kinds do to one line in one span."""
    kept: list[Change] = []
    for change in changes:
        if (
            isinstance(change, kinds)
            and timetable.line_of(change) == number
            and change.overlaps(span)
        ):
            parts = _outside(change, timetable.lines[number], span)
            kept += [part for part in parts if not timetable.misfit(part)]
        else:
            kept.append(change)
    return tuple(kept)

"""`limits.first_and_last` and `limits.keep_service`."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding
from samp.planner.limits.limit import Baseline, Limit
from samp.planner.limits.stop_rule import Faults, StopRule, at_time
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.lines.line_day import LineDay
from samp.timetable.stops.service import LineAtStops

_FIRST, _LAST, _ALL = range(3)


class KeepsService(StopRule):
    """The rule that no stop loses all of its trips, and no line all of those in a period."""

    setting = "service"
    fault = "loses all of a period's trips"

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        if not (changes and line.sides):
            return 0
        spans = self.timetable.periods.values()
        today = line.trips_by_side(line.today, spans).sum(axis=1)
        planned = line.trips_by_side(runs, spans).sum(axis=1)
        return int(((today > 0) & (planned == 0)).sum())

    def faults(self, service: LineAtStops, changes: Changes) -> Faults:
        rows = service.changed
        return Faults.of(rows, np.where(service.planned.counts[rows] == 0, _ALL, -1))

    def example(self, service: LineAtStops, row: int, where: int) -> str:
        return "loses all of its trips"

    def findings(self, trial: Trial) -> list[Finding]:
        return [] if self.allows(trial) else super().findings(trial)


class FirstAndLast(StopRule):
    """The rule that at no stop the service begins later than today, or ends earlier."""

    setting = "limits.first_and_last"

    def faults(self, service: LineAtStops, changes: Changes) -> Faults:
        rows = service.changed_rows
        today = service.today
        planned = service.planned
        seconds = np.r_[planned.seconds, 0]  # so that an empty last row has something to look up
        is_empty = planned.counts[rows] == 0
        begins_later = seconds[planned.starts[rows]] > today.seconds[today.starts[rows]]
        ends_earlier = (
            seconds[planned.starts[rows + 1] - 1] < today.seconds[today.starts[rows + 1] - 1]
        )
        ends = np.select([is_empty, begins_later, ends_earlier], [_ALL, _FIRST, _LAST], -1)
        return Faults.of(rows, ends)

    def example(self, service: LineAtStops, row: int, where: int) -> str:
        if where == _ALL:
            return "loses all of its trips"
        word, end = ("first", 0) if where == _FIRST else ("last", -1)
        before = at_time(service.today.row(row)[end])
        return f"has its {word} bus at {at_time(service.planned.row(row)[end])}, not {before}"


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.keep_service:
        yield KeepsService(baseline.stops)
    if baseline.limits.first_and_last == "keep":
        yield FirstAndLast(baseline.stops)

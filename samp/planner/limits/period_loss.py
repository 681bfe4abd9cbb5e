"""`limits.period_loss`: the share of its trips that a route may lose in a period."""

from collections.abc import Iterator

import numpy as np

from samp.planner.limits.limit import Baseline, Limit, LineRule
from samp.timetable.changes import Changes
from samp.timetable.day_timetable import Timetable
from samp.timetable.line_day import LineDay


class PeriodLoss(LineRule):
    setting = "limits.period_loss"
    fault = "loses more of a period's trips"

    def __init__(self, timetable: Timetable, most: float) -> None:
        super().__init__(timetable)
        self._most = most

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        if not (changes and line.sides):
            return 0
        today, planned = (
            line.trips_by_side(own, self.timetable.periods.values()) for own in (line.today, runs)
        )
        return int((today - planned > self._most * today).sum())


def limits(baseline: Baseline) -> Iterator[Limit]:
    if baseline.limits.period_loss is not None:
        yield PeriodLoss(baseline.timetable, baseline.limits.period_loss)

"""`limits.retiming_min`: how far departures may be shifted."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding
from samp.errors import some
from samp.planner.limits.limit import Baseline, Limit, LineRule
from samp.planner.trial import Trial
from samp.timetable.changes import Changes, ShiftDepartures
from samp.timetable.day_timetable import Timetable
from samp.timetable.line_day import LineDay


class Retiming(LineRule):
    setting = "limits.retiming_min"

    def __init__(self, timetable: Timetable, most_min: int) -> None:
        super().__init__(timetable)
        self._most_min = most_min

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        return sum(minutes > self._most_min for minutes in _shifts(changes))

    def reached(self, trial: Trial) -> str | None:
        lines = [
            self.timetable.lines[n].name
            for n, own in trial.by_line.items()
            if self._most_min in _shifts(own)
        ]
        return f"reached on line {some(lines)}" if lines else None

    def findings(self, trial: Trial) -> list[Finding]:
        return super().findings(trial) if self._most_min or not self.allows(trial) else []


def _shifts(changes: Changes) -> list[int]:
    return [max(map(abs, c.later_min)) for c in changes if isinstance(c, ShiftDepartures)]


def limits(baseline: Baseline) -> Iterator[Limit]:
    yield Retiming(baseline.timetable, baseline.limits.retiming_min or 0)

"""`limits.retiming_min`: how far departures may be shifted."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding
from samp.errors import some
from samp.planner.limits.limit import Baseline, Limit, LineRule
from samp.planner.trial import Trial
from samp.timetable.changes import Aspect, Changes
from samp.timetable.changes.words import counted
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import START
from samp.timetable.timetable import Timetable


class Retiming(LineRule):
    """The rule on how far departures may be shifted."""

    setting = "limits.retiming_min"

    def __init__(self, timetable: Timetable, most_min: int) -> None:
        super().__init__(timetable)
        self._most_min = most_min

    def _longest_min(self, number: int, changes: Changes) -> int:
        """The most that any trip moves, by all of the line's shifts together."""
        if not any(change.aspect == Aspect.TIMING for change in changes):
            return 0
        before, after = (
            self.timetable.line_runs(number, tuple(c for c in changes if c.aspect <= aspect))
            for aspect in (Aspect.SERVICE, Aspect.TIMING)
        )
        return int(abs(after[:, START] - before[:, START]).max(initial=0)) // 60

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        return self._longest_min(number, changes) > self._most_min

    def fault_of(self, number: int, changes: Changes) -> str:
        minutes = counted(self._longest_min(number, changes), "minute")
        return f"has trips that move by {minutes}, against a limit of {self._most_min}"

    def reached(self, trial: Trial) -> str | None:
        lines = [
            self.timetable.lines[number].name
            for number, changes in trial.by_line.items()
            if 0 < self._longest_min(number, changes) == self._most_min
        ]
        return f"reached on line {some(lines)}" if lines else None

    def findings(self, trial: Trial) -> list[Finding]:
        return super().findings(trial) if self._most_min or not self.allows(trial) else []


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    yield Retiming(baseline.timetable, baseline.limits.retiming_min or 0)

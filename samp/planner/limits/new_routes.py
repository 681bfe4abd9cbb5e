"""`limits.new_routes`: how many routes are drawn, extended or diverted, and how they run."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding, finding
from samp.planner.limits.limit import Baseline, Limit, LineRule, Needs
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.changes.change import headways_of
from samp.timetable.lines.line_day import LineDay

LONGEST_HEADWAY_MIN = 60


class NewRoutes(Limit):
    """The limit on how many routes are drawn, extended or diverted."""

    setting = "limits.new_routes"
    needs = Needs.BLOCKS

    def __init__(self, most: int) -> None:
        self._most = most

    def excess(self, trial: Trial) -> np.ndarray:
        return np.array([trial.new_routes - self._most])

    def findings(self, trial: Trial) -> list[Finding]:
        count = trial.new_routes
        detail = f"{count} routes are new, extended or diverted, against a limit of {self._most}"
        return [finding(self.setting, count > self._most, 0 < count == self._most, detail)]


class RunsHourly(LineRule):
    """The rule that a new route runs at least hourly."""

    setting = NewRoutes.setting
    fault = "is new, and runs less than hourly"

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        headways = headways_of(change for change in changes if change.opens_route)
        return sum(headway > LONGEST_HEADWAY_MIN for headway in headways)

    def findings(self, trial: Trial) -> list[Finding]:
        return [] if self.allows(trial) else super().findings(trial)


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force.

    The default only keeps the search from drawing. A planner may draw what they like.
    """
    if baseline.limits.new_routes or "new_routes" in baseline.stated:
        yield NewRoutes(baseline.limits.new_routes)
        yield RunsHourly(baseline.timetable)

"""`limits.budget`: what a plan may spend or must save. A grant only adds, and a cut only cuts."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding, finding
from samp.planner.limits.limit import Baseline, Limit, LineRule, Needs
from samp.planner.spending import Spending, paid_hours
from samp.planner.trial import Trial
from samp.timetable.changes import Aspect, Changes
from samp.timetable.lines.line_day import LineDay

_UNIT_H = 10
_ROUNDING_H = 1e-9
_NEARLY_SPENT = 0.9


class WithinBudget(Limit):
    """The limit on what a plan spends beyond today. For a cut, that is below zero."""

    setting = "limits.budget"
    needs = Needs.BLOCKS

    def __init__(self, spending: Spending, today: Trial, is_money: bool) -> None:
        self._spending = spending
        self._today = today
        self._is_money = is_money
        self._most_h = spending.budget_hours

    def excess(self, trial: Trial) -> np.ndarray:
        return np.array([self._spending.added_hours(trial) - self._most_h - _ROUNDING_H]) / _UNIT_H

    def findings(self, trial: Trial) -> list[Finding]:
        spending = self._spending
        added_h = spending.added_hours(trial)
        hours = f"{paid_hours(trial) - paid_hours(self._today):+,.1f} paid hours a day"
        detail = f"{hours}, against a budget of {self._most_h:+,.1f}"
        if self._is_money:
            a_year = (spending.hourly_cost or 0) * spending.year.days
            detail = (
                f"{added_h * a_year:+,.0f} a year for {hours}, against a budget of "
                f"{self._most_h * a_year:+,.0f}"
            )
        binds = self._most_h < 0 or added_h >= _NEARLY_SPENT * self._most_h
        return [finding(self.setting, not self.allows(trial), binds, detail)]


class OnlyAdds(LineRule):
    """The rule that a grant leaves each of today's trips as it is."""

    setting = "limits.grant_only_adds"
    fault = "has trips of today that are removed or moved"
    sees_paths = True

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        return self.timetable.upheaval(number, changes).trips


class OnlyCuts(LineRule):
    """The rule that in a cut each change takes service away, and no stop gets more."""

    setting = WithinBudget.setting
    fault = "has a change that is no cut"
    sees_paths = True

    def _calls_by_stop(self, runs: np.ndarray) -> np.ndarray:
        clock = self.timetable.clock
        return np.bincount(
            clock.stop[clock.calls_of(runs)[0]], minlength=len(self.timetable.points)
        )

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        if not changes:
            return 0
        count = sum(
            change.aspect == Aspect.TIMING or self.timetable.effect(change, changes).hours >= 0
            for change in changes
        )
        return count + bool((self._calls_by_stop(runs) > self._calls_by_stop(line.today)).any())

    def findings(self, trial: Trial) -> list[Finding]:
        return [] if self.allows(trial) else super().findings(trial)


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    given = baseline.limits
    if given.budget:
        yield WithinBudget(baseline.spending, baseline.today, given.budget.unit == "money")
    if given.only_adds:
        yield OnlyAdds(baseline.timetable)
    if given.is_cut:
        yield OnlyCuts(baseline.timetable)

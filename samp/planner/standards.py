"""Hold a line's candidates to the rules on lines and stops, beside the rest of one plan."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from samp.planner.limits.limit import Limit, LineRule
from samp.planner.limits.stop_rule import StopRule
from samp.planner.pool import Column
from samp.planner.trial import Trial
from samp.timetable.changes import Changes


class Breach(NamedTuple):
    """A rule, and a line that breaks it."""

    rule: LineRule
    line: int


def _cost(rule: LineRule) -> tuple[bool, bool]:
    """First the rules that most cuts break, and of those the ones that need not count at stops."""
    return not rule.grows_with_hours, isinstance(rule, StopRule)


class Standards:
    """The rules on lines and stops, which a candidate may not break more than the plan does."""

    def __init__(self, limits: Sequence[Limit], plan: Trial) -> None:
        self.plan = plan
        rules = (limit for limit in limits if isinstance(limit, LineRule))
        self._rules = sorted(rules, key=_cost)
        self._counts = {rule: rule.excess(plan) for rule in self._rules}
        self.priced = [
            limit for limit in limits if limit not in self._counts or self._counts[limit].any()
        ]
        """The limits that the master weighs: all but the rules that the plan keeps."""
        self.broken_by = cache(self._broken_by)

    def holds(self, breach: Breach, by_line: Mapping[int, Changes]) -> bool:
        """Whether another plan has this breach."""
        return breach.rule.in_plan(breach.line, by_line) > self._counts[breach.rule][breach.line]

    def first_breach(self, lines: list[int], by_line: Mapping[int, Changes]) -> Breach | None:
        """The first breach on some lines of another plan, if there is any."""
        breaches = (Breach(rule, line) for line in lines for rule in self._rules)
        return next((breach for breach in breaches if self.holds(breach, by_line)), None)

    def _broken_by(self, line: int, changes: Changes) -> LineRule | None:
        """The first rule that a line would break with these changes."""
        breach = self.first_breach([line], self.plan.by_line_with(line, changes))
        return breach.rule if breach else None

    def allow(self, column: Column) -> bool:
        """Whether a candidate keeps the standards."""
        return not self.broken_by(column.line, column.changes)

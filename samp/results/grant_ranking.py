"""Rank a grant's additions by their gain for each hour, and go on with what more would buy."""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from samp.planner.limits.budget import WithinBudget
from samp.planner.limits.limit import Needs
from samp.planner.merit import Merit
from samp.planner.pool import Column, Pool
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.spending import paid_hours
from samp.planner.trial import Trial
from samp.results.budget import GrantStep
from samp.timetable.changes import Change, Changes, drawn_among
from samp.timetable.plan_forms.records import records_of

_FURTHER_STEPS = 5
_TRIED = 5  # candidates for each further step
_LEAST_STEP = 0.15  # of the budget; a board has no use for a list of single trips
_LEAST_HOURS = 0.05


class _Ranking:
    """A chain of plans, each of which has one step more than the last."""

    def __init__(self, problem: DayProblem, rules: LimitSet) -> None:
        self._problem = problem
        self._rules = rules
        self._limits = sorted(
            (x for x in rules.limits if x.needs <= Needs.LOADS and not isinstance(x, WithinBudget)),
            key=lambda limit: limit.needs,
        )
        self._merit = Merit(problem, rules.settings)
        self.last = problem.today

    def _trial(self, changes: Iterable[Change]) -> Trial:
        return self._problem.trial(self._problem.timetable.in_order(changes))

    def _rise(self, trial: Trial) -> float:
        return self._problem.objective.rise(self._problem.access(trial))

    def _rate(self, trial: Trial) -> float:
        hours = max(paid_hours(trial) - paid_hours(self.last), _LEAST_HOURS)
        return round((self._rise(trial) - self._rise(self.last)) / hours, 8)

    def _keeps(self, trial: Trial, up_to: Needs) -> bool:
        return all(limit.allows(trial) for limit in self._limits if limit.needs <= up_to)

    def within(self, plan: Changes) -> Iterator[Trial]:
        """The plan's own changes, the best first. One that needs another waits for it.

        A change seldom earns more once others are made, so only the leader is scored again.
        """
        rates = {change: self._rate(self._trial([change])) for change in plan}
        while rates:
            trials = {change: self._trial([*self.last.changes, change]) for change in rates}
            ready = [c for c in rates if self._keeps(trials[c], Needs.BLOCKS)] or list(rates)
            scored: set[Change] = set()
            while (best := max(ready, key=rates.__getitem__)) not in scored:
                rates[best] = self._rate(trials[best])
                scored.add(best)
            del rates[best]
            yield trials[best]

    def _promising(self, pool: Pool) -> list[Column]:
        """The columns that would add a fair step, by the gain an hour that their prices promise."""
        merit = self._merit
        access = merit.access(self.last.minutes)
        least_h = max(_LEAST_STEP * self._rules.baseline.spending.budget_hours, _LEAST_HOURS)
        rates = {}
        for line, columns in pool.items():
            made = self.last.by_line.get(line, ())
            if not (present := next((c for c in columns if c.changes == made), None)):
                continue
            for column in columns:
                hours = column.hours - present.hours
                if hours >= least_h and not drawn_among(column.changes):
                    more = access + column.effect.access - present.effect.access
                    rates[column] = round((merit.gain(more) - merit.gain(access)) / hours, 6)
        return sorted(rates, key=rates.__getitem__, reverse=True)

    def beyond(self, pool: Pool) -> Iterator[Trial]:
        """Further steps from among the search's candidates, within all limits but the budget."""
        least_gain = max(self._rules.settings.least_gain or 0, 1e-6)
        while True:
            days = (self.last.by_line_with(c.line, c.changes) for c in self._promising(pool))
            trials = (self._trial(sum(by_line.values(), ())) for by_line in days)
            fitting = (trial for trial in trials if self._keeps(trial, Needs.BLOCKS))
            gaining = (
                trial
                for trial in islice(fitting, _TRIED)
                if self._rise(trial) - self._rise(self.last) >= least_gain
            )
            best_first = sorted(gaining, key=self._rate, reverse=True)
            if not (step := next((t for t in best_first if self._keeps(t, Needs.LOADS)), None)):
                return
            yield step

    def take(self, trial: Trial, rank: int, day: str, is_in_plan: bool) -> GrantStep:
        """Make a plan the last of the chain, and say what it adds."""
        problem = self._problem
        before = self.last
        self.last = trial
        line = _changed_line(before.by_line, trial.by_line)
        earlier = before.by_line.get(line, ())
        changes = trial.by_line[line]
        described = zip(changes, problem.timetable.described(changes, day), strict=True)
        sentences = [str(told) for change, told in described if change not in earlier]
        if set(earlier) - set(changes):
            sentences.append("That takes the place of the route's change above.")
        spending = self._rules.baseline.spending
        broken = (limit for limit in self._limits if not limit.allows(trial))
        return GrantStep(
            rank=rank,
            description=" ".join(sentences),
            route_name=problem.timetable.lines[line].name,
            is_in_plan=is_in_plan,
            paid_hours=round(paid_hours(trial) - paid_hours(before), 2),
            paid_hours_total=round(paid_hours(trial) - paid_hours(problem.today), 2),
            annual_cost=spending.annual_cost_between(before, trial),
            annual_cost_total=spending.annual_cost_between(problem.today, trial),
            gain=round(self._rise(trial) - self._rise(before), 6),
            gain_total=round(self._rise(trial), 6),
            limits_broken=" ".join(dict.fromkeys(limit.setting for limit in broken)),
            route_changes=json.dumps(
                records_of(c.but(day=day) for c in changes), ensure_ascii=False
            ),
        )


def _changed_line(before: Mapping[int, Changes], after: Mapping[int, Changes]) -> int:
    return next(line for line, changes in after.items() if changes != before.get(line))


def grant_steps(
    problem: DayProblem, rules: LimitSet, plan: Changes, pool: Pool, day: str
) -> list[GrantStep]:
    """A grant's changes in the order in which to buy them, and then a few that it cannot afford."""
    ranking = _Ranking(problem, rules)
    steps: list[GrantStep] = []
    for trial in ranking.within(plan):
        steps.append(ranking.take(trial, len(steps) + 1, day, is_in_plan=True))
    for trial in islice(ranking.beyond(pool), _FURTHER_STEPS):
        steps.append(ranking.take(trial, len(steps) + 1, day, is_in_plan=False))
    return steps

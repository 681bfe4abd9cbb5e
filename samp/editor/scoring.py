"""A draft's figures, as a run's report has them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samp.model.held import to_nearest, worst_served
from samp.search.problem.findings import Finding
from samp.search.trips.problem import TripProblem
from samp.search.trips.scorer import relative_gain
from samp.service.plan import Plan


@dataclass(frozen=True)
class Figures:
    """Named as in `summary.json`."""

    timetable_gain: float | None
    lowest_people: float
    lowest_minutes_initial: float
    lowest_minutes_final: float
    everyone_minutes_final: float
    people_better: float
    people_worse: float
    timetable_hours_initial: float
    timetable_hours_final: float
    peak_vehicles_initial: int
    peak_vehicles_final: int


@dataclass(frozen=True)
class SlowFigures:
    user_cost_change: float
    limits: list[Finding]


def worst_today(problem: TripProblem) -> np.ndarray:
    """By community: its residents among today's worst-served."""
    objective = problem.exact.objective
    return worst_served(problem.today.access, objective.people, objective.share)


class Scored:
    """All of it is exact. Riders' time takes longer than the rest, so it is worked out apart."""

    def __init__(self, problem: TripProblem, plan: Plan) -> None:
        self.problem, self.plan, self.runs = problem, plan, problem.timetable.runs(plan)
        self.minutes = problem.exact.minutes(self.runs) if plan else problem.today.minutes
        self.access, self.nearest = problem.exact.held(self.minutes), to_nearest(self.minutes)
        self.limits = problem.findings_but_riders(plan, self.access)

    @cached_property
    def figures(self) -> Figures:
        problem, worst = self.problem, worst_today(self.problem)
        today, people = to_nearest(problem.today.minutes), problem.network.communities["population"]
        before, after = problem.resources.today.usage, problem.resources.spending(self.runs).usage
        saved = (today - self.nearest).round(6)
        return Figures(
            relative_gain(problem.today.objective, problem.exact.objective(self.access)),
            float(worst.sum()),
            float(np.average(today, weights=worst)),
            float(np.average(self.nearest, weights=worst)),
            float(np.average(self.nearest, weights=people)),
            float(people[saved >= 1].sum()),
            float(people[saved <= -1].sum()),
            float(before.hours[0].sum()),
            float(after.hours[0].sum()),
            int(before.out[0].sum(axis=0).max()),
            int(after.out[0].sum(axis=0).max()),
        )

    @cached_property
    def slow(self) -> SlowFigures:
        problem, plan = self.problem, self.plan
        return SlowFigures(
            problem.score(plan).riders / problem.today.riders - 1, problem.findings(plan)
        )

"""A draft's figures, as a run's report has them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samp.city.access.trip_minutes import to_nearest
from samp.city.findings import Finding
from samp.planner.explanation import Earning, Explainer
from samp.planner.limits.limit import Needs
from samp.planner.problem import DayProblem
from samp.planner.trial import Trial


@dataclass(frozen=True)
class Figures:
    """Named as in `summary.json`."""

    gain: float | None
    timetable_gain: float | None
    home_gain: float | None
    lowest_people: float
    lowest_minutes_initial: float
    lowest_minutes_final: float
    everyone_minutes_final: float
    people_better: float
    people_worse: float
    timetable_hours_initial: float
    timetable_hours_final: float
    paid_hours_final: float
    peak_vehicles_initial: int
    peak_vehicles_final: int


@dataclass(frozen=True)
class SlowFigures:
    user_cost_change: float
    limits: list[Finding]


def worst_today(problem: DayProblem) -> np.ndarray:
    """By community: its residents among today's worst-served, on the way to the facilities."""
    return problem.objectives["there"].worst_served


class Scored:
    """All of it is exact. Riders' time and loads take longer than the rest, and are worked out
    apart."""

    def __init__(self, problem: DayProblem, trial: Trial) -> None:
        self.problem = problem
        self.trial = trial
        self.minutes = self.trial.minutes.there
        self.access = problem.objectives["there"].access(self.minutes)
        self.nearest = to_nearest(self.minutes)
        self.limits = problem.rules.findings(self.trial, Needs.RESIDENTS)

    @cached_property
    def figures(self) -> Figures:
        problem = self.problem
        worst = worst_today(problem)
        today = to_nearest(problem.today.minutes.there)
        people = problem.network.communities["population"]
        before = problem.today.usage
        after = self.trial.usage
        saved = (today - self.nearest).round(6)
        return Figures(
            gain=problem.gain(self.trial),
            timetable_gain=problem.gain(self.trial, "there"),
            home_gain=problem.gain(self.trial, "home"),
            lowest_people=float(worst.sum()),
            lowest_minutes_initial=float(np.average(today, weights=worst)),
            lowest_minutes_final=float(np.average(self.nearest, weights=worst)),
            everyone_minutes_final=float(np.average(self.nearest, weights=people)),
            people_better=float(people[saved >= 1].sum()),
            people_worse=float(people[saved <= -1].sum()),
            timetable_hours_initial=float(before.service_hours.sum()),
            timetable_hours_final=float(after.service_hours.sum()),
            paid_hours_final=float(after.paid_hours.sum()),
            peak_vehicles_initial=before.most_in_service,
            peak_vehicles_final=after.most_in_service,
        )

    @cached_property
    def earnings(self) -> list[Earning]:
        return Explainer(self.problem, self.trial).earnings()

    @cached_property
    def slow(self) -> SlowFigures:
        problem = self.problem
        return SlowFigures(
            self.trial.riders_min / problem.today.riders_min - 1, problem.rules.findings(self.trial)
        )

"""What each of a plan's changes earns, and who pays for the plan."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from samp.planner.day_problem import DayProblem
from samp.planner.estimates import Estimator
from samp.planner.trial import NOTICED_MIN, Trial
from samp.timetable.changes import Change, Changes
from samp.timetable.runs import LINE

_MOST_EXACT = 40  # changes; in a longer plan, what each one earns is estimated


@dataclass(frozen=True)
class Earning:
    """What undoing one change alone would take away."""

    change: Change
    gain: float
    hours: float  # in service: its own effect, so that the changes add up to the plan
    hours_with_layover: float
    paid_hours: float
    access: np.ndarray  # by community
    trips_changed: int
    is_estimate: bool


@dataclass(frozen=True)
class Toll:
    """Riders' trips that take at least five minutes longer, or shorter."""

    slowed: float
    sped: float
    by_line: np.ndarray  # [(slowed, sped), line], by the one that they board first today
    by_origin: np.ndarray  # [(slowed, sped), zone]


class Explainer:
    def __init__(self, problem: DayProblem, trial: Trial) -> None:
        self._problem = problem
        self._trial = trial
        self._is_estimate = len(trial.changes) > _MOST_EXACT
        self._trial_of: Callable[[Changes], Trial] = cache(problem.trial)
        if self._is_estimate:
            estimator = Estimator(problem.quick, trial, problem.threads)
            self._trial_of = lambda changes: Trial(problem.timetable, changes, estimator)

    def _earning(self, change: Change) -> Earning:
        problem = self._problem
        trial = self._trial
        rest = self._trial_of(tuple(other for other in trial.changes if other is not change))
        access = problem.access(trial)
        without = problem.access(rest)
        _, with_layover, paid = (trial.usage.hours - rest.usage.hours).sum(axis=1).tolist()
        return Earning(
            change,
            gain=problem.yardstick.rise(access) - problem.yardstick.rise(without),
            hours=problem.timetable.effect(change, trial.changes).hours,
            hours_with_layover=with_layover,
            paid_hours=paid,
            access=access - without,
            trips_changed=trial.upheaval.trips - rest.upheaval.trips,
            is_estimate=self._is_estimate,
        )

    def earnings(self) -> list[Earning]:
        if self._is_estimate:
            return self._problem.threads.map(self._earning, self._trial.changes)
        return [self._earning(change) for change in self._trial.changes]

    def causes(self) -> dict[int, np.ndarray]:
        """By changed line: the access that each community would lose, were its changes undone."""
        problem = self._problem
        found = {}
        for line, own in self._trial.by_line.items():
            rest = self._trial_of(
                tuple(change for change in self._trial.changes if change not in own)
            )
            found[line] = problem.access(self._trial) - problem.access(rest)
        return found


def toll_of(problem: DayProblem, trial: Trial) -> Toll:
    """Each rider sets out at the same minute as today."""
    travellers = problem.exact.travellers
    before = problem.exact.loads(problem.today)
    after = problem.exact.loads(trial)
    longer_min = (after.seconds - before.seconds) / 60
    riders = travellers.riders_each * np.array(
        [longer_min >= NOTICED_MIN, longer_min <= -NOTICED_MIN]
    )
    old_line = np.r_[problem.today.runs[:, LINE], -1][before.first_run]
    new_line = np.r_[trial.runs[:, LINE], -1][after.first_run]
    line = np.where(old_line >= 0, old_line, new_line)  # one who walks today has only a new one
    by_line = [np.bincount(line + 1, own, problem.timetable.line_count + 1)[1:] for own in riders]
    by_origin = [
        np.bincount(travellers.origin, own, len(problem.exact.demand.origin_stops))
        for own in riders
    ]
    slowed, sped = riders.sum(axis=1).tolist()
    return Toll(slowed, sped, np.array(by_line), np.array(by_origin))

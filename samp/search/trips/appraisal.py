"""Where a plan stands, and what one more change would do to that."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from samp.search.trips.problem import TripProblem
from samp.search.trips.scorer import Score
from samp.service.plan import UNCHANGED, Plan, with_changes

_SPARE = 0.002  # of a budget: with less than this left, its price stops rising
_UPHEAVAL = 1e-4  # of the objective: what changing one more line and period must at least earn
_NEARLY = 3.0  # vehicle hours past the peak: a later cut may make room, so the change is kept
_PER_BREACH = 10  # a line's own rules are mended first, even if that takes a vehicle too many
_PER_VEHICLE = 0.002  # a vehicle past a limit is as bad as this share past a budget


class Effect(NamedTuple):
    gain: float  # as a share of today's objective
    room: list[float]  # change in what is left of riders' time, then of each budget
    excess: float  # change in how far the plan is past the other limits
    hours: float = 0.0  # in service, as a share of today's
    strain: float = 0.0  # see `Resources.strain`


def worth(room: np.ndarray, caution: float) -> np.ndarray:
    """Of what is left of the budgets, along the last axis: the less of one, the dearer it is."""
    spare = room / _SPARE
    return caution * (np.log1p(np.maximum(spare, 0)) + np.minimum(spare, 0)).sum(axis=-1)


def violation(room: np.ndarray, excess: np.ndarray | float) -> np.ndarray:
    return np.maximum(-room, 0).sum(axis=-1) + _PER_VEHICLE * excess


@dataclass(frozen=True)
class Anchor:
    """What the exact score adds to the estimates, at the plan where both were last taken."""

    minutes: np.ndarray
    riders: float


def anchor_at(problem: TripProblem, plan: Plan, score: Score) -> Anchor:
    minutes, riders = problem.quick.stand_at(problem.timetable.runs(plan), problem.threads)
    return Anchor(problem.quick.widened(score.minutes, -minutes), score.riders - riders)


class Standing:
    """The problem's quick scorer stands at this plan until another `Standing` is made."""

    def __init__(self, problem: TripProblem, plan: Plan, anchor: Anchor) -> None:
        self._problem, self.plan = problem, plan
        runs = problem.timetable.runs(plan)
        minutes, riders = problem.quick.stand_at(runs, problem.threads)
        self._minutes = problem.quick.widened(anchor.minutes, minutes)
        self.gain, self._loss = problem.gain_and_loss(self._minutes)
        spent = problem.resources.spending(runs)
        left = problem.riders_room(anchor.riders + riders)
        self.room = np.array([left, *problem.resources.room(spent)])
        self._hours = problem.resources.hours(spent)
        self._strain = problem.resources.strain(spent)
        self._over = sum(problem.excess(plan, spent).values())
        self.excess = (
            self._over
            + self._loss
            + _PER_BREACH * problem.rules.excess(problem.timetable.lines, plan)
        )

    def effect(self, move: Plan, with_riders: bool) -> Effect | None:
        """None if a limit rules it out. Timing the riders costs as much as all the rest."""
        problem, plan, line = self._problem, with_changes(self.plan, move), next(iter(move)).line
        before, after = (problem.rules.breaches(line, p) for p in (self.plan, plan))
        if after - before:
            return None
        runs = problem.timetable.runs(plan)
        spent = problem.resources.spending(runs)
        over = problem.excess(plan, spent)
        excess = _PER_BREACH * (after.total() - before.total()) + sum(over.values()) - self._over
        if excess > _NEARLY or (excess > 1e-9 and set(over) != {"limits.buses"}):
            return None

        old, new = (
            np.concatenate(
                [problem.timetable.of_cell(cell, p.get(cell, UNCHANGED)) for cell in move]
            )
            for p in (self.plan, plan)
        )
        quick = problem.quick
        schedule, span = quick.schedule(runs), quick.span(old, new)
        gain, loss = problem.gain_and_loss(
            quick.widened(self._minutes, quick.residents_change(schedule, span))
        )
        room = np.array([self.room[0], *problem.resources.room(spent)])
        if with_riders:
            room[0] -= problem.riders_share(quick.riders_change(schedule, span))
        gain -= _UPHEAVAL * (len(plan) - len(self.plan))
        return Effect(
            gain - self.gain,
            (room - self.room).tolist(),
            excess + loss - self._loss,
            problem.resources.hours(spent) - self._hours,
            problem.resources.strain(spent) - self._strain,
        )

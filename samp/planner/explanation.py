"""What each of a plan's changes earns, and who pays for the plan."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from samp.planner.leaving_out import access_with_other_runs
from samp.planner.limits.limit import Needs
from samp.planner.merit import POINTS, gain_in_points
from samp.planner.params import params_for
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.trial import NOTICED_MIN, Trial
from samp.timetable.changes import Change, Changes
from samp.timetable.runs import LINE

_MOST_EXACT = 100  # changes, on a day whose size is 1; past that, their earnings are priced
# The search prices its plan's changes to find the idle ones, and the report needs the same prices.
_LAST_PRICED = WeakKeyDictionary[DayProblem, dict[Changes, dict[Changes, np.ndarray]]]()


@dataclass(frozen=True)
class Earning:
    """What undoing one change alone, or all of one line's, would take away."""

    changes: Changes  # in the order in which they are made
    gain: float
    hours: float  # in service: its own effect, so that the changes add up to the plan
    hours_with_layover: float
    paid_hours: float
    annual_cost: float | None
    access: np.ndarray  # by community
    trips_changed: int
    is_estimate: bool


@dataclass(frozen=True)
class Riders:
    """Some of the riders' trips: how many, and where they are."""

    total: float
    by_line: np.ndarray  # the one that they board first today
    by_origin: np.ndarray  # zone


@dataclass(frozen=True)
class RidersAffected:
    """The riders' trips that take at least five minutes longer, or shorter."""

    slowed: Riders
    sped: Riders


def changes_without(changes: Changes, undone: Changes) -> Changes:
    """Some changes less those that are undone: by identity, since a plan may list one twice."""
    return tuple(change for change in changes if not any(change is other for other in undone))


def _is_too_long(problem: DayProblem, trial: Trial) -> bool:
    """Whether routing the plan once for each of its changes would take too long."""
    return len(trial.changes) * max(problem.size, 1) > _MOST_EXACT


def _undoings(trial: Trial) -> list[Changes]:
    """Each change alone, and then all of a line's where it has several."""
    several = [changes for changes in trial.by_line.values() if len(changes) > 1]
    return [*((change,) for change in trial.changes), *several]


def _priced_without(problem: DayProblem, trial: Trial) -> dict[Changes, np.ndarray]:
    """Each community's access, by what is undone."""
    timetable = problem.timetable
    undone: dict[int, list[Changes]] = {}
    days: dict[int, list[np.ndarray]] = {}
    for some in _undoings(trial):
        line = timetable.line_of(some[0])
        undone.setdefault(line, []).append(some)
        runs = timetable.line_runs(line, changes_without(trial.by_line[line], some))
        days.setdefault(line, []).append(runs)
    access = access_with_other_runs(problem, trial, days, params_for(problem).groups)
    return dict(pair for line in undone for pair in zip(undone[line], access[line], strict=True))


def access_without(
    problem: DayProblem, trial: Trial, undone: Sequence[Changes]
) -> list[np.ndarray]:
    """Each community's access, with each of some changes, or a line's changes, undone in turn."""
    if not _is_too_long(problem, trial):
        return [
            problem.access(problem.trial(changes_without(trial.changes, some))) for some in undone
        ]
    if trial.changes not in _LAST_PRICED.get(problem, {}):
        _LAST_PRICED[problem] = {trial.changes: _priced_without(problem, trial)}
    return [_LAST_PRICED[problem][trial.changes][some] for some in undone]


def without_idle_changes(
    problem: DayProblem, rules: LimitSet, trial: Trial, locked: Collection[int], least_points: float
) -> Trial:
    """A plan without the changes that earn under `limits.least_gain`, unless limits need them.

    The `locked` lines stay as they are, and the gain stays at `least_points` or more.
    """
    if not (least := rules.settings.least_gain):
        return trial
    cheap = [limit for limit in rules.limits if limit.needs <= Needs.BLOCKS]

    def undone(change: Change) -> Trial:
        return problem.trial(changes_without(trial.changes, (change,)))

    def fits(rest: Trial) -> bool:
        return all(limit.allows(rest) for limit in cheap)

    def is_idle(points_without: float) -> bool:
        enough = gain_in_points(problem, problem.access(trial)) - POINTS * least
        return points_without > enough and points_without >= least_points

    sifted = None
    while trial is not sifted:
        sifted = trial
        free = (c for c in trial.changes if problem.timetable.line_of(c) not in locked)
        spare = [change for change in free if fits(undone(change))]
        without = access_without(problem, trial, [(change,) for change in spare])
        points = np.array([gain_in_points(problem, access) for access in without])
        idle = [spare[n] for n in np.argsort(-points, kind="stable") if is_idle(points[n])]
        for change in idle:
            # Two changes may each be idle only beside the other, so each is tried afresh.
            rest = undone(change)
            if rules.allows(rest) and is_idle(gain_in_points(problem, problem.access(rest))):
                trial = rest
    return trial


class Explainer:
    """What each change, and each line's changes together, earn within a plan."""

    def __init__(self, problem: DayProblem, trial: Trial) -> None:
        self._problem = problem
        self._trial = trial
        self._access = problem.access(trial)
        undone = _undoings(trial)
        self._without = list(zip(undone, access_without(problem, trial, undone), strict=True))

    def _earning(self, undone: Changes, without: np.ndarray) -> Earning:
        problem = self._problem
        trial = self._trial
        rest = problem.trial(changes_without(trial.changes, undone))
        added = trial.usage - rest.usage
        return Earning(
            undone,
            gain=problem.objective.rise(self._access) - problem.objective.rise(without),
            hours=sum(problem.timetable.effect(change, trial.changes).hours for change in undone),
            hours_with_layover=float(added.hours_with_layover.sum()),
            paid_hours=float(added.paid_hours.sum()),
            annual_cost=problem.rules.baseline.spending.annual_cost_between(rest, trial),
            access=self._access - without,
            trips_changed=trial.upheaval.trips - rest.upheaval.trips,
            is_estimate=_is_too_long(problem, trial),
        )

    def earnings(self) -> list[Earning]:
        """What each change earns."""
        return [self._earning(*undoing) for undoing in self._without[: len(self._trial.changes)]]

    def earnings_together(self) -> list[Earning]:
        """What all of a line's changes earn, for each line that has several."""
        return [self._earning(*undoing) for undoing in self._without[len(self._trial.changes) :]]

    def causes(self) -> dict[int, np.ndarray]:
        """By changed line: the access that each community would lose, were its changes undone."""
        without = dict(self._without)
        by_line = self._trial.by_line.items()
        return {line: self._access - without[changes] for line, changes in by_line}


def riders_affected(problem: DayProblem, trial: Trial) -> RidersAffected:
    """The trips that a plan slows and speeds, if each rider sets out at today's minute."""
    travellers = problem.exact.travellers
    before = problem.today.loads
    after = trial.loads
    longer_min = (after.seconds - before.seconds) / 60
    old_line = np.r_[problem.today.runs[:, LINE], -1][before.first_run]
    new_line = np.r_[trial.runs[:, LINE], -1][after.first_run]
    line = np.where(old_line >= 0, old_line, new_line)  # one who walks today has only a new one

    def counted(is_counted: np.ndarray) -> Riders:
        riders = problem.exact.riders_each * is_counted
        return Riders(
            total=float(riders.sum()),
            by_line=np.bincount(line + 1, riders, problem.timetable.line_count + 1)[1:],
            by_origin=np.bincount(
                travellers.origin, riders, len(problem.exact.demand.origin_stops)
            ),
        )

    return RidersAffected(counted(longer_min >= NOTICED_MIN), counted(longer_min <= -NOTICED_MIN))

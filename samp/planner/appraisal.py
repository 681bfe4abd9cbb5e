"""What one change does to a plan: to access, and to each limit."""

from dataclasses import dataclass, field, replace

import numpy as np

from samp.planner.day_problem import DayProblem, Rulebook
from samp.planner.estimates import Estimator
from samp.planner.limits.limit import Limit, LineRule, Needs
from samp.planner.limits.riders_time import RidersTime
from samp.planner.trial import Trial, lazy
from samp.timetable.changes import Change, Changes, ShiftDepartures
from samp.timetable.day_timetable import Timetable

Excess = dict[str, np.ndarray]  # by setting
_NOTHING = 1e-7
_RIDERS_TIME = f"{RidersTime.setting} {RidersTime.__name__}"
_AMPLE_ROOM = 0.3  # points of riders' time


@dataclass(frozen=True)
class Appraisal:
    """A change's effect, against the plan without it and without those that it would replace."""

    change: Change
    line: int
    version: int  # of the plan that it was estimated at
    hours: float  # paid
    access: np.ndarray  # by community
    harm: float
    excess: Excess  # only the limits that it affects
    errors: Excess = field(default_factory=dict)  # of its estimates, where an exact check found one

    @property
    def frees_hours(self) -> bool:
        """A shift may trim some layover, but that is too little to move riders' trips for."""
        return self.hours < 0 and not isinstance(self.change, ShiftDepartures)


def rivals(timetable: Timetable, one: Change, other: Change) -> bool:
    """Whether a plan of the search's own has room for only one of the two."""
    same_line = timetable.line_of(one) == timetable.line_of(other)
    return same_line and one.stage == other.stage and one.overlaps(other.span_min)


def _difference(after: Excess, before: Excess) -> Excess:
    changes = {key: (own - before[key]).astype(np.float32) for key, own in after.items()}
    return {key: own for key, own in changes.items() if len(own) and abs(own).max() > _NOTHING}


def summed(*parts: Excess) -> Excess:
    total: Excess = {}
    for part in parts:
        total |= {key: own + total[key] if key in total else own for key, own in part.items()}
    return total


def key_of(limit: Limit) -> str:
    return f"{limit.setting} {type(limit).__name__}"


class Standing:
    """A plan that has been routed in full, from which the next step is estimated."""

    def __init__(self, problem: DayProblem, rules: Rulebook, trial: Trial, version: int) -> None:
        self._problem = problem
        self._timetable = problem.timetable
        self._rules = rules
        self._limits = [limit for limit in rules.limits if limit.adds_up]
        self.trial = trial
        self.changes = trial.changes
        self.version = version
        self.access = problem.access(trial)
        self.gain = problem.yardstick.rise(self.access)

    @lazy
    def excess(self) -> Excess:
        return {key_of(limit): limit.excess(self.trial) for limit in self._rules.limits}

    @lazy
    def violation(self) -> float:
        return float(sum(own.clip(0).sum() for own in self.excess.values()))

    @lazy
    def harm(self) -> float:
        return self._problem.harm(self.trial)

    @lazy
    def estimator(self) -> Estimator:
        return Estimator(self._problem.quick, self.trial, self._problem.threads)

    def prepare(self) -> None:
        """Work out once what the threads will all need."""
        _ = self.excess, self.violation, self.harm, self.estimator

    def estimate(self, changes: Changes) -> Trial:
        return Trial(self._timetable, changes, self.estimator)

    def replaced_by(self, change: Change) -> Changes:
        return tuple(own for own in self.changes if rivals(self._timetable, own, change))

    def _with(self, change: Change) -> Changes:
        replaced = self.replaced_by(change)
        return (*(own for own in self.changes if own not in replaced), change)

    def keeps_line_rules(self, change: Change) -> bool:
        line = self._timetable.line_of(change)
        now = self.trial.by_line
        then = self._timetable.by_line(self._with(change))
        rules = [limit for limit in self._limits if isinstance(limit, LineRule)]
        return all(rule.in_plan(line, then) <= rule.in_plan(line, now) for rule in rules)

    def trial_with(self, change: Change) -> Trial:
        """This plan with one more change, in place of any that it rivals."""
        return self._problem.trial(self._with(change))

    def hours_freed(self, change: Change) -> float:
        return float((self.trial.usage.paid_hours - self.trial_with(change).usage.paid_hours).sum())

    def _effect(self, change: Change, trial: Trial, limits: list[Limit]) -> Appraisal:
        """Of the trial, against this plan."""
        return Appraisal(
            change,
            self._timetable.line_of(change),
            self.version,
            hours=float((trial.usage.paid_hours - self.trial.usage.paid_hours).sum()),
            access=self._problem.access(trial) - self.access,
            harm=self._problem.harm(trial) - self.harm,
            excess=_difference(
                {key_of(limit): limit.excess(trial) for limit in limits}, self.excess
            ),
        )

    def _worth_estimating(self, limit: Limit, trial: Trial) -> bool:
        """For a new change. It has passed the rules on its line, and can only mend those."""
        if limit.needs == Needs.LINE:
            return bool(self.excess[key_of(limit)].any())
        return limit.needs < Needs.RIDERS or self._matters_to_riders(trial)

    def _matters_to_riders(self, trial: Trial) -> bool:
        """Timing the riders costs as much as all the rest, and added trips seldom slow them."""
        is_addition = trial.usage.hours[0].sum() > self.trial.usage.hours[0].sum()
        has_room = self.excess.get(_RIDERS_TIME, np.array([-np.inf]))[0] < -_AMPLE_ROOM
        return not (is_addition and has_room)

    def access_of_own(self, changes: list[Change]) -> list[np.ndarray]:
        """What each of these adds to the communities' access."""
        rests = [self.estimate(tuple(c for c in self.changes if c != change)) for change in changes]
        without = self._problem.threads.map(self._problem.access, rests)
        return [self.access - access for access in without]

    def appraise_own(self, change: Change) -> Appraisal:
        """One of the plan's own changes."""
        without = self._effect(
            change, self.estimate(tuple(c for c in self.changes if c != change)), self._limits
        )
        excess = {key: -own for key, own in without.excess.items()}
        return replace(
            without, hours=-without.hours, access=-without.access, harm=-without.harm, excess=excess
        )

    def appraise(self, change: Change, own: dict[Change, Appraisal]) -> Appraisal:
        """`own` holds the appraisals of the plan's changes."""
        trial = self.estimate(self._with(change))
        limits = [limit for limit in self._limits if self._worth_estimating(limit, trial)]
        effect = self._effect(change, trial, limits)
        replaced = [own[other] for other in self.replaced_by(change)]
        return replace(
            effect,
            hours=effect.hours + sum(other.hours for other in replaced),
            access=effect.access + sum(other.access for other in replaced),
            harm=effect.harm + sum(other.harm for other in replaced),
            excess=summed(effect.excess, *(other.excess for other in replaced)),
        )

    def gain_of(self, appraisal: Appraisal) -> float:
        """What it would add to the plan's gain now; or adds, if it is in the plan."""
        sign = -1 if appraisal.change in self.changes else 1
        access = self.access + sign * appraisal.access
        return sign * (self._problem.yardstick.rise(access) - self.gain)

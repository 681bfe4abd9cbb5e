"""Take changes out of a promising plan that is a little past its limits, until it keeps them.

Riders crowd onto other routes in ways that no estimate foresees. Without this, every plan that the
integer programme picks could fail by a few riders, and the search would end with nothing.
"""

from collections.abc import Mapping, Sequence

from samp.planner.day_problem import DayProblem
from samp.planner.limits.limit import Limit, Needs
from samp.planner.trial import Trial
from samp.timetable.changes import Change


def _broken(limits: Sequence[Limit], trial: Trial) -> list[Limit]:
    """Only those that are cheapest to test."""
    for needs in Needs:
        if broken := [own for own in limits if own.needs == needs and not own.allows(trial)]:
            return broken
    return []


def _past(limits: Sequence[Limit], trial: Trial) -> float:
    return float(sum(limit.excess(trial).clip(0).sum() for limit in limits))


def retreat(
    problem: DayProblem,
    limits: Sequence[Limit],
    trial: Trial,
    worth: Mapping[Change, float],
    steps: int,
) -> Trial | None:
    """`worth` has the changes that may go. Each step drops the one that mends most for it."""
    for _ in range(steps):
        if not (broken := _broken(limits, trial)):
            return trial
        rests = {
            change: problem.trial(tuple(own for own in trial.changes if own != change))
            for change in trial.changes
            if change in worth
        }
        past = _past(broken, trial)
        mends = {own: (past - _past(broken, rest)) / worth[own] for own, rest in rests.items()}
        if not mends or max(mends.values()) <= 0:
            return None
        trial = rests[max(mends, key=mends.__getitem__)]
    return None if _broken(limits, trial) else trial

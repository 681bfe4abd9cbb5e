"""Trace a community's loss to the line that causes it, where access is a count.

A count falls at once when a trip passes its limit by seconds. Prices are too rough to foresee that,
so the master could not tell which of its picks to undo.
"""

from collections.abc import Sequence

import numpy as np

from samp.planner.master import Clash
from samp.planner.pool import Column
from samp.planner.problem import DayProblem
from samp.planner.trial import Trial
from samp.routing.router import Trips
from samp.timetable.runs import LINE, keys_of

_AS_HARMFUL = 0.5  # of the rides that the culprit takes away


def _rides_lost(problem: DayProblem, plan: Trial, tried: Trial, community: int) -> np.ndarray:
    """By run of the `plan`: how often the community rides it to places that it no longer reaches.

    Only the runs count that the `tried` plan lacks.
    """
    before, after = (trial.minutes.of(problem.journey)[community] for trial in (plan, tried))
    within_min = problem.network.destination.within_min
    places = np.flatnonzero((before <= within_min) & (after > within_min))
    if not len(places):
        return np.zeros(len(plan.runs), int)
    router = problem.trips.to_facilities(np.array([community]), places)
    place, minute = np.meshgrid(np.arange(len(places)), problem.hours.span)
    trips = Trips(np.zeros(place.size, int), place.ravel(), minute.ravel())
    legs = router.loads(problem.exact.schedule(plan), trips, problem.threads).legs
    is_gone = ~np.isin(plan.run_keys, tried.run_keys)
    return np.bincount(legs.run, minlength=len(plan.runs)) * is_gone


def culprit(
    problem: DayProblem, plan: Trial, tried: Trial, community: int, columns: Sequence[Column]
) -> Clash | None:
    """The days of one line that take from a community much of what the `tried` plan does."""
    lost = _rides_lost(problem, plan, tried, community)
    if not lost.any():
        return None
    line = int(np.bincount(plan.runs[lost > 0, LINE], lost[lost > 0]).argmax())
    lost = lost * (plan.runs[:, LINE] == line)

    def is_harmful(column: Column) -> bool:
        kept = keys_of(problem.timetable.line_runs(line, column.changes))
        return lost[~np.isin(plan.run_keys, kept)].sum() >= _AS_HARMFUL * lost.sum()

    days = [column.changes for column in columns if column.line == line and is_harmful(column)]
    return Clash({line: days}) if days else None

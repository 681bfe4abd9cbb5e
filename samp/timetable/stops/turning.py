"""Where a plan's trips turn, and where the feed shows that a bus can."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from samp.timetable.runs import FIRST, LAST, TRIP
from samp.timetable.timetable import Timetable


class Turn(NamedTuple):
    """An end of a run that is not the end of the trip which it is made from."""

    call: int
    left_out: np.ndarray  # the trip's calls beyond it, the nearest first


def turns_of(timetable: Timetable, runs: np.ndarray) -> Iterator[Turn]:
    """The ends at which some runs turn short."""
    ends = timetable.clock.ends_of_trips
    for run in runs[~timetable.clock.is_whole(runs)].tolist():
        first, last = ends[run[TRIP]].tolist()
        if run[FIRST] > first:
            yield Turn(run[FIRST], np.arange(run[FIRST] - 1, first - 1, -1))
        if run[LAST] < last:
            yield Turn(run[LAST], np.arange(run[LAST] + 1, last + 1))


def turning_calls(timetable: Timetable) -> np.ndarray:
    """By call: whether it is at a terminus of any of today's trips, or is a marked timepoint."""
    stop = timetable.clock.stop
    termini = np.unique(stop[timetable.today[:, [FIRST, LAST]]])
    model = timetable.clock.model_call
    return np.isin(stop, termini) | (timetable.day.is_timepoint[model] & (model >= 0))

"""Time a new route so that its riders can change to the routes at its far end, and back."""

import numpy as np

from samp.timetable.changes import NewRoute
from samp.timetable.day_timetable import Timetable
from samp.timetable.runs import FIRST, LAST, LINE, START

_BESIDE_M = 250
_TO_CHANGE_S = 180
_LONGEST_S = 3600


def _mean_wait(ready: np.ndarray, services: list[np.ndarray]) -> float:
    """For the next of each service, with the busier ones weighing more."""
    waits = [
        (np.r_[times, np.inf][np.searchsorted(times, ready)] - ready).clip(max=_LONGEST_S).mean()
        for times in services
    ]
    return float(np.average(waits, weights=[*map(len, services)])) if services else 0.0


def timed_to_meet(timetable: Timetable, route: NewRoute, spare_min: float) -> NewRoute:
    """Its bus may stand at the far end for up to `spare_min` more."""
    line = timetable.lines[timetable.line_of(route)]
    clock = timetable.clock
    runs = timetable.own_day(timetable.today)
    call, row = clock.calls_of(runs)
    end = timetable.points[line.patterns[0].stops[-1]]
    is_there = (np.linalg.norm(timetable.points - end, axis=1) <= _BESIDE_M)[clock.stop[call]]
    call = call[is_there]
    own = runs[row[is_there]]
    times = own[:, START] + clock.departure[call]
    service = own[:, LINE].astype(np.int64) * len(timetable.points) + clock.stop[call]

    def services(calls: np.ndarray, sign: int) -> list[np.ndarray]:
        return [np.sort(sign * times[calls & (service == n)]) for n in np.unique(service[calls])]

    leaving = services(call < own[:, LAST], 1)
    arriving = services(call > own[:, FIRST], -1)  # with time in reverse, the last is the next
    trips = route.but(later_min=0, wait_min=0).runs(line)
    arrives = clock.ends(trips[::2]) + _TO_CHANGE_S
    returns = clock.leaves(trips[1::2]) - _TO_CHANGE_S
    offsets = range(route.headway_min)
    there = [_mean_wait(arrives + 60 * later, leaving) for later in offsets]
    home = [_mean_wait(-returns - 60 * later, arriving) for later in offsets]
    timings = [(later, wait) for later in offsets for wait in range(int(spare_min) + 1)]
    later_min, wait_min = min(
        timings, key=lambda own: there[own[0]] + home[sum(own) % route.headway_min] + own[1]
    )
    return route.but(later_min=later_min, wait_min=wait_min)

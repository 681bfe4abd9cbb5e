"""Time a new route so that its riders can change to the routes at its far end, and back."""

import numpy as np

from samp.timetable.changes import NewRoute
from samp.timetable.runs import FIRST, LAST, LINE, START
from samp.timetable.timetable import Timetable

_BESIDE_M = 250
_TO_CHANGE_S = 180
_LONGEST_S = 3600


def _mean_waits(ready: np.ndarray, services: list[np.ndarray]) -> np.ndarray:
    """By row of `ready`: for the next of each service, with the busier ones weighing more."""
    total = np.zeros(len(ready))
    for times in services:
        waits = np.append(times, np.inf)[np.searchsorted(times, ready)] - ready
        total += len(times) * waits.clip(max=_LONGEST_S).mean(axis=1)
    return total / max(sum(map(len, services)), 1)


def timed_to_meet(timetable: Timetable, route: NewRoute, spare_min: float) -> NewRoute:
    """A new route, timed to meet others. It may stand at its far end for `spare_min` more."""
    line = timetable.lines[timetable.line_of(route)]
    clock = timetable.clock
    runs = timetable.on_the_day(timetable.today)
    call, row = clock.calls_of(runs)
    end = timetable.points[line.patterns[0].stops[-1]]
    is_there = (np.linalg.norm(timetable.points - end, axis=1) <= _BESIDE_M)[clock.stop[call]]
    call = call[is_there]
    calling = runs[row[is_there]]
    times = calling[:, START] + clock.departure[call]
    service = calling[:, LINE].astype(np.int64) * len(timetable.points) + clock.stop[call]

    def services(calls: np.ndarray, sign: int) -> list[np.ndarray]:
        return [np.sort(sign * times[calls & (service == n)]) for n in np.unique(service[calls])]

    leaving = services(call < calling[:, LAST], 1)
    arriving = services(call > calling[:, FIRST], -1)  # with time in reverse, the last is the next
    trips = route.but(later_min=0, wait_min=0).runs(line)
    arrives = clock.ends(trips[::2]) + _TO_CHANGE_S
    returns = clock.leaves(trips[1::2]) - _TO_CHANGE_S
    later = np.arange(route.headway_min)[:, None]
    wait = np.arange(int(spare_min) + 1)
    there = _mean_waits(arrives + 60 * later, leaving)
    home = _mean_waits(-returns - 60 * later, arriving)
    cost = there[later] + home[(later + wait) % route.headway_min] + wait
    later_min, wait_min = divmod(int(cost.argmin()), len(wait))
    return route.but(later_min=later_min, wait_min=wait_min)

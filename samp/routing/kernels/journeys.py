"""One rider's quickest trip, with how it was made: a forward scan of the rides."""

import numpy as np

from samp.model.kernels.simd import kernel, span
from samp.routing.kernels.scan import ARRIVES, CALL, LEAVES, RUN, Calls, Changes, Runs


@kernel
def quickest(
    rides: np.ndarray,
    calls: Calls,
    runs: Runs,
    changes: Changes,
    ready: np.ndarray,
    egress: np.ndarray,
) -> np.ndarray:
    """Rows of (run, call boarded, call left, whether one stayed aboard for it), last leg first.

    By node, `ready` is when one can be there on foot, and `egress` the walk to the end.
    """
    came = np.full(len(ready), -1)  # the ride after which one is at the node soonest
    boarded, before = np.full(len(runs.first), -1), np.full(len(runs.first), -1)
    seated, best, end = np.zeros(len(runs.first), np.int64), np.inf, -1
    for ride in range(len(rides) - 1, -1, -1):
        run, call, arrives = rides[ride, RUN], rides[ride, CALL], rides[ride, ARRIVES]
        node = calls.board[call]
        if node >= 0 and ready[node] <= rides[ride, LEAVES] and boarded[run] < 0:
            boarded[run], before[run] = call, came[node]
        if boarded[run] < 0:
            continue
        stop = calls.alight[call + 1]
        if stop >= 0:
            if arrives + egress[stop] < best:
                best, end = arrives + egress[stop], ride
            for number in span(changes.start, changes.of_call[call + 1]):
                link = changes.link[number]
                if arrives + link.seconds < ready[link.node]:
                    ready[link.node], came[link.node] = arrives + link.seconds, ride
        if call + 1 == runs.last[run]:
            for seat in span(runs.onward_start, run):
                onward = runs.onward[seat]
                if boarded[onward] < 0:
                    boarded[onward], before[onward], seated[onward] = runs.first[onward], ride, 1
    legs, count = np.empty((len(runs.first), 4), np.int64), 0
    while end >= 0:
        run = rides[end, RUN]
        legs[count, 0], legs[count, 1], legs[count, 2] = run, boarded[run], rides[end, CALL] + 1
        legs[count, 3], end, count = seated[run], before[run], count + 1
    return legs[:count]

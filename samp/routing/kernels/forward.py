"""One rider's quickest trip, with how it was made: a forward scan of the rides."""

import numpy as np

from samp.compute.simd import kernel, span
from samp.routing.kernels.scan import ARRIVES, CALL, LEAVES, RUN, Calls, Runs
from samp.routing.kernels.transfer_lists import Transfers


@kernel
def quickest(
    rides: np.ndarray,
    calls: Calls,
    runs: Runs,
    transfers: Transfers,
    ready: np.ndarray,
    egress: np.ndarray,
) -> np.ndarray:
    """One rider's quickest trip.

    Rows of (run, call boarded, call left, whether one stayed aboard for it), last leg first.

    By node, `ready` is when one can be there on foot, and `egress` the walk to the end.
    """
    came = np.full(len(ready), -1)  # the ride after which one is at the node soonest
    boarded = np.full(len(runs.first), -1)
    before = np.full(len(runs.first), -1)
    seated = np.zeros(len(runs.first), np.int64)
    best = np.inf
    end = -1
    for ride in range(len(rides) - 1, -1, -1):
        run = rides[ride, RUN]
        call = rides[ride, CALL]
        arrives = rides[ride, ARRIVES]
        node = calls.board[call]
        if node >= 0 and ready[node] <= rides[ride, LEAVES] and boarded[run] < 0:
            boarded[run] = call
            before[run] = came[node]
        if boarded[run] < 0:
            continue
        stop = calls.alight[call + 1]
        if stop >= 0:
            if arrives + egress[stop] < best:
                best = arrives + egress[stop]
                end = ride
            for number in span(transfers.start, transfers.of_call[call + 1]):
                link = transfers.link[number]
                if arrives + link.seconds < ready[link.node]:
                    ready[link.node] = arrives + link.seconds
                    came[link.node] = ride
        if call + 1 == runs.last[run]:
            for seat in span(runs.onward_start, run):
                onward = runs.onward[seat]
                if boarded[onward] < 0:
                    boarded[onward] = runs.first[onward]
                    before[onward] = ride
                    seated[onward] = 1
    legs = np.empty((len(runs.first), 4), np.int64)
    count = 0
    while end >= 0:
        run = rides[end, RUN]
        legs[count, 0] = run
        legs[count, 1] = boarded[run]
        legs[count, 2] = rides[end, CALL] + 1
        legs[count, 3] = seated[run]
        end = before[run]
        count = count + 1
    return legs[:count]

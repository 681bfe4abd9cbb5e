"""Put the travellers who board a line today onto other timetables of that line."""

from typing import NamedTuple

import numpy as np

from samp.compute.simd import kernel
from samp.routing.kernels.scan import Calls, Runs, as_index

_SECOND_BITS = 20
_HOP_BITS = 24


class Waiting(NamedTuple):
    """Travellers at a line's stops, in order of stop and then of time."""

    stop: np.ndarray
    ready: np.ndarray
    lane: np.ndarray
    hops: np.ndarray  # how far they ride today
    otherwise: np.ndarray  # their arrival if they do without the line
    longest: np.ndarray  # seconds: from boarding to their arrival, at most


@kernel
def departure_keys(
    calls: Calls, runs: Runs, starts: np.ndarray, begin: int, length: int
) -> np.ndarray:
    """A key for each hop that can be boarded within a span, which sorts by stop and then time."""
    keys = np.empty(starts[-1], np.int64)
    count = 0
    for run in range(len(runs.first)):
        for hop in range(starts[run], starts[run + 1]):
            call = runs.first[run] + hop - starts[run]
            leaves = runs.start[run] - begin + calls.departure[call]
            if calls.board[call] >= 0 and 0 <= leaves <= length:
                keys[count] = (np.int64(calls.board[call]) << _SECOND_BITS | leaves) << _HOP_BITS
                keys[count] |= hop
                count += 1
    return keys[:count]


@kernel
def reboard(
    has_run: np.ndarray, starts: np.ndarray, keys: np.ndarray, arrival: np.ndarray, waiting: Waiting
) -> tuple[np.ndarray, np.ndarray]:
    """Put waiting travellers onto each of some timetables.

    `[timetable, traveller]`: the arrival. And `[timetable, run]`: the most aboard at once.

    `keys` are the sorted `departure_keys`, and `arrival[hop, lane]` is that from aboard.
    """
    run_of_hop = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    hops = keys & (2**_HOP_BITS - 1)
    runs = run_of_hop[hops]
    arrives = np.empty((len(has_run), len(waiting.stop)), np.int32)
    peak = np.zeros(has_run.shape, np.int32)
    boarding = np.zeros(starts[-1] + 1, np.int32)
    offered = np.empty(len(keys) + 1, np.int64)
    for timetable in range(len(has_run)):
        is_offered = has_run[timetable]
        count = 0
        for row in range(len(keys)):
            offered[as_index(count)] = keys[row]
            count += is_offered[as_index(runs[row])]
        offered[count] = np.iinfo(np.int64).max
        following = 0
        for traveller in range(len(waiting.stop)):
            here = np.int64(waiting.stop[traveller]) << _SECOND_BITS
            while offered[as_index(following)] >> _HOP_BITS < here + waiting.ready[traveller]:
                following += 1
            best = np.int64(waiting.otherwise[traveller])
            taken = -1
            option = following
            while offered[as_index(option)] >> _HOP_BITS < here + best:
                hop = offered[as_index(option)] & (2**_HOP_BITS - 1)
                leaves = (offered[as_index(option)] >> _HOP_BITS) - here
                joined = np.int64(arrival[as_index(hop), as_index(waiting.lane[traveller])])
                riding = min(joined, leaves + waiting.longest[traveller])
                if riding <= best:  # of equal trips the router takes the last
                    best = riding
                    taken = hop
                option += 1
            arrives[timetable, traveller] = best
            if taken >= 0:
                boarding[taken] += 1
                boarding[min(taken + waiting.hops[traveller], starts[run_of_hop[taken] + 1])] -= 1
        aboard = 0
        for run in range(len(starts) - 1):
            last = starts[run + 1] if is_offered[run] else starts[run] + 1
            for hop in range(starts[run], last):
                aboard += boarding[as_index(hop)]
                boarding[as_index(hop)] = 0
                peak[timetable, run] = max(peak[timetable, run], aboard)
        boarding[-1] = 0
    return arrives, peak

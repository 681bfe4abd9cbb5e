"""From the stops' profiles to trips from a front door, for each minute of a span."""

import numpy as np

from samp.compute.simd import kernel, span, step, store
from samp.routing.kernels.clocks import NEVER, Width, add_to, earlier, load, minus, splat
from samp.routing.kernels.scan import Profiles, as_index, new_clocks
from samp.routing.kernels.transfer_lists import Links


@step
def _by_minute(
    profiles: Profiles,
    access: Links,
    origin: int,
    on_foot: np.ndarray,
    seconds: np.ndarray,
    width: Width,
) -> None:
    """Fill `seconds[minute, lane]` with the trip's length. Past the scan's end it is too long."""
    last = len(seconds) - 1
    for minute in range(len(seconds)):
        store(seconds, minute, splat(NEVER, width))
    # Each departure is entered at the last minute from which it can be caught.
    for link in span(access.start, origin):
        entry = as_index(profiles.first[access.node[link]])
        walk = access.seconds[link]
        while profiles.departure[entry] < NEVER:
            leaves = profiles.departure[entry]
            if leaves >= walk:
                minute = min((leaves - walk) // 60, last)
                arrival = load(profiles.arrival, profiles.row[entry], width)
                store(seconds, minute, earlier(load(seconds, minute, width), arrival))
                if minute == last:
                    break
            entry += as_index(1)
    best = splat(NEVER, width)
    walking = load(on_foot, origin, width)
    for minute in range(last, -1, -1):
        best = earlier(best, load(seconds, minute, width))
        store(seconds, minute, earlier(minus(best, splat(60 * minute, width)), walking))


@kernel
def every_minute(
    profiles: Profiles,
    access: Links,
    origins: np.ndarray,
    on_foot: np.ndarray,
    minutes: int,
    width: Width,
) -> np.ndarray:
    """Each minute's trip in seconds, by `[origin, minute, lane]`. `on_foot` walks all the way."""
    seconds = np.empty((len(origins), minutes, len(width)), np.uint16)
    for row, origin in enumerate(origins):
        _by_minute(profiles, access, origin, on_foot, seconds[row], width)
    return seconds


@kernel
def totals(
    profiles: Profiles,
    access: Links,
    on_foot: np.ndarray,
    period: np.ndarray,
    periods: int,
    longest: int,
    width: Width,
) -> np.ndarray:
    """`[origin, period, lane]`: the seconds of each minute's trip, at most `longest`, added up."""
    sums = np.zeros((len(on_foot), periods, len(width)), np.uint32)
    seconds = new_clocks(len(period), len(width))
    cap = splat(longest, width)
    for origin in range(len(on_foot)):
        _by_minute(profiles, access, origin, on_foot, seconds, width)
        of_origin = sums[origin]
        for minute in range(len(period)):
            add_to(of_origin, period[minute], earlier(load(seconds, minute, width), cap))
    return sums

"""Join some runs to a timetable that has been scanned without them.

A scan towards the destinations says when one arrives from aboard each hop of a run. A scan with
time in reverse says when one must leave each origin to be aboard. Together they give every trip
that rides one of the runs, with no further scan.
"""

from typing import NamedTuple

import numpy as np

from samp.compute.simd import kernel, span, store
from samp.routing.kernels.clocks import (
    NEVER,
    Width,
    add_to,
    differ,
    earlier,
    load,
    minus,
    plus,
    splat,
    while_open,
)
from samp.routing.kernels.scan import (
    Calls,
    Profiles,
    Runs,
    after_changing,
    as_index,
    room_for_catches,
)
from samp.routing.kernels.transfer_lists import FAR_OFF, Transfers

_STRETCH_BITS = 10  # about 17 minutes, which few stops have more than a glance of departures in
# The columns of a catch: the last minute at which one can leave an origin and be aboard a hop.
_ORIGIN, _MINUTE, _HOP = range(3)


class Catches(NamedTuple):
    """The ways onto some runs that shorten a trip. A run's are `start[run]` to `start[run + 1]`."""

    start: np.ndarray
    rows: np.ndarray


@kernel
def hop_starts(runs: Runs) -> np.ndarray:
    """By run, and once more: the number of its first hop among those of all the runs."""
    starts = np.zeros(len(runs.first) + 1, np.int64)
    starts[1:] = np.cumsum(runs.last - runs.first)
    return starts


@kernel
def time_index(profiles: Profiles) -> np.ndarray:
    """`[stretch, node]`: the node's first entry that does not leave before a stretch of time."""
    index = np.empty(((NEVER >> _STRETCH_BITS) + 1, len(profiles.first)), np.uint32)
    entries = profiles.first.copy()
    for stretch in range(len(index)):
        for node in range(len(entries)):
            entry = as_index(entries[node])
            while profiles.departure[entry] < stretch << _STRETCH_BITS:
                entry += as_index(1)
            entries[node] = index[stretch, node] = entry
    return index


@kernel
def fill_from_aboard(
    arrival: np.ndarray,
    starts: np.ndarray,
    calls: Calls,
    runs: Runs,
    transfers: Transfers,
    profiles: Profiles,
    index: np.ndarray,
    egress: np.ndarray,
    begin: int,
    length: int,
    width: Width,
) -> None:
    """Fill `arrival[hop, lane]` with the best for a rider who is aboard, and goes on from there."""
    _, departure, row, onward = profiles
    caught = room_for_catches(transfers)
    for run in range(len(runs.first)):
        best = splat(NEVER, width)
        reaches = FAR_OFF  # the next call at which one can get off
        for hop in range(starts[run + 1] - 1, starts[run] - 1, -1):
            call = as_index(runs.first[run] + hop - starts[run] + 1)
            arrives = runs.start[run] - begin + calls.arrival[call] + runs.delay[run]
            node = calls.alight[call]
            if node >= 0 and 0 <= arrives <= length:
                walking = plus(load(egress, node, width), splat(arrives, width))
                ahead = Profiles(index[arrives >> _STRETCH_BITS], departure, row, onward)
                changing = after_changing(
                    transfers, call, arrives, reaches - arrives, ahead, caught, width
                )
                best = earlier(best, earlier(walking, changing))
                reaches = arrives
            else:
                reaches = FAR_OFF
            store(arrival, hop, best)


@kernel
def catches(
    starts: np.ndarray,
    arrival: np.ndarray,
    before_end: np.ndarray,
    without: np.ndarray,
    length: int,
    width: Width,
) -> Catches:
    """The ways onto the runs that beat the trips `without[origin, minute, lane]` in some lane.

    `arrival` and `before_end` are from aboard, with time running forwards and in reverse. So
    the second has each run's hops last first, and counts back from the `length` of the span.
    """
    origins, minutes, _ = without.shape
    trips = without.reshape((origins * minutes, len(width)))
    first_catch = np.zeros(len(starts), np.int64)
    rows = np.empty((16 * origins, 3), np.int32)
    count = 0
    later = np.empty(origins, np.int32)  # by origin: a hop counts if `before_end` is at most this
    for run in range(len(starts) - 1):
        most = count + origins * (starts[run + 1] - starts[run])
        if most > len(rows):
            grown = np.empty((2 * most, 3), np.int32)
            grown[:count] = rows[:count]
            rows = grown
        later[:] = length
        for hop in range(starts[run], starts[run + 1]):
            leaving = before_end[starts[run] + starts[run + 1] - 1 - hop]
            for origin in range(as_index(origins)):
                if leaving[origin] > later[origin]:
                    continue
                minute = min((length - leaving[origin]) // 60, minutes - 1)
                later[origin] = length - 60 * (minute + 1) if minute < minutes - 1 else -1
                usual = load(trips, np.int64(origin) * minutes + minute, width)
                riding = minus(load(arrival, hop, width), splat(60 * minute, width))
                if differ(earlier(riding, usual), usual):
                    rows[count, _ORIGIN] = origin
                    rows[count, _MINUTE] = minute
                    rows[count, _HOP] = hop
                    count += 1
        first_catch[run + 1] = count
    return Catches(first_catch, rows[:count])


@kernel
def seconds_saved(
    has_run: np.ndarray,
    found: Catches,
    arrival: np.ndarray,
    without: np.ndarray,
    opens: np.ndarray,
    closes: np.ndarray,
    width: Width,
) -> np.ndarray:
    """`[timetable, origin, lane]`: the seconds that a timetable's runs save, summed over the
    minutes from `opens[origin, lane]` up to `closes`. `has_run[timetable, run]` lists its runs."""
    origins, minutes, _ = without.shape
    saved = np.zeros((len(has_run), origins, len(width)), np.uint32)
    # The catches of one origin and minute form a chain, so that none need be sorted.
    latest = np.full((origins, minutes), -1, np.int32)
    following = np.empty(len(found.rows), np.int32)
    is_reached = np.zeros(origins, np.bool_)
    nothing = splat(0, width)
    for timetable in range(len(has_run)):
        for run in np.flatnonzero(has_run[timetable]):
            for catch in span(found.start, run):
                place = as_index(found.rows[catch, _ORIGIN]), as_index(found.rows[catch, _MINUTE])
                following[catch] = latest[place]
                latest[place] = catch
                is_reached[place[0]] = True
        totals = saved[timetable]
        for origin in np.flatnonzero(is_reached):
            is_reached[origin] = False
            trips = without[origin]
            chains = latest[origin]
            hours = load(opens, origin, width), load(closes, origin, width)
            best = splat(NEVER, width)
            is_quicker = False  # once it is not, it is not for any earlier minute either
            for minute in range(minutes - 1, -1, -1):
                catch = chains[as_index(minute)]
                if catch < 0 and not is_quicker:
                    continue
                chains[as_index(minute)] = -1
                while catch >= 0:
                    best = earlier(best, load(arrival, found.rows[as_index(catch), _HOP], width))
                    catch = following[as_index(catch)]
                riding = minus(best, splat(60 * minute, width))
                saving = minus(load(trips, minute, width), riding)
                is_quicker = differ(saving, nothing)
                add_to(totals, origin, while_open(saving, splat(minute, width), hours[0], hours[1]))
    return saved

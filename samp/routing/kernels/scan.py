"""The profile connection scan of Dibbelt, Pajor, Strasser and Wagner (2018), on many lanes.

One pass over the rides, latest departure first, finds for every stop and departure the earliest
arrival at each lane's destination. All times are seconds since the start of the scan's span.
"""

from typing import Any, NamedTuple

import numpy as np

from samp.compute.simd import kernel, prefetch, span, step, store
from samp.routing.kernels.clocks import (
    GLANCE,
    NEVER,
    Width,
    differ,
    earlier,
    load,
    missed,
    plus,
    prefetch_row,
    splat,
)
from samp.routing.kernels.transfer_lists import (
    FAR_OFF,
    NO_FEEDER,
    UNSERVED,
    Feeders,
    Transfers,
    worth_walking,
)

# The columns of a ride: one vehicle going from one stop to its next.
LEAVES = 0
ARRIVES = 1
RUN = 2
CALL = 3
_FEW_LANES = 16  # their profiles stay in the processor's cache
_NOT_KEPT = np.zeros((0, 1), np.uint16)
as_index = np.uint64  # an unsigned index spares numba its check for negative ones


class Calls(NamedTuple):
    """The stop times of trips, trip by trip. A *node* is a stop, as the transfer rules see it."""

    arrival: np.ndarray  # seconds after the start of whichever run makes the call
    departure: np.ndarray
    board: np.ndarray  # the node, or -1 where nobody may board
    alight: np.ndarray


class Runs(NamedTuple):
    """Vehicles, each making the calls `first` to `last`."""

    first: np.ndarray
    last: np.ndarray
    start: np.ndarray  # seconds since the service day's midnight
    onward_start: np.ndarray  # each run's rows of `onward`
    onward: np.ndarray  # the runs that its riders may stay aboard for
    delay: np.ndarray  # seconds added to each arrival: the wait for a vehicle with no set time
    owner: np.ndarray  # the timetable's run that this one stands for


class Profiles(NamedTuple):
    """By node, its useful departures, earliest first. Each list closes with one at `NEVER`."""

    first: np.ndarray
    departure: np.ndarray
    row: np.ndarray  # by departure: its row of `arrival`
    # [row, lane]: the best from a departure or a later one. Row 0 is `NEVER`; the others stand in
    # the order in which the scan found them, which keeps those that it looks at close together.
    arrival: np.ndarray


@kernel
def new_clocks(count: int, lanes: int) -> np.ndarray:
    """An unset `[row, lane]` array that starts on a cache line."""
    space = np.empty(count * lanes + 32, np.uint16)
    skip = (-np.int64(space.ctypes.data) % 64) // 2
    return space[skip : skip + count * lanes].reshape((count, lanes))


@kernel
def sorted_rides(calls: Calls, runs: Runs, begin: int, length: int) -> np.ndarray:
    """The rides within a span, latest departure first.

    Of rides that leave together, those that a rider could stay aboard for come first.
    """
    opens = (runs.start + calls.departure[runs.first]).astype(np.int64)
    closes = runs.start + calls.arrival[runs.last] + runs.delay
    within = np.flatnonzero((closes >= begin) & (opens <= begin + length))
    order = within[np.argsort((opens[within] << 24) + closes[within], kind="mergesort")]
    ends = np.zeros(length + 1, np.int64)
    rides = np.empty((0, 4), np.int32)
    for placing in (False, True):
        for run in order:
            start = runs.start[run] - begin
            for call in range(as_index(runs.first[run]), as_index(runs.last[run])):
                leaves = start + calls.departure[call]
                arrives = start + calls.arrival[call + as_index(1)] + runs.delay[run]
                if leaves < 0 or arrives > length:
                    continue
                slot = as_index(length - leaves)
                ends[slot] += -1 if placing else 1
                if placing:
                    row = as_index(ends[slot])
                    rides[row, LEAVES] = leaves
                    rides[row, ARRIVES] = arrives
                    rides[row, RUN] = run
                    rides[row, CALL] = call
        if not placing:
            ends = np.cumsum(ends)
            rides = np.empty((ends[-1], 4), np.int32)
    return rides


@kernel
def _closing_entries(rides: np.ndarray, board: np.ndarray, nodes: int) -> np.ndarray:
    """With room before each node's for all of its departures."""
    room = np.ones(nodes, np.int64)
    for ride in range(len(rides)):
        node = board[as_index(rides[ride, CALL])]
        if node >= 0:
            room[node] += 1
    return (np.cumsum(room) - 1).astype(np.uint32)


@kernel
def _feeders(calls: Calls, runs: Runs, nodes: int) -> Feeders:
    feeder = np.full(nodes, UNSERVED, np.int32)
    seconds = np.zeros(nodes, np.int32)
    for run in range(len(runs.first)):
        boarded = -1  # the last call so far at which one can board
        for call in range(runs.first[run], runs.last[run]):
            node = calls.board[as_index(call)]
            if node < 0:
                continue
            before = calls.board[as_index(boarded)] if boarded >= 0 else NO_FEEDER
            is_same = feeder[as_index(node)] == before or feeder[as_index(node)] == UNSERVED
            feeder[as_index(node)] = before if is_same else NO_FEEDER
            if boarded >= 0:
                ride_s = calls.departure[as_index(call)] - calls.departure[as_index(boarded)]
                seconds[as_index(node)] = max(seconds[as_index(node)], ride_s)
            boarded = call
    return Feeders(feeder, seconds)


@kernel
def room_for_catches(transfers: Transfers) -> np.ndarray:
    """Working space for `after_changing`, which may not allocate any."""
    return np.empty(len(transfers.link) + 1, np.uint32)


@step
def after_changing(
    transfers: Transfers,
    call: int,
    arrives: int,
    to_next: int,
    profiles: Profiles,
    caught: np.ndarray,
    width: Width,
) -> Any:
    """The best arrivals for a rider who gets off at a call and takes another vehicle.

    It leaves out what the rider could also catch from the next call, `to_next` seconds on.
    `caught` comes from `room_for_catches`.
    """
    best = splat(NEVER, width)
    count = as_index(0)
    for number in span(transfers.start, transfers.of_call[call]):
        link = transfers.link[number]
        head_start = to_next - link.saving
        if head_start <= 0:
            break
        ready = arrives + link.seconds
        entry = as_index(profiles.first[link.node])
        gone = as_index(GLANCE)
        while gone == GLANCE:
            gone = missed(profiles.departure, entry, min(ready, NEVER))
            entry += gone
        # Multiplied, not tested: row 0 is at hand, and this branch cannot be foreseen.
        row = profiles.row[entry] * as_index(profiles.departure[entry] < ready + head_start)
        if len(width) <= _FEW_LANES:
            best = earlier(best, load(profiles.arrival, row, width))
        else:  # the waits for memory overlap if all the rows are asked for before any is read
            prefetch_row(profiles.arrival, row, width)
            caught[count] = row
            count += as_index(row > 0)
    for number in range(count):
        best = earlier(best, load(profiles.arrival, caught[number], width))
    return best


@step
def _offer(profiles: Profiles, node: int, leaves: int, best: Any, row: int, width: Width) -> bool:
    """Add a departure to a node's profile if it is better, in any lane, than waiting."""
    entry = as_index(profiles.first[node])
    waiting = load(profiles.arrival, profiles.row[entry], width)
    best = earlier(best, waiting)
    if not differ(best, waiting):
        return False
    if profiles.departure[entry] != leaves:
        entry -= as_index(1)
        profiles.first[node] = entry
        profiles.departure[entry] = leaves
        profiles.row[entry] = row
    store(profiles.arrival, profiles.row[entry], best)
    return True


@step
def _leaving_together(
    rides: np.ndarray, begin: int, calls: Calls, transfers: Transfers
) -> tuple[int, bool]:
    """Where the rides of one second end, and whether one of them can lead to another."""
    leaves = rides[begin, LEAVES]
    end = begin
    circular = False
    while end < len(rides) and rides[as_index(end), LEAVES] == leaves:
        if rides[as_index(end), ARRIVES] == leaves:
            call = rides[end, CALL] + 1
            circular |= calls.alight[call] >= 0 and transfers.instant[transfers.of_call[call]]
        end += 1
    return end, circular


def scan(
    rides: np.ndarray,
    calls: Calls,
    runs: Runs,
    transfers: Transfers,
    egress: np.ndarray,
    width: Width,
    riding: np.ndarray = _NOT_KEPT,
) -> Profiles:
    """Find the profiles of every node, for one block of destinations.

    `egress[node, lane]` is the walk to the lane's destination, or `NEVER`.

    `riding[ride, lane]`, if it is given, gets the best arrival of a rider who is on each ride.
    """
    first = _closing_entries(rides, calls.board, len(egress))
    size = int(first[-1]) + GLANCE
    # numpy asks for huge pages, as numba does not, and a large city's scan needs them.
    arrival = new_clocks.py_func(len(rides) + 1, len(width))
    arrival[0] = NEVER
    profiles = Profiles(first, np.full(size, NEVER, np.uint16), np.zeros(size, np.uint32), arrival)
    transfers = worth_walking(transfers, _feeders(calls, runs, len(egress)))
    _sweep(rides, calls, runs, transfers, egress, profiles, riding, width)
    return profiles


@step
def _look_ahead(
    rides: np.ndarray,
    ride: int,
    calls: Calls,
    transfers: Transfers,
    egress: np.ndarray,
    profiles: Profiles,
    aboard: np.ndarray,
    width: Width,
) -> None:
    """Ask for the memory that the next rides need. A large city's scan mostly waits for it."""
    call = rides[min(ride + 8, len(rides) - 1), CALL]
    prefetch(calls.board, call)
    prefetch(calls.alight, call + 1)
    prefetch(transfers.of_call, call + 1)
    soon = min(ride + 2, len(rides) - 1)
    call = as_index(rides[soon, CALL])
    links = transfers.start[transfers.of_call[call + as_index(1)]]
    prefetch(transfers.link, links)
    prefetch(transfers.link, links + 8)
    waiting = profiles.row[profiles.first[max(calls.board[call], 0)]]
    prefetch_row(profiles.arrival, waiting, width)
    prefetch_row(egress, max(calls.alight[call + as_index(1)], 0), width)
    prefetch_row(aboard, rides[soon, RUN], width)


@kernel
def _sweep(
    rides: np.ndarray,
    calls: Calls,
    runs: Runs,
    transfers: Transfers,
    egress: np.ndarray,
    profiles: Profiles,
    riding: np.ndarray,
    width: Width,
) -> None:
    aboard = new_clocks(len(runs.first), len(width))  # the best arrivals for a rider on each run
    aboard[:] = NEVER
    before = new_clocks(len(runs.first), len(width))
    # When each run reaches the call after this one; far off if nobody can get off there.
    reaches = np.full(len(runs.first), FAR_OFF, np.int32)
    caught = room_for_catches(transfers)
    begin = 0
    while begin < len(rides):
        # Where both a ride and a change take no time, the rides of one second feed each other,
        # so they are gone over, each time from the same start, until none improves.
        end, circular = _leaving_together(rides, begin, calls, transfers)
        for ride in range(begin, end if circular else begin):
            store(before, rides[ride, RUN], load(aboard, rides[ride, RUN], width))
        while True:
            improved = False
            for ride in range(as_index(begin), as_index(end)):
                _look_ahead(
                    rides, np.int64(ride), calls, transfers, egress, profiles, aboard, width
                )
                run = as_index(rides[ride, RUN])
                call = as_index(rides[ride, CALL])
                arrives = rides[ride, ARRIVES]
                best = load(aboard, run, width)
                there = call + as_index(1)
                if there == runs.last[run]:
                    for seat in span(runs.onward_start, run):
                        best = earlier(best, load(aboard, runs.onward[seat], width))
                node = calls.alight[there]
                if node >= 0:
                    to_next = FAR_OFF if circular else reaches[run] - arrives
                    walking = plus(load(egress, node, width), splat(arrives, width))
                    changing = after_changing(
                        transfers, there, arrives, to_next, profiles, caught, width
                    )
                    best = earlier(best, earlier(walking, changing))
                reaches[run] = arrives if node >= 0 else FAR_OFF
                store(aboard, run, best)
                if len(riding):
                    store(riding, ride, best)
                node = calls.board[call]
                leaves = rides[ride, LEAVES]
                if node >= 0:
                    improved |= _offer(
                        profiles, as_index(node), leaves, best, ride + as_index(1), width
                    )
            if not (circular and improved):
                break
            for ride in range(begin, end):
                store(aboard, rides[ride, RUN], load(before, rides[ride, RUN], width))
        begin = end

"""Follow riders along their quickest trips, once a scan has found those, and count them aboard."""

from typing import Any, NamedTuple

import numpy as np

from samp.compute.simd import kernel, span, step
from samp.routing.kernels.clocks import NEVER
from samp.routing.kernels.scan import (
    ARRIVES,
    CALL,
    LEAVES,
    RUN,
    Calls,
    Changes,
    Links,
    Profiles,
    Runs,
)

_MOST_VEHICLES = 12  # of one trip; it ends a circle of changes that take no time


class Travellers(NamedTuple):
    origin: np.ndarray
    lane: np.ndarray
    leaves: np.ndarray  # seconds since the start of the scan's span


@step
def _next_departure(profiles: Profiles, node: int, ready: int) -> int:
    """The node's first entry at or after `ready`. Its list closes with one at `NEVER`."""
    entry: Any = np.int64(profiles.first[node])
    while profiles.departure[entry] < min(ready, NEVER):
        entry += 1
    return entry


@step
def _boarded(
    profiles: Profiles,
    rides: np.ndarray,
    riding: np.ndarray,
    board: np.ndarray,
    entry: int,
    lane: int,
) -> int:
    """The ride behind an entry's arrival, or -1. An entry holds the best of all later ones too."""
    arrival = profiles.arrival[profiles.row[entry], lane]
    while profiles.arrival[profiles.row[entry + 1], lane] == arrival:
        entry += 1
    first = np.int64(profiles.row[entry]) - 1
    ride: Any = first
    while ride < len(rides) and rides[ride, LEAVES] == rides[first, LEAVES]:
        if riding[ride, lane] == arrival and board[rides[ride, CALL]] == board[rides[first, CALL]]:
            return ride
        ride += 1
    return -1


@kernel
def follow(
    travellers: Travellers,
    rides: np.ndarray,
    riding: np.ndarray,
    profiles: Profiles,
    calls: Calls,
    runs: Runs,
    changes: Changes,
    access: Links,
    egress: np.ndarray,
    on_foot: np.ndarray,
    longest: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The travellers on each ride; and each traveller's first ride (-1: none) and seconds.

    A traveller stays aboard for as long as that arrives no later.
    """
    following = np.full(len(rides), -1)
    opening = np.full(len(runs.first), -1)  # by run: its earliest ride
    for ride in range(len(rides)):
        following[ride] = opening[rides[ride, RUN]]
        opening[rides[ride, RUN]] = ride
    aboard = np.zeros(len(rides), np.int32)
    first_ride = np.full(len(travellers.lane), -1)
    seconds = np.zeros(len(travellers.lane), np.int64)
    for traveller in range(len(travellers.lane)):
        origin = travellers.origin[traveller]
        lane = travellers.lane[traveller]
        leaves = travellers.leaves[traveller]
        arrival = min(leaves + min(np.int64(on_foot[origin, lane]), longest + 1), NEVER)
        entry = -1
        shortest_walk = 0
        for link in span(access.start, origin):
            walk = access.seconds[link]
            option = _next_departure(profiles, access.node[link], leaves + walk)
            arrives = np.int64(profiles.arrival[profiles.row[option], lane])
            if arrives < arrival or (arrives == arrival and walk < shortest_walk):
                arrival = arrives
                entry = option
                shortest_walk = walk
        seconds[traveller] = min(arrival - leaves, longest)
        if entry < 0:
            continue
        ride = _boarded(profiles, rides, riding, calls.board, entry, lane)
        first_ride[traveller] = ride
        vehicles = 1
        while ride >= 0 and vehicles <= _MOST_VEHICLES:
            aboard[ride] += 1
            run = rides[ride, RUN]
            there = rides[ride, CALL] + 1
            now = rides[ride, ARRIVES]
            node = calls.alight[there]
            if node >= 0 and now + egress[node, lane] == arrival:
                break
            ride = following[ride]
            if ride >= 0 and riding[ride, lane] == arrival:
                continue
            ride = -1
            vehicles += 1
            if there == runs.last[run]:
                for seat in span(runs.onward_start, run):
                    onward = opening[runs.onward[seat]]
                    if onward >= 0 and riding[onward, lane] == arrival:
                        ride = onward
            if ride >= 0 or node < 0:
                continue
            shortest_walk = NEVER
            for number in span(changes.start, changes.of_call[there]):
                change = changes.link[number]
                if change.seconds < shortest_walk:
                    option = _next_departure(profiles, change.node, now + change.seconds)
                    if profiles.arrival[profiles.row[option], lane] == arrival:
                        entry = option
                        shortest_walk = change.seconds
            if shortest_walk < NEVER:
                ride = _boarded(profiles, rides, riding, calls.board, entry, lane)
    return aboard, first_ride, seconds

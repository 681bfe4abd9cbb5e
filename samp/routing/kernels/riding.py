"""Follow riders along their quickest trips, once a scan has found those, and count them aboard."""

from typing import Any, NamedTuple

import numpy as np

from samp.compute.simd import kernel, span, step
from samp.routing.kernels.clocks import NEVER
from samp.routing.kernels.scan import ARRIVES, CALL, LEAVES, RUN, Calls, Profiles, Runs, as_index
from samp.routing.kernels.transfer_lists import Links, Transfers

_MOST_VEHICLES = 12  # of one trip
# The columns of a leg: one traveller on one vehicle, from a ride on, for so many hops.
TRAVELLER, RIDE, READY, HOPS = range(4)


class Travellers(NamedTuple):
    """People who each make one trip, in the order in which they leave."""

    origin: np.ndarray
    lane: np.ndarray
    leaves: np.ndarray  # seconds since the start of the scan's span


@step
def _next_departure(profiles: Profiles, node: int, now: int, ready: int) -> Any:
    """The node's first entry at or after `ready`. Its list closes with one at `NEVER`.

    Travellers come in order of time, so the entries before `now` are passed over for good.
    """
    entry: Any = as_index(profiles.first[node])
    while profiles.departure[entry] < now:
        entry += as_index(1)
    profiles.first[node] = entry
    while profiles.departure[entry] < min(ready, NEVER):
        entry += as_index(1)
    return np.int64(entry)


@step
def _setting_out(
    profiles: Profiles, access: Links, origin: int, lane: int, leaves: int, on_foot: int
) -> tuple[int, int, int]:
    """A traveller's earliest arrival, the entry that gives it (-1: none), and the walk to that."""
    arrival = min(leaves + on_foot, NEVER)
    entry = -1
    shortest_walk = 0
    for link in span(access.start, origin):
        walk = access.seconds[link]
        option = _next_departure(profiles, access.node[link], leaves, leaves + walk)
        arrives: Any = np.int64(profiles.arrival[profiles.row[option], lane])
        if arrives < arrival or (arrives == arrival and walk < shortest_walk):
            arrival = arrives
            entry = option
            shortest_walk = walk
    return arrival, entry, shortest_walk


@kernel
def _to_use_up(profiles: Profiles) -> Profiles:
    return Profiles(profiles.first.copy(), profiles.departure, profiles.row, profiles.arrival)


@kernel
def trip_seconds(
    travellers: Travellers, profiles: Profiles, access: Links, on_foot: np.ndarray, longest: int
) -> np.ndarray:
    """By traveller: how long the quickest trip takes, and at most `longest`."""
    profiles = _to_use_up(profiles)
    seconds = np.zeros(len(travellers.lane), np.int64)
    for traveller in range(len(seconds)):
        origin = travellers.origin[traveller]
        lane = travellers.lane[traveller]
        leaves = travellers.leaves[traveller]
        walk = min(np.int64(on_foot[origin, lane]), longest)
        seconds[traveller] = _setting_out(profiles, access, origin, lane, leaves, walk)[0] - leaves
    return seconds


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


@step
def _is_among(ride: int, legs: np.ndarray, first: int, last: int) -> bool:
    """Whether one of some legs begins with this ride."""
    found = False
    for leg in range(first, last + 1):
        found |= legs[leg, RIDE] == ride
    return found


@kernel
def follow(
    travellers: Travellers,
    rides: np.ndarray,
    riding: np.ndarray,
    profiles: Profiles,
    calls: Calls,
    runs: Runs,
    transfers: Transfers,
    access: Links,
    egress: np.ndarray,
    on_foot: np.ndarray,
    longest: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Follow each traveller along the quickest trip.

    The travellers on each ride, their legs in order, and each traveller's seconds.

    A traveller stays aboard for as long as that arrives no later.
    """
    profiles = _to_use_up(profiles)
    following = np.full(len(rides), -1)
    opening = np.full(len(runs.first), -1)  # by run: its earliest ride
    for ride in range(len(rides)):
        following[ride] = opening[rides[ride, RUN]]
        opening[rides[ride, RUN]] = ride
    aboard = np.zeros(len(rides), np.int32)
    legs = np.empty((len(travellers.lane) * _MOST_VEHICLES, 4), np.int32)
    leg = -1
    seconds = np.zeros(len(travellers.lane), np.int64)
    for traveller in range(len(travellers.lane)):
        origin = travellers.origin[traveller]
        lane = travellers.lane[traveller]
        leaves = travellers.leaves[traveller]
        walk = min(np.int64(on_foot[origin, lane]), longest + 1)
        arrival, entry, walk = _setting_out(profiles, access, origin, lane, leaves, walk)
        seconds[traveller] = min(arrival - leaves, longest)
        if entry < 0:
            continue
        ride = _boarded(profiles, rides, riding, calls.board, entry, lane)
        ready = leaves + walk
        vehicles = 1
        legs_before = leg
        while ride >= 0 and vehicles <= _MOST_VEHICLES:
            if leg < legs_before + vehicles:
                leg = leg + 1
                legs[leg] = traveller, ride, ready, 0
            legs[leg, HOPS] += 1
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
            ready = now
            if there == runs.last[run]:
                for seat in span(runs.onward_start, run):
                    onward = opening[runs.onward[seat]]
                    if onward >= 0 and riding[onward, lane] == arrival:
                        ride = onward
            if ride >= 0 or node < 0:
                continue
            shortest_walk = NEVER
            for number in span(transfers.start, transfers.of_call[there]):
                transfer = transfers.link[number]
                if transfer.seconds < shortest_walk:
                    option = _next_departure(
                        profiles, transfer.node, leaves, now + transfer.seconds
                    )
                    if profiles.arrival[profiles.row[option], lane] != arrival:
                        continue
                    # Where a ride and a change take no time, one could go round in a circle.
                    if profiles.departure[option] == now:
                        again = _boarded(profiles, rides, riding, calls.board, option, lane)
                        if _is_among(again, legs, legs_before + 1, leg):
                            continue
                    entry = option
                    shortest_walk = transfer.seconds
            if shortest_walk < NEVER:
                ride = _boarded(profiles, rides, riding, calls.board, entry, lane)
                ready = now + shortest_walk
    return aboard, legs[: leg + 1].copy(), seconds

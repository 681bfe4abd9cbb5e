"""The mean minutes of the trips that start while each facility is open."""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from samp.city.access.trip_minutes import BothWays
from samp.compute.threads import Threads
from samp.routing.door_to_door import DoorToDoor, Hours
from samp.routing.router import Router, Schedule


def hour_edges(first: float, last: float, *more: np.ndarray) -> np.ndarray:
    """The full hours from one minute to another, and any `more` minutes, in order."""
    hours = 60 * np.arange(np.ceil(first / 60), last // 60 + 1)
    return np.unique(np.concatenate([hours, *more])).astype(int)


def mean_minutes(seconds: np.ndarray, edges: np.ndarray, hours: Hours) -> np.ndarray:
    """The mean minutes by `[community, facility]`, from the router's total seconds by period.

    Each facility's hours begin and end at two of the `edges`.
    """
    counted = (edges[:-1] >= hours.opens[:, None]) & (edges[1:] <= hours.closes[:, None])
    total = np.einsum("cfp,fp->cf", seconds, counted.astype(np.uint32))
    return total / (60.0 * (hours.closes - hours.opens))


def minutes_by_hour(seconds: np.ndarray, edges: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each full hour within the `edges` and its `mean_minutes`, as if every facility were open."""
    for hour in range(-(-edges[0] // 60), edges[-1] // 60):
        opens = np.full(seconds.shape[1], 60 * hour)
        yield hour, mean_minutes(seconds, edges, Hours(opens, opens + 60))


def _edges_while_open(hours: Hours) -> np.ndarray:
    return hour_edges(hours.span.start, hours.span.stop, hours.opens, hours.closes)


def minutes_there(router: Router, schedule: Schedule, hours: Hours, threads: Threads) -> np.ndarray:
    """The mean minutes by `[community, facility]`, with a router that leads to the facilities."""
    edges = _edges_while_open(hours)
    return mean_minutes(router.total_seconds(schedule, edges, threads), edges, hours)


class MeanTrips(NamedTuple):
    """The trips there, by `[community, facility]`."""

    minutes: np.ndarray  # in which a trip that cannot be made counts as the longest
    no_trip: np.ndarray  # the share of the departure minutes at which it cannot


def trips_there(router: Router, schedule: Schedule, hours: Hours, threads: Threads) -> MeanTrips:
    """The mean minutes there, and how often there is no trip."""
    minutes = minutes_there(router, schedule, hours, threads)
    # If the longest trip were a second longer, so would each trip be that cannot be made.
    lenient = copy(router)
    lenient.longest_s += 1
    longer_s = 60 * (minutes_there(lenient, schedule, hours, threads) - minutes)
    return MeanTrips(minutes, longer_s.round(8))


def minutes_home(router: Router, schedule: Schedule, hours: Hours, threads: Threads) -> np.ndarray:
    """The mean minutes by `[community, facility]`, with a router that leads from the facilities."""
    edges = _edges_while_open(hours)
    return mean_minutes(router.total_seconds(schedule, edges, threads).swapaxes(0, 1), edges, hours)


class ResidentsRouter:
    """Times the residents' trips, there and home, on one timetable after another."""

    def __init__(self, trips: DoorToDoor, hours: Hours) -> None:
        self._there = trips.to_facilities()
        self._home = trips.from_facilities()
        self._hours = hours

    def minutes(self, schedule: Schedule, threads: Threads) -> BothWays:
        """The mean minutes there and home on one timetable."""
        return BothWays(
            there=minutes_there(self._there, schedule, self._hours, threads),
            home=minutes_home(self._home, schedule, self._hours, threads),
        )

"""The router, set up to time one plan after another."""

from dataclasses import replace

import numpy as np
import pandas as pd

from samp.city.access.trip_minutes import BothWays
from samp.compute.threads import Threads
from samp.routing.door_to_door import DoorToDoor, Hours
from samp.routing.interchanges import Interchanges
from samp.routing.router import Departures, Router, Schedule, runs_of, schedule_of
from samp.timetable.runs import FIRST, HEADWAY, LAST, START
from samp.timetable.timetable import Timetable


def thinned(transfers: Interchanges, timetable: Timetable) -> Interchanges:
    """Only the changes to the nearest stop of each pattern."""
    calls = timetable.day.trips[["first", "last"]].to_numpy()
    paths = {transfers.of_call[first:last].tobytes() for first, last in calls}
    nodes = [np.unique(np.frombuffer(path, np.int32)) for path in sorted(paths)]
    pattern = np.repeat(np.arange(len(nodes)), [*map(len, nodes)])
    on_patterns = pd.DataFrame({"head": np.concatenate(nodes), "pattern": pattern})
    links = transfers.links.sort_values("seconds", kind="stable", ignore_index=True)
    nearest = links.reset_index().merge(on_patterns).groupby(["tail", "pattern"])["index"].min()
    return replace(transfers, links=links.iloc[np.unique(nearest)])


def departures_of(runs: np.ndarray, seats: np.ndarray) -> Departures:
    """A plan's runs as the router takes them."""
    return Departures(runs[:, FIRST], runs[:, LAST], runs[:, START], runs[:, HEADWAY], seats)


class Scheduler:
    """From a plan's runs to what the router scans."""

    def __init__(
        self, timetable: Timetable, transfers: Interchanges, backwards: bool = False
    ) -> None:
        self._today = schedule_of(timetable.day, transfers, backwards)
        self._backwards_over = len(timetable.day.calls) if backwards else None

    def __call__(self, runs: np.ndarray, seats: np.ndarray) -> Schedule:
        return replace(self._today, runs=runs_of(departures_of(runs, seats), self._backwards_over))


def on_the_hour(first: float, last: float, *more: np.ndarray) -> np.ndarray:
    hours = 60 * np.arange(np.ceil(first / 60), last // 60 + 1)
    return np.unique(np.concatenate([[first, last], hours, *more])).astype(int)


def residents_meter(router: Router, hours: Hours, from_facilities: bool = False) -> "Meter":
    """It gives the mean minutes of the trips that start while each facility is open."""
    edges = on_the_hour(hours.span.start, hours.span.stop, hours.opens, hours.closes)
    counted = (edges[:-1] >= hours.opens[:, None]) & (edges[1:] <= hours.closes[:, None])
    shares = counted * np.diff(edges) / (hours.closes - hours.opens)[:, None]
    return Meter(router, edges, shares[:, None] if from_facilities else shares[None])


class Meter:
    """`weights[origin, destination, period]` say what each trip's mean minutes count for."""

    def __init__(self, router: Router, edges: np.ndarray, weights: np.ndarray) -> None:
        self._router = router
        self._edges = edges
        self._per_second = (weights / (60 * np.diff(edges))).astype(np.float32)

    def by_period(self, schedule: Schedule, threads: Threads) -> np.ndarray:
        return self._router.total_seconds(schedule, self._edges, threads)

    def total(self, seconds: np.ndarray) -> np.ndarray:
        """`[origin, destination]`: weighted minutes."""
        return np.einsum("odp,odp->od", seconds, self._per_second, dtype=float)

    def __call__(self, schedule: Schedule, threads: Threads) -> np.ndarray:
        return self.total(self.by_period(schedule, threads))


def both_ways(trips: DoorToDoor, schedule: Schedule, hours: Hours, threads: Threads) -> BothWays:
    """For one timetable. To time many, keep the meters."""
    there = residents_meter(trips.to_facilities(), hours)
    home = residents_meter(trips.from_facilities(), hours, from_facilities=True)
    return BothWays(there(schedule, threads), home(schedule, threads).T)

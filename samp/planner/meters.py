"""The router, set up to time one plan after another: exactly, or quickly to steer by."""

from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np
import pandas as pd

from samp.city.held import BothWays
from samp.compute.threads import Threads
from samp.routing.door_to_door import DoorToDoor, Hours
from samp.routing.interchanges import Interchanges
from samp.routing.router import Departures, Router, Schedule, runs_of, schedule_of
from samp.timetable.day_timetable import Timetable
from samp.timetable.runs import FIRST, HEADWAY, LAST, START

_ONE_THREAD = Threads(1)
_LOOKS_BACK_MIN = 120  # a trip that leaves longer than this before a change is taken to miss it


def thinned(changes: Interchanges, timetable: Timetable, margin_s: int) -> Interchanges:
    """Only the changes to the nearest stop of each pattern, each with a margin for late buses."""
    calls = timetable.day.trips[["first", "last"]].to_numpy()
    paths = {changes.of_call[first:last].tobytes() for first, last in calls}
    nodes = [np.unique(np.frombuffer(path, np.int32)) for path in sorted(paths)]
    pattern = np.repeat(np.arange(len(nodes)), [*map(len, nodes)])
    on_patterns = pd.DataFrame({"head": np.concatenate(nodes), "pattern": pattern})
    links = changes.links.sort_values("seconds", kind="stable", ignore_index=True)
    nearest = links.reset_index().merge(on_patterns).groupby(["tail", "pattern"])["index"].min()
    links = links.iloc[np.unique(nearest)]
    return replace(changes, links=links.assign(seconds=links["seconds"] + margin_s))


class Scheduler:
    """From a plan's runs to what the router scans."""

    def __init__(
        self, timetable: Timetable, changes: Interchanges, backwards: bool = False
    ) -> None:
        self._today = schedule_of(timetable.day, changes, backwards)
        self._backwards_over = len(timetable.day.calls) if backwards else None

    def __call__(self, runs: np.ndarray, seats: np.ndarray) -> Schedule:
        departures = Departures(
            runs[:, FIRST], runs[:, LAST], runs[:, START], runs[:, HEADWAY], seats
        )
        return replace(self._today, runs=runs_of(departures, self._backwards_over))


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

    def change(
        self, schedule: Schedule, before: np.ndarray, minutes: tuple[int, int]
    ) -> np.ndarray:
        """Of `total`, for a timetable that differs from the one `before` only in those minutes."""
        first = max(bisect_right(self._edges, minutes[0] - _LOOKS_BACK_MIN) - 1, 0)
        last = min(bisect_left(self._edges, minutes[1]), len(self._edges) - 1)
        if first >= last:
            return np.zeros(before.shape[:2])
        seconds = self._router.total_seconds(schedule, self._edges[first : last + 1], _ONE_THREAD)
        added = seconds.view(np.int32) - before[..., first:last].view(np.int32)
        return np.einsum("odp,odp->od", added, self._per_second[..., first:last], dtype=float)


def both_ways(trips: DoorToDoor, schedule: Schedule, hours: Hours, threads: Threads) -> BothWays:
    """For one timetable. To time many, keep the meters."""
    there = residents_meter(trips.to_facilities(), hours)
    home = residents_meter(trips.from_facilities(), hours, from_facilities=True)
    return BothWays(there(schedule, threads), home(schedule, threads).T)

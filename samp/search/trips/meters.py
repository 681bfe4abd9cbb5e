"""The router, set up to time one plan after another: exactly, or quickly to steer by."""

from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np
import pandas as pd

from samp.model.kernels.threads import Threads
from samp.routing.changes import Interchanges
from samp.routing.router import Router, Schedule, runs_of, schedule_of
from samp.service.runs import FIRST, LAST, START
from samp.service.timetable import Timetable

_ONE_THREAD = Threads(1)
_LOOKS_BACK_MIN = 90  # a trip that leaves longer than this before a change is taken to miss it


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
    def __init__(self, timetable: Timetable, changes: Interchanges) -> None:
        self._depot, self._today = timetable.depot, schedule_of(timetable.day, changes)

    def __call__(self, runs: np.ndarray, late_s: np.ndarray | int = 0) -> Schedule:
        seats, start = self._depot.seats(runs), runs[:, START] + late_s
        if np.ndim(late_s):  # one cannot stay aboard for a run that leaves before one has arrived
            calls = self._today.calls
            leaves, ends = (
                start + calls.departure[runs[:, FIRST]],
                start + calls.arrival[runs[:, LAST]],
            )
            seats = seats[leaves[seats[:, 1]] >= ends[seats[:, 0]]]
        return replace(self._today, runs=runs_of(runs[:, FIRST], runs[:, LAST], start, seats))


class Meter:
    """`weights[origin, destination, period]` say what each trip's mean minutes count for."""

    def __init__(self, router: Router, edges: np.ndarray, weights: np.ndarray) -> None:
        self._router, self._edges = router, edges
        self._per_second = (weights / (60 * np.diff(edges))).astype(np.float32)

    def by_period(self, schedule: Schedule, threads: Threads) -> np.ndarray:
        return self._router.total_seconds(schedule, self._edges, threads)

    def total(self, seconds: np.ndarray) -> np.ndarray:
        """`[origin, destination]`: weighted minutes."""
        return np.einsum("odp,odp->od", seconds, self._per_second, dtype=float)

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

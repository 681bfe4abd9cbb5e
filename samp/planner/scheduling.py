"""A plan's runs, as the router takes them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from samp.routing.interchanges import Interchanges
from samp.routing.router import Departures, Schedule, runs_of, schedule_of
from samp.timetable.runs import FIRST, HEADWAY, LAST, START
from samp.timetable.timetable import Timetable


def thinned(transfers: Interchanges, timetable: Timetable) -> Interchanges:
    """The transfers, thinned to those that lead to the nearest stop of each pattern."""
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
    """Turns a plan's runs into what the router scans."""

    def __init__(
        self, timetable: Timetable, transfers: Interchanges, backwards: bool = False
    ) -> None:
        self._today = schedule_of(timetable.day, transfers, backwards)
        self._backwards_over = len(timetable.day.calls) if backwards else None

    def __call__(self, runs: np.ndarray, seats: np.ndarray) -> Schedule:
        return replace(self._today, runs=runs_of(departures_of(runs, seats), self._backwards_over))

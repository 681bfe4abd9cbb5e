"""What the router and the clock make of one timetable."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from samp.city.access.trip_minutes import BothWays
from samp.compute.threads import Threads
from samp.config.values import window_minutes
from samp.routing.door_to_door import DoorToDoor, Hours
from samp.service_day import ServiceDay
from samp.tables import read_tables

_CHARTED_HOURS = (5, 23)


@dataclass(frozen=True)
class Measures:
    edges: np.ndarray  # minutes at which the periods begin and end
    seconds: np.ndarray  # [community, facility, period]: summed over the period's minutes
    neighbours: np.ndarray  # [community, community]: mean minutes; empty if there are too many
    vehicle_hours: float
    peak_vehicles: int
    home: np.ndarray  # [community, facility]: mean minutes of the trips that leave while it is open

    def both_ways(self, hours: Hours) -> BothWays:
        return BothWays(self.minutes(hours), self.home)

    def minutes(self, hours: Hours) -> np.ndarray:
        return mean_minutes(self.seconds, self.edges, hours)

    def stored(self) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
        by_pair = self.seconds.reshape(-1, len(self.edges) - 1)
        tables = {
            "seconds": pd.DataFrame(by_pair, columns=self.edges[:-1].astype(str)),
            "home": pd.DataFrame({"minutes": self.home.ravel()}),
            "neighbours": pd.DataFrame({"minutes": self.neighbours.ravel()}),
        }
        return tables, {
            "edges": self.edges.tolist(),
            "shape": self.seconds.shape,
            "vehicle_hours": self.vehicle_hours,
            "peak_vehicles": self.peak_vehicles,
        }


def load_measures(folder: Path) -> Measures:
    tables, info = read_tables(folder, ["seconds", "neighbours", "home"])
    return Measures(
        np.array(info["edges"]),
        tables["seconds"].to_numpy().reshape(info["shape"]),
        tables["neighbours"]["minutes"].to_numpy().reshape(info["shape"][0], -1),
        info["vehicle_hours"],
        info["peak_vehicles"],
        tables["home"]["minutes"].to_numpy().reshape(info["shape"][0], -1),
    )


def mean_minutes(seconds: np.ndarray, edges: np.ndarray, hours: Hours) -> np.ndarray:
    """`[community, facility]`, over each facility's hours, which begin and end at edges."""
    counted = (edges[:-1] >= hours.opens[:, None]) & (edges[1:] <= hours.closes[:, None])
    total = np.einsum("cfp,fp->cf", seconds, counted.astype(np.uint32))
    return total / (60.0 * (hours.closes - hours.opens))


def most_at_once(start: np.ndarray, end: np.ndarray) -> int:
    """Of spells that each hold from their start up to, but not at, their end."""
    start = np.sort(start)
    end = np.sort(end)
    begun = np.searchsorted(start, start, "right")
    return int((begun - np.searchsorted(end, start, "right")).max(initial=0))


def _edges(hours: Hours, window: str | None) -> np.ndarray:
    begin, end = window_minutes(window) if window else 60 * np.array(_CHARTED_HOURS)
    first = min(begin, hours.span.start)
    last = max(end, hours.span.stop)
    on_the_hour = 60 * np.arange(np.ceil(first / 60), last // 60 + 1)
    return np.unique(np.r_[on_the_hour, hours.opens, hours.closes]).astype(int)


def measure(
    day: ServiceDay, trips: DoorToDoor, hours: Hours, window: str | None, threads: Threads
) -> Measures:
    schedule = trips.schedule()
    edges = _edges(hours, window)
    seconds = trips.to_facilities().total_seconds(schedule, edges, threads)
    leaving = trips.from_facilities().total_seconds(schedule, edges, threads)
    home = mean_minutes(leaving.transpose(1, 0, 2), edges, hours)
    neighbours = np.zeros((len(seconds), 0))
    if trips.has_neighbours:
        ends = np.array([hours.span.start, hours.span.stop])
        totals = trips.between_communities().total_seconds(schedule, ends, threads)
        neighbours = totals[:, :, 0] / (60 * len(hours.span))
    runs = day.runs[day.runs["day"] == 0]
    start = runs["start"].to_numpy()
    running = day.calls["arrival"].to_numpy()[day.trips["last"].to_numpy()[runs["trip"]]]
    peak = most_at_once(start, start + running)
    return Measures(edges, seconds, neighbours, float(running.sum() / 3600), peak, home)

"""One day's timetable, routed hour by hour, as the workflow stores it for the outputs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from samp.city.access.trip_minutes import BothWays
from samp.compute.threads import Threads
from samp.config.values import window_minutes
from samp.routing.door_to_door import DoorToDoor, Hours
from samp.routing.mean_trips import hour_edges, mean_minutes, minutes_home
from samp.service_day import ServiceDay
from samp.tables import read_info, read_table

_CHARTED_HOURS = (5, 23)


@dataclass(frozen=True)
class RoutedDay:
    """One day's trips from each community to each facility, summed by hour, and its totals."""

    edges: np.ndarray  # minutes at which the periods begin and end
    seconds: np.ndarray  # [community, facility, period]: summed over the period's minutes
    neighbours: np.ndarray  # [community, community]: mean minutes; empty if there are too many
    vehicle_hours: float
    peak_vehicles: int
    home: np.ndarray  # [community, facility]: mean minutes of the trips that leave while it is open

    def both_ways(self, hours: Hours) -> BothWays:
        """The mean minutes there and home."""
        return BothWays(self.minutes(hours), self.home)

    def minutes(self, hours: Hours) -> np.ndarray:
        """The mean minutes there, within the facilities' hours."""
        return mean_minutes(self.seconds, self.edges, hours)

    def stored(self, prefix: str = "") -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
        """The tables and the facts that a stage stores. A second day's names get a `prefix`."""
        by_pair = self.seconds.reshape(-1, len(self.edges) - 1)
        tables = {
            "seconds": pd.DataFrame(by_pair, columns=self.edges[:-1].astype(str)),
            "home": pd.DataFrame({"minutes": self.home.ravel()}),
            "neighbours": pd.DataFrame({"minutes": self.neighbours.ravel()}),
        }
        facts = {
            "edges": self.edges.tolist(),
            "shape": self.seconds.shape,
            "vehicle_hours": self.vehicle_hours,
            "peak_vehicles": self.peak_vehicles,
        }
        return {prefix + name: table for name, table in tables.items()}, {f"{prefix}day": facts}


def load_routed_day(folder: Path, prefix: str = "") -> RoutedDay:
    """Read the routed day that a stage has stored."""
    tables = {name: read_table(folder, prefix + name) for name in ("seconds", "neighbours", "home")}
    info = read_info(folder)[f"{prefix}day"]
    return RoutedDay(
        np.array(info["edges"]),
        tables["seconds"].to_numpy().reshape(info["shape"]),
        tables["neighbours"]["minutes"].to_numpy().reshape(info["shape"][0], -1),
        info["vehicle_hours"],
        info["peak_vehicles"],
        tables["home"]["minutes"].to_numpy().reshape(info["shape"][0], -1),
    )


def most_at_once(start: np.ndarray, end: np.ndarray) -> int:
    """Of spells that each hold from their start up to, but not at, their end."""
    start = np.sort(start)
    end = np.sort(end)
    begun = np.searchsorted(start, start, "right")
    return int((begun - np.searchsorted(end, start, "right")).max(initial=0))


def charted_edges(hours: Hours, window: str | None) -> np.ndarray:
    """The edges of the hours that a chart shows, and the facilities' own opening and closing."""
    begin, end = window_minutes(window) if window else 60 * np.array(_CHARTED_HOURS)
    first = min(begin, hours.span.start)
    last = max(end, hours.span.stop)
    return hour_edges(first, last, hours.opens, hours.closes)


def route_day(
    day: ServiceDay, trips: DoorToDoor, hours: Hours, window: str | None, threads: Threads
) -> RoutedDay:
    """Route every resident on one day's timetable."""
    schedule = trips.schedule()
    edges = charted_edges(hours, window)
    seconds = trips.to_facilities().total_seconds(schedule, edges, threads)
    home = minutes_home(trips.from_facilities(), schedule, hours, threads)
    neighbours = np.zeros((len(seconds), 0))
    if trips.has_neighbours:
        ends = np.array([hours.span.start, hours.span.stop])
        totals = trips.between_communities().total_seconds(schedule, ends, threads)
        neighbours = totals[:, :, 0] / (60 * len(hours.span))
    runs = day.runs[day.runs["day"] == 0]
    start = runs["start"].to_numpy()
    running = day.calls["arrival"].to_numpy()[day.trips["last"].to_numpy()[runs["trip"]]]
    peak = most_at_once(start, start + running)
    return RoutedDay(edges, seconds, neighbours, float(running.sum() / 3600), peak, home)

"""`routes.csv`: each route's trips, hours, distance and span, as gtfs-kit counts them."""

import gtfs_kit
import numpy as np
import pandas as pd
import pyproj

from samp.geodesy import on_sphere
from samp.inputs.gtfs.feed import Feed
from samp.outputs.feed.writer import clock
from samp.service_day import ServiceDay

_FIGURES = {
    "num_trips": "trips",
    "service_duration": "hours",
    "service_distance": "km",
    "start_time": "first",
    "end_time": "last",
    "peak_num_trips": "peak_vehicles",
    "mean_headway": "mean_headway_min",
}
_KEYS = ["feed", "route_id"]


def _trip_km(day: ServiceDay, feeds: list[Feed]) -> np.ndarray:
    """Along a trip's shape; without one, in straight lines from stop to stop."""
    points = on_sphere(day.stops["lon"], day.stops["lat"])[day.calls["stop"]]
    so_far = np.r_[0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))]
    metres = so_far[day.trips["last"]] - so_far[day.trips["first"]]
    feed_of_trip = day.routes["feed"].to_numpy()[day.trips["route"]]
    earth = pyproj.Geod(ellps="WGS84")
    for number, feed in enumerate(feeds):
        shape_ids = day.trips["shape_id"][feed_of_trip == number]
        lengths = {
            key: earth.geometry_length(line)
            for key, line in feed.shapes(set(shape_ids) - {""}).items()
        }
        known = shape_ids.map(lengths).dropna()
        metres[known.index] = known
    return metres / 1000


def route_statistics(day: ServiceDay, feeds: list[Feed]) -> pd.DataFrame:
    """Each route's statistics on one day.

    The trips come from samp's own reader, which opens feeds that gtfs-kit's does not.
    """
    runs = day.runs[day.runs["day"] == 0].reset_index(drop=True)
    trips = day.trips.iloc[runs["trip"]].reset_index(drop=True)
    seconds = day.calls["arrival"].to_numpy()[trips["last"]].clip(1)
    ends = day.calls["stop"].to_numpy()[trips[["first", "last"]]]
    statistics = gtfs_kit.routes.compute_route_stats_0(
        pd.DataFrame(
            {
                "route_id": trips["route"],
                "route_short_name": "",
                "route_type": 3,
                "direction_id": trips["direction_id"].str.startswith("1").astype(int),
                "stop_pattern_name": "",
                "is_loop": ends[:, 0] == ends[:, 1],
                "start_time": clock(runs["start"]),
                "end_time": clock(runs["start"] + seconds),
                "duration": seconds / 3600,
                "distance": _trip_km(day, feeds)[runs["trip"]],
            }
        )
    )
    routes = day.routes.iloc[statistics["route_id"]][[*_KEYS, "short_name"]].reset_index(drop=True)
    figures = statistics[list(_FIGURES)].rename(columns=_FIGURES).reset_index(drop=True)
    numbers = ["trips", "hours", "km", "peak_vehicles", "mean_headway_min"]
    return routes.join(figures.astype(dict.fromkeys(numbers, float)))


def under_other_ids(statistics: pd.DataFrame, ids: pd.DataFrame) -> pd.DataFrame:
    """The same statistics, listed under other routes' IDs.

    `ids` gives each route's `own_feed` and `own_id`, and the `feed` and `route_id` to list it by.
    """
    table = statistics.rename(columns={"feed": "own_feed", "route_id": "own_id"}).merge(ids)
    how = dict.fromkeys(statistics.columns.drop(_KEYS), "sum")
    how |= {"short_name": "first", "first": "min", "last": "max", "mean_headway_min": "min"}
    return table.groupby(_KEYS, sort=False).agg(how).reset_index()


def routes_table(today: pd.DataFrame, planned: pd.DataFrame) -> pd.DataFrame:
    """The rows of `routes.csv`, from two tables of `route_statistics`."""
    both = today.merge(planned, "outer", _KEYS, suffixes=("_initial", "_final"))
    table = both[["route_id"]].assign(
        route=both["short_name_initial"].fillna(both["short_name_final"])
    )
    for figure in _FIGURES.values():
        for column in (f"{figure}_initial", f"{figure}_final"):
            table[column] = both[column]
            if figure in ("trips", "hours", "km", "peak_vehicles"):
                table[column] = (
                    both[column].fillna(0).astype(float if figure in ("hours", "km") else int)
                )
    return table.assign(feed=both["feed"] + 1).round(2)

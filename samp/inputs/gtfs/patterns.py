"""Trips into patterns: the distinct sequences of stops that a route runs."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.config.values import DAY_MIN
from samp.geodesy import on_sphere
from samp.inputs.gtfs.feed import Feed
from samp.inputs.gtfs.stop_times import StopTimes, read_stop_times


def _departures(feed: Feed, times: StopTimes) -> pd.DataFrame:
    start, end = times.departure[times.first] / 60, times.arrival[times.last] / 60
    trips = pd.DataFrame(
        {"trip": times.trip[times.first], "own_min": start, "minutes": end - start}
    )
    trips = trips.merge(feed.starts, on="trip", how="left")
    listed = trips["start_min"].fillna(trips["own_min"])
    return trips.assign(start_min=listed, listed_min=listed)


def _directions(patterns: pd.DataFrame, stops: list[np.ndarray], points: np.ndarray) -> np.ndarray:
    """The feed's own or, where a route lacks one, with or against its busiest pattern."""
    direction = (patterns["direction_id"].str.removesuffix(".0") == "1").to_numpy(int)
    for _, of_route in patterns.groupby("route"):
        if (of_route["direction_id"] == "").any():
            main = KDTree(points[stops[of_route["departures"].idxmax()]])
            for pattern in of_route.index:
                progress = np.diff(main.query(points[stops[pattern]])[1])
                direction[pattern] = np.sign(progress).sum() < 0
    return direction


def find_patterns(
    feed: Feed, wanted: np.ndarray, window: tuple[float, float] | None
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, float]:
    """Patterns, their visits and their departures; and the stop times of the whole day.

    A visit's `minutes` is the mean time since the pattern's first stop.
    """
    numbers: dict[tuple, int] = {}
    firsts: list[StopTimes] = []
    totals: list[np.ndarray] = []
    departures, all_day = [], 0.0
    route, direction_id = feed.trips["route"].to_numpy(), feed.trips["direction_id"].to_numpy()
    pattern_of = np.full(len(feed.trips), -1)
    for times in read_stop_times(feed, wanted):
        leaving = _departures(feed, times)
        all_day += feed.departures[times.trip].sum()
        if window:
            leaving["start_min"] = (leaving["start_min"] - window[0]) % DAY_MIN + window[0]
            leaving = leaving[leaving["start_min"] < window[1]]
        departures.append(leaving)
        counts = np.bincount(leaving["trip"], minlength=len(route))
        calls = 4 * times.stop + 2 * times.board + times.alight
        for start, end in zip(
            np.flatnonzero(times.first), np.flatnonzero(times.last) + 1, strict=True
        ):
            if counts[trip := times.trip[start]]:
                key = (route[trip], direction_id[trip], calls[start:end].tobytes())
                pattern_of[trip] = pattern = numbers.setdefault(key, len(numbers))
                if pattern == len(firsts):
                    firsts.append(times[np.arange(start, end)])
                    totals.append(np.zeros(end - start))
                totals[pattern] += counts[trip] * (
                    times.departure[start:end] - times.departure[start]
                )
    if not firsts:
        return pd.DataFrame(), pd.DataFrame(), pd.DataFrame(), all_day

    leaving = pd.concat(departures, ignore_index=True)
    trip = leaving.pop("trip")
    ids = {column: feed.trips[column].to_numpy()[trip] for column in ("trip_id", "service_id")}
    leaving = leaving.assign(pattern=pattern_of[trip], **ids)
    patterns = feed.trips.loc[[first.trip[0] for first in firsts]].reset_index(drop=True)
    patterns["departures"] = count = np.bincount(leaving["pattern"])
    points = on_sphere(feed.stops["lon"], feed.stops["lat"])
    patterns["direction"] = _directions(patterns, [first.stop for first in firsts], points)
    visits = pd.DataFrame(
        {
            "pattern": np.repeat(patterns.index, [len(first) for first in firsts]),
            **{
                c: np.concatenate([getattr(f, c) for f in firsts])
                for c in ("stop", "board", "alight")
            },
            "minutes": np.concatenate(
                [total / n / 60 for total, n in zip(totals, count, strict=True)]
            ),
        }
    )
    return patterns[["route", "direction", "departures", "shape_id"]], visits, leaving, all_day

"""Trips into patterns: the distinct sequences of stops that a route runs."""

import datetime

import numpy as np
import pandas as pd

from samp.config.values import DAY_MIN
from samp.directions import directions_of
from samp.errors import some
from samp.geodesy import on_sphere
from samp.inputs.gtfs.calls import StopTimes
from samp.inputs.gtfs.duplicates import Earlier, originals, signatures
from samp.inputs.gtfs.feed import Feed
from samp.inputs.gtfs.stop_times import read_stop_times


def _departures(feed: Feed, times: StopTimes) -> pd.DataFrame:
    start = times.departure[times.first] / 60
    end = times.arrival[times.last] / 60
    trips = pd.DataFrame(
        {"trip": times.trip[times.first], "first_min": start, "minutes": end - start}
    )
    trips = trips.merge(feed.starts, on="trip", how="left")
    return trips.assign(start_min=trips["start_min"].fillna(trips.pop("first_min")))


def _directions(patterns: pd.DataFrame, stops: list[np.ndarray], points: np.ndarray) -> np.ndarray:
    direction = np.zeros(len(patterns), int)
    for rows in patterns.groupby("route").indices.values():
        paths = [points[stops[pattern]] for pattern in rows]
        stated, trips = (
            patterns[column].to_numpy()[rows] for column in ("direction_id", "departures")
        )
        direction[rows] = directions_of(paths, stated, trips)
    return direction


def _once(feed: Feed, leaving: pd.DataFrame, twin_of: pd.Series) -> pd.DataFrame:
    """Without the departures of the trips that repeat another."""
    ids = feed.trips["trip_id"]
    for repeats, where in (
        (twin_of.index[twin_of >= 0], "under another service or route of the same day"),
        (twin_of.index[twin_of < 0], "in an earlier feed"),
    ):
        if len(repeats):
            routes = feed.routes["short_name"].to_numpy()[feed.trips["route"][repeats].unique()]
            feed.archive.notes.warn(
                feed.archive.name,
                f"{len(repeats):,} trips of route {some(routes)} are listed again {where}, such as "
                f"{ids[repeats[0]]}; each is counted once.",
            )
    return leaving[~leaving["trip"].isin(twin_of.index)].reset_index(drop=True)


def _note_directions(feed: Feed, patterns: pd.DataFrame) -> None:
    ways = patterns[patterns["direction_id"] != ""].groupby(["route", "direction_id"])["direction"]
    if len(wrong := ways.nunique().loc[lambda count: count > 1].index.unique("route")):
        feed.archive.notes.warn(
            feed.archive.name,
            f"route {some(feed.routes['short_name'].to_numpy()[wrong])} runs both ways under one "
            "direction_id; its directions are taken from its stops.",
        )


def find_patterns(
    feed: Feed,
    days: list[np.ndarray],
    window: tuple[float, float] | None,
    date: datetime.date | None = None,
    earlier: Earlier = (),
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, float]:
    """Patterns, their visits and their departures; and the stop times of the whole day.

    `days` mark the trips that run together.
    A visit's `minutes` is the mean time since the pattern's first stop.
    """
    numbers: dict[tuple, int] = {}
    firsts: list[StopTimes] = []
    totals: list[np.ndarray] = []
    departures = []
    signed = []
    calls_of = np.zeros(len(feed.trips))
    route = feed.trips["route"].to_numpy()
    direction_id = feed.trips["direction_id"].to_numpy()
    pattern_of = np.full(len(feed.trips), -1)
    for times in read_stop_times(feed, np.any(days, axis=0)):
        leaving = _departures(feed, times)
        calls_of += np.bincount(times.trip, minlength=len(route))
        signed.append(signatures(feed, times))
        leaving["start_min"] += feed.ahead_s(date) / 60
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
        return pd.DataFrame(), pd.DataFrame(), pd.DataFrame(), float(calls_of @ feed.departures)
    twin_of = pd.concat(
        [originals(feed, pd.concat(signed), running, date, earlier) for running in days]
    )
    twin_of = twin_of[~twin_of.index.duplicated()]
    calls_of[twin_of.index] = 0

    leaving = pd.concat(departures, ignore_index=True)
    count = np.bincount(pattern_of[leaving["trip"]])
    leaving = _once(feed, leaving, twin_of)
    if leaving.empty:
        return pd.DataFrame(), pd.DataFrame(), pd.DataFrame(), 0.0
    # A pattern whose trips all repeat others' is none.
    used = np.unique(pattern_of[leaving["trip"]])
    pattern_of = np.searchsorted(used, pattern_of)
    firsts = [firsts[pattern] for pattern in used]
    totals = [totals[pattern] for pattern in used]
    count = count[used]
    leaving["pattern"] = pattern_of[leaving.pop("trip")]
    patterns = feed.trips.loc[[first.trip[0] for first in firsts]].reset_index(drop=True)
    patterns["departures"] = np.bincount(leaving["pattern"], minlength=len(firsts))
    points = on_sphere(feed.stops["lon"], feed.stops["lat"])
    patterns["direction"] = _directions(patterns, [first.stop for first in firsts], points)
    _note_directions(feed, patterns)
    all_day = float(calls_of @ feed.departures)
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

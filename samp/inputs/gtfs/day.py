"""Every vehicle that moves on one date, stop by stop, as the feeds have it."""

import datetime
from collections.abc import Sequence
from dataclasses import fields

import numpy as np
import pandas as pd

from samp.geodesy import on_sphere
from samp.inputs.gtfs.calendars import Calendar
from samp.inputs.gtfs.calls import StopTimes, signatures
from samp.inputs.gtfs.duplicates import originals
from samp.inputs.gtfs.feed import Feed
from samp.inputs.gtfs.stop_times import read_stop_times
from samp.inputs.gtfs.transfers import ENDS, read_transfers
from samp.service_day import DAY_S, GET_OFF, STAY_ABOARD, ServiceDay

_DAYS = (-2, -1, 0, 1)  # whose trips may be of use, counted from the date
_EARLIEST_S, _LATEST_S = -6 * 3600, 54 * 3600  # what a window and its longest trip can span
_SAME_PLACE_M = 200  # a vehicle that starts its next trip farther off than this runs empty to it


def _running(feed: Feed, date: datetime.date | None) -> dict[int, np.ndarray]:
    """By day, which trips run. With no date, all do, on the day itself."""
    if date is None:
        return {0: np.full(len(feed.trips), True)}
    calendar = Calendar(feed.archive, feed.departures_by_service)
    services = {day: calendar.services(date + datetime.timedelta(day)) for day in _DAYS}
    return {day: feed.trips["service_id"].isin(ids).to_numpy() for day, ids in services.items()}


def _trips_and_calls(feed: Feed, wanted: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The trips keep the feed's row numbers as their index, and get their own `start`."""
    batches = list(read_stop_times(feed, wanted, as_written=True))
    times = StopTimes(
        *(
            np.concatenate([getattr(batch, part.name) for batch in batches] or [np.zeros(0, int)])
            for part in fields(StopTimes)
        )
    )
    first, last = np.flatnonzero(times.first), np.flatnonzero(times.last)
    start = times.departure[first].astype(np.int32)
    trips = feed.trips.iloc[times.trip[first]].assign(first=first, last=last, start=start)
    trips["signature"] = signatures(times) if len(times) else 0
    since = np.repeat(start, last - first + 1)
    calls = pd.DataFrame({"stop": times.stop, "board": times.board, "alight": times.alight})
    calls["arrival"] = np.maximum(times.arrival.astype(np.int32) - since, 0)
    calls["departure"] = times.departure.astype(np.int32) - since
    return trips, calls


def _runs(
    trips: pd.DataFrame, seconds: np.ndarray, repeats: pd.DataFrame, running: dict[int, np.ndarray]
) -> pd.DataFrame:
    own = pd.DataFrame({"row": trips.index, "trip": np.arange(len(trips)), "seconds": seconds})
    own = own.assign(start=trips["start"].to_numpy())
    own = own.merge(repeats.rename(columns={"trip": "row"}), how="left", on="row")
    own["repeated"] = own["start_min"].notna()
    own["start"] = (60 * own["start_min"].astype(float)).round().fillna(own["start"]).astype(int)
    days = [own[runs[own["row"]]].assign(day=day) for day, runs in running.items()]
    runs = pd.concat(days)
    runs["start"] += DAY_S * runs["day"]
    runs["end"] = runs["start"] + runs["seconds"]
    runs = runs[(runs["end"] >= _EARLIEST_S) & (runs["start"] <= _LATEST_S)]
    return runs.sort_values(["start", "end"], kind="stable", ignore_index=True)


def _in_blocks(runs: pd.DataFrame, trips: pd.DataFrame, ends: np.ndarray) -> pd.DataFrame:
    """Pairs of runs that one vehicle makes in turn. `ends[trip]` is its first and last position."""
    runs = runs.assign(block=trips["block_id"].to_numpy()[runs["trip"]], from_run=runs.index)
    runs = runs[(runs["block"] != "") & ~runs["repeated"]]
    following = runs.groupby(["day", "block"])["from_run"].shift(-1).dropna().astype(int)
    before, after = runs.loc[following.index], runs.loc[following]
    apart = np.linalg.norm(ends[before["trip"], 1] - ends[after["trip"], 0], axis=1)
    fits = (apart <= _SAME_PLACE_M) & (after["start"].to_numpy() >= before["end"].to_numpy())
    return pd.DataFrame({"from_run": before.index[fits], "to_run": after.index[fits]})


def _linked(runs: pd.DataFrame, rules: pd.DataFrame) -> pd.DataFrame:
    """For each run of a rule's first trip, the next run of its second."""
    sides = [
        rules[["kind", f"{side}_trip"]]
        .reset_index(names="rule")
        .merge(runs.reset_index(names=f"{side}_run"), left_on=f"{side}_trip", right_on="trip")
        for side in ("from", "to")
    ]
    pairs = pd.merge_asof(
        sides[0].sort_values("end")[["rule", "kind", "from_run", "end"]],
        sides[1].sort_values("start")[["rule", "to_run", "start"]],
        left_on="end",
        right_on="start",
        by="rule",
        direction="forward",
    )
    return pairs.dropna().astype(int)[["kind", "from_run", "to_run"]]


def _seats(in_blocks: pd.DataFrame, linked: pd.DataFrame) -> pd.DataFrame:
    """Where a block and transfers.txt disagree on what follows a trip, transfers.txt holds."""
    overruled = in_blocks["from_run"].isin(linked["from_run"])
    overruled |= in_blocks["to_run"].isin(linked["to_run"])
    stated = linked[linked["kind"] != GET_OFF].drop(columns="kind")
    seats = pd.concat([in_blocks[~overruled], stated], ignore_index=True)
    return seats[seats["from_run"] != seats["to_run"]]


def _renumbered(rules: pd.DataFrame, what: str, kept: pd.Index) -> pd.DataFrame:
    """Without the rules that name a stop or trip which is not kept."""
    for end in (f"from_{what}", f"to_{what}"):
        row = kept.get_indexer(rules[end])
        rules = rules.assign(**{end: row})[(row >= 0) | (rules[end] < 0)]
    return rules


def _one_feed(feed: Feed, date: datetime.date | None) -> ServiceDay:
    running = _running(feed, date)
    trips, calls = _trips_and_calls(feed, np.any(list(running.values()), axis=0))
    twins = {day: originals(feed, trips["signature"], own).index for day, own in running.items()}
    for day in running if date else ():
        running[day] = running[day] & ~feed.trips.index.isin(twins[day])
    trips["twin"] = trips.index.isin(twins[0]) & bool(date)
    stops = feed.stops.reset_index(drop=True).dropna(subset=["lon", "lat"])
    calls["stop"] = stops.index.get_indexer(calls["stop"]).astype(np.int32)
    runs = _runs(trips, calls["arrival"].to_numpy()[trips["last"]], feed.starts, running)
    rules = _renumbered(read_transfers(feed), "trip", trips.index)
    aboard = rules["kind"] >= STAY_ABOARD
    ends = on_sphere(stops["lon"], stops["lat"])[calls["stop"].to_numpy()[trips[["first", "last"]]]]
    return ServiceDay(
        stops.drop(columns="parent_station"),
        feed.routes,
        trips[
            ["route", "trip_id", "service_id", "block_id", "direction_id", "first", "last", "twin"]
        ],
        calls,
        runs[["trip", "day", "start"]],
        _renumbered(rules[~aboard], "stop", stops.index),
        _seats(_in_blocks(runs, trips, ends), _linked(runs, rules[aboard])),
    )


def _joined(days: list[ServiceDay]) -> ServiceDay:
    refers_to = {"route": "routes", "first": "calls", "last": "calls", "stop": "stops"}
    refers_to |= {"trip": "trips", "from_run": "runs", "to_run": "runs"}
    refers_to |= {end: f"{end.partition('_')[2]}s" for end in ENDS}
    parts: dict[str, list[pd.DataFrame]] = {part.name: [] for part in fields(ServiceDay)}
    for feed, day in enumerate(days):
        before = {name: sum(map(len, tables)) for name, tables in parts.items()}
        for name, table in vars(day).items():
            shifted = {
                column: table[column].where(table[column] < 0, table[column] + before[other])
                for column, other in refers_to.items()
                if column in table and feed
            }
            origin = {"feed": feed} if name in ("stops", "routes") else {}
            parts[name].append(table.assign(**shifted, **origin))
    return ServiceDay(**{name: pd.concat(t, ignore_index=True) for name, t in parts.items()})


def read_day(feeds: list[Feed], dates: Sequence[datetime.date | None]) -> ServiceDay:
    """Each feed on its own date."""
    return _joined([_one_feed(feed, date) for feed, date in zip(feeds, dates, strict=True)])

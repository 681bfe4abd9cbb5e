"""Every vehicle that moves on one date, stop by stop, as the feeds have it."""

import datetime
from collections.abc import Sequence
from dataclasses import fields

import numpy as np
import pandas as pd

from samp.errors import some
from samp.geodesy import on_sphere
from samp.inputs.gtfs.calendars import Calendar
from samp.inputs.gtfs.calls import StopTimes
from samp.inputs.gtfs.duplicates import Earlier, originals, signatures
from samp.inputs.gtfs.feed import Feed
from samp.inputs.gtfs.stop_times import read_stop_times
from samp.inputs.gtfs.transfers import read_transfers
from samp.service_day import (
    DAY_S,
    GET_OFF,
    IN_ANOTHER_FEED,
    SAME_PLACE_M,
    STAY_ABOARD,
    ServiceDay,
    as_feed,
    joined,
)

_DAYS = (-2, -1, 0, 1)  # whose trips may be of use, counted from the date
# what a window and its longest trip can span
_EARLIEST_S = -6 * 3600
_LATEST_S = 54 * 3600
_MOST_DAYS_OUT = 5
_OVERLAP_S = 120  # less is a slip in the times, and more is no vehicle
BLOCKS_FILE = "trips.txt"
_TRIP_COLUMNS = ["route", "trip_id", "service_id", "block_id", "direction_id", "first", "last"]
_TRIP_COLUMNS += ["trip_headsign", "shape_id", "booked", "start"]


def _latest_repeats(feed: Feed) -> tuple[np.ndarray, np.ndarray]:
    """The trips of frequencies.txt, and how many midnights after its day each one's last starts."""
    days = feed.starts.groupby("trip")["start_min"].max() // (DAY_S / 60)
    return days.index.to_numpy(int), days.to_numpy(int)


def _running(
    feed: Feed, calendar: Calendar | None, date: datetime.date | None
) -> dict[int, np.ndarray]:
    """By day, which trips run. With no date, all do, on the day itself."""
    if date is None or calendar is None:
        return {0: np.full(len(feed.trips), True)}
    services = {day: calendar.services(date + datetime.timedelta(day)) for day in _DAYS}
    running = {day: feed.trips["service_id"].isin(ids).to_numpy() for day, ids in services.items()}
    days_out = feed.days_out.copy()
    np.add.at(days_out, *_latest_repeats(feed))
    for day in range(-min(days_out.max(), _MOST_DAYS_OUT), _DAYS[0]):  # as of a ship
        is_running = feed.trips["service_id"].isin(
            calendar.services(date + datetime.timedelta(day))
        )
        running[day] = is_running.to_numpy() & (days_out >= -day)
    return running


def _trips_and_calls(feed: Feed, wanted: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The trips keep the feed's row numbers as their index, and get their own `start`."""
    batches = list(read_stop_times(feed, wanted, as_written=True))
    times = StopTimes(
        *(
            np.concatenate([getattr(batch, part.name) for batch in batches] or [np.zeros(0, int)])
            for part in fields(StopTimes)
        )
    )
    first = np.flatnonzero(times.first)
    last = np.flatnonzero(times.last)
    start = times.departure[first].astype(np.int32)
    trips = feed.trips.iloc[times.trip[first]].assign(first=first, last=last, start=start)
    trips["signature"] = signatures(feed, times) if len(times) else 0
    since = np.repeat(start, last - first + 1)
    calls = pd.DataFrame({"stop": times.stop, "board": times.board, "alight": times.alight})
    calls["sequence"] = times.sequence
    calls["timepoint"] = times.timepoint
    calls["arrival"] = np.maximum(times.arrival.astype(np.int32) - since, 0)
    calls["departure"] = times.departure.astype(np.int32) - since
    return trips, calls


def _runs(
    trips: pd.DataFrame, seconds: np.ndarray, repeats: pd.DataFrame, running: dict[int, np.ndarray]
) -> pd.DataFrame:
    departures = pd.DataFrame(
        {"row": trips.index, "trip": np.arange(len(trips)), "seconds": seconds}
    )
    departures = departures.assign(start=trips["start"].to_numpy())
    departures = departures.merge(repeats.rename(columns={"trip": "row"}), how="left", on="row")
    departures["repeated"] = departures["start_min"].notna()
    departures["headway_s"] = departures["headway_s"].astype(float).fillna(0).astype(int)
    departures["start"] = (
        (60 * departures["start_min"].astype(float)).round().fillna(departures["start"]).astype(int)
    )
    days = [departures[runs[departures["row"]]].assign(day=day) for day, runs in running.items()]
    runs = pd.concat(days)
    runs["start"] += DAY_S * runs["day"]
    runs["end"] = runs["start"] + runs["seconds"]
    runs = runs[(runs["end"] >= _EARLIEST_S) & (runs["start"] <= _LATEST_S)]
    return runs.sort_values(["start", "end"], kind="stable", ignore_index=True)


def _vehicles(runs: pd.DataFrame, block_ids: np.ndarray, feed: Feed) -> pd.Series:
    """Each run's block, if that is a vehicle's work: one whose trips overlap is only a label."""
    block = pd.Series(block_ids[runs["trip"]], dtype=object).where(~runs["repeated"], "")
    keys = [runs["day"], block]
    busy_until = runs["end"].groupby(keys).cummax().groupby(keys).shift()
    overlaps = (runs["start"] < busy_until - _OVERLAP_S) & (block != "")
    void = overlaps.groupby(keys).transform("any").astype(bool)
    if len(names := block[void & (runs["day"] == 0)].unique()):
        feed.archive.notes.warn(
            f"{feed.archive.name}/{BLOCKS_FILE}",
            f"the trips of block {some(names)} overlap in time, "
            "so such a block is not one vehicle. "
            "Vehicles are counted as if those trips had no block_id.",
        )
    return block.where(~void, "")


def _in_blocks(runs: pd.DataFrame, ends: np.ndarray) -> pd.DataFrame:
    """Pairs of runs that one vehicle makes in turn. `ends[trip]` is its first and last position."""
    runs = runs.assign(from_run=runs.index)[runs["block"] != ""]
    following = runs.groupby(["day", "block"])["from_run"].shift(-1).dropna().astype(int)
    before = runs.loc[following.index]
    after = runs.loc[following]
    apart = np.linalg.norm(ends[before["trip"], 1] - ends[after["trip"], 0], axis=1)
    fits = (apart <= SAME_PLACE_M) & (after["start"].to_numpy() >= before["end"].to_numpy())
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
        sides[0].sort_values("end", kind="stable")[["rule", "kind", "from_run", "end"]],
        sides[1].sort_values("start", kind="stable")[["rule", "to_run", "start"]],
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


class FeedDays:
    """One feed on several dates. They share their trips and calls, which are read once."""

    def __init__(self, feed: Feed, dates: Sequence[datetime.date | None]) -> None:
        self._feed = feed
        self._calendar = feed.calendar if any(dates) else None
        wanted = self._wanted(dates)
        trips, self._calls = _trips_and_calls(feed, wanted)
        if (self._wanted(dates) != wanted).any():  # reading them has shown trips that take days
            trips, self._calls = _trips_and_calls(feed, self._wanted(dates))
        self._trips = trips.assign(booked=feed.booked[trips.index])
        self._stops = feed.stops.reset_index(drop=True).dropna(subset=["lon", "lat"])
        self._calls["stop"] = self._stops.index.get_indexer(self._calls["stop"]).astype(np.int32)
        self._rules = _renumbered(read_transfers(feed), "trip", trips.index)
        end_stops = self._calls["stop"].to_numpy()[trips[["first", "last"]]]
        self._ends = on_sphere(self._stops["lon"], self._stops["lat"])[end_stops]

    def _wanted(self, dates: Sequence[datetime.date | None]) -> np.ndarray:
        days = (
            is_running
            for date in dates
            for is_running in _running(self._feed, self._calendar, date).values()
        )
        return np.any(list(days), axis=0)

    def on(self, date: datetime.date | None, earlier: Earlier = ()) -> ServiceDay:
        """The feed's day on a date, without the trips that an `earlier` feed has too."""
        feed = self._feed
        trips = self._trips
        running = _running(feed, self._calendar, date)
        twins = {}
        for day, is_running in running.items():
            later = datetime.timedelta(day)
            others = [(other, then and then + later) for other, then in earlier]
            twins[day] = originals(
                feed, trips["signature"], is_running, date and date + later, others
            )
        for day in running if date else ():
            running[day] = running[day] & ~feed.trips.index.isin(twins[day].index)
        original = (twins[0] if date else twins[0][:0]).reindex(trips.index)
        twin_of = np.where(
            original == IN_ANOTHER_FEED, IN_ANOTHER_FEED, trips.index.get_indexer(original)
        )
        seconds = self._calls["arrival"].to_numpy()[trips["last"]]
        runs = _runs(trips, seconds, feed.starts, running)
        runs["start"] += feed.ahead_s(date)
        runs["end"] += feed.ahead_s(date)
        runs["block"] = _vehicles(runs, trips["block_id"].to_numpy(), feed)
        aboard = self._rules["kind"] >= STAY_ABOARD
        return ServiceDay(
            self._stops.drop(columns="stop_code"),
            feed.routes,
            trips[_TRIP_COLUMNS].assign(twin_of=twin_of),
            self._calls,
            runs[["trip", "day", "start", "headway_s", "block"]],
            _renumbered(self._rules[~aboard], "stop", self._stops.index),
            _seats(_in_blocks(runs, self._ends), _linked(runs, self._rules[aboard])),
        )


def read_day(feeds: list[Feed], dates: Sequence[datetime.date | None]) -> ServiceDay:
    """One day's timetable of all the feeds, each on its own date."""
    dated = list(zip(feeds, dates, strict=True))
    days = (FeedDays(feed, [date]).on(date, dated[:n]) for n, (feed, date) in enumerate(dated))
    return joined([as_feed(day, number) for number, day in enumerate(days)])

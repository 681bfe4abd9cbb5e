"""stop_times.txt, streamed into compact arrays, with a time at every stop."""

from collections.abc import Iterator
from copy import copy
from dataclasses import fields, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from samp.errors import SampError, some
from samp.geodesy import on_sphere
from samp.inputs.gtfs.archive import convert, number, seconds
from samp.inputs.gtfs.calls import StopTimes, fastest, out_of_reach, without
from samp.inputs.gtfs.feed import Feed
from samp.notes import Notes
from samp.service_day import DAY_S
from samp.sizes import require_size

FILE = "stop_times.txt"
_NO_PICKUP = 1
_PHONE_AHEAD = 2
_BATCH_ROWS = 2_000_000
# Shares of the calls: one that is too much to lose, and one that a stop or two may account for.
_MATERIAL = 0.1
_OF_FEW_STOPS = 1 / 3


def _parsed(feed: Feed, chunk: pd.DataFrame, trip: np.ndarray, stop_ids: pd.Index) -> list:
    """An unknown stop is -1, and a time that cannot be read is blank."""
    archive = feed.archive
    sequence = convert(chunk["stop_sequence"], number)
    problem = "needs a number in stop_sequence"
    keep = ~archive.skip(FILE, ~sequence.between(0, 2**32 - 1), problem, chunk["stop_sequence"])
    if not keep.all():
        chunk = chunk[keep]
        sequence = sequence[keep]
        trip = trip[keep]
    stop = convert(chunk["stop_id"], stop_ids.get_indexer)
    problem = "has a stop_id that is not in stops.txt"
    archive.mend(FILE, stop < 0, problem, "the vehicle passes it by", chunk["stop_id"])
    times = []
    for column in ("arrival_time", "departure_time"):
        time = convert(chunk[column], seconds)
        problem = f"needs {column} as HH:MM:SS"
        archive.refuse(FILE, (time < 0) & ((time < 0).mean() > _MATERIAL), problem, chunk[column])
        archive.mend(FILE, time < 0, problem, "read as blank", chunk[column])
        times.append(time.where(time >= 0))
    arrival = times[0].fillna(times[1])
    departure = times[1].fillna(times[0])
    return [
        trip.astype(np.int32),
        sequence.to_numpy(np.uint32),
        stop.to_numpy(np.int32),
        arrival.to_numpy(np.float32),
        departure.to_numpy(np.float32),
        *(convert(chunk[c], number).to_numpy() != 1 for c in ("pickup_type", "drop_off_type")),
        convert(chunk["timepoint"], number).to_numpy() == 1,
    ]


def _read(feed: Feed, wanted: np.ndarray) -> StopTimes:
    archive = feed.archive
    source = f"{feed.archive.name}/{FILE}"
    trip_ids = pd.Index(feed.trips["trip_id"])
    stop_ids = pd.Index(feed.stops["stop_id"])
    required = ["trip_id", "stop_id", "stop_sequence"]
    optional = ["arrival_time", "departure_time", "pickup_type", "drop_off_type", "timepoint"]
    columns: list[list[np.ndarray]] = [[] for _ in fields(StopTimes)]
    unknown: dict[str, None] = {}
    rows = flexible = 0
    booked_less_open = np.zeros(len(trip_ids))  # by trip: calls to book, less calls open to all
    for chunk in archive.chunks(FILE, required, optional):
        require_size(source, "rows", rows := rows + len(chunk), "Cut the feed to one region")
        trip = convert(chunk["trip_id"], trip_ids.get_indexer).to_numpy(int)
        unknown |= dict.fromkeys(chunk["trip_id"][trip < 0].unique())
        flexible += int((no_stop := chunk["stop_id"] == "").sum())
        days = convert(chunk["arrival_time"], seconds).fillna(0).to_numpy() // DAY_S
        late = np.flatnonzero((days > 0) & (trip >= 0))
        np.maximum.at(feed.days_out, trip[late], days[late].astype(int))
        keep = (trip >= 0) & wanted[trip] & ~no_stop
        pickup = convert(chunk["pickup_type"], number).to_numpy(float)[keep]
        votes = np.select([pickup == _PHONE_AHEAD, pickup == _NO_PICKUP], [1, 0], -1)
        booked_less_open += np.bincount(trip[keep], votes, len(trip_ids))
        for column, values in zip(
            columns, _parsed(feed, chunk[keep], trip[keep], stop_ids), strict=True
        ):
            column.append(values)
    if not rows:
        raise SampError(f"{archive.name}: {FILE} is missing or empty. A GTFS feed needs it.")
    if unknown:
        archive.notes.warn(source, f"trip {some(unknown)} is not in trips.txt; skipped.")
    if flexible:
        archive.notes.warn(source, f"{flexible:,} rows with no stop_id (on demand) are skipped.")
    feed.booked |= booked_less_open > 0
    order = np.lexsort((np.concatenate(columns[1]), np.concatenate(columns[0])))
    return StopTimes(*(np.concatenate(columns.pop(0))[order] for _ in fields(StopTimes)))


def _unusable_stops(feed: Feed, batches: list[StopTimes]) -> np.ndarray:
    """By stop, and last for an unknown one. A stop that is out of reach loses its position."""
    stops = feed.stops
    name = feed.archive.name
    points = np.r_[on_sphere(stops["lon"], stops["lat"]), np.full((1, 3), np.nan)]
    speed = fastest(feed.routes["mode"])[feed.trips["route"]]
    (calls, blamed) = np.zeros((2, len(points)))
    for times in batches:
        calls += np.bincount(times.stop % len(points), minlength=len(points))
        blamed += np.bincount(times.stop[out_of_reach(times, points, speed)], minlength=len(points))
    misplaced = blamed > calls / 2
    unplaced = np.isnan(points[:, 0])
    stops.loc[misplaced[:-1], ["lon", "lat"]] = np.nan
    bad = misplaced | unplaced
    faults = []
    for is_faulty, fault in (
        (unplaced, "has no position"),
        (misplaced, "lies where no trip could reach it in time"),
    ):
        if (called := (is_faulty & (calls > 0))[:-1]).any():
            share = calls[:-1][called].sum() / calls.sum()
            faults.append(
                f"stop {some(stops['stop_id'][called])} {fault} ({share:.1%} of the calls)"
            )
    few = (bad & (calls > 0)).sum() <= 2 and not calls[-1]
    if (lost := calls[bad].sum() / (calls.sum() or 1)) > (_OF_FEW_STOPS if few else _MATERIAL):
        faults += [f"{calls[-1]:,.0f} calls name a stop that it lacks"] * bool(calls[-1])
        raise SampError(
            f"{name}/stops.txt: {'; '.join(faults)}. That loses {lost:.0%} of the service. "
            "Correct the stops, or ask the agency for a whole feed."
        )
    for fault in faults:
        feed.archive.notes.warn(f"{name}/stops.txt", f"{fault}; vehicles pass it by.")
    return bad


class _Repairs:
    """Mends batches of whole trips' stop times, and keeps count for the notes."""

    def __init__(self, feed: Feed, as_written: bool) -> None:
        self._feed = feed
        self._points = on_sphere(feed.stops["lon"], feed.stops["lat"])
        self._finish = self._blanks_filled if as_written else self._interpolated
        self._rows: dict[str, int] = {}
        self._trips: dict[str, list[int]] = {}

    def _count(self, what: str, rows: np.ndarray) -> None:
        self._rows[what] = self._rows.get(what, 0) + int(rows.sum())

    def _flag(self, what: str, trips: np.ndarray) -> None:
        self._trips.setdefault(what, []).extend(np.unique(trips).tolist())

    def _without_repeats(self, times: StopTimes) -> StopTimes:
        repeat = ~times.first & (times.sequence == np.roll(times.sequence, 1))
        clash = repeat & (times.stop != np.roll(times.stop, 1))
        self._flag("has a stop_sequence twice; taken in the file's order", times.trip[clash])
        repeat &= ~clash
        self._count("repeated rows are counted once", repeat)
        return times[~repeat]

    def _timed_part(self, times: StopTimes) -> StopTimes:
        """From each trip's first time to its last, if those go forwards."""
        timed = np.flatnonzero(~np.isnan(times.departure))
        trip = times.trip[timed]
        within = np.diff(times.trip[timed], prepend=-1) == 0
        # Some feeds start again at 00:00 where they should go on to 24:00.
        wraps = within & (np.diff(times.departure[timed], prepend=0) < -DAY_S / 2)
        days = pd.Series(wraps).groupby(trip).cumsum().to_numpy()
        times.departure[timed] += DAY_S * days
        dwell = (times.departure[timed] - times.arrival[timed]) % DAY_S
        times.arrival[timed] = times.departure[timed] - np.where(dwell < DAY_S / 2, dwell, 0)
        self._count("times that start again at 00:00 are read as past 24:00", days > 0)
        backwards = within & (times.departure[timed] < np.roll(times.departure[timed], 1))
        self._flag("goes back in time; dropped", trip[backwards])
        rows = np.arange(len(times))
        after = np.searchsorted(timed, rows)
        before = np.searchsorted(timed, rows, "right") - 1
        inside = (np.r_[trip, -1][after] == times.trip) & (np.r_[trip, -1][before] == times.trip)
        self._flag(
            "has no time at its first or last stop; cut to its timed part", times.trip[~inside]
        )
        times = times[inside & ~np.isin(times.trip, trip[backwards])]
        return times[~(times.first & times.last)]

    def _along(self, times: StopTimes) -> np.ndarray:
        """Metres so far, and one more at each stop, so that it always grows."""
        steps = np.linalg.norm(np.diff(self._points[times.stop], axis=0), axis=1)
        return np.r_[0, np.cumsum(steps + 1)]

    def _blanks_filled(self, times: StopTimes) -> StopTimes:
        """Each blank lies between leaving one timed stop and reaching the next."""
        timed = ~np.isnan(times.departure)
        arrival = times.arrival
        departure = times.departure
        rows = np.flatnonzero(timed)
        left = np.where(times.first[rows], 0, np.roll(departure[rows], 1))
        arrival[rows] = np.maximum(arrival[rows], left)
        if len(blank := np.flatnonzero(~timed)):
            along = self._along(times)
            place = np.searchsorted(rows, blank)
            before = rows[place - 1]
            after = rows[place]
            share = (along[blank] - along[before]) / (along[after] - along[before])
            ride = arrival[after] - departure[before]
            arrival[blank] = departure[blank] = departure[before] + np.rint(share * ride)
        return times

    def _interpolated(self, times: StopTimes) -> StopTimes:
        first = times.first
        last = times.last
        time = np.where(last, times.arrival, times.departure).astype(float)
        self._count("blank times are interpolated by distance", np.isnan(time))
        # Times rounded to the minute repeat. Only the first of each is kept, or the trip's end.
        end = time[last][np.cumsum(first) - 1]
        known = ~np.isnan(time)
        before = np.roll(pd.Series(time).ffill().to_numpy(), 1)
        repeated = known & ~first & ~last & ((time <= before) | (time >= end))
        self._count("equal consecutive times are spread out by distance", repeated)
        self._flag(
            "has zero travel time; its hops take the least time allowed",
            times.trip[first & (time >= end)],
        )
        along = self._along(times)
        known = known & ~repeated
        time = np.interp(along, along[known], time[known])
        return replace(times, arrival=time, departure=time)

    def __call__(self, times: StopTimes) -> StopTimes:
        times = self._timed_part(self._without_repeats(times))
        return self._finish(times) if len(times) else times

    def report(self, missing: np.ndarray) -> None:
        notes = self._feed.archive.notes
        source = f"{self._feed.archive.name}/{FILE}"
        named = [trip for trips in self._trips.values() for trip in trips]
        self._flag("has fewer than two stops; dropped", np.setdiff1d(missing, named))
        for what, rows in self._rows.items():
            if rows:
                notes.assume(source, f"{rows:,} {what}.")
        for what, trips in self._trips.items():
            if trips:
                notes.warn(source, f"trip {some(self._feed.trips['trip_id'][trips])} {what}.")


def read_stop_times(
    feed: Feed, wanted: np.ndarray, as_written: bool = False, quiet: bool = False
) -> Iterator[StopTimes]:
    """The wanted trips, in batches, with one time per stop: on leaving it, or on ending there.

    `as_written` keeps both of a stop's times, and hops that take no time, and only fills blanks.
    """
    if quiet:  # its faults on other days are of no concern
        feed = copy(feed)
        feed.archive = copy(feed.archive)
        feed.archive.notes = Notes(quiet=True)
        feed.stops = feed.stops.copy()
    times = _read(feed, wanted)
    missing = wanted.copy()
    cuts = np.unique(np.searchsorted(times.trip, times.trip[::_BATCH_ROWS]))
    batches = [times[start:end] for start, end in pairwise([*cuts, len(times)])]
    unusable = _unusable_stops(feed, batches)
    repairs = _Repairs(feed, as_written)
    for batch in batches:
        if (bad := unusable[batch.stop]).any():
            batch = without(batch, bad)
        if len(batch) and len(batch := repairs(batch)):
            missing[batch.trip] = False
            yield batch
    repairs.report(np.flatnonzero(missing))

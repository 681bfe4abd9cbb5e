"""A route's trips at its timepoints, direction by direction."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from samp.directions import directions_of
from samp.geodesy import on_sphere
from samp.service_day import ServiceDay

Visit = tuple[str, int]  # a stop's ID, and how often the trip has been there before

_PARTS = 5  # of a trip, between the stops that stand in where a feed marks no timepoints


def _visits(stop_ids: np.ndarray) -> tuple[Visit, ...]:
    seen = Counter[str]()
    visits = []
    for stop in stop_ids:
        visits.append((stop, seen[stop]))
        seen[stop] += 1
    return tuple(visits)


def _in_one_order(paths: list[tuple[Visit, ...]]) -> list[Visit]:
    """The first path's stops, with each other path's put in beside those that it shares."""
    order: list[Visit] = []
    for path in paths:
        place = next((order.index(visit) for visit in path if visit in order), len(order))
        for visit in path:
            if visit in order:
                place = order.index(visit)
            else:
                order.insert(place, visit)
            place += 1
    return order


class _Trip:
    """One of the feed's trips, as a timetable shows it."""

    def __init__(self, day: ServiceDay, first: int, last: int) -> None:
        calls = day.calls.iloc[first : last + 1]
        self.stops = calls["stop"].to_numpy()
        self.visits = _visits(day.stops["stop_id"].to_numpy()[self.stops])
        self.seconds = np.r_[calls["departure"].to_numpy()[:-1], calls["arrival"].iloc[-1]]
        marked = calls["timepoint"].eq(True).to_numpy()
        self.marked = set() if marked.all() else {*(self.visits[n] for n in np.flatnonzero(marked))}

    @property
    def evenly_spaced(self) -> set[Visit]:
        """Stops at about equal times apart."""
        times = np.linspace(self.seconds[0], self.seconds[-1], _PARTS + 1)
        return {self.visits[n] for n in np.searchsorted(self.seconds, times[1:-1])}


def _columns(trips: list[_Trip]) -> list[Visit]:
    """The timepoints of one direction's trips, and all of their ends, in order."""
    paths = [path for path, _ in Counter(trip.visits for trip in trips).most_common()]
    shown = set().union(*(trip.marked for trip in trips))
    ends = {path[end] for path in paths for end in (0, -1)}
    if shown <= ends:
        shown = next(trip for trip in trips if trip.visits == paths[0]).evenly_spaced
    return [visit for visit in _in_one_order(paths) if visit in shown or visit in ends]


def _rows(
    day: ServiceDay, trips: list[_Trip], runs: np.ndarray, starts: np.ndarray
) -> Iterator[tuple]:
    column = {visit: number for number, visit in enumerate(_columns([trips[run] for run in runs]))}
    names = day.stops["name"].to_numpy()
    for run in runs.tolist():
        trip = trips[run]
        for visit, stop, seconds in zip(trip.visits, trip.stops, trip.seconds, strict=True):
            if visit in column:
                yield run, column[visit], names[stop], int(starts[run] + seconds) // 60


def timepoint_times(day: ServiceDay, rows: np.ndarray, starts: np.ndarray) -> pd.DataFrame:
    """A row for each call at a timepoint, by some runs of one route: `rows` of the day's trips."""
    ends = day.trips[["first", "last"]].to_numpy()
    known = {row: _Trip(day, *ends[row]) for row in set(rows.tolist())}
    trips = [known[row] for row in rows.tolist()]
    stated = day.trips["direction_id"].to_numpy()[rows]
    pattern, _ = pd.factorize(pd.Series(list(zip((t.visits for t in trips), stated, strict=True))))
    _, examples = np.unique(pattern, return_index=True)
    points = on_sphere(day.stops["lon"], day.stops["lat"])
    paths = [points[trips[run].stops] for run in examples]
    direction = directions_of(paths, stated[examples], np.bincount(pattern))[pattern]
    tables = (
        pd.DataFrame(
            _rows(day, trips, np.flatnonzero(direction == way), starts),
            columns=["run", "column", "stop", "minute"],
        ).assign(direction=way)
        for way in np.unique(direction)
    )
    return pd.concat(tables, ignore_index=True)

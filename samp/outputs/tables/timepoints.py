"""A route's trips at its timepoints, direction by direction."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from samp.directions import directions_of
from samp.geodesy import on_sphere
from samp.service_day import ServiceDay
from samp.timetable.runs import Clock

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


class _Trip(NamedTuple):
    """One of the feed's trips, as a timetable shows it."""

    stops: np.ndarray
    visits: tuple[Visit, ...]
    seconds: np.ndarray
    marked: frozenset[Visit]  # its timepoints

    @property
    def evenly_spaced(self) -> set[Visit]:
        """Stops at about equal times apart."""
        times = np.linspace(self.seconds[0], self.seconds[-1], _PARTS + 1)
        return {self.visits[n] for n in np.searchsorted(self.seconds, times[1:-1])}


def _columns(trips: list[_Trip]) -> list[Visit]:
    """The timepoints of one direction's trips, and all of their ends, in order."""
    paths = [path for path, _ in Counter(trip.visits for trip in trips).most_common()]
    shown = set[Visit]().union(*(trip.marked for trip in trips))
    ends = {path[end] for path in paths for end in (0, -1)}
    if shown <= ends:
        shown = next(trip for trip in trips if trip.visits == paths[0]).evenly_spaced
    return [visit for visit in _in_one_order(paths) if visit in shown or visit in ends]


class Timepoints:
    """Gives the times of any of a day's runs at their route's timepoints."""

    def __init__(self, day: ServiceDay) -> None:
        self._clock = Clock(day)
        self._is_timepoint = day.is_timepoint
        self._stop_ids = day.stops["stop_id"].to_numpy()
        self._names = day.stops["name"].to_numpy()
        self._points = on_sphere(day.stops["lon"], day.stops["lat"])
        self._stated = day.trips["direction_id"].to_numpy()
        self._visits: dict[bytes, tuple[Visit, ...]] = {}

    def _trip(self, row: int) -> _Trip:
        clock = self._clock
        first, last = clock.ends_of_trips[row]
        stops = clock.stop[first : last + 1]
        if (visits := self._visits.get(stops.tobytes())) is None:
            visits = self._visits[stops.tobytes()] = _visits(self._stop_ids[stops])
        seconds = np.append(clock.departure[first:last], clock.arrival[last])
        marked = np.flatnonzero(self._is_timepoint[first : last + 1])
        return _Trip(stops, visits, seconds, frozenset(visits[place] for place in marked))

    def _directions(self, trips: list[_Trip], stated: np.ndarray) -> np.ndarray:
        numbers: dict[tuple[bytes, str], int] = {}
        keys = zip((trip.stops.tobytes() for trip in trips), stated, strict=True)
        pattern = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
        _, examples = np.unique(pattern, return_index=True)
        paths = [self._points[trips[run].stops] for run in examples]
        return directions_of(paths, stated[examples], np.bincount(pattern))[pattern]

    def of(self, rows: np.ndarray, starts: np.ndarray) -> pd.DataFrame:
        """A row for each call at a timepoint, by some runs of one route: `rows` of the trips."""
        trips = [*map(self._trip, rows.tolist())]
        directions = self._directions(trips, self._stated[rows])
        calls = []
        for direction in np.unique(directions).tolist():
            runs = np.flatnonzero(directions == direction).tolist()
            column = {visit: n for n, visit in enumerate(_columns([trips[run] for run in runs]))}
            for run in runs:
                trip = trips[run]
                minutes = (starts[run] + trip.seconds) // 60
                calls += [
                    (direction, run, column[visit], self._names[trip.stops[place]], minutes[place])
                    for place, visit in enumerate(trip.visits)
                    if visit in column
                ]
        return pd.DataFrame(calls, columns=["direction", "run", "column", "stop", "minute"])

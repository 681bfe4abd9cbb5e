"""A day with idle trips along each drawing, which a plan's runs can then be made of."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from samp.service_day import ServiceDay
from samp.timetable.new_trips.drawings import Drawing, Drawings

_MOST_COMBINED = 3  # drawings on one line that a trip can take together
_BLANK = dict.fromkeys(("trip_id", "service_id", "block_id", "trip_headsign", "shape_id"), "")


class OtherWay(NamedTuple):
    """A trip, taken along one of a drawing's ways."""

    way: int
    trip: int
    first: int
    last: int
    start_moves_s: tuple[int, int]  # to keep today's times before the new part; or after it


@dataclass(frozen=True)
class DrawnPath:
    """One of a line's drawings, with its trips."""

    drawing: Drawing
    other_ways: dict[int, OtherWay] = field(default_factory=dict)  # by the trip that it stands for
    by_hour: list[list[int]] = field(default_factory=list)  # of a new route: trips, by way


def with_new_stops(day: ServiceDay, drawings: Iterable[Drawing]) -> ServiceDay:
    """The day with the new stops of some drawings."""
    new = {
        (drawing.feed, stop.stop_id): stop.model_dump(exclude={"is_new", "stands"})
        | {"feed": drawing.feed}
        for drawing in drawings
        for stop in drawing.new_stops
    }
    if not new:
        return day
    stops = pd.concat([day.stops, pd.DataFrame(list(new.values()))], ignore_index=True)
    return replace(day, stops=stops.drop_duplicates(["feed", "stop_id"], ignore_index=True))


class _Calls(NamedTuple):
    """One trip's calls, column by column."""

    stop: np.ndarray
    board: np.ndarray
    alight: np.ndarray
    arrival: np.ndarray
    departure: np.ndarray
    model: np.ndarray

    def part(self, rows: slice, later_s: int = 0) -> "_Calls":
        """Some of the calls, so many seconds later."""
        calls = _Calls(*(column[rows] for column in self))
        return calls._replace(arrival=calls.arrival + later_s, departure=calls.departure + later_s)


def _along(stops: np.ndarray, seconds: np.ndarray) -> _Calls:
    may = np.full(len(stops), True)
    return _Calls(stops, may, may, seconds, seconds, np.full(len(stops), -1))


def _spliced(
    trip: _Calls, way: _Calls, leaves: int | None, rejoins: int | None
) -> tuple[_Calls, tuple[int, int]]:
    """The way in place of what lies between two calls, or beyond one; and `start_moves_s`."""
    parts = []
    sets_out = 0
    later_s = 0
    if leaves is not None:
        parts.append(trip.part(slice(leaves + 1)))
        sets_out = int(trip.departure[leaves])
    parts.append(way.part(slice(leaves is not None, None if rejoins is None else -1), sets_out))
    if rejoins is not None:
        later_s = sets_out + int(way.arrival[-1] - trip.arrival[rejoins])
        later_s = later_s if leaves is None else -(-later_s // 60) * 60
        parts.append(trip.part(slice(rejoins, None), later_s))
    calls = _Calls(*map(np.concatenate, zip(*parts, strict=True)))
    # What was a terminus is now a stop like any other.
    if rejoins is None:
        calls.board[leaves] = True
    if leaves is None:
        calls.alight[len(way.stop) - 1] = True
    return calls, (-later_s if leaves is None else 0, -later_s)


def _joints(stops: np.ndarray, way: np.ndarray, kind: str, number: int) -> tuple | None:
    """Where a trip would leave its path for a way, and where it would rejoin it."""
    if kind == "extension":
        if number == 0:
            return (len(stops) - 1, None) if stops[-1] == way[0] else None
        return (None, 0) if stops[0] == way[-1] else None
    for leaves in np.flatnonzero(stops == way[0])[::-1].tolist():
        if len(ahead := np.flatnonzero(stops[leaves + 1 :] == way[-1])):
            return leaves, leaves + 1 + int(ahead[0])
    return None


class _TripAdder:
    """Adds the trips along each drawing to a day's tables."""

    def __init__(self, day: ServiceDay) -> None:
        self._day = day
        self._places = day.places
        self._drawn_stops: dict[tuple[str, str], list[np.ndarray]] = {}
        self._stops = pd.MultiIndex.from_frame(day.stops[["feed", "stop_id"]])
        self.routes = day.routes.assign(like=day.routes.index).to_dict("records")
        self.trips = day.trips.assign(model=day.trips.index).to_dict("records")
        calls = day.calls.assign(model=day.calls.index)
        self._today = _Calls(*(calls[name].to_numpy() for name in _Calls._fields))
        self.calls: dict[int, _Calls] = {}  # of the new trips
        self._size = len(day.calls)

    def _add(self, trip: dict, calls: _Calls) -> int:
        number = len(self.trips)
        ends = {"first": self._size, "last": self._size + len(calls.stop) - 1}
        self.trips.append({"model": number} | trip | ends | {"twin_of": -1})
        self.calls[number] = calls
        self._size += len(calls.stop)
        return number

    def _stops_of(self, drawing: Drawing) -> list[np.ndarray]:
        if (key := (drawing.route, drawing.course)) not in self._drawn_stops:
            self._drawn_stops[key] = [
                self._stops.get_indexer([(drawing.feed, stop.stop_id) for stop in way.stops])
                for way in drawing.ways
            ]
        return self._drawn_stops[key]

    def new_route(self, drawing: Drawing, like: int) -> DrawnPath:
        names = dict.fromkeys(("route_id", "name", "short_name"), drawing.route)
        self.routes.append(self.routes[like] | names)
        by_hour = []
        for way, stops in enumerate(self._stops_of(drawing)):
            trip = _BLANK | {"route": len(self.routes) - 1, "direction_id": str(way), "start": 0}
            at_pace = {
                pace: self._add(
                    trip | {"booked": False}, _along(stops, drawing.seconds_at(way, 3600 * hour))
                )
                for pace, hour in {pace: n for n, pace in enumerate(drawing.pace)}.items()
            }
            by_hour.append([at_pace[pace] for pace in drawing.pace])
        return DrawnPath(drawing, by_hour=by_hour)

    def _way_for(
        self, calls: _Calls, ways: list[np.ndarray], kind: str
    ) -> tuple[int, tuple] | None:
        """The first way that a trip can take: from its own stops, or else from another bay."""
        for place in (np.arange(len(self._places)), self._places):
            for way, stops in enumerate(ways):
                if joints := _joints(place[calls.stop], place[stops], kind, way):
                    return way, joints
        return None

    def _taking(
        self, drawing: Drawing, way: int, calls: _Calls, start_s: int, joints: tuple
    ) -> tuple[_Calls, tuple[int, int]]:
        passes_s = int(start_s + calls.departure[joints[0] or 0])
        along = _along(self._stops_of(drawing)[way], drawing.seconds_at(way, passes_s))
        return _spliced(calls, along, *joints)

    def reroute(self, path: DrawnPath, trips: list[int]) -> list[int]:
        """Returns the trips that it adds."""
        drawing = path.drawing
        ways = self._stops_of(drawing)
        added = []
        for number in trips:
            trip = self.trips[number]
            usual = self.calls.get(number) or self._today.part(
                slice(trip["first"], trip["last"] + 1)
            )
            if not (found := self._way_for(usual, ways, drawing.kind)):
                continue
            way, joints = found
            calls, moves = self._taking(drawing, way, usual, trip["start"], joints)
            # A trip that goes round a loop and comes back takes the way back too.
            if way == 0 and len(ways) > 1 and None not in joints:
                rejoins = joints[0] + len(ways[0]) - 1
                if back := _joints(calls.stop[rejoins:], ways[1], drawing.kind, 1):
                    back = tuple(rejoins + place for place in back)
                    calls, more = self._taking(drawing, 1, calls, trip["start"], back)
                    moves = moves[0], moves[1] + more[1]
            added.append(new := self._add(trip, calls))
            ends = self.trips[new]["first"], self.trips[new]["last"]
            path.other_ways[number] = OtherWay(way, new, *ends, moves)
        return added

    def reroute_all(self, paths: list[DrawnPath], routes: set[int]) -> None:
        """Along each of a line's drawings and, if it has few, along several in any order."""
        trips = self._day.trips.index[self._day.trips["route"].isin(routes)].tolist()
        waiting: list[tuple[list[DrawnPath], list[int]]] = [(paths, trips)]
        while waiting:
            left, trips = waiting.pop(0)
            for path in left:
                added = self.reroute(path, trips)
                if len(paths) <= _MOST_COMBINED:
                    waiting.append(([other for other in left if other is not path], added))

    @property
    def day(self) -> ServiceDay:
        """The day with all the trips that have been added."""
        new = pd.DataFrame(
            _Calls(*map(np.concatenate, zip(*self.calls.values(), strict=True)))._asdict()
        )
        today = self._day.calls.assign(model=self._day.calls.index)
        calls = pd.concat(
            [today, new.assign(sequence=-1)] if len(new) else [today], ignore_index=True
        )
        return replace(
            self._day, routes=pd.DataFrame(self.routes), trips=pd.DataFrame(self.trips), calls=calls
        )


def with_drawn_trips(
    day: ServiceDay, drawings: Drawings, routes_of_line: dict[str, list[int]]
) -> tuple[ServiceDay, list[DrawnPath]]:
    """The day with idle trips along each drawing whose line its feeds have, and their paths."""
    drawings = tuple(drawing for drawing in drawings if routes_of_line.get(drawing.like))
    if not drawings:
        return day, []
    adder = _TripAdder(with_new_stops(day, drawings))
    paths = []
    by_line: dict[str, list[DrawnPath]] = defaultdict(list)
    for drawing in drawings:
        if drawing.is_new_route:
            paths.append(adder.new_route(drawing, routes_of_line[drawing.like][0]))
        else:
            paths.append(DrawnPath(drawing))
            by_line[drawing.route].append(paths[-1])
    for line, of_line in by_line.items():
        adder.reroute_all(of_line, set(routes_of_line[line]))
    return adder.day if adder.calls else day, paths

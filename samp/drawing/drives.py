"""Find the way that a bus would drive for a new route, an extension or a diversion."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from samp.drawing.maps import FARTHEST_M, BusMap
from samp.drawing.road_graph import Drive, Option
from samp.geodesy import flattened
from samp.timetable.changes import Misfit
from samp.timetable.changes.drawn import ONLY_TODAY_S_LINKS, Waypoint
from samp.timetable.lines.line_day import LineDay, Stretch
from samp.timetable.timetable import Timetable

_NAMED_STOP = 4  # times as long a way round as a point is worth


class BusFeed(NamedTuple):
    """The feed that has the most buses, on whose roads and stops new ways are drawn."""

    number: int
    lines: list[int]
    origin: np.ndarray  # of the plane, in degrees
    points: np.ndarray  # by stop, in metres
    has_streets: bool


class DriveFinder:
    """Finds a change's drives on one map: the way out and, where there is one, the way back."""

    def __init__(self, bus_map: BusMap, timetable: Timetable, feed: BusFeed) -> None:
        self._map = bus_map
        self._timetable = timetable
        self._feed = feed

    def _stop(self, stop_id: str) -> int:
        stops = self._timetable.day.stops
        is_it = (stops["stop_id"] == stop_id) & (stops["feed"] == self._feed.number)
        if not is_it.any():
            raise Misfit(f"there is no stop {stop_id}. Give a stop_id, or [latitude, longitude]")
        return int(is_it.to_numpy().argmax())

    def _line(self, route: str) -> LineDay:
        if (number := self._timetable.line_of.named(route)) not in self._feed.lines:
            raise Misfit(
                "only a route of the main bus feed, with weekday trips, can go another way"
            )
        return self._timetable.lines[number]

    def _options(self, place: Waypoint, is_end: bool = False) -> list[Option]:
        if isinstance(place, str):
            point = self._feed.points[self._stop(place)]
            weight = _NAMED_STOP
        else:
            point = flattened(np.array(place[::-1]), self._feed.origin)
            weight = 1
        if not (options := self._map.turning(point) if is_end else self._map.passing(point)):
            has_streets = self._feed.has_streets
            where = "road that a bus may use" if has_streets else "stop that buses serve"
            remedy = "Choose another place" if has_streets else ONLY_TODAY_S_LINKS
            raise Misfit(f"{place} is over {FARTHEST_M} m from any {where}. {remedy}")
        return [option._replace(cost=option.cost * weight) for option in options]

    def _no_way(self, to_do: str) -> Misfit:
        remedy = "Choose other places" if self._feed.has_streets else ONLY_TODAY_S_LINKS
        return Misfit(f"no bus can {to_do}. {remedy}")

    def _there_and_back(self, start: list[Option], places: Sequence[Waypoint]) -> list[Drive]:
        between = [self._options(place) for place in places[:-1]]
        end = self._options(places[-1], is_end=True)
        if not (circuit := self._map.graph.there_and_back([start, *between, end])):
            raise self._no_way("drive there, turn and come back")
        return list(circuit)

    def round_trip(self, places: Sequence[Waypoint]) -> list[Drive]:
        """The drives of a new route through some places, and back."""
        return self._there_and_back(self._options(places[0], is_end=True), places[1:])

    def onward(self, route: str, terminus: str, via: Sequence[Waypoint]) -> list[Drive]:
        """The drives from a route's terminus through some places, and back to it."""
        line = self._line(route)
        end = self._stop(terminus)
        by_trips = sorted(line.patterns, key=lambda pattern: -len(pattern.examples))
        is_there = line.is_at(terminus)
        ending = [pattern.stops for pattern in by_trips if is_there[pattern.stops[-1]]]
        out = min(ending, key=lambda stops: stops[-1] != end, default=None)
        back = line.pattern_back_from(end)
        if out is None or back is None:
            raise Misfit(f"its trips do not turn at stop {terminus}. Name a terminus")
        joints = [
            Option(returning.arrives, onward.leaves)
            for onward in self._map.between(int(out[-2]), int(out[-1]), None)
            for returning in self._map.between(None, *back.stops[:2].tolist())
        ]
        return self._there_and_back(joints, via)

    def _around(self, line: LineDay, stretch: Stretch, via: Sequence[Waypoint]) -> Drive | None:
        stops = dict(enumerate(line.patterns[stretch.pattern].stops.tolist()))
        leaves = self._map.between(stops.get(stretch.first - 1), stops[stretch.first], None)
        rejoins = self._map.between(None, stops[stretch.last], stops.get(stretch.last + 1))
        return self._map.graph.through([leaves, *map(self._options, via), rejoins])

    def detour(
        self, route: str, from_stop: str, to_stop: str, via: Sequence[Waypoint]
    ) -> list[Drive]:
        """The drives that leave a route at one stop, pass some places, and rejoin it at another."""
        line = self._line(route)
        if (out := line.stretch(from_stop, to_stop)) is None:
            raise Misfit(
                f"no trip goes from stop {from_stop} to stop {to_stop}. Name two of its stops"
            )
        back = line.way_back(out) or line.way_back_on_same_trip(out)
        drives = [self._around(line, out, via)]
        drives += [self._around(line, back, via[::-1])] if back else []
        if not all(drives):
            raise self._no_way("drive that way and rejoin the route")
        return list(filter(None, drives))

"""Fill in the path, the stops and the times of a change that goes somewhere new."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from samp.city.network import Network
from samp.drawing.link_map import LinkMap
from samp.drawing.maps import FARTHEST_M, BusMap, Halt, MapTables, metres_by_class
from samp.drawing.road_graph import NO_STOP, Drive, Option
from samp.drawing.running_times import RunningTimes
from samp.drawing.street_map import StreetMap
from samp.drawing.today import BusHops
from samp.geodesy import flattened, in_degrees
from samp.timetable.changes import DivertTrips, DrawnChange, ExtendRoute, Misfit, NewRoute
from samp.timetable.changes.drawn import Waypoint
from samp.timetable.lines.line_day import LineDay, Stretch
from samp.timetable.new_trips.drawings import Drawing, DrawnStop, DrawnWay
from samp.timetable.runs import LINE, TRIP
from samp.timetable.timetable import Timetable
from samp.week import DAYS, NEVER, Times, times_of

_LAYOVER_SHARES = (0.05, 0.3)
_SAME_TERMINUS_M = 400
NO_STREETS = (
    "there are no streets, so new routes use only links that some trip runs today. That limits "
    "where they can go. Set `streets` to an OpenStreetMap extract, such as one from "
    "download.geofabrik.de."
)


def _buses(timetable: Timetable, network: Network) -> np.ndarray:
    """Today's runs of the feed that has the most buses."""
    runs = timetable.own_day(timetable.today)
    runs = runs[runs[:, LINE] >= 0]
    lines = network.lines.iloc[runs[:, LINE]]
    is_bus = lines["mode"].isin(["bus", "trolleybus"]).to_numpy()
    if not is_bus.any():
        raise Misfit("the city has no buses, whose roads and speeds it would take")
    return runs[is_bus & (lines["feed"] == lines["feed"][is_bus].mode()[0]).to_numpy()]


class RouteDrawer:
    def __init__(
        self,
        timetable: Timetable,
        network: Network,
        streets: MapTables | None,
    ) -> None:
        self._timetable = timetable
        self._stops = timetable.day.stops
        runs = _buses(timetable, network)
        self.lines = np.unique(runs[:, LINE]).tolist()
        self._feed = int(network.lines["feed"][self.lines[0]])
        self._taken = {
            *timetable.day.routes["route_id"],
            *network.route_names,
            *network.lines["line"],
        }
        today = BusHops.of(runs, timetable.clock)
        degrees = self._stops[["lon", "lat"]].to_numpy()
        self.origin = degrees[today.hops["tail"][0]]
        self.points = flattened(degrees, self.origin)
        self._calls = today.hops.groupby(["tail", "line"]).size()
        self._served = self._calls.index.unique("tail").to_numpy()
        self._models = self._plain_bus_lines(network)
        self.has_streets = streets is not None and not streets.roads["is_side_road"].all()
        self._map: BusMap = (
            StreetMap(streets, today, self.points, self._shapes(network), self.origin)
            if streets and self.has_streets
            else LinkMap(today, self.points)
        )
        self.times = RunningTimes(
            today.hops, self._map.link_metres, self.points, not self.has_streets
        )
        hours = timetable.depot.usage(runs, timetable.depot.blocks(runs)).hours.sum(axis=1)
        self._layover_share = round(float(np.clip(hours[1] / hours[0] - 1, *_LAYOVER_SHARES)), 3)
        self._drawn: dict[tuple[str, str, BusMap], Drawing] = {}

    def _shapes(self, network: Network) -> np.ndarray:
        shapes = shapely.get_parts(shapely.from_wkb(network.lines["geometry"][self.lines]))
        return shapely.transform(shapes, lambda degrees: flattened(degrees, self.origin))

    def _plain_bus_lines(self, network: Network) -> list[int]:
        """Those that a new route may take after: if there are any, no trolleybus or booked line."""
        day = self._timetable.day
        runs = self._timetable.today
        booked = runs[day.trips["booked"].to_numpy(bool)[runs[:, TRIP]], LINE]
        plain = [n for n in self.lines if network.lines["mode"][n] == "bus" and n not in booked]
        return plain or self.lines

    def is_free(self, route: str) -> bool:
        return route not in self._taken

    def _stop(self, stop_id: str) -> int:
        is_it = (self._stops["stop_id"] == stop_id) & (self._stops["feed"] == self._feed)
        if not is_it.any():
            raise Misfit(f"there is no stop {stop_id}. Give a stop_id, or [latitude, longitude]")
        return int(is_it.to_numpy().argmax())

    def _options(self, bus_map: BusMap, place: Waypoint, is_end: bool) -> list[Option]:
        if isinstance(place, str):
            point = self.points[self._stop(place)]
        else:
            point = flattened(np.array(place[::-1]), self.origin)
        if not (options := bus_map.turning(point) if is_end else bus_map.passing(point)):
            where = "road that a bus may use" if self.has_streets else "stop that buses serve"
            remedy = "Choose another place" if self.has_streets else "Set `streets` to go further"
            raise Misfit(f"{place} is over {FARTHEST_M} m from any {where}. {remedy}")
        # A stop that is named is worth a longer way round than a point is.
        return [
            own._replace(cost=own.cost * (4 if isinstance(place, str) else 1)) for own in options
        ]

    def _as_stop(self, halt: Halt) -> DrawnStop:
        lon, lat = in_degrees(halt.point, self.origin).round(6).tolist()
        if halt.stop != NO_STOP:
            own = self._stops.iloc[halt.stop]
            return DrawnStop(stop_id=own["stop_id"], name=own["name"], lon=lon, lat=lat)
        key = hashlib.sha256(f"{lon} {lat}".encode()).hexdigest()[:6]
        served = self._served
        nearest = served[np.linalg.norm(self.points[served] - halt.point, axis=1).argmin()]
        name = halt.name or f"Near {self._stops['name'][nearest]}"
        return DrawnStop(
            stop_id=f"new-{key}", name=name, lon=lon, lat=lat, is_new=True, stands=halt.stands
        )

    def _way(self, bus_map: BusMap, drive: Drive, is_whole_trip: bool) -> DrawnWay:
        halts = bus_map.halts(drive)
        metres = metres_by_class(bus_map, drive, [halt.along for halt in halts])
        points = np.array([halt.point for halt in halts])
        seconds = self.times.seconds([halt.stop for halt in halts], points, metres, is_whole_trip)
        shape = in_degrees(bus_map.graph.line(drive), self.origin).round(6)
        return DrawnWay(
            stops=tuple(map(self._as_stop, halts)),
            seconds=tuple(np.diff(np.rint(np.cumsum(np.r_[0, seconds]))).astype(int).tolist()),
            shape=tuple(map(tuple, shape.tolist())),
        )

    def _there_and_back(
        self, bus_map: BusMap, start: list[Option], places: Sequence[Waypoint]
    ) -> list[Drive]:
        between = [self._options(bus_map, place, False) for place in places[:-1]]
        circuit = bus_map.graph.there_and_back(
            [start, *between, self._options(bus_map, places[-1], True)]
        )
        if not circuit:
            raise Misfit("no bus can drive there, turn and come back. Choose other places")
        return list(circuit)

    def _extension(self, bus_map: BusMap, change: ExtendRoute, line: LineDay) -> list[Drive]:
        end = self._stop(change.from_stop)
        by_trips = sorted(line.patterns, key=lambda pattern: -len(pattern.examples))
        is_there = line.is_at(change.from_stop)
        ending = [pattern.stops for pattern in by_trips if is_there[pattern.stops[-1]]]
        out = min(ending, key=lambda stops: stops[-1] != end, default=None)
        starts = (pattern.stops for pattern in by_trips)
        apart = np.linalg.norm(self.points - self.points[end], axis=1)
        back = next((stops for stops in starts if apart[stops[0]] <= _SAME_TERMINUS_M), None)
        if out is None or back is None:
            raise Misfit(f"its trips do not turn at stop {change.from_stop}. Name a terminus")
        joints = [
            Option(returning.arrives, onward.leaves)
            for onward in bus_map.between(int(out[-2]), int(out[-1]), None)
            for returning in bus_map.between(None, int(back[0]), int(back[1]))
        ]
        return self._there_and_back(bus_map, joints, change.via)

    def _detour(
        self, bus_map: BusMap, line: LineDay, stretch: Stretch, via: Sequence[Waypoint]
    ) -> Drive | None:
        stops = dict(enumerate(line.patterns[stretch.pattern].stops.tolist()))
        leaves = bus_map.between(stops.get(stretch.first - 1), stops[stretch.first], None)
        rejoins = bus_map.between(None, stops[stretch.last], stops.get(stretch.last + 1))
        between = [self._options(bus_map, place, False) for place in via]
        return bus_map.graph.through([leaves, *between, rejoins])

    def _diversion(self, bus_map: BusMap, change: DivertTrips, line: LineDay) -> list[Drive]:
        out = line.stretch(change.from_stop, change.to_stop)
        if out is None:
            raise Misfit(
                f"no trip goes from stop {change.from_stop} to stop {change.to_stop}. Name two of "
                "its stops"
            )
        back = line.way_back(out) or line.way_back_on_same_trip(out)
        drives = [self._detour(bus_map, line, out, change.via)]
        drives += [self._detour(bus_map, line, back, change.via[::-1])] if back else []
        if not all(drives):
            raise Misfit("no bus can drive that way and rejoin the route. Choose other places")
        return list(filter(None, drives))

    @cached_property
    def _busiest_models(self) -> dict[int, int]:
        """By stop: of the lines that a new route may take after, the one that calls most."""
        calls = self._calls[self._calls.index.isin(self._models, level="line")]
        return {int(stop): int(line) for stop, line in calls.groupby("tail").idxmax()}

    def _like(self, ways: tuple[DrawnWay, ...]) -> int:
        """The line that calls most at the stop which is nearest to each of its own."""
        served = self.points[list(self._busiest_models)]
        lines = list(self._busiest_models.values())
        votes = Counter[int]()
        for stop in (stop for way in ways for stop in way.stops):
            point = flattened(np.array([stop.lon, stop.lat]), self.origin)
            votes[lines[np.linalg.norm(served - point, axis=1).argmin()]] += 1
        return votes.most_common(1)[0][0]

    def _drives(self, bus_map: BusMap, change: DrawnChange) -> list[Drive]:
        if isinstance(change, NewRoute):
            start = self._options(bus_map, change.stops[0], True)
            return self._there_and_back(bus_map, start, change.stops[1:])
        if (number := self._timetable.line_of(change)) not in self.lines:
            raise Misfit(
                "only a route of the main bus feed, with weekday trips, can go another way"
            )
        if isinstance(change, ExtendRoute):
            return self._extension(bus_map, change, self._timetable.lines[number])
        assert isinstance(change, DivertTrips)
        return self._diversion(bus_map, change, self._timetable.lines[number])

    def _drawing(self, change: DrawnChange, times: Times) -> Drawing:
        """On roads that are open at all of those times."""
        is_new = isinstance(change, NewRoute)
        bus_map = self._map.during(times)
        key = "" if is_new else change.route, change.course, bus_map
        if key not in self._drawn:
            ways = tuple(
                self._way(bus_map, drive, is_new) for drive in self._drives(bus_map, change)
            )
            like = self._like(ways) if is_new else self._timetable.line_of(change)
            self._drawn[key] = Drawing(
                kind=change.kind,
                route=self._timetable.lines[like].key,
                course=change.course,
                feed=self._feed,
                like=self._timetable.lines[like].key,
                ways=ways,
                pace=tuple(self.times.pace.tolist()),
                layover_share=self._layover_share,
                on_streets=self.has_streets,
            )
        drawing = self._drawn[key]
        return drawing.model_copy(update={"route": change.route}) if is_new else drawing

    def _last_leaves_min(self, change: DrawnChange) -> float:
        """When the last of its trips may set out along the drawing."""
        if isinstance(change, NewRoute):
            return max(change.departures_min, default=change.span_min[0]) + change.wait_min
        line = self._timetable.lines[self._timetable.line_of(change)]
        return change.span_min[1] + 60 * line.clock.hours(line.today).max()

    def draw(self, change: DrawnChange, *same_course: DrawnChange) -> Drawing:
        """On roads that are open whenever it runs, or any other change that shares its course.

        Raises `Misfit`.
        """
        if isinstance(change, NewRoute) and not self.is_free(change.route):
            raise Misfit("a route has that ID or name already. Give the new one another")
        every = change, *same_course
        times = NEVER
        for running in every:
            times |= times_of(DAYS[running.day], *running.span_min)
        # Its last trips are still on the road when its hours have ended.
        cycle_min = self._drawing(change, times).cycle_min
        for running in every:
            times |= times_of(
                DAYS[running.day], running.span_min[0], self._last_leaves_min(running) + cycle_min
            )
        return self._drawing(change, times)

"""Fill in the path, the stops and the times of a change that goes somewhere new."""

import hashlib
from collections import Counter
from functools import cached_property

import numpy as np
import shapely

from samp.city.network import Network
from samp.config.network_settings import CITY_BUSES
from samp.drawing.drives import BusFeed, DriveFinder
from samp.drawing.link_map import LinkMap
from samp.drawing.maps import BusMap, Halt, MapTables, metres_by_class
from samp.drawing.road_graph import NO_STOP, Drive
from samp.drawing.running_times import RunningTimes
from samp.drawing.street_map import StreetMap
from samp.drawing.today import BusHops
from samp.geodesy import flattened, in_degrees
from samp.timetable.changes import DrawnChange, Misfit
from samp.timetable.new_trips.drawings import Drawing, DrawnStop, DrawnWay
from samp.timetable.runs import LINE, TRIP
from samp.timetable.timetable import Timetable
from samp.week import DAYS, NEVER, Times, times_of

_LAYOVER_SHARES = (0.05, 0.3)
NO_STREETS = (
    "there are no streets, so new routes use only links that some trip runs today. That limits "
    "where they can go. Set `streets` to an OpenStreetMap extract, such as one from "
    "download.geofabrik.de."
)


def _buses(timetable: Timetable, network: Network) -> np.ndarray:
    """Today's runs of the feed that has the most buses."""
    runs = timetable.on_the_day(timetable.today)
    runs = runs[runs[:, LINE] >= 0]
    lines = network.lines.iloc[runs[:, LINE]]
    is_bus = lines["mode"].isin(CITY_BUSES).to_numpy()
    if not is_bus.any():
        raise Misfit("the city has no buses, whose roads and speeds it would take")
    return runs[is_bus & (lines["feed"] == lines["feed"][is_bus].mode()[0]).to_numpy()]


class RouteDrawer:
    """Fills in the path, the stops and the times of a change that goes somewhere new."""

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
        usage = timetable.depot.usage(runs, timetable.depot.blocks(runs))
        layover_share = usage.hours_with_layover.sum() / usage.service_hours.sum() - 1
        self._layover_share = round(float(np.clip(layover_share, *_LAYOVER_SHARES)), 3)
        self._buses = BusFeed(self._feed, self.lines, self.origin, self.points, self.has_streets)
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
        """Whether no route has this ID yet."""
        return route not in self._taken

    def _as_stop(self, halt: Halt) -> DrawnStop:
        lon, lat = in_degrees(halt.point, self.origin).round(6).tolist()
        if halt.stop != NO_STOP:
            listed = self._stops.iloc[halt.stop]
            return DrawnStop(stop_id=listed["stop_id"], name=listed["name"], lon=lon, lat=lat)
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

    def _drawing(self, change: DrawnChange, times: Times) -> Drawing:
        """On roads that are open at all of those times."""
        is_new = change.opens_route
        bus_map = self._map.during(times)
        key = "" if is_new else change.route, change.course, bus_map
        if key not in self._drawn:
            drives = change.ways(DriveFinder(bus_map, self._timetable, self._buses))
            ways = tuple(self._way(bus_map, drive, is_new) for drive in drives)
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
        if change.opens_route:
            return change.last_leaves_min(0)
        line = self._timetable.lines[self._timetable.line_of(change)]
        return change.last_leaves_min(60 * line.clock.hours(line.today).max())

    def draw(self, change: DrawnChange, *same_course: DrawnChange) -> Drawing:
        """Draw a change on roads that are open whenever it, or another on its course, runs.

        Raises `Misfit`.
        """
        if change.opens_route and not self.is_free(change.route):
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

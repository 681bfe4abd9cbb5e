"""With streets, a bus may use the roads that are open to it, and best those that it uses today."""

from copy import copy

import numpy as np
import shapely
from scipy.spatial import KDTree

from samp.drawing.following import AT_STOP_M, follow
from samp.drawing.kerbs import Kerbs
from samp.drawing.maps import (
    COST_PER_METRE_OFF,
    FARTHEST_M,
    ROAD_CLASSES,
    Halt,
    MapTables,
    metres_by_class,
)
from samp.drawing.road_graph import Drive, Option, Spot
from samp.drawing.roads import Roads
from samp.drawing.today import BusHops
from samp.geodesy import flattened
from samp.week import ALWAYS, Times

_IF_NO_BUS_TODAY = np.array([1.2, 1.3, 1.6, 2.6])  # by road class: how much longer a road seems
_NEAR_ROADS = 6
_NEAR_STOPS = 4
_NEW_STOP_COST = 60
_BUILT_UP_M = 150  # from a residential street
_STANDING_M = 200  # no stop is built this near one that already stands


class StreetMap:
    """A map of the streets that are always open to buses. `during` gives that of some hours."""

    def __init__(
        self,
        tables: MapTables,
        today: BusHops,
        points: np.ndarray,
        shapes: np.ndarray,
        origin: np.ndarray,
    ) -> None:
        """The stops' `points` and the routes' `shapes` are in metres from the `origin`."""
        followed = follow(Roads.of(tables.roads, tables.turns, origin), today, points, shapes)
        self._roads = roads = followed.roads
        self._spots = followed.spots
        self._is_used = followed.is_used
        self.road_class = roads.road_class
        mapped = flattened(tables.bus_stops[["lon", "lat"]].to_numpy(), origin)
        self._kerbs = Kerbs(followed, points, mapped, tables.bus_stops["name"].to_numpy())
        self._tree = shapely.STRtree(roads.lines)
        self._middles = shapely.line_interpolate_point(roads.lines, 0.5, normalized=True)
        middles = shapely.get_coordinates(self._middles)
        self._has_room = KDTree(self._kerbs.standing).query(middles)[0] > _STANDING_M
        is_local = self.road_class == ROAD_CLASSES.index("local")
        self._is_known = followed.is_used | ~is_local
        self._houses = KDTree(middles[is_local & ~roads.is_side_road])
        hops = np.linalg.norm(points[today.hops["tail"]] - points[today.hops["head"]], axis=1)
        self.spacing_m = float(np.clip(np.median(hops), 200, 600))
        self._closures = roads.closures
        self._by_closures: dict[tuple[Times, ...], StreetMap] = {tuple(self._closures): self}
        self.open_for(ALWAYS)
        self.link_metres = {
            link: metres_by_class(self, drive, [0, self.graph.lengths(drive).sum()])[0]
            for link, drive in followed.drives.items()
        }

    def open_for(self, times: Times) -> None:
        """Keep only the roads and turns that are open at all of those times."""
        self._is_open, turns = self._roads.open_during(times)
        unfamiliar = np.where(self._is_used, 1, _IF_NO_BUS_TODAY[self.road_class])
        self.graph = self._roads.graph(turns, unfamiliar)
        self._may_stop = self._roads.may_have_stops & self._has_room & self.graph.leads_back

    def during(self, times: Times) -> "StreetMap":
        closures = tuple(closed for closed in self._closures if closed & times)
        if closures not in self._by_closures:
            self._by_closures[closures] = other = copy(self)
            other.open_for(times)
        return self._by_closures[closures]

    def passing(self, point: np.ndarray) -> list[Option]:
        """The ways to pass a point: the nearest stops, roads, and roads that suit a bus."""
        near = np.sort(self._tree.query(shapely.Point(point), "dwithin", FARTHEST_M))
        near = near[self._is_open[near]]
        spots = [spot for road in near.tolist() for spot in self._kerbs.on_road.get(road, ())]
        apart = (np.linalg.norm(self._kerbs.halt(spot, 0).point - point) for spot in spots)
        options = [Option(s, s, COST_PER_METRE_OFF * m) for s, m in zip(spots, apart, strict=True)]
        options.sort(key=lambda option: option.cost)
        stops = list(dict.fromkeys(option.arrives.stop for option in options))[:_NEAR_STOPS]
        options = [option for option in options if option.arrives.stop in stops]
        near = near[self._may_stop[near]]
        metres = shapely.distance(self._middles[near], shapely.Point(point))
        order = np.argsort(metres, kind="stable")
        known = order[self._is_known[near[order]]]
        for row in dict.fromkeys([*order[:_NEAR_ROADS], *known[:_NEAR_ROADS]]):
            spot = Spot(int(near[row]), self.graph.metres[near[row]] / 2)
            options.append(Option(spot, spot, COST_PER_METRE_OFF * metres[row] + _NEW_STOP_COST))
        return options

    def turning(self, point: np.ndarray) -> list[Option]:
        """The ways to end at a point. A bus leaves as it arrived, and turns where it may."""
        return self.passing(point)

    def between(self, before: int | None, stop: int, after: int | None) -> list[Option]:
        return [Option(spot, spot) for spot in self._spots.get(stop, ())]

    def _filled(self, one: Halt, other: Halt, roads: np.ndarray, middles: np.ndarray) -> list[Halt]:
        """New stops between two, at about the usual spacing. `roads` are those that may have
        one."""
        count = round((other.along - one.along) / self.spacing_m) - 1
        halts = [one]
        for wanted in (
            np.linspace(one.along, other.along, max(count, 0) + 2)[1:-1] if len(roads) else ()
        ):
            row = int(abs(middles - wanted).argmin())
            room = min(middles[row] - halts[-1].along, other.along - middles[row])
            if abs(middles[row] - wanted) <= self.spacing_m / 2 <= room:
                spot = Spot(int(roads[row]), self.graph.metres[roads[row]] / 2)
                halts.append(self._kerbs.halt(spot, middles[row]))
        return halts[1:]

    def halts(self, drive: Drive) -> list[Halt]:
        """The stops that it passes, and new ones in the gaps where people live."""
        metres = self.graph.metres[drive.roads]
        starts = np.cumsum(metres) - metres - drive.begins.along
        length = float(starts[-1] + drive.ends.along)
        halts = [self._kerbs.halt(drive.begins, 0.0)]
        last_stop = drive.begins.stop
        for road, start in zip(drive.roads.tolist(), starts, strict=True):
            for spot in self._kerbs.on_road.get(road, ()):
                along = start + spot.along
                is_apart = halts[-1].along + AT_STOP_M < along < length - AT_STOP_M
                # A bus may pass its last stop on the way to where it turns.
                is_early = spot.stop != drive.ends.stop or along < length - 2 * self.spacing_m
                if is_apart and is_early and spot.stop != last_stop:
                    halts.append(self._kerbs.halt(spot, along))
                    last_stop = spot.stop
        halts.append(self._kerbs.halt(drive.ends, length))
        to_houses = self._houses.query(shapely.get_coordinates(self._middles[drive.roads]))[0]
        fit = self._may_stop[drive.roads] & (to_houses <= _BUILT_UP_M)
        middles = (starts + metres / 2)[fit]
        filled = halts[:1]
        for halt in halts[1:]:
            filled += [*self._filled(filled[-1], halt, drive.roads[fit], middles), halt]
        return filled

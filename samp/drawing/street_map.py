"""With streets, a bus may use the roads that are open to it, and best those that it uses today."""

from collections import Counter, defaultdict

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from samp.drawing.maps import COST_PER_METRE_OFF, FARTHEST_M, ROAD_CLASSES, Halt, metres_by_class
from samp.drawing.road_graph import NO_STOP, Drive, Option, RoadGraph, Spot
from samp.drawing.today import BusHops

# These two are by road class, and only choose the path. Its times are fitted to the feed's.
_SECONDS_PER_METRE = np.array([0.07, 0.11, 0.13, 0.16])
_IF_NO_BUS_TODAY = np.array([1.2, 1.3, 1.6, 2.6])
_RIGHT_ANGLE_S = 12
_AT_STOP_M = 40  # from a stop to the road that it is on
_NEAR_HOP_S = 300
_FAR_HOP_S = 1800
_MOST_WINDING = 2.0  # a hop's road against the straight line; past that, the map lacks its road
_NEAR_ROADS = 6
_NEAR_STOPS = 4
_NEW_STOP_COST = 60
_KERB_M = 5
_BUILT_UP_M = 150  # from a residential street


class StreetMap:
    def __init__(
        self, roads: pd.DataFrame, turns: pd.DataFrame, today: BusHops, points: np.ndarray
    ) -> None:
        """The `roads` have their geometry in the plane of the stops' `points`."""
        self._points = points
        self._names = roads["name"].to_numpy()
        self.road_class = roads["road_class"].map(ROAD_CLASSES.index).to_numpy(int)
        lines = roads["geometry"].to_numpy()
        arcs = turns[["tail", "head"]].to_numpy(int)
        turning = _RIGHT_ANGLE_S * (turns["degrees"].to_numpy() / 90) ** 2
        per_metre = _SECONDS_PER_METRE[self.road_class]
        self.graph = RoadGraph(lines, per_metre, arcs, turning)
        self._tree = shapely.STRtree(lines)
        self.link_metres: dict[tuple[int, int], np.ndarray] = {}
        self._spots: dict[int, list[Spot]] = defaultdict(list)  # by stop
        is_used = self._follow_buses(today.links)
        unfamiliar = np.where(is_used, 1, _IF_NO_BUS_TODAY[self.road_class])
        self.graph = RoadGraph(lines, per_metre * unfamiliar, arcs, turning)
        self._may_stop = roads["doorstep"].to_numpy(bool) & self.graph.leads_back
        self._is_known = is_used | (self.road_class < ROAD_CLASSES.index("local"))
        self._middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
        local = self._middles[self.road_class == ROAD_CLASSES.index("local")]
        self._houses = KDTree(shapely.get_coordinates(local))
        self._on_road: dict[int, list[Spot]] = defaultdict(list)
        for spot in sorted(spot for own in self._spots.values() for spot in own):
            self._on_road[spot.road].append(spot)
        hops = np.linalg.norm(points[today.hops["tail"]] - points[today.hops["head"]], axis=1)
        self.spacing_m = float(np.clip(np.median(hops), 200, 600))
        self._kerb = self._driving_side()

    def _beside(self, stop: int) -> list[Option]:
        point = shapely.Point(self._points[stop])
        roads = np.sort(self._tree.query(point, "dwithin", _AT_STOP_M))
        metres = shapely.distance(self.graph.lines[roads], point)
        nearest = np.argsort(metres, kind="stable")[:_NEAR_ROADS]
        along = shapely.line_locate_point(self.graph.lines[roads[nearest]], point)
        spots = (
            Spot(int(road), float(at), stop) for road, at in zip(roads[nearest], along, strict=True)
        )
        return [Option(spot, spot, off) for spot, off in zip(spots, metres[nearest], strict=True)]

    def _hop(self, tail: list[Option], head: list[Option]) -> Drive | None:
        for limit in (_NEAR_HOP_S, _FAR_HOP_S) if tail and head else ():
            cost, one, other = min(
                (a.cost + self.graph.cost(a.leaves, b.arrives, limit) + b.cost, a.leaves, b.arrives)
                for a in tail
                for b in head
            )
            if np.isfinite(cost):
                return self.graph.drive(one, other, limit)
        return None

    def _follow_buses(self, links: pd.DataFrame) -> np.ndarray:
        """Put today's links and stops on the roads. Returns, by road, whether buses use it."""
        is_used = np.full(len(self.road_class), False)
        beside = {stop: self._beside(stop) for stop in np.unique(links[["tail", "head"]]).tolist()}
        votes: dict[int, Counter[Spot]] = defaultdict(Counter)
        for tail, head, trips in links.to_numpy().tolist():
            if drive := self._hop(beside[tail], beside[head]):
                metres = float(self.graph.lengths(drive).sum())
                straight = np.linalg.norm(self._points[tail] - self._points[head])
                if metres <= _MOST_WINDING * straight + 10 * _AT_STOP_M:
                    self.link_metres[tail, head] = metres_by_class(self, drive, [0, metres])[0]
                    is_used[drive.roads] = True
                    votes[tail][drive.begins] += trips
                    votes[head][drive.ends] += trips
        for stop, own in votes.items():
            self._spots[stop] = [spot for spot, n in own.most_common(2) if 3 * n >= own.total()]
        return is_used

    def _left_of(self, road: int, along: float) -> tuple[np.ndarray, np.ndarray]:
        """The point on a road, and one metre to the left from there."""
        places = np.clip([along - 1, along, along + 1], 0, self.graph.metres[road])
        points = shapely.line_interpolate_point(self.graph.lines[road], places)
        before, point, after = shapely.get_coordinates(points)
        east, north = (after - before) / max(float(np.linalg.norm(after - before)), 1e-9)
        return point, np.array([-north, east])

    def _driving_side(self) -> float:
        """1 where most of today's stops lie to the left of their buses; else -1."""
        sides = []
        for spot in (own[0] for own in self._spots.values() if own):
            point, left = self._left_of(spot.road, spot.along)
            sides.append(np.sign((self._points[spot.stop] - point) @ left))
        return 1.0 if sum(sides) > 0 else -1.0

    def passing(self, point: np.ndarray) -> list[Option]:
        """Today's nearest stops; the nearest roads; and the nearest that suit a bus."""
        near = np.sort(self._tree.query(shapely.Point(point), "dwithin", FARTHEST_M))
        spots = [spot for road in near.tolist() for spot in self._on_road.get(road, ())]
        options = [
            Option(spot, spot, COST_PER_METRE_OFF * np.linalg.norm(self._points[spot.stop] - point))
            for spot in spots
        ]
        options = sorted(options, key=lambda own: own.cost)[:_NEAR_STOPS]
        near = near[self._may_stop[near]]
        metres = shapely.distance(self._middles[near], shapely.Point(point))
        order = np.argsort(metres, kind="stable")
        known = order[self._is_known[near[order]]]
        for row in dict.fromkeys([*order[:_NEAR_ROADS], *known[:_NEAR_ROADS]]):
            spot = Spot(int(near[row]), self.graph.metres[near[row]] / 2)
            options.append(Option(spot, spot, COST_PER_METRE_OFF * metres[row] + _NEW_STOP_COST))
        return options

    def turning(self, point: np.ndarray) -> list[Option]:
        """A bus leaves as it arrived, and turns wherever the graph lets it."""
        return self.passing(point)

    def between(self, before: int | None, stop: int, after: int | None) -> list[Option]:
        return [Option(spot, spot) for spot in self._spots.get(stop, ())]

    def _halt(self, spot: Spot, along: float) -> Halt:
        if spot.stop != NO_STOP:
            return Halt(spot.stop, self._points[spot.stop], along)
        point, left = self._left_of(spot.road, spot.along)
        return Halt(NO_STOP, point + self._kerb * _KERB_M * left, along, self._names[spot.road])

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
                halts.append(self._halt(spot, middles[row]))
        return halts[1:]

    def halts(self, drive: Drive) -> list[Halt]:
        """Today's stops along it, and new ones in the gaps where people live."""
        metres = self.graph.metres[drive.roads]
        starts = np.cumsum(metres) - metres - drive.begins.along
        length = float(starts[-1] + drive.ends.along)
        halts = [self._halt(drive.begins, 0.0)]
        for road, start in zip(drive.roads.tolist(), starts, strict=True):
            for spot in self._on_road.get(road, ()):
                along = start + spot.along
                is_apart = halts[-1].along + _AT_STOP_M < along < length - _AT_STOP_M
                if is_apart and spot.stop not in (halts[-1].stop, drive.ends.stop):
                    halts.append(self._halt(spot, along))
        halts.append(self._halt(drive.ends, length))
        to_houses = self._houses.query(shapely.get_coordinates(self._middles[drive.roads]))[0]
        fit = self._may_stop[drive.roads] & (to_houses <= _BUILT_UP_M)
        middles = (starts + metres / 2)[fit]
        filled = halts[:1]
        for halt in halts[1:]:
            filled += [*self._filled(filled[-1], halt, drive.roads[fit], middles), halt]
        return filled

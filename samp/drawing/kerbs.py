"""The stops along each road: today's, and those that the map has and the feed lacks."""

from collections import defaultdict

import numpy as np
import shapely
from scipy.spatial import KDTree

from samp.drawing.following import Followed
from samp.drawing.maps import Halt
from samp.drawing.road_graph import NO_STOP, Spot
from samp.service_day import ACROSS_THE_STREET_M
from samp.week import ALWAYS

_KERB_M = 5
_PASSED_M = 15  # a bus can call at one of today's stops that is this near its road
_MAPPED_M = 30  # the same for a stop on the map, whose road no bus has shown
_IN_THE_ROAD_M = 3  # a stop this near the middle of a road serves both directions
_OPPOSITE_M = 120


class Kerbs:
    """The stops along each road. One that the feed lacks has a number below `NO_STOP`."""

    def __init__(
        self, followed: Followed, points: np.ndarray, mapped: np.ndarray, names: np.ndarray
    ) -> None:
        """`points` are the feed's stops, and `mapped` the map's, with their `names`."""
        self._roads = roads = followed.roads
        self._points = points
        self._others: list[Halt] = []
        self._kerb = self._driving_side(followed)
        can_stop = roads.may_have_stops & (roads.closed != ALWAYS) & ~roads.is_side_road
        self._stopping = np.flatnonzero(can_stop)
        self._tree = shapely.STRtree(roads.lines[self._stopping])
        spots = {spot for calls in followed.spots.values() for spot in calls}
        for stop, calls in followed.spots.items():
            known = {spot.road for spot in calls}
            passing = self._beside(points[stop], _PASSED_M, stop)
            spots |= {s for s in passing if s.road not in known and self._serves(s, points[stop])}
        served = KDTree(points[list(followed.spots)].reshape(-1, 2))
        is_other = served.query(mapped)[0] > ACROSS_THE_STREET_M
        spots |= self._of_the_map(mapped[is_other], names[is_other])
        self.on_road: dict[int, list[Spot]] = defaultdict(list)
        for spot in sorted(spots):
            self.on_road[spot.road].append(spot)

    @property
    def standing(self) -> np.ndarray:
        """The positions of the map's stops that a new route can use."""
        return np.array([halt.point for halt in self._others if halt.stands]).reshape(-1, 2)

    def _left_of(self, spot: Spot) -> tuple[np.ndarray, np.ndarray]:
        """The point on a road, and one metre to the left from there."""
        line = self._roads.lines[spot.road]
        places = np.clip([spot.along - 1, spot.along, spot.along + 1], 0, line.length)
        before, point, after = shapely.get_coordinates(shapely.line_interpolate_point(line, places))
        east, north = (after - before) / max(float(np.linalg.norm(after - before)), 1e-9)
        return point, np.array([-north, east])

    def _metres_left(self, spot: Spot, point: np.ndarray) -> float:
        on_road, left = self._left_of(spot)
        return float((point - on_road) @ left)

    def _driving_side(self, followed: Followed) -> float:
        """1 where most of today's stops lie to the left of their buses; else -1."""
        first = (calls[0] for calls in followed.spots.values() if calls)
        sides = [np.sign(self._metres_left(spot, self._points[spot.stop])) for spot in first]
        return 1.0 if sum(sides) > 0 else -1.0

    def _serves(self, spot: Spot, point: np.ndarray) -> bool:
        """Whether a stop is on the side of a road at which a bus has its doors."""
        return self._kerb * self._metres_left(spot, point) >= -_IN_THE_ROAD_M

    def _beside(self, point: np.ndarray, metres: float, stop: int = NO_STOP) -> list[Spot]:
        """Nearest first."""
        place = shapely.Point(point)
        roads = self._stopping[np.sort(self._tree.query(place, "dwithin", metres))]
        apart = shapely.distance(self._roads.lines[roads], place).round(1)
        roads = roads[np.argsort(apart, kind="stable")]
        along = shapely.line_locate_point(self._roads.lines[roads], place)
        return [
            Spot(int(road), float(metres), stop) for road, metres in zip(roads, along, strict=True)
        ]

    def _numbered(self, spot: Spot, halt: Halt) -> Spot:
        self._others.append(halt)
        return spot._replace(stop=NO_STOP - len(self._others))

    def _of_the_map(self, mapped: np.ndarray, names: np.ndarray) -> set[Spot]:
        """Each is on its nearest street. If the other side has none, it gets a new one opposite."""
        spots = set()
        tree = KDTree(mapped)
        for point, name in zip(mapped, names, strict=True):
            near = self._beside(point, _MAPPED_M)
            street = [s for s in near if self._roads.way[s.road] == self._roads.way[near[0].road]]
            for spot in street[:2]:
                around = mapped[tree.query_ball_point(point, _OPPOSITE_M)]
                if self._serves(spot, point):
                    halt = Halt(NO_STOP, point, 0, name or self._roads.names[spot.road], True)
                    spots.add(self._numbered(spot, halt))
                elif not any(self._serves(spot, other) for other in around):
                    halt = self.halt(spot, 0)
                    spots.add(self._numbered(spot, halt._replace(name=name or halt.name)))
        return spots

    def halt(self, spot: Spot, along: float) -> Halt:
        """The stop at a spot, which is a new one at the kerb if there is none."""
        if spot.stop > NO_STOP:
            return Halt(spot.stop, self._points[spot.stop], along)
        if spot.stop < NO_STOP:
            return self._others[NO_STOP - spot.stop - 1]._replace(along=along)
        point, left = self._left_of(spot)
        return Halt(NO_STOP, point + self._kerb * _KERB_M * left, along, self._name_at(spot, point))

    def _name_at(self, spot: Spot, point: np.ndarray) -> str:
        """Its street and, where there is one, the nearest other."""
        names = self._roads.names
        near = (names[other.road] for other in self._beside(point, _OPPOSITE_M))
        return " / ".join(list(dict.fromkeys(filter(None, [names[spot.road], *near])))[:2])

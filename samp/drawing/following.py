"""Follow today's buses over the map. Where they drive, a bus can drive, whatever the tags say."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from samp.drawing.maps import SAME_TERMINUS_M
from samp.drawing.road_graph import Drive, Option, RoadGraph, Spot
from samp.drawing.roads import Roads
from samp.drawing.today import BusHops
from samp.week import ALWAYS, NEVER

AT_STOP_M = 40  # from a stop to the road that it is on
_NEAR_ROADS = 6
_NEAR_HOP_S = 300
_FAR_HOP_S = 1800
_TURNING_S = 600
_DIRECT = 1.2  # a hop's road against the straight line
_MOST_WINDING = 2.0  # past that, the map lacks its road
_ON_SHAPE_M = 15
_MOSTLY = 0.9
# What it costs to believe that a bus enters a closed road: where the feed's shape does; elsewhere.
_DOUBT_S = (45, 240)
_CLOSED_IS_SLOWER = (1.2, 3.0)


@dataclass(frozen=True)
class Followed:
    """Where today's buses go on the map."""

    roads: Roads  # with all that they use open
    is_used: np.ndarray  # by road
    drives: dict[tuple[int, int], Drive]  # by pair of stops
    spots: dict[int, list[Spot]]  # by stop: where they call at it


class _Follower:
    """Matches today's hops from stop to stop to the roads."""

    def __init__(self, roads: Roads, points: np.ndarray, shapes: np.ndarray) -> None:
        self._roads = roads
        self._points = points
        self._tree = shapely.STRtree(roads.lines)
        self._is_open, turn_is_open = roads.open_during(ALWAYS)
        self._lawful = roads.graph(turn_is_open)
        self._shapes = shapes

    @cached_property
    def _is_on_shape(self) -> np.ndarray:
        """By road: whether a route's shape runs along all of it, in its direction."""
        corners, shape = shapely.get_coordinates(self._shapes, return_index=True)
        legs = np.stack([corners[:-1], corners[1:]], axis=1)[shape[:-1] == shape[1:]]
        tree = shapely.STRtree(shapely.linestrings(legs))
        is_on_shape = np.full(len(self._roads.lines), True)
        for share in (0.2, 0.8):
            here, ahead = (
                shapely.line_interpolate_point(self._roads.lines, fraction, normalized=True)
                for fraction in (share, share + 0.05)
            )
            road, leg = tree.query(here, "dwithin", _ON_SHAPE_M)
            heading = shapely.get_coordinates(ahead) - shapely.get_coordinates(here)
            agrees = (heading[road] * (legs[leg, 1] - legs[leg, 0])).sum(axis=1) > 0
            is_on_shape &= np.isin(np.arange(len(here)), road[agrees])
        return is_on_shape

    @cached_property
    def _anywhere(self) -> RoadGraph:
        """Every road and turn. Those that are closed cost more."""
        roads = self._roads
        tail, head = roads.turns.T
        is_off_shape = (~self._is_on_shape).astype(int)
        enters = (self._is_open[tail] & ~self._is_open[head]) | (roads.turn_closed != NEVER)
        doubt_s = enters * np.take(_DOUBT_S, is_off_shape[head] | is_off_shape[tail])
        slower = np.where(self._is_open, 1, np.take(_CLOSED_IS_SLOWER, is_off_shape))
        return roads.graph(np.full(len(tail), True), slower, doubt_s)

    def beside(self, stop: int, is_open: bool) -> list[Option]:
        """On the nearest roads that are open, or on the nearest that are not."""
        point = shapely.Point(self._points[stop])
        roads = np.sort(self._tree.query(point, "dwithin", AT_STOP_M))
        roads = roads[self._is_open[roads] == is_open]
        metres = shapely.distance(self._roads.lines[roads], point)
        nearest = np.argsort(metres, kind="stable")[:_NEAR_ROADS]
        roads = roads[nearest]
        along = shapely.line_locate_point(self._roads.lines[roads], point)
        costs = metres[nearest]
        if not is_open:
            costs = costs + np.take(_DOUBT_S, ~self._is_on_shape[roads]) / 2
        spots = (
            Spot(int(road), float(metres), stop) for road, metres in zip(roads, along, strict=True)
        )
        return [Option(spot, spot, cost) for spot, cost in zip(spots, costs, strict=True)]

    def _winding(self, drive: Drive, factor: float, slack_m: float) -> bool:
        straight = np.linalg.norm(self._points[drive.begins.stop] - self._points[drive.ends.stop])
        return bool(self._lawful.lengths(drive).sum() > factor * straight + slack_m)

    def hop(self, tail: list[Option], head: list[Option], stops: tuple[int, int]) -> Drive | None:
        """From the options on open roads. Closed roads are tried only if those leave a doubt."""
        drive = _cheapest(self._lawful, tail, head)
        if drive and not self._winding(drive, _DIRECT, 2 * AT_STOP_M):
            return drive
        if not drive or self._is_on_shape[drive.roads].mean() < _MOSTLY:
            more = [self.beside(stop, is_open=False) for stop in stops]
            drive = _cheapest(self._anywhere, tail + more[0], head + more[1])
        return drive if drive and not self._winding(drive, _MOST_WINDING, 10 * AT_STOP_M) else None

    def turning(self, arrives: Spot, leaves: Spot) -> Drive | None:
        """How a bus turns at a terminus, where the open roads give it no way to."""
        is_just_ahead = arrives.road == leaves.road
        if is_just_ahead or np.isfinite(self._lawful.cost(arrives, leaves, _TURNING_S)):
            return None
        if np.isfinite(self._anywhere.cost(arrives, leaves, _TURNING_S)):
            return self._anywhere.drive(arrives, leaves, _TURNING_S)
        return None


def _cheapest(graph: RoadGraph, tail: list[Option], head: list[Option]) -> Drive | None:
    for limit in (_NEAR_HOP_S, _FAR_HOP_S) if tail and head else ():
        cost, one, other = min(
            (a.cost + graph.cost(a.leaves, b.arrives, limit) + b.cost, a.leaves, b.arrives)
            for a in tail
            for b in head
        )
        if np.isfinite(cost):
            return graph.drive(one, other, limit)
    return None


def _termini(
    today: BusHops, drives: dict[tuple[int, int], Drive], points: np.ndarray
) -> list[tuple[Spot, Spot]]:
    """Where a line's trips end, each with where its trips begin close by."""
    pairs = today.ends("last").merge(today.ends("first"), on="line")
    found = []
    for *last, _, first_tail, first_head in pairs.to_numpy().tolist():
        arriving = drives.get((last[0], last[1]))
        leaving = drives.get((first_tail, first_head))
        is_close = np.linalg.norm(points[last[1]] - points[first_tail]) <= SAME_TERMINUS_M
        if arriving and leaving and is_close:
            found.append((arriving.ends, leaving.begins))
    return list(dict.fromkeys(found))


def _usual_spots(calls: Counter[Spot]) -> list[Spot]:
    """A stop that lies on a junction has no usual spot, and so has all at which buses call."""
    usual = [spot for spot, trips in calls.most_common(2) if 3 * trips >= calls.total()]
    return usual or list(calls)


def follow(roads: Roads, today: BusHops, points: np.ndarray, shapes: np.ndarray) -> Followed:
    """Find where today's buses go. The `points` and `shapes` are in the plane of the roads."""
    follower = _Follower(roads, points, shapes)
    links = today.links
    stops = np.unique(links[["tail", "head"]]).tolist()
    beside = {stop: follower.beside(stop, is_open=True) for stop in stops}
    drives = {}
    votes: dict[int, Counter[Spot]] = defaultdict(Counter)
    for tail, head, trips in links.to_numpy().tolist():
        if drive := follower.hop(beside[tail], beside[head], (tail, head)):
            drives[tail, head] = drive
            votes[tail][drive.begins] += trips
            votes[head][drive.ends] += trips
    turning = (follower.turning(*ends) for ends in _termini(today, drives, points))
    driven = [drive.roads for drive in (*drives.values(), *filter(None, turning))]
    count = len(roads.lines)
    none = np.zeros(0, int)
    is_used = np.isin(np.arange(count), np.concatenate([none, *driven]))
    made = np.concatenate([none, *(count * path[:-1] + path[1:] for path in driven)])
    is_made = np.isin(count * roads.turns[:, 0] + roads.turns[:, 1], made)
    spots = {stop: _usual_spots(calls) for stop, calls in votes.items()}
    return Followed(roads.opened(is_used, is_made), is_used, drives, spots)

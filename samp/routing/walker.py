"""The pedestrian network, and how far it is on foot between two points."""

from dataclasses import dataclass

import numpy as np
import shapely

from samp.routing.kernels.dijkstra import Graph, distances

# The streets reach a point this close to one. Beyond their outline the extract has ended, and the
# nearest street is no guide to the way, so there a point must be right beside one.
_REACH_M = 500.0
_REACH_OUTSIDE_M = 50.0


@dataclass(frozen=True)
class Streets:
    """Straight pieces of street, in a plane of metres."""

    corners: np.ndarray  # [corner, axis]
    ends: np.ndarray  # [piece, end]: corners
    has_doors: np.ndarray  # by piece: a walk may begin here, which it cannot in a tunnel


def _graph(tail: np.ndarray, head: np.ndarray, corners: np.ndarray) -> Graph:
    tail, head = np.r_[tail, head], np.r_[head, tail]
    order = np.argsort(tail, kind="stable")
    tail = tail[order]
    head = head[order]
    start = np.searchsorted(tail, np.arange(len(corners) + 1))
    return Graph(start, head, np.hypot(*(corners[tail] - corners[head]).T))


class Walker:
    """Measures walks between given points: along the streets where they reach both, else L1."""

    def __init__(self, points: np.ndarray, streets: Streets | None = None) -> None:
        self.points = points
        self.on_street = np.full(len(points), False)
        if streets is not None:
            self._join(streets)

    def _join(self, streets: Streets) -> None:
        """Give each point a corner of its own, at the foot of its way to the nearest street."""
        pieces = streets.ends[streets.has_doors] if streets.has_doors.any() else streets.ends
        lines = shapely.linestrings(streets.corners[pieces])
        points = shapely.points(self.points)
        (_, piece), self._offset = shapely.STRtree(lines).query_nearest(
            points, return_distance=True, all_matches=False
        )
        outline = shapely.convex_hull(shapely.linestrings(streets.corners))
        inside = shapely.contains_xy(outline, *self.points.T)
        self.on_street = self._offset <= np.where(inside, _REACH_M, _REACH_OUTSIDE_M)

        along = shapely.line_locate_point(lines[piece], points)
        feet = shapely.get_coordinates(shapely.line_interpolate_point(lines[piece], along))
        self._corner = joins = len(streets.corners) + np.arange(len(points))
        order = np.lexsort((along, piece))
        neighbours = piece[order][1:] == piece[order][:-1]
        tail = np.r_[streets.ends[:, 0], joins, joins, joins[order][:-1][neighbours]]
        head = np.r_[streets.ends[:, 1], *pieces[piece].T, joins[order][1:][neighbours]]
        self._graph = _graph(tail, head, np.r_[streets.corners, feet])

    def metres(
        self, tail: np.ndarray, head: np.ndarray, limit: np.ndarray | float = np.inf
    ) -> np.ndarray:
        """Each pair of points' walk; infinite past the limit. Each tail takes one search."""
        limits = np.broadcast_to(limit, len(tail))
        metres = abs(self.points[tail] - self.points[head]).sum(axis=1)
        pairs = np.flatnonzero(self.on_street[tail] & self.on_street[head] & (metres > 0))
        if len(pairs):
            pairs = pairs[np.argsort(tail[pairs], kind="stable")]
            off_street = self._offset[tail[pairs]] + self._offset[head[pairs]]
            ends = self._corner[tail[pairs]], self._corner[head[pairs]]
            metres[pairs] = off_street + distances(self._graph, *ends, limits[pairs] - off_street)
        return np.where(metres <= limits, metres, np.inf)

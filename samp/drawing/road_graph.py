"""Directed roads, the turns between them, and the cheapest way from one place on them to
another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from shapely.ops import substring

NO_STOP = -1
_REMEMBERED = 600  # searches
_REMEMBERED_COSTS = 20_000


class Spot(NamedTuple):
    """A place on a road, which may be a stop."""

    road: int
    along: float  # metres
    stop: int = NO_STOP  # today's, if there is one here


class Option(NamedTuple):
    """One way to call at a place. At a route's end a bus may leave from where it did not arrive."""

    arrives: Spot
    leaves: Spot
    cost: float = 0.0  # for how far it is from the place


@dataclass(frozen=True)
class Drive:
    """A bus's way, from a spot on its first road to one on its last."""

    roads: np.ndarray
    begins: Spot
    ends: Spot

    def then(self, other: "Drive") -> "Drive":
        shared = int(self.roads[-1] == other.roads[0])
        return Drive(np.r_[self.roads, other.roads[shared:]], self.begins, other.ends)


class RoadGraph:
    """The graph in which a bus's way is found.

    Its nodes are roads and its arcs are turns, so a turn that is forbidden is simply not there.
    """

    def __init__(
        self, lines: np.ndarray, per_metre: np.ndarray, turns: np.ndarray, turn_costs: np.ndarray
    ) -> None:
        self.lines = lines
        self.metres = shapely.length(lines)
        self._per_metre = per_metre
        tail, head = turns.T
        costs = (self.metres * per_metre)[tail] + turn_costs + 1e-6
        self.arcs = csr_array((costs, (tail, head)), (len(lines),) * 2)
        self._search = lru_cache(_REMEMBERED)(self._searched)
        self.cost = lru_cache(_REMEMBERED_COSTS)(self._cost)

    @property
    def leads_back(self) -> np.ndarray:
        """By road: whether it is in the largest part that a bus can both enter and leave."""
        part = connected_components(self.arcs, connection="strong")[1]
        return part == np.bincount(part, self.metres).argmax()

    def _searched(self, road: int, limit: float) -> tuple[np.ndarray, np.ndarray]:
        costs, before = dijkstra(self.arcs, indices=road, return_predecessors=True, limit=limit)
        return costs.astype(np.float32), before

    def _cost(self, one: Spot, other: Spot, limit: float = np.inf) -> float:
        if one.road == other.road and other.along <= one.along:
            return np.inf
        part = other.along * self._per_metre[other.road] - one.along * self._per_metre[one.road]
        return float(self._search(one.road, limit)[0][other.road] + part)

    def drive(self, one: Spot, other: Spot, limit: float = np.inf) -> Drive:
        """The cheapest drive between two spots, whose cost must be finite."""
        before = self._search(one.road, limit)[1]
        roads = [other.road]
        while roads[-1] != one.road:
            roads.append(int(before[roads[-1]]))
        return Drive(np.array(roads[::-1]), one, other)

    def _cheapest(self, places: Sequence[Sequence[Option]]) -> tuple[float, list[Option]]:
        """One option for each place in turn. The first and the last place have only one."""
        best = [(0.0, list(places[0]))]
        for options in places[1:]:
            best = [
                min(
                    (
                        (
                            so_far + self.cost(chosen[-1].leaves, one.arrives) + one.cost,
                            [*chosen, one],
                        )
                        for so_far, chosen in best
                    ),
                    key=lambda path: path[0],
                )
                for one in options
            ]
        return best[0]

    def _joined(self, chosen: list[Option]) -> Drive:
        first, *rest = (self.drive(a.leaves, b.arrives) for a, b in pairwise(chosen))
        for drive in rest:
            first = first.then(drive)
        return first

    def through(self, places: Sequence[Sequence[Option]]) -> Drive | None:
        """The cheapest drive that calls at each place in turn, or None."""
        ways = [
            self._cheapest([[first], *places[1:-1], [last]])
            for first in places[0]
            for last in places[-1]
        ]
        cost, chosen = min(ways, key=lambda way: way[0], default=(np.inf, []))
        return self._joined(chosen) if np.isfinite(cost) else None

    def there_and_back(self, places: Sequence[Sequence[Option]]) -> tuple[Drive, Drive] | None:
        """The drives out and back, as a circuit, so that the bus turns lawfully at each end."""
        least = np.inf
        found = None
        for first in places[0]:
            for last in places[-1]:
                choices = [[first], *places[1:-1], [last]]
                out_cost, out = self._cheapest(choices)
                back_cost, back = self._cheapest(choices[::-1])
                if out_cost + back_cost < least:
                    least = out_cost + back_cost
                    found = out, back
        return found and (self._joined(found[0]), self._joined(found[1]))

    def lengths(self, drive: Drive) -> np.ndarray:
        """By road: the metres that are driven on it."""
        metres = self.metres[drive.roads].copy()
        metres[-1] = drive.ends.along
        metres[0] -= drive.begins.along
        return metres

    def line(self, drive: Drive) -> np.ndarray:
        """A drive's path, as points in the plane."""
        whole = shapely.LineString(shapely.get_coordinates(self.lines[drive.roads]))
        ends = drive.begins.along, drive.begins.along + self.lengths(drive).sum()
        return shapely.get_coordinates(substring(whole, *ends).simplify(1))

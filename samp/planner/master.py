"""The master programme: pick one column for each line, within the limits, for the most merit.

It takes the columns' effects to add up, starting from a pick whose figures are known. The gain is
concave in the communities' access, so tangents bound it from above. Those, and the bounds of the
limits, become rows only once a solution is past them, and the solver goes on from where it was.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from samp.compute.highs import Solution, Solver
from samp.compute.rounding import rounded
from samp.planner.merit import Merit
from samp.planner.pool import Column, Duals, Figures
from samp.timetable.changes import Changes

Pick = dict[int, Changes]  # for each line that has columns
_PER_BREACH = 100.0  # points of gain; a limit that the plan already breaks is mended first
_BOUNDS_AT_ONCE = 12
_TOLERANCE = 2.0**-14
_GAP = 0.002  # of the gain: a pick this near to the best will do
_LEAST_GAP = 0.002  # points
_AS_EXPECTED = 0.85  # of a community's gain
_PAST_A_CEILING = 0.2  # of the access
_MOST_SOLVES = 500
_MOST_NODES = 100


class Clash(NamedTuple):
    """Days of some lines that no pick may have together."""

    days: Mapping[int, Collection[Changes]]


class Tangent(NamedTuple):
    """A bound on the objective: a weighted sum of the communities' access, and a constant."""

    weights: np.ndarray
    constant: float

    def at(self, access: np.ndarray) -> float:
        """The bound's value at some access."""
        return float(rounded((self.weights * access).sum() + self.constant))


@dataclass
class Rows:
    """The tangents and clashes that one master has found, with which the next can begin."""

    tangents: list[Tangent] = field(default_factory=list)
    bounds: list[int] = field(default_factory=list)  # places among all the limits' bounds
    clashes: list[Clash] = field(default_factory=list)
    ceilings: np.ndarray | float = np.inf  # by community: access past this counts for little

    def lower_ceilings(self, expected: np.ndarray, found: np.ndarray, before: np.ndarray) -> None:
        """Lower the ceilings on communities' access to what a check has found.

        Lines that serve the same people add less than their sum, as a check may have found.
        """
        falls_short = rounded(found - before) < _AS_EXPECTED * rounded(expected - before).clip(0)
        lower = np.minimum(self.ceilings, rounded(found))
        self.ceilings = np.where(falls_short & (found > before), lower, self.ceilings)


class Master:
    """The integer programme that picks one of some columns for each line."""

    def __init__(
        self,
        columns: Sequence[Column],
        merit: Merit,
        origin: Mapping[int, Changes],
        figures: Figures,
        to_mend: Collection[str],
        rows: Rows,
    ) -> None:
        """The `origin` has these `figures`. The limits `to_mend` may be broken, at a high price."""
        self._columns = columns
        self._merit = merit
        self._rows = rows
        self._every = np.arange(len(columns))
        self._breaches: list[int] = []  # the solver's columns that say how far a limit is passed
        self.can_mend = True
        """Whether the relaxation, once it is solved, is within the limits."""
        ends = np.cumsum([0, *map(len, figures.excess.values())]).tolist()
        self._parts = dict(zip(figures.excess, map(slice, ends, ends[1:]), strict=False))
        self._size = ends[-1]
        self._is_soft = np.repeat([key in to_mend for key in self._parts], np.diff(ends))
        # Sparse products add in one order on every machine, as those of BLAS do not.
        self._access = csr_array(np.array([column.effect.access for column in columns]).T)
        self._excess = csr_array(np.array([self._flat(column.effect) for column in columns]).T)
        self._origin = self._taken(origin)
        self._access_with_none = rounded(figures.access) - self._access @ self._origin
        self._excess_with_none = rounded(self._flat(figures)) - self._excess @ self._origin
        self._gain = float(rounded(merit.gain(figures.access)))
        self._gap = max(_GAP * self._gain, _LEAST_GAP)

        costs = [merit.cost(self._gain, column.effect.harm, column.length) for column in columns]
        self._solver = Solver(-rounded(np.array(costs)), upper=1)
        self._objective = self._solver.add_column(gain=1, lower=-np.inf)
        lines = np.array([column.line for column in columns])
        for line in np.unique(lines):
            self._solver.add_row(np.flatnonzero(lines == line), 1.0, most=1, least=1)
        self._ceilings = np.maximum(rows.ceilings, rounded(figures.access))
        rows.tangents.append(self._tangent_at(rounded(figures.access)))
        self._tangent_rows = [*map(self._add_tangent, rows.tangents)]
        self._bound_rows = [*map(self._add_bound, rows.bounds)]
        for clash in rows.clashes:
            self._add_clash(clash)

    def _flat(self, figures: Figures) -> np.ndarray:
        flat = np.zeros(self._size)
        for key in figures.excess.keys() & self._parts.keys():
            flat[self._parts[key]] = figures.excess[key]
        return flat

    def _taken(self, pick: Mapping[int, Changes]) -> np.ndarray:
        return np.array([c.changes == pick.get(c.line, ()) for c in self._columns], float)

    def _tangent_at(self, access: np.ndarray) -> Tangent:
        below = np.minimum(access, self._ceilings)
        weights = self._merit.slope(below + _PAST_A_CEILING * (access - below))
        lost = np.where(access > below, (1 - _PAST_A_CEILING) * weights, 0)
        return Tangent(weights - lost, float((lost * below).sum()))

    def _add_tangent(self, tangent: Tangent) -> int:
        slopes = rounded(tangent.weights @ self._access)
        level = tangent.at(self._access_with_none)
        columns = np.append(self._every, self._objective)
        return self._solver.add_row(columns, np.append(-slopes, 1), level)

    def _add_bound(self, place: int) -> int:
        entries = slice(*self._excess.indptr[place : place + 2])
        columns = self._excess.indices[entries]
        weights = self._excess.data[entries]
        if self._is_soft[place]:
            self._breaches.append(self._solver.add_column(gain=-_PER_BREACH))
            columns = np.append(columns, self._breaches[-1])
            weights = np.append(weights, -1)
        return self._solver.add_row(columns, weights, -self._excess_with_none[place])

    def _add_clash(self, clash: Clash) -> None:
        is_in = [column.changes in clash.days.get(column.line, ()) for column in self._columns]
        self._solver.add_row(np.flatnonzero(is_in), 1.0, len(clash.days) - 1)

    def forbid(self, clash: Clash) -> None:
        """Rule out the picks that have a clash."""
        self._rows.clashes.append(clash)
        self._add_clash(clash)

    def free(self, lines: int) -> None:
        """Let at most so many lines differ from the origin."""
        self._solver.add_row(np.flatnonzero(self._origin), -1.0, lines - self._origin.sum())

    def _tighten(self, values: np.ndarray, gap: float) -> bool:
        """Add the rows that a solution is past. Returns whether there were any."""
        over = rounded(self._excess_with_none + self._excess @ values[self._every])
        over[self._rows.bounds] = 0
        past = np.flatnonzero(over > _TOLERANCE)
        worst_first = past[np.argsort(-over[past], kind="stable")]
        for place in worst_first[:: len(past) // _BOUNDS_AT_ONCE + 1].tolist():
            self._rows.bounds.append(place)
            self._bound_rows.append(self._add_bound(place))
        access = rounded(self._access_with_none + self._access @ values[self._every])
        tangent = self._tangent_at(access)
        is_overstated = rounded(values[self._objective]) - tangent.at(access) > gap
        if is_overstated:
            self._rows.tangents.append(tangent)
            self._tangent_rows.append(self._add_tangent(tangent))
        return bool(len(past) or is_overstated)

    def _relaxed(self, is_allowed: Callable[[Column], bool]) -> tuple[Solution, np.ndarray]:
        """A solution that is past no row and keeps the standards; and the columns that it takes."""
        while True:
            solution = self._solver.relaxed()
            assert solution, "the origin is one"
            taken = np.flatnonzero(solution.values[self._every] > _TOLERANCE)
            if not self._tighten(solution.values, self._gap / 4):
                if not (barred := [n for n in taken.tolist() if not is_allowed(self._columns[n])]):
                    return solution, taken
                self._solver.close(barred)

    def relax(self, is_allowed: Callable[[Column], bool]) -> tuple[Duals, list[Column]]:
        """Solve with fractions. Also gives the columns, those nearest to being taken first."""
        solution, taken = self._relaxed(is_allowed)
        self.can_mend = bool((solution.values[self._breaches] <= _TOLERANCE).all())
        by_row = rounded(solution.duals)
        weights = np.array([tangent.weights for tangent in self._rows.tangents])
        access = (by_row[self._tangent_rows, None] * weights).sum(axis=0)
        prices = np.zeros(self._size)
        prices[self._rows.bounds] = by_row[self._bound_rows]
        excess = {key: prices[part] for key, part in self._parts.items() if prices[part].any()}
        shortfalls = rounded(solution.shortfalls[self._every])
        shortfalls[taken] = -1
        ranked = [self._columns[n] for n in np.argsort(shortfalls, kind="stable")]
        return Duals(self._gain, access, excess), ranked

    def pick(self) -> Pick | None:
        """The best whole columns; or None if none are within the limits."""
        for attempt in range(1, _MOST_SOLVES):
            if not (solution := self._solver.whole(self._every, _MOST_NODES, gap=self._gap)):
                break
            values = solution.values
            values[self._every] = values[self._every].round()
            if not self._tighten(values, 2 * attempt**2 * self._gap):
                taken = (self._columns[n] for n in np.flatnonzero(values[self._every]).tolist())
                return {column.line: column.changes for column in taken}
        return None

    def expected(self, pick: Pick) -> Figures:
        """A pick's access, and how far it is past each limit."""
        taken = self._taken(pick)
        flat = self._excess_with_none + self._excess @ taken
        excess = {key: flat[part] for key, part in self._parts.items()}
        return Figures(self._access_with_none + self._access @ taken, 0.0, excess)

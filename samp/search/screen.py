"""Estimates of the limits that need an assignment, from one exact assignment nearby."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from samp.search.problem import Problem
from samp.search.verdict import needs_flows

# An estimated change of cost is trusted to within this share of its parts' sizes.
_ERROR = 0.3
# The share of a crowded line's slope that its express run is credited with, at most.
_MOST_RELIEF = 0.5


class Screen:
    """A line's frequency rising by d changes a cost by `slope * d / (1 + d / reach)`."""

    def __init__(self, problem: Problem, anchor: np.ndarray) -> None:
        self._problem, self.anchor = problem, anchor
        self._circuit = problem.network.lines["circuit_min"].to_numpy(float)
        self._lines = np.arange(len(anchor))
        self.ceiling = np.array([ceiling for _, ceiling in problem._cost_limits.values()])

    @cached_property
    def room(self) -> np.ndarray:
        """By cost: what is left at the anchor."""
        costs = self._problem._cost_limits.values()
        return np.array([ceiling - cost(self.anchor) for cost, ceiling in costs])

    def _by_differences(self, cost: Callable[[np.ndarray], float]) -> tuple[np.ndarray, np.ndarray]:
        bounds, here = self._problem._bounds, cost(self.anchor)
        slope, reach = 0 * self._circuit, np.where(self.anchor > 0, self.anchor, np.inf)
        for line in np.flatnonzero(bounds.lower < bounds.upper):
            change = cost(self.anchor + (self._lines == line)) - here
            slope[line] = change * (1 + 1 / reach[line]) * self._circuit[line]
        return slope, reach / self._circuit

    def _with_openings(self, slope: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A closed express run has no riders to give it a slope, so it borrows its parent's.

        Only a parent over capacity is sure to lose riders to it. A repair counts on no such relief.
        """
        network, load = self._problem.network, self._problem.flows(self.anchor).peak_load
        if load is None or (self.room < 0).any():
            return slope, reach
        parent = network.lines["parent"].to_numpy()
        share = np.clip(load[parent] - 1, 0, _MOST_RELIEF) * (slope[parent] < 0)
        lent = network.is_express & (self.anchor == 0) & (share > 0)
        return np.where(lent, share * slope[parent], slope), np.where(lent, reach[parent], reach)

    @cached_property
    def _curves(self) -> list[tuple[np.ndarray, np.ndarray]]:
        problem, curves = self._problem, []
        built_in = not (problem._parts["assignment"] or problem._parts["user_cost"])
        for name, (cost, _) in problem._cost_limits.items():
            if name == "user_cost" and built_in:
                flows = problem.flows(self.anchor)
                slope, reach = problem._assignment.cost_slopes(self.anchor, flows)
                # Under every-arc waiting, runs open for access alone; the credit only misleads.
                guided = problem._settings.search.method == "guided"
                if guided and problem._model.waiting == "boarding":
                    slope, reach = self._with_openings(slope, reach)
                # Frequency acts mostly through waiting.
                weight = problem._model.cost_weights.waiting or 1
                curves.append((weight * slope, np.where(reach > 0, reach, np.inf)))
            else:
                curves.append(self._by_differences(cost))
        return curves

    def terms(self, line: np.ndarray, size: np.ndarray) -> np.ndarray:
        """`[cost, option]`: the change from the anchor if a line takes a size."""
        rise = (size - self.anchor[line]) / self._circuit[line]
        terms = [s[line] * rise / np.maximum(1 + rise / r[line], 0.02) for s, r in self._curves]
        return np.reshape(terms, (len(terms), len(line)))

    def overload(self, line: np.ndarray, size: np.ndarray) -> np.ndarray:
        """By option: load as a share of the line's limit, if the anchor's riders all stay."""
        if self._problem._limits.crowding is None:
            return np.zeros(len(line))
        load = self._problem.flows(self.anchor).peak_load / self._problem._load_ceiling
        return np.where(size > 0, (load * self.anchor)[line] / np.maximum(size, 1), 0)

    def judge(self, fleet: np.ndarray) -> tuple[bool, bool]:
        """Whether the plan seems to meet these limits, and whether that is beyond doubt."""
        if not needs_flows(self._problem, fleet):
            return True, True
        terms, overload = self.terms(self._lines, fleet), self.overload(self._lines, fleet).max()
        room = self.room - terms.sum(axis=1)
        doubt = _ERROR * np.abs(terms).sum(axis=1) + self._problem._model.gap * self.ceiling
        if (room < 0).any() or overload > 1:
            return False, bool((room < -doubt).any() or overload > 1 + _ERROR)
        closes = ((fleet == 0) & (self.anchor > 0) & (self._problem._initial > 0)).any()
        return True, bool((room > doubt).all() and overload < 1 - _ERROR / 2 and not closes)

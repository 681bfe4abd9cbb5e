"""Estimates of the limits that need an assignment, from one exact assignment nearby."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from samp.frequency.problem.judge import Judge
from samp.frequency.problem.space import Space

# An estimated change of cost is trusted to within this share of its parts' sizes.
_ERROR = 0.3


class Screen:
    """Estimates of the limits that need an assignment, near one fleet that has had one.

    A line's frequency rising by d changes a cost by `slope * d / (1 + d / reach)`.
    """

    def __init__(self, judge: Judge, space: Space, anchor: np.ndarray) -> None:
        self._judge = judge
        self._space = space
        self.anchor = anchor
        self._circuit = space.circuit
        self._lines = np.arange(len(anchor))
        self.ceiling = np.array([cost.ceiling for cost in judge.costs])

    @cached_property
    def room(self) -> np.ndarray:
        """By cost: what is left at the anchor."""
        return np.array([cost.ceiling - cost.of(self.anchor) for cost in self._judge.costs])

    def _by_differences(self, cost: Callable[[np.ndarray], float]) -> tuple[np.ndarray, np.ndarray]:
        bounds = self._space.bounds
        here = cost(self.anchor)
        slope = 0 * self._circuit
        reach = np.where(self.anchor > 0, self.anchor, np.inf)
        for line in np.flatnonzero(bounds.lower < bounds.upper):
            change = cost(self.anchor + (self._lines == line)) - here
            slope[line] = change * (1 + 1 / reach[line]) * self._circuit[line]
        return slope, reach / self._circuit

    @cached_property
    def _curves(self) -> list[tuple[np.ndarray, np.ndarray]]:
        return [
            cost.slopes(self.anchor) if cost.slopes else self._by_differences(cost.of)
            for cost in self._judge.costs
        ]

    def terms(self, line: np.ndarray, size: np.ndarray) -> np.ndarray:
        """`[cost, option]`: the change from the anchor if a line takes a size."""
        rise = (size - self.anchor[line]) / self._circuit[line]
        terms = [s[line] * rise / np.maximum(1 + rise / r[line], 0.02) for s, r in self._curves]
        return np.reshape(terms, (len(terms), len(line)))

    def overload(self, line: np.ndarray, size: np.ndarray) -> np.ndarray:
        """By option: load as a share of the line's limit, if the anchor's riders all stay."""
        load = self._judge.loads(self.anchor)
        return np.where(size > 0, (load * self.anchor)[line] / np.maximum(size, 1), 0)

    def judge(self, fleet: np.ndarray) -> tuple[bool, bool]:
        """Whether the plan seems to meet these limits, and whether that is beyond doubt."""
        if not self._judge.needs_flows(fleet):
            return True, True
        terms = self.terms(self._lines, fleet)
        overload = self.overload(self._lines, fleet).max()
        room = self.room - terms.sum(axis=1)
        doubt = _ERROR * np.abs(terms).sum(axis=1) + self._judge.precision * self.ceiling
        if (room < 0).any() or overload > 1:
            return False, bool((room < -doubt).any() or overload > 1 + _ERROR)
        closes = ((fleet == 0) & (self.anchor > 0) & (self._space.today > 0)).any()
        return True, bool((room > doubt).all() and overload < 1 - _ERROR / 2 and not closes)

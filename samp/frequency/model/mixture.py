"""Simplicial decomposition: the equilibrium as the best mix of the loadings seen so far.

Frank-Wolfe keeps one mix of all loadings and one step length. Here each block of destinations has
its own weights, and all of them are re-optimized by Newton's method after every loading.
"""

from dataclasses import fields

import numpy as np

from samp.frequency.kernels.layout import starts
from samp.frequency.kernels.simplices import best_weights
from samp.frequency.model.congestion import Congestion
from samp.frequency.model.loader import Loads

_NEWTON_STEPS = 3
_PARTS = [part.name for part in fields(Loads)]


class Mixture:
    """A weighted mix of the loadings seen so far."""

    def __init__(self, loads: Loads) -> None:
        self._columns = loads
        self._blocks = len(loads.flow)
        self._block = np.arange(self._blocks)
        self._weights = np.ones(self._blocks)

    def total(self, part: str) -> np.ndarray:
        """One part of the loads, mixed by the present weights."""
        return np.tensordot(self._weights, getattr(self._columns, part), 1)

    def add(self, loads: Loads) -> None:
        """Take in a loading at weight zero, and forget the columns that have no weight."""
        used = self._weights > 0
        block = np.r_[self._block[used], np.arange(self._blocks)]
        order = np.argsort(block, kind="stable")
        self._columns = Loads(
            *(
                np.concatenate([getattr(self._columns, part)[used], getattr(loads, part)])[order]
                for part in _PARTS
            )
        )
        self._block = block[order]
        self._weights = np.r_[self._weights[used], np.zeros(self._blocks)][order]

    def rebalance(self, congestion: Congestion, tolerance: float) -> None:
        """Choose weights within about `tolerance` minutes of the best."""
        columns = self._columns.flow
        off_vehicle = self._columns.walking + self._columns.waiting
        start = starts(self._block, self._blocks).astype(np.int64)
        for _ in range(_NEWTON_STEPS):
            flow = self._weights @ columns
            gradient = columns @ congestion.cost(flow) + off_vehicle
            if (
                gradient @ self._weights - np.minimum.reduceat(gradient, start[:-1]).sum()
                < tolerance
            ):
                return
            scaled = columns * np.sqrt(congestion.slope(flow))
            target = best_weights(scaled @ scaled.T, gradient, self._weights, start, tolerance / 2)
            move = target - self._weights
            length = _step_length(congestion, flow, move @ columns, move @ off_vehicle)
            self._weights = target if length == 1 else self._weights + length * move


def _step_length(congestion: Congestion, flow: np.ndarray, move: np.ndarray, rest: float) -> float:
    """Where, within a full step, the convex objective stops falling."""

    def falling(length: float) -> bool:
        return congestion.cost(flow + length * move) @ move + rest <= 0

    if falling(1.0):
        return 1.0
    low = 0.0
    high = 1.0
    while high - low > 0.02 * high and high > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) else (low, middle)
    return (low + high) / 2

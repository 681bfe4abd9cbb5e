"""The plans that the bounds and budgets allow, and the ADD, DROP and SWAP moves between them."""

from dataclasses import dataclass

import numpy as np

from samp.city.network import Network
from samp.frequency.problem.bounds import Bounds
from samp.frequency.problem.budgets import Budgets


@dataclass(frozen=True)
class Moves:
    """Changes to one line each."""

    line: np.ndarray
    size: np.ndarray

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, rows: np.ndarray | slice) -> "Moves":
        return Moves(self.line[rows], self.size[rows])

    def fleets(self, fleet: np.ndarray) -> np.ndarray:
        """`[move, line]`: copies of a fleet, each with one move made."""
        fleets = np.tile(fleet, (len(self), 1))
        fleets[np.arange(len(self)), self.line] = self.size
        return fleets


def swapped(fleet: np.ndarray, adds: Moves, drops: Moves) -> np.ndarray:
    """The fleets that pairs of an ADD and a DROP make."""
    fleets = adds.fleets(fleet)
    fleets[np.arange(len(drops)), drops.line] = drops.size
    return fleets


class Space:
    """The fleets that the bounds and budgets allow, and the moves between them."""

    def __init__(self, network: Network, bounds: Bounds, budgets: Budgets) -> None:
        self.bounds = bounds
        self.budgets = budgets
        self.today = network.fleet
        self.is_express = network.is_express
        self.circuit = network.lines["circuit_min"].to_numpy(float)
        self._mode = network.lines["mode"].factorize()[0]

    @property
    def largest(self) -> np.ndarray:
        """Each line's most vehicles, with all the others at their fewest."""
        bounds = self.bounds
        budgets = self.budgets
        caps = [
            np.where(weights > 0, (limit - weights @ bounds.lower) / weights.clip(1e-9), np.inf)
            for weights, limit in zip(budgets.per_vehicle, budgets.limit, strict=True)
            if (weights >= 0).all()
        ]
        spare = np.min([bounds.upper - bounds.lower, *caps], axis=0)
        return bounds.lower + np.floor(spare + 1e-6).astype(int)

    def allows(self, fleet: np.ndarray) -> bool:
        """Whether the plan meets the limits that are mere arithmetic on the fleet."""
        return bool(self.bounds.allow(slice(None), fleet).all() and self.budgets.allow(fleet))

    def steps(self, fleet: np.ndarray, step: int) -> Moves:
        """Each ADD (or, for a negative step, DROP) that its line's bounds allow."""
        size = self.bounds.stepped(fleet, step)
        line = np.flatnonzero(self.bounds.allow(slice(None), size))
        return Moves(line, size[line])

    def swaps(self, fleet: np.ndarray, adds: Moves, drops: Moves) -> np.ndarray:
        """`[add, drop]`: whether the two are different lines of one mode, and fit the budgets."""
        budgets = self.budgets
        mode = self._mode
        fits = (mode[adds.line, None] == mode[drops.line]) & (adds.line[:, None] != drops.line)
        more, less = (
            budgets.terms(m.line, m.size) - budgets.terms(m.line, fleet[m.line])
            for m in (adds, drops)
        )
        for row, room in enumerate(budgets.room(fleet)):
            fits &= more[row, :, None] + less[row] <= room
        return fits

"""ADD, DROP and SWAP moves around a plan."""

from dataclasses import dataclass

import numpy as np

from samp.search.problem import Problem
from samp.search.run import resized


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
        return resized(fleet, self.line, self.size)


def steps(problem: Problem, fleet: np.ndarray, step: int) -> Moves:
    """Each ADD (or, for a negative step, DROP) that its line's bounds allow."""
    size = problem._bounds.stepped(fleet, step)
    line = np.flatnonzero(problem._bounds.allow(slice(None), size))
    return Moves(line, size[line])


def swaps(problem: Problem, fleet: np.ndarray, adds: Moves, drops: Moves) -> np.ndarray:
    """`[add, drop]`: whether the two are different lines of one mode, and fit the budgets."""
    budgets, mode = problem._budgets, problem._mode
    fits = (mode[adds.line, None] == mode[drops.line]) & (adds.line[:, None] != drops.line)
    more, less = (
        budgets.terms(m.line, m.size) - budgets.terms(m.line, fleet[m.line]) for m in (adds, drops)
    )
    for row, room in enumerate(budgets.room(fleet)):
        fits &= more[row, :, None] + less[row] <= room
    return fits


def swapped(fleet: np.ndarray, adds: Moves, drops: Moves) -> np.ndarray:
    fleets = adds.fleets(fleet)
    fleets[np.arange(len(drops)), drops.line] = drops.size
    return fleets


def scored(problem: Problem, access: np.ndarray) -> np.ndarray:
    """The objective of each row of `access`; minus infinity if a community loses too much."""
    fair = (access >= problem._access_floor).all(axis=-1)
    return np.where(fair, problem._objective(access), -np.inf)

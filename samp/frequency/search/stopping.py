"""Rules that end a search before it has run its course."""

from dataclasses import dataclass
from numbers import Real
from typing import Protocol

from samp.arguments import require


class Stop(Protocol):
    """A stopping rule, asked after each iteration with the seconds spent and the best objective."""

    def __call__(self, iteration: int, seconds: float, objective: float) -> bool: ...


@dataclass(frozen=True)
class MaxIterations:
    """A stopping rule that ends a search after so many iterations."""

    iterations: int

    def __post_init__(self) -> None:
        require("MaxIterations", self.iterations, Real, "a number")

    def __call__(self, iteration: int, seconds: float, objective: float) -> bool:
        return iteration >= self.iterations


@dataclass(frozen=True)
class TargetObjective:
    """A stopping rule that ends a search once the objective reaches a value."""

    objective: float

    def __post_init__(self) -> None:
        require("TargetObjective", self.objective, Real, "a number")

    def __call__(self, iteration: int, seconds: float, objective: float) -> bool:
        return objective >= self.objective

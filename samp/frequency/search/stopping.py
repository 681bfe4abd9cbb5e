"""Rules that end a search before it has run its course."""

from dataclasses import dataclass
from typing import Protocol


class Stop(Protocol):
    """Asked after each iteration, with the seconds spent and the best objective so far."""

    def __call__(self, iteration: int, seconds: float, objective: float) -> bool: ...


@dataclass(frozen=True)
class MaxIterations:
    iterations: int

    def __call__(self, iteration: int, seconds: float, objective: float) -> bool:
        return iteration >= self.iterations


@dataclass(frozen=True)
class TargetObjective:
    objective: float

    def __call__(self, iteration: int, seconds: float, objective: float) -> bool:
        return objective >= self.objective

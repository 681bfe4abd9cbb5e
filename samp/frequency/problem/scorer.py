"""What a plan is worth."""

from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from samp.city.access.objective import Objective, access_floor


class AccessModel(Protocol):
    """Each community's access under a plan, however that is worked out."""

    @property
    def has_gradient(self) -> bool:
        """Whether the access has slopes in the fleet."""

    def __call__(self, fleet: np.ndarray) -> np.ndarray: ...

    def around(self, base: np.ndarray, fleets: Sequence | np.ndarray) -> np.ndarray:
        """Access by `[fleet, community]`, for plans close to `base`."""

    def gradient(self, fleet: np.ndarray) -> np.ndarray:
        """`[line, community]`: access gained per minute of headway."""


class Scorer:
    """The objective of any fleet."""

    def __init__(
        self, access: AccessModel, objective: Objective, today: np.ndarray, most_loss: float | None
    ) -> None:
        self.access = access
        self.objective = objective
        self._today = today
        self._most_loss = most_loss

    @cached_property
    def floor(self) -> np.ndarray:
        """The least access that each community may be left with."""
        return access_floor(self.access(self._today), self.objective.counted, self._most_loss)

    def __call__(self, fleet: np.ndarray) -> float:
        return float(self.objective(self.access(fleet)))

    def if_fair(self, access: np.ndarray) -> np.ndarray:
        """The objective of each row of `access`; minus infinity if a community loses too much."""
        return np.where((access >= self.floor).all(axis=-1), self.objective(access), -np.inf)

    def one(self, fleet: np.ndarray) -> float:
        """One fleet's objective, as `if_fair` gives it."""
        return float(self.if_fair(self.access(fleet)))

    def around(self, base: np.ndarray, fleets: np.ndarray) -> np.ndarray:
        """The objectives of many fleets that are each close to a base, as `if_fair` gives them."""
        return self.if_fair(self.access.around(base, fleets))

"""Access with each facility's competition held at today's, so that only a shorter trip earns."""

import numpy as np

from samp.config.solving import Model
from samp.model.access import Formula
from samp.model.metrics import Cumulative, Linear, per

NEAREST = 3  # the facilities whose mean travel time is reported
_WORST_SERVED = 0.1  # of the people, where `model.lowest` is no share


class HeldAccess:
    """`sum_j S_j w_ij(plan) / sum_k P_k w_kj(today)`, for the metrics that share capacity out.

    A metric of the user's own is asked once for each community, with only that one's trips changed.
    """

    def __init__(self, formula: Formula, today: np.ndarray) -> None:
        self.formula, self._today = formula, today
        metric, self.supply = formula.metric, formula.weighted_capacity
        if isinstance(metric, Linear) and not isinstance(metric, Cumulative):
            self.supply = per(self.supply, formula.population @ self.weights(today))

    def weights(self, minutes: np.ndarray) -> np.ndarray:
        assert isinstance(self.formula.metric, Linear)
        return self.formula.metric.weight(np.maximum(minutes, self.formula.shortest_min))

    def __call__(self, minutes: np.ndarray) -> np.ndarray:
        if isinstance(self.formula.metric, Linear):
            return (self.weights(minutes) * self.supply).sum(axis=1)
        access, mixed = self.formula(self._today), self._today.copy()
        for row in np.flatnonzero((minutes != self._today).any(axis=1)):
            mixed[row] = minutes[row]
            access[row], mixed[row] = self.formula(mixed)[row], self._today[row]
        return access


def worst_share(model: Model) -> float:
    return float(model.lowest[:-1]) / 100 if isinstance(model.lowest, str) else _WORST_SERVED


def worst_served(access: np.ndarray, people: np.ndarray, share: float) -> np.ndarray:
    """By community: its residents among that share of all who have the least access."""
    order = np.argsort(access, kind="stable")
    before, counted = np.cumsum(people[order]) - people[order], np.empty(len(people))
    counted[order] = np.clip(share * people.sum() - before, 0, people[order])
    return counted


def lowest_mean(access: np.ndarray, people: np.ndarray, share: float) -> float:
    """The mean access of the worst-served, whoever they are."""
    return float(np.average(access, weights=worst_served(access, people, share)))


def to_nearest(minutes: np.ndarray, count: int = NEAREST) -> np.ndarray:
    """By community: the mean minutes to the facilities that it reaches soonest."""
    return np.sort(minutes)[:, :count].mean(axis=1)

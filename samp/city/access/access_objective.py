"""The objective of a plan on the timetable: from trips' minutes to access, and to the gain."""

import numpy as np

from samp.city.access.formula import Formula
from samp.city.access.metrics import Closeness, Cumulative, Linear, per
from samp.city.access.worst_served import PeopleObjective, people_objective, worst_served
from samp.city.network import Network
from samp.config.solving import Model


class FixedCompetition:
    """Access with each facility's competition fixed at today's, so that only a shorter trip earns.

    That is `sum_j S_j w_ij(plan) / sum_k P_k w_kj(today)`, for the metrics that share capacity out.
    A metric of the user's own is asked once for each community, with only that one's trips changed.
    """

    def __init__(self, formula: Formula, today: np.ndarray) -> None:
        self.formula = formula
        self._today = today
        metric = formula.metric
        self.supply = formula.weighted_capacity
        self._linear = metric if isinstance(metric, Linear) else None  # the test is slow
        if self._linear and not isinstance(metric, Cumulative):
            self.supply = per(self.supply, formula.population @ self.weights(today))

    def weights(self, minutes: np.ndarray) -> np.ndarray:
        """How much a facility counts for, after a trip of so many minutes."""
        assert self._linear
        return self._linear.weight(np.maximum(minutes, self.formula.shortest_min))

    def __call__(self, minutes: np.ndarray) -> np.ndarray:
        if self._linear:
            return (self.weights(minutes) * self.supply).sum(axis=1)
        if isinstance(self.formula.metric, Closeness):  # nobody competes
            return self.formula(minutes)
        access = self.formula(self._today)
        mixed = self._today.copy()
        for row in np.flatnonzero((minutes != self._today).any(axis=1)):
            mixed[row] = minutes[row]
            access[row] = self.formula(mixed)[row]
            mixed[row] = self._today[row]
        return access


def relative_gain(before: float, after: float) -> float | None:
    """The rise as a share of the value before, or None if that is zero."""
    return (after - before) / abs(before) if before else None


class AccessObjective:
    """Access and its objective on one journey's minutes, beside today's."""

    def __init__(self, formula: Formula, today: np.ndarray, score: PeopleObjective) -> None:
        self.access = FixedCompetition(formula, today)
        self.score = score
        self.today = self.access(today)
        self.today_value = score(self.today)

    @classmethod
    def of(cls, network: Network, model: Model, today: np.ndarray) -> "AccessObjective":
        """The objective that a model sets, given today's minutes."""
        formula = Formula(network, model)
        access = FixedCompetition(formula, today)(today)
        return cls(formula, today, people_objective(network, formula.population, access, model))

    def gain(self, minutes: np.ndarray) -> float | None:
        """The objective's rise over today's, as a share."""
        return relative_gain(self.today_value, self.score(self.access(minutes)))

    def rise(self, access: np.ndarray) -> float:
        """The gain; or, from an objective of zero, the objective itself."""
        return (self.score(access) - self.today_value) / (abs(self.today_value) or 1)

    @property
    def worst_served(self) -> np.ndarray:
        """By community: its residents among today's worst-served."""
        return worst_served(self.today, self.score.people, self.score.share)

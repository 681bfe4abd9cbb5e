"""Access with each facility's competition held at today's, so that only a shorter trip earns."""

from dataclasses import dataclass

import numpy as np

from samp.city.access.formula import Formula
from samp.city.access.metrics import Cumulative, Linear, per
from samp.city.access.objective import Objective, objective_of
from samp.city.network import Network
from samp.config.solving import Journey, Model

NEAREST = 3  # the facilities whose mean travel time is reported
_MOST_TIERS = 20
_WORST_SERVED = 0.1  # of the people, where `model.lowest` is no share


class HeldAccess:
    """`sum_j S_j w_ij(plan) / sum_k P_k w_kj(today)`, for the metrics that share capacity out.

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
        assert self._linear
        return self._linear.weight(np.maximum(minutes, self.formula.shortest_min))

    def __call__(self, minutes: np.ndarray) -> np.ndarray:
        if self._linear:
            return (self.weights(minutes) * self.supply).sum(axis=1)
        access = self.formula(self._today)
        mixed = self._today.copy()
        for row in np.flatnonzero((minutes != self._today).any(axis=1)):
            mixed[row] = minutes[row]
            access[row] = self.formula(mixed)[row]
            mixed[row] = self._today[row]
        return access


def worst_share(model: Model) -> float:
    return float(model.lowest[:-1]) / 100 if isinstance(model.lowest, str) else _WORST_SERVED


def worst_served(access: np.ndarray, people: np.ndarray, share: float) -> np.ndarray:
    """By community: its residents among that share of all who have the least access."""
    order = np.argsort(access, kind="stable")
    before = np.cumsum(people[order]) - people[order]
    counted = np.empty(len(people))
    counted[order] = np.clip(share * people.sum() - before, 0, people[order])
    return counted


def lowest_mean(access: np.ndarray, people: np.ndarray, share: float) -> float:
    """The mean access of the worst-served, whoever they are."""
    return float(np.average(access, weights=worst_served(access, people, share)))


def to_nearest(minutes: np.ndarray, count: int = NEAREST) -> np.ndarray:
    """By community: the mean minutes to the facilities that it reaches soonest."""
    return np.sort(minutes)[:, :count].mean(axis=1)


@dataclass(frozen=True)
class PeopleObjective:
    """A weighted mean of the access of the worst-served shares of the people."""

    people: np.ndarray
    tiers: dict[float, float]  # the mean of this share has this weight
    counted: Objective  # which communities have a score, and how it follows from access

    @property
    def share(self) -> float:
        return min(self.tiers)

    @property
    def reach(self) -> float:
        """The share of the people whose access matters to it."""
        return 1.0 if self.counted.blend is not None else max(self.tiers)

    def __call__(self, access: np.ndarray) -> float:
        scores = self.counted.scores(access)
        people = self.people[self.counted.counted]
        return sum(w * lowest_mean(scores, people, share) for share, w in self.tiers.items())

    def weights_at(self, access: np.ndarray) -> np.ndarray:
        """Of a weighted sum that equals the objective at this access, and is nowhere below it."""
        scores = self.counted.scores(access)
        people = self.people[self.counted.counted]
        of_scores = np.zeros(len(scores))
        for share, weight in self.tiers.items():
            worst = worst_served(scores, people, share)
            of_scores += weight * worst / worst.sum()
        return self.counted.of_communities(of_scores, len(access))


def lowest_share(people: np.ndarray, share: float) -> PeopleObjective:
    return PeopleObjective(people, {share: 1.0}, Objective(np.arange(len(people)), {}))


def people_objective(
    network: Network, people: np.ndarray, today: np.ndarray, model: Model
) -> PeopleObjective:
    """Where `model.lowest` counts communities, the share is that of today's K lowest."""
    counted = objective_of(network, people, model)
    share = worst_share(model)
    if isinstance(model.lowest, int):
        share = people[counted.worst(today)].sum() / people.sum()
    tiers = {share: 1.0}
    if model.objective == "rank_weighted":
        shares = np.minimum(share * np.arange(1, np.ceil(1 / share - 1e-9) + 1), 1)[:_MOST_TIERS]
        weights = -np.diff(model.rank_decay ** np.arange(len(shares)), append=0) * shares
        tiers = dict(zip(shares.tolist(), (weights / weights.sum()).tolist(), strict=True))
    return PeopleObjective(people, tiers, counted)


def relative_gain(before: float, after: float) -> float | None:
    return (after - before) / abs(before) if before else None


class Yardstick:
    """Access and its objective on one journey's minutes, beside today's."""

    def __init__(self, formula: Formula, today: np.ndarray, objective: PeopleObjective) -> None:
        self.access = HeldAccess(formula, today)
        self.objective = objective
        self.today = self.access(today)
        self.today_value = objective(self.today)

    @classmethod
    def of(cls, network: Network, model: Model, today: np.ndarray) -> "Yardstick":
        formula = Formula(network, model)
        access = HeldAccess(formula, today)(today)
        return cls(formula, today, people_objective(network, formula.population, access, model))

    def gain(self, minutes: np.ndarray) -> float | None:
        return relative_gain(self.today_value, self.objective(self.access(minutes)))

    def rise(self, access: np.ndarray) -> float:
        """The gain; or, from an objective of zero, the objective itself."""
        return (self.objective(access) - self.today_value) / (abs(self.today_value) or 1)

    @property
    def worst_served(self) -> np.ndarray:
        """By community: its residents among today's worst-served."""
        return worst_served(self.today, self.objective.people, self.objective.share)


@dataclass(frozen=True)
class BothWays:
    """`[community, facility]`: mean minutes."""

    there: np.ndarray
    home: np.ndarray

    def of(self, journey: Journey) -> np.ndarray:
        return (self.there + self.home) / 2 if journey == "round_trip" else getattr(self, journey)

    @property
    def nearest_each_way(self) -> np.ndarray:
        """By community: the mean of the trip to its nearest facilities and the trip home."""
        return (to_nearest(self.there) + to_nearest(self.home)) / 2


JOURNEYS: tuple[Journey, ...] = ("there", "home", "round_trip")

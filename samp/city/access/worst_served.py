"""The worst-served share of the people, and the mean of their access."""

from dataclasses import dataclass

import numpy as np

from samp.city.access.objective import Objective, objective_of
from samp.city.network import Network
from samp.config.solving import Model

_MOST_TIERS = 20
_WORST_SERVED = 0.1  # of the people, where `model.lowest` is no share


def worst_share(model: Model) -> float:
    """The share of the people who count as the worst-served."""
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


@dataclass(frozen=True)
class PeopleObjective:
    """A weighted mean of the access of the worst-served shares of the people."""

    people: np.ndarray
    tiers: dict[float, float]  # the mean of this share has this weight
    counted: Objective  # which communities have a score, and how it follows from access

    @property
    def share(self) -> float:
        """The share of the people who are the worst-served."""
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
        """The weights of a sum that equals the objective at this access, and is never below it."""
        scores = self.counted.scores(access)
        people = self.people[self.counted.counted]
        of_scores = np.zeros(len(scores))
        for share, weight in self.tiers.items():
            worst = worst_served(scores, people, share)
            of_scores += weight * worst / worst.sum()
        return self.counted.of_communities(of_scores, len(access))


def lowest_share(people: np.ndarray, share: float) -> PeopleObjective:
    """The objective that is the mean access of one worst-served share of the people."""
    return PeopleObjective(people, {share: 1.0}, Objective(np.arange(len(people)), {}))


def people_objective(
    network: Network, people: np.ndarray, today: np.ndarray, model: Model
) -> PeopleObjective:
    """The objective that a model names, for a plan on the timetable.

    Where `model.lowest` counts communities, the share is that of today's K lowest.
    """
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

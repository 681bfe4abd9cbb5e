"""Objectives. Each is a weighted total of sums of the lowest scores, so each is concave."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from samp.city.network import Network
from samp.config.solving import Model
from samp.errors import SampError

_NEGLIGIBLE_WEIGHT = 1e-3


@dataclass(frozen=True)
class Objective:
    """The frequency model's objective: a weighted total of sums of the lowest access scores."""

    counted: np.ndarray  # the communities that have someone to serve
    tiers: dict[int, float]  # the sum of this many lowest scores has this weight
    blend: csr_array | None = None  # scores from access, where they are not access itself

    @property
    def lowest(self) -> int:
        """K: how many communities are the worst-served."""
        return min(self.tiers)

    def scores(self, access: np.ndarray) -> np.ndarray:
        """The scores to be ranked. They are linear in `access`, whose last axis is communities."""
        access = access[..., self.counted]
        return access if self.blend is None else access @ self.blend.T

    def __call__(self, access: np.ndarray) -> np.ndarray:
        ranked = np.sort(self.scores(access), axis=-1)
        parts = [weight * ranked[..., :count].sum(axis=-1) for count, weight in self.tiers.items()]
        return np.sum(parts, axis=0)

    def weights_at(self, access: np.ndarray) -> np.ndarray:
        """The weights of a sum that equals the objective at this access, and is never below it."""
        rank = np.argsort(np.argsort(self.scores(access), kind="stable"))
        of_scores = np.sum([w * (rank < count) for count, w in self.tiers.items()], axis=0)
        return self.of_communities(of_scores, len(access))

    def of_communities(self, of_scores: np.ndarray, communities: int) -> np.ndarray:
        """The weights on each community's access that amount to these weights on the scores."""
        weights = np.zeros(communities)
        weights[self.counted] = of_scores if self.blend is None else of_scores @ self.blend
        return weights

    def worst(self, access: np.ndarray) -> np.ndarray:
        """The K communities with the lowest scores, lowest first."""
        return self.counted[np.argsort(self.scores(access), kind="stable")[: self.lowest]]


def lowest_count(model: Model, communities: int) -> int:
    """`model.lowest` as a number of communities."""
    if isinstance(model.lowest, str):
        return max(1, round(float(model.lowest[:-1]) / 100 * communities))
    if model.lowest > communities:
        raise SampError(
            f"model.lowest: {model.lowest} is more than the {communities} communities that have "
            "residents. Lower it, or give a share such as 10%."
        )
    return model.lowest


def _with_neighbours(network: Network, counted: np.ndarray, model: Model) -> csr_array | None:
    if "x" not in network.communities:
        raise SampError(
            "model.objective: 'neighbours' needs the communities' positions, which this network "
            "lacks. Choose another objective."
        )
    points = network.communities[["x", "y"]].to_numpy()[counted]
    size = len(points)
    count = min(model.neighbours, len(points) - 1)
    if not count:
        return None
    nearest = KDTree(points).query(points, count + 1)[1]
    others = [row[row != community][:count] for community, row in enumerate(nearest)]
    columns = np.column_stack([np.arange(size), others]).ravel()
    weights = np.tile([1] + [model.neighbour_weight / count] * count, size)
    return csr_array((weights, (np.repeat(np.arange(size), count + 1), columns)), (size, size))


def objective_of(network: Network, population: np.ndarray, model: Model) -> Objective:
    """The objective that a model names, over the communities that have residents."""
    counted = np.flatnonzero(population > 0)
    lowest = lowest_count(model, len(counted))
    if model.objective == "neighbours":
        return Objective(counted, {lowest: 1.0}, _with_neighbours(network, counted, model))
    tiers = {}
    count = lowest
    weight = 1.0
    while model.objective == "rank_weighted" and count < len(counted):
        if weight < _NEGLIGIBLE_WEIGHT:  # everyone above shares the last weight
            count = len(counted)
            break
        tiers[count] = weight * (1 - model.rank_decay)
        count = min(count + lowest, len(counted))
        weight = weight * model.rank_decay
    return Objective(counted, tiers | {count: weight})


def access_floor(today: np.ndarray, counted: np.ndarray, most_loss: float | None) -> np.ndarray:
    """The least access allowed to each community."""
    floor = np.full(len(today), -np.inf)
    if most_loss is not None:
        floor[counted] = today[counted] - (most_loss + 1e-12) * np.abs(today[counted])
    return floor

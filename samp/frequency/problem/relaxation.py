"""An upper bound on the objective of any fleet that the limits allow.

Every trip's time lies between its time with all lines at their largest and at their smallest.
The bound lets each trip take any time in its own range, and ignores the limits on cost.
"""

import numpy as np

from samp.city.access.metrics import Cumulative, Linear, per
from samp.city.access.objective import Objective
from samp.frequency.model.access import Access
from samp.frequency.problem.space import Space

_ROUNDS = 60


def _most_favourable(
    worth: np.ndarray, people: np.ndarray, least: np.ndarray, most: np.ndarray
) -> np.ndarray:
    """The trips' weights, in their ranges, that give the most `worth @ access`.

    Each facility's part is a ratio of two sums. It is highest when the communities with the most
    worth for each resident have their shortest trips, and all others their longest.
    """
    valued = np.flatnonzero(worth > 0)
    order = valued[np.argsort(-worth[valued] / people[valued], kind="stable")]
    rise = (most - least)[order]

    def totals(by: np.ndarray) -> np.ndarray:
        """`[number of communities favoured, facility]`."""
        return np.cumsum(np.vstack([by @ least, by[order, None] * rise]), axis=0)

    earned = totals(worth)
    crowd = totals(people)
    favoured = per(earned.ravel(), crowd.ravel()).reshape(crowd.shape).argmax(axis=0)
    weights = least.copy()
    weights[order] += rise * (np.arange(len(order))[:, None] < favoured)
    return weights


def highest_objective(access: Access, objective: Objective, space: Space) -> float | None:
    """A bound on the objective, or None for a user's metric, of which nothing is known."""
    formula = access.formula
    if not isinstance(metric := formula.metric, Linear):
        return None
    least, most = (
        metric.weight(np.maximum(access.travel.times(fleet), formula.shortest_min)).astype(float)
        for fleet in (space.bounds.lower, space.largest)
    )
    people = formula.population
    capacity = formula.weighted_capacity
    if isinstance(metric, Cumulative):
        return float(objective(most @ capacity))
    # The objective is the least of many weighted sums, so any mean of them bounds it. Each
    # round adds the sum that is least where the earlier rounds were too generous.
    worth = np.zeros(len(people))
    reached = access(space.today)
    bound = np.inf
    for rounds in range(1, _ROUNDS + 1):
        worth += objective.weights_at(reached)
        weights = _most_favourable(worth, people, least, most)
        favourable = weights @ per(capacity, people @ weights)
        bound = min(bound, worth @ favourable / rounds)
        reached = reached + favourable
    return float(bound)

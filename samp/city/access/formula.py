"""Each community's access, from its travel times to the facilities."""

import numpy as np
import pandas as pd

from samp.city.access.metrics import Metric, metric_of
from samp.city.network import Network
from samp.config.solving import Model
from samp.errors import SampError, some

GROUP_PREFIX = "group_"


def groups_in(communities: pd.DataFrame) -> dict[str, np.ndarray]:
    """Each group's people, by community."""
    columns = communities.filter(regex=f"^{GROUP_PREFIX}")
    return {name.removeprefix(GROUP_PREFIX): columns[name].to_numpy() for name in columns}


def _population(network: Network, group: str | None) -> np.ndarray:
    column = GROUP_PREFIX + group if group else "population"
    if column not in network.communities or not network.communities[column].sum():
        raise SampError(
            f"model.target_group: the network counts nobody in '{group}'. "
            "Name a column of the communities file that is listed in communities.groups."
        )
    return network.communities[column].to_numpy(float)


class Formula:
    """Access from travel times: the metric for each type of facility, added with its weight."""

    def __init__(self, network: Network, model: Model, metric: Metric | None = None) -> None:
        self.metric = metric or metric_of(network.destination, model)
        self.population = _population(network, model.target_group)
        self.shortest_min = model.shortest_trip_min
        self._capacity = network.facilities["capacity"].to_numpy(float)
        types = network.facilities["type"].to_numpy()
        weights = model.facility_weights if network.destination.is_facilities else {}
        if unknown := set(weights) - set(types):
            raise SampError(
                f"model.facility_weights: no facility has the type {some(sorted(unknown))}. "
                f"Use {some(sorted(set(types)), 20)}."
            )
        self._types = [(weights.get(kind, 1.0), types == kind) for kind in sorted(set(types))]

    @property
    def weighted_capacity(self) -> np.ndarray:
        """The facilities' capacities times their types' weights, as built-in metrics allow."""
        return self._capacity * sum(weight * of_type for weight, of_type in self._types)

    def __call__(self, minutes: np.ndarray) -> np.ndarray:
        minutes = np.maximum(minutes, self.shortest_min)
        access = np.zeros(len(minutes))
        for weight, of_type in self._types:
            columns = slice(None) if len(self._types) == 1 else of_type
            part = self.metric(minutes[:, columns], self.population, self._capacity[columns])
            if np.shape(part) != access.shape or not np.isfinite(part).all():
                raise SampError(
                    f"The access metric must return {len(access)} finite numbers, one for each "
                    "community. Mind that minutes are infinite where there is no path."
                )
            access += weight * np.asarray(part)
        return access

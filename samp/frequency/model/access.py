"""Each community's access to facilities, as a function of the fleet."""

from collections.abc import Callable, Sequence

import numpy as np

from samp.city.access.formula import Formula
from samp.city.access.metrics import Gravity, Metric
from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.solving import Model
from samp.frequency.model.travel import TravelTimes


class Access:
    """Each community's access under any fleet."""

    def __init__(
        self, network: Network, model: Model, threads: Threads, metric: Metric | None = None
    ) -> None:
        self.formula = Formula(network, model, metric)
        self._threads = threads
        self.travel = TravelTimes(
            network, network.community_nodes, network.facility_nodes, model, threads
        )
        self.before_scoring: Callable[[], None] = lambda: None

    @property
    def has_gradient(self) -> bool:
        """Whether the metric has slopes, as gravity has."""
        return isinstance(self.formula.metric, Gravity)

    def __call__(self, fleet: np.ndarray) -> np.ndarray:
        return self.formula(self.travel.times(fleet))

    def around(self, base: np.ndarray, fleets: Sequence | np.ndarray) -> np.ndarray:
        """Access by `[fleet, community]`, for fleets that differ from `base` on few lines."""
        access = np.empty((len(fleets), len(self.formula.population)))
        times = self.travel.near(base)
        unchanged = self(base)

        def score(number: int) -> None:
            self.before_scoring()
            minutes = times(fleets[number])
            access[number] = unchanged if minutes is None else self.formula(minutes)

        self._threads.run(score, len(fleets))
        return access

    def gradient(self, fleet: np.ndarray) -> np.ndarray:
        """`[line, community]`: access gained per minute of headway, on today's paths."""
        formula = self.formula
        minutes = self.travel.times(fleet)
        assert isinstance(formula.metric, Gravity)
        slopes = self.travel.slopes(fleet).multiply((minutes > formula.shortest_min).ravel())
        minutes = np.maximum(minutes, formula.shortest_min)
        return formula.metric.gradient(
            minutes, formula.population, formula.weighted_capacity, slopes
        )

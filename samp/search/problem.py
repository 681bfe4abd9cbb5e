"""The Social Access Maximization Problem: a network, a model of it, and limits."""

import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from samp.config.loading import validated
from samp.config.presets import merged
from samp.config.solving import Settings
from samp.errors import SampError
from samp.model.access import Access
from samp.model.assignment import Assignment, Flows
from samp.model.kernels.threads import Threads
from samp.model.metrics import Metric
from samp.model.objective import objective_of
from samp.network.graph import Network
from samp.search.bounds import Bounds
from samp.search.budgets import Budgets, hourly_costs

_REMEMBERED_FLOWS = 6
# Loads on single hops converge more slowly than total time does.
_LOAD_TOLERANCE = 1.02


class Problem:
    """What to optimize.

    `settings` changes the network's own `model`, `limits` and `search`, as a config would.
    The other arguments replace parts of the model: `metric(minutes, population, capacity)`,
    `assignment(fleet) -> Flows`, `user_cost(flows)` and `operator_cost(fleet, flows)`.
    """

    def __init__(
        self,
        network: Network,
        settings: dict[str, Any] | None = None,
        *,
        metric: Metric | None = None,
        assignment: Callable[[np.ndarray], Flows] | None = None,
        user_cost: Callable[[Flows], float] | None = None,
        operator_cost: Callable[[np.ndarray, Flows], float] | None = None,
        threads: int | None = None,
    ) -> None:
        self.network, self._initial = network, network.fleet
        self._mode = network.lines["mode"].factorize()[0]
        given = merged(network.info.get("settings", {}), settings or {})
        self._settings = validated(Settings, given, "settings")
        self._parts: dict[str, Any] = {
            "metric": metric, "assignment": assignment, "user_cost": user_cost,
            "operator_cost": operator_cost,
        }  # fmt: skip
        self._model, self._limits = self._settings.model, self._settings.limits
        self._threads = Threads(threads)
        self._access = Access(network, self._model, self._threads, metric)
        self._objective = objective_of(network, self._access.formula.population, self._model)
        self._bounds = Bounds(network, self._limits)
        linear = self._limits.model_copy(update={"operator_cost": None} if operator_cost else {})
        self._budgets = Budgets(network, linear, self._bounds.flexible)
        self._known_flows: dict[bytes, Flows] = {}
        self._flow_seconds = 0.0

    def access(self, fleet: np.ndarray) -> np.ndarray:
        """Each community's access."""
        return self._access(self._valid(fleet))

    def objective(self, fleet: np.ndarray) -> float:
        return float(self._objective(self.access(fleet)))

    def flows(self, fleet: np.ndarray) -> Flows:
        """The congested assignment, from a cold start."""
        fleet = self._valid(fleet)
        return self._today if (fleet == self._initial).all() else self._flows(fleet)

    def user_cost(self, fleet: np.ndarray) -> float:
        flows, weights = self.flows(fleet), self._model.cost_weights
        if own := self._parts["user_cost"]:
            return float(own(flows))
        return sum(weight * getattr(flows, part) for part, weight in weights)

    def _operator_cost(self, fleet: np.ndarray) -> float:
        if own := self._parts["operator_cost"]:
            return float(own(fleet, self.flows(fleet)))
        return float(self._hours(fleet) @ hourly_costs(self.network, self._limits))

    def _hours(self, fleet: np.ndarray) -> np.ndarray:
        return self._bounds.flexible * fleet * self.network.lines["span_min"].to_numpy() / 60

    def _valid(self, fleet: Any) -> np.ndarray:
        sizes, lines = np.asarray(fleet), len(self.network.lines)
        if sizes.shape != (lines,) or not ((sizes >= 0) & (sizes % 1 == 0)).all():
            raise SampError(f"A fleet must be {lines} whole numbers from 0 up, one for each line.")
        return sizes.astype(np.int64)

    @cached_property
    def _assignment(self) -> Assignment:
        return Assignment(self.network, self._model, self._threads)

    def _flows(self, fleet: np.ndarray) -> Flows:
        key, known = fleet.tobytes(), self._known_flows
        if (flows := known.pop(key, None)) is None:
            started = time.monotonic()
            flows = (self._parts["assignment"] or self._assignment)(fleet)
            self._flow_seconds = time.monotonic() - started
        known[key] = flows
        if len(known) > _REMEMBERED_FLOWS:
            del known[next(iter(known))]
        return flows

    @cached_property
    def _today(self) -> Flows:
        return self._flows(self._initial)

    @cached_property
    def _access_floor(self) -> np.ndarray:
        """The least access allowed to each community."""
        loss, floor = self._limits.community_loss, np.full(len(self.network.communities), -np.inf)
        if loss is not None:
            counted = self._objective.counted
            today = self._access(self._initial)[counted]
            floor[counted] = today - (loss + 1e-12) * np.abs(today)
        return floor

    @cached_property
    def _load_ceiling(self) -> np.ndarray:
        """The highest peak load allowed on each line."""
        if self._limits.crowding is None:
            return np.full(len(self.network.lines), np.inf)
        today, cap = self._today.peak_load, self._limits.crowding
        if today is None:
            raise SampError("limits.crowding needs an assignment that returns peak_load.")
        kept = (today > cap) & (self._limits.breaches == "keep")
        return np.where(self._bounds.flexible, np.where(kept, today * _LOAD_TOLERANCE, cap), np.inf)

    @cached_property
    def _cost_limits(self) -> dict[str, tuple[Callable[[np.ndarray], float], float]]:
        """The costs that need an assignment, each with its ceiling."""
        costs = {"user_cost": (self.user_cost, self._limits.user_cost)}
        if self._parts["operator_cost"]:
            costs["operator_cost"] = (self._operator_cost, self._limits.operator_cost)
        return {
            name: (cost, (1 + growth) * cost(self._initial))
            for name, (cost, growth) in costs.items()
            if growth is not None
        }

    def _on(self, network: Network, settings: dict[str, Any] | None = None) -> "Problem":
        """The same problem on another network, or with changes to its settings."""
        changed = merged(self._settings.model_dump(mode="json"), settings or {})
        other = Problem(network, changed, threads=self._threads.count, **self._parts)
        # Closed express runs carry nobody, so today's flows hold whatever their stops.
        same_service = network.od is self.network.od and len(network.lines) == len(
            self.network.lines
        )
        if same_service and other._model == self._model and "_today" in vars(self):
            other._today, other._flow_seconds = self._today, self._flow_seconds
        return other

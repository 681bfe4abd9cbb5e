"""What a plan costs riders and the operator."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samp.city.access.metrics import Metric
from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.solving import Model
from samp.frequency.model.assignment import Assignment, Flows

_REMEMBERED_FLOWS = 6


@dataclass(frozen=True)
class CustomParts:
    """Parts of the model that a user gives from Python."""

    metric: Metric | None = None
    assignment: Callable[[np.ndarray], Flows] | None = None
    user_cost: Callable[[Flows], float] | None = None
    operator_cost: Callable[[np.ndarray, Flows], float] | None = None


class Riders:
    """The congested assignment of each plan, from a cold start."""

    def __init__(
        self, network: Network, model: Model, threads: Threads, custom: CustomParts
    ) -> None:
        self._network = network
        self._model = model
        self._threads = threads
        self._custom = custom
        self._fleet = network.fleet
        self._known = dict[bytes, Flows]()
        self.known_today: Flows | None = None
        self.seconds = 0.0  # that the last assignment took

    @cached_property
    def assignment(self) -> Assignment:
        """The built-in assignment."""
        return Assignment(self._network, self._model, self._threads)

    @property
    def today(self) -> Flows:
        """Today's flows, which are assigned once."""
        self.known_today = self.known_today or self._assigned(self._fleet)
        return self.known_today

    def flows(self, fleet: np.ndarray) -> Flows:
        """The flows under a fleet."""
        return self.today if (fleet == self._fleet).all() else self._assigned(fleet)

    def _assigned(self, fleet: np.ndarray) -> Flows:
        key = fleet.tobytes()
        known = self._known
        if (flows := known.pop(key, None)) is None:
            started = time.monotonic()
            flows = (self._custom.assignment or self.assignment)(fleet)
            self.seconds = time.monotonic() - started
        known[key] = flows
        if len(known) > _REMEMBERED_FLOWS:
            del known[next(iter(known))]
        return flows

    def cost(self, fleet: np.ndarray) -> float:
        """The riders' weighted minutes under a fleet."""
        flows = self.flows(fleet)
        if self._custom.user_cost:
            return float(self._custom.user_cost(flows))
        return sum(weight * getattr(flows, part) for part, weight in self._model.cost_weights)

    @property
    def has_slopes(self) -> bool:
        """Whether the cost has known slopes, which it has not if the user supplied a part."""
        return not (self._custom.assignment or self._custom.user_cost)

    def slopes(self, fleet: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By line: the cost's slope in its frequency, and the frequency at which that fades."""
        slope, reach = self.assignment.cost_slopes(fleet, self.flows(fleet))
        # Frequency acts mostly through waiting.
        weight = self._model.cost_weights.waiting or 1
        return weight * slope, np.where(reach > 0, reach, np.inf)


class Operator:
    """What a fleet costs the operator."""

    def __init__(
        self, hours: np.ndarray, hourly_cost: np.ndarray, riders: Riders, custom: CustomParts
    ) -> None:
        """`hours` are one vehicle's on each line; 0 where the fleet is fixed."""
        self._hours = hours
        self._hourly_cost = hourly_cost
        self._riders = riders
        self._custom = custom

    def hours(self, fleet: np.ndarray) -> float:
        """A fleet's vehicle-hours."""
        return float((fleet * self._hours).sum())

    def cost(self, fleet: np.ndarray) -> float:
        """A fleet's operating cost."""
        if self._custom.operator_cost:
            return float(self._custom.operator_cost(fleet, self._riders.flows(fleet)))
        return float((fleet * self._hours) @ self._hourly_cost)

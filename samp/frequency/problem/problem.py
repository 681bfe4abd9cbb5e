"""The one place where a network and its settings become a scorer, a space of plans and a judge."""

from typing import Any

from samp.city.access.objective import objective_of
from samp.city.equity.disparity import people_trips
from samp.city.line_settings import hourly_costs
from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.loading import validated
from samp.config.presets import merged
from samp.config.schema import FACILITIES_ONLY
from samp.config.solving import Settings
from samp.config.sources import FACILITIES
from samp.errors import SampError
from samp.frequency.model.access import Access
from samp.frequency.problem.bounds import Bounds
from samp.frequency.problem.budgets import Budgets
from samp.frequency.problem.costs import CustomParts, Operator, Riders
from samp.frequency.problem.judge import Judge
from samp.frequency.problem.scorer import Scorer
from samp.frequency.problem.space import Space


def settings_for(network: Network, changes: dict[str, Any] | None = None) -> Settings:
    """The network's own settings, changed as a config would change them."""
    return validated(Settings, merged(network.info.settings, changes or {}), "settings")


class FleetProblem:
    """A network and its settings, as the parts that a search for fleets works with."""

    def __init__(
        self,
        network: Network,
        settings: Settings,
        threads: int | None,
        custom: CustomParts | None = None,
    ) -> None:
        if settings.model.destination != FACILITIES:
            raise SampError(f"model.destination: {FACILITIES_ONLY}.")
        self.network = network
        self.settings = settings
        self.threads = Threads(threads)
        self.custom = custom = custom or CustomParts()
        model = settings.model
        limits = settings.limits
        self.access = Access(network, model, self.threads, custom.metric)
        objective = objective_of(network, self.access.formula.population, model)
        self.scorer = Scorer(self.access, objective, network.fleet, limits.community_loss)

        bounds = Bounds(network, limits)
        # An operator's cost of the user's own is no sum over lines, so the judge holds it.
        linear = limits.model_copy(update={"operator_cost": None} if custom.operator_cost else {})
        self.people = people_trips(network, settings)
        self.space = Space(network, bounds, Budgets(network, linear, bounds.flexible, self.people))
        self.riders = Riders(network, model, self.threads, custom)
        hours = bounds.flexible * network.lines["span_min"].to_numpy() / 60
        self.operator = Operator(hours, hourly_costs(network, limits), self.riders, custom)
        operator = self.operator if custom.operator_cost else None
        names = network.communities["name"].to_numpy()
        self.judge = Judge(limits, self.space, self.scorer, self.riders, operator, names, model.gap)

    def on(self, network: Network, changes: dict[str, Any] | None = None) -> "FleetProblem":
        """The same problem on another network, or with changes to its settings."""
        settings = settings_for(
            network, merged(self.settings.model_dump(mode="json"), changes or {})
        )
        other = FleetProblem(network, settings, self.threads.count, self.custom)
        # Closed express runs carry nobody, so today's flows hold whatever their stops.
        same_riders = network.od is self.network.od and settings.model == self.settings.model
        if same_riders and len(network.lines) == len(self.network.lines):
            other.riders.known_today = self.riders.known_today
            other.riders.seconds = self.riders.seconds
        return other

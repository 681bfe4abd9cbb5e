"""The outcome of a plan of the frequency model."""

from functools import cached_property

import numpy as np

from samp.city.access.access_objective import AccessObjective
from samp.city.access.formula import Formula
from samp.city.access.worst_served import lowest_share, worst_share
from samp.city.building.express_runs import replayed
from samp.city.network import Network
from samp.frequency.problem.problem import FleetProblem
from samp.outputs.plan.outcome import Outcome
from samp.outputs.plan.routed import RoutedFeeds
from samp.results.fleet import FleetResult
from samp.results.records import BeforeAfter


class FleetOutcome(Outcome):
    """A plan of fleets on its network."""

    unit = "vehicles"
    result: FleetResult

    def __init__(
        self,
        network: Network,
        result: FleetResult,
        scenario: str,
        routed: RoutedFeeds | None = None,
        problem: FleetProblem | None = None,
    ) -> None:
        """The `problem` is given if it may have parts of the user's own."""
        super().__init__(replayed(network, result.express_stops), result, scenario, routed)
        self.fleets = BeforeAfter(result.lines.vehicles, result.fleet)
        self._access = (problem or FleetProblem(self.network, result.settings, threads=1)).access

    @cached_property
    def minutes(self) -> BeforeAfter[np.ndarray]:
        return self.fleets.each(self._access.travel.times)

    @property
    def headways(self) -> BeforeAfter[np.ndarray]:
        return self.fleets.each(self.network.headways)

    @property
    def hours_added(self) -> np.ndarray:
        return self.service_change * self.network.lines["span_min"].to_numpy() / 60

    def change_in_words(self, line: int) -> str:
        return f"{self.fleets.initial[line]} \u2192 {self.fleets.final[line]}"

    def line_effects(self) -> dict[int, np.ndarray]:
        before, after = self.fleets
        changed = np.flatnonzero(before != after).tolist()
        undone = [np.where(np.arange(len(after)) == line, before, after) for line in changed]
        effects = self._access(after) - self._access.around(after, undone)
        return dict(zip(changed, effects, strict=True))

    def objective_on(self, today: np.ndarray) -> AccessObjective:
        model = self.result.settings.model
        formula = Formula(self.network, model)
        return AccessObjective(formula, today, lowest_share(formula.population, worst_share(model)))

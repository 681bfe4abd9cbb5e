"""The result of the frequency model: a fleet for each line."""

from collections.abc import Iterable
from typing import Literal

import numpy as np

from samp.city.access.access_objective import relative_gain
from samp.city.building.express_runs import stops_of
from samp.frequency.model.assignment import Flows
from samp.frequency.problem.problem import FleetProblem
from samp.frequency.problem.relaxation import highest_objective
from samp.frequency.search.solution import Solution
from samp.notes import Note
from samp.results.common import Lines, Result, Ridership
from samp.results.records import Array, BeforeAfter, Record
from samp.timetable.lines.route_service import RouteChange, sparse

_EVERY_ARC = (
    "Waiting is charged on every arc of a line, as in the paper. That rewards frequency far more "
    "than riders feel it, so gains and minutes are larger than they would see."
)


class Convergence(Record):
    """How near to its equilibrium an assignment came, and in how many loadings."""

    relative_gap: float
    loadings: int


class FleetResult(Result):
    """A plan of fleets, scored in the frequency model."""

    planner: Literal["frequency"] = "frequency"
    fleet: Array
    express_stops: dict[str, list[int]]
    """By the row of the line that each express run follows."""
    convergence: BeforeAfter[Convergence]
    gain_bound: float | None
    """No plan within the limits gains more. Only the guided search has one."""

    @property
    def service_change(self) -> np.ndarray:
        """By line: the vehicles that it gains or loses."""
        return self.fleet - self.lines.vehicles

    @property
    def vehicles_moved(self) -> int:
        """How many vehicles leave their lines."""
        return vehicles_moved(self.service_change)

    @property
    def what_changes(self) -> str:
        return f"{self.vehicles_moved} vehicles moved"


def vehicles_moved(change: np.ndarray) -> int:
    """The vehicles that leave a line, given the change in each line's fleet."""
    return int(-change[change < 0].sum())


def caveats(problem: FleetProblem) -> list[str]:
    """The labels that belong with any figure of a problem."""
    is_on_every_arc = problem.settings.model.waiting == "every_arc"
    return problem.network.info.labels + [_EVERY_ARC] * is_on_every_arc


def _ridership(flows: Flows) -> Ridership:
    return Ridership.model_validate(flows, from_attributes=True)


def _convergence(flows: Flows) -> Convergence:
    return Convergence.model_validate(flows, from_attributes=True)


def _gain_bound(problem: FleetProblem, today: float) -> float | None:
    highest = highest_objective(problem.access, problem.scorer.objective, problem.space)
    return None if highest is None else relative_gain(today, highest)


def _route_changes(problem: FleetProblem, fleet: np.ndarray) -> dict[str, list[RouteChange]]:
    if not (people := problem.people):
        return {}
    network = problem.network
    trips = (fleet - network.fleet)[:, None] * people.per_vehicle(network)
    hours = network.lines["span_min"].to_numpy() / 60
    changes = [
        RouteChange(
            line=network.lines["line"][line],
            route=network.route_names[line],
            hours_initial=float(network.fleet[line] * hours[line]),
            hours=float(fleet[line] * hours[line]),
            nearby=sparse(trips[line]),
        )
        for line in np.flatnonzero(fleet != network.fleet)
    ]
    return {"weekday": changes}


def fleet_result(solution: Solution, notes: Iterable[Note] = ()) -> FleetResult:
    """All that the outputs need of a checked fleet, so that they make no further assignment."""
    problem = solution.problem
    network = problem.network
    fleets = BeforeAfter(network.fleet, solution.fleet)
    flows = BeforeAfter(problem.riders.today, problem.riders.flows(solution.fleet))
    method = problem.settings.search.method if solution.history else "what-if"
    express_stops = {} if network.runs.empty else stops_of(network)
    return FleetResult(
        method=method,
        settings=problem.settings,
        lines=Lines.of(network, problem.space.bounds.flexible),
        communities=network.communities["community"].tolist(),
        access=fleets.each(problem.access),
        objective=BeforeAfter(solution.objective_initial, solution.objective_final),
        lowest=problem.scorer.objective.lowest,
        user_cost=BeforeAfter(solution.user_cost_initial, solution.user_cost_final),
        ridership=flows.each(_ridership),
        vehicle_hours=fleets.each(problem.operator.hours),
        operator_cost=fleets.each(problem.operator.cost),
        route_changes=_route_changes(problem, solution.fleet),
        limits=solution.limits,
        history=solution.history,
        finished=solution.finished,
        labels=caveats(problem),
        notes=list(notes),
        fleet=solution.fleet,
        express_stops={str(line): stops for line, stops in express_stops.items()},
        convergence=flows.each(_convergence),
        gain_bound=_gain_bound(problem, solution.objective_initial) if method == "guided" else None,
    )

"""Let the express runs that a plan opens add and skip stops, one at a time."""

import time

import numpy as np

from samp.city.building.express_runs import stops_of, with_express
from samp.errors import SampError
from samp.frequency.problem.problem import FleetProblem
from samp.frequency.search.state import better

_ROUNDS = 6
_WORTHWHILE = 1e-4


def _best_change(
    problem: FleetProblem, fleet: np.ndarray, parent: int, deadline: float
) -> FleetProblem | None:
    network = problem.network
    stops = set(stops_of(network)[parent])
    found = None
    record = problem.scorer(fleet)
    record += _WORTHWHILE * abs(record)
    for stop in network.runs["stop"][network.runs["line"] == parent].unique().tolist():
        if time.monotonic() > deadline:
            return None
        if len(changed := stops ^ {stop}) < 2:
            continue
        other = problem.on(with_express(network, {parent: sorted(changed)}))
        objective = other.scorer.one(fleet)
        if better(objective, record) and other.space.allows(fleet):
            found = other
            record = objective
    return found


def improve_stops(problem: FleetProblem, fleet: np.ndarray, deadline: float) -> FleetProblem:
    """The problem on a network whose runs serve the same fleet better, within every limit."""
    network = problem.network
    if network.runs.empty:
        raise SampError(
            "search.express_stops needs a network that samp built from GTFS. Turn it off here."
        )
    active = network.lines["parent"][network.is_express & (fleet > 0)].tolist()
    for _ in range(_ROUNDS):
        for parent in active.copy():
            other = _best_change(problem, fleet, parent, deadline - 3 * problem.riders.seconds)
            if other is not None and other.judge.feasible(fleet):
                problem = other
            else:
                active.remove(parent)
    return problem

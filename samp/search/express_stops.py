"""Let the express runs that a plan opens add and skip stops, one at a time."""

import time

import numpy as np

from samp.errors import SampError
from samp.network.express import stops_of, with_express
from samp.search.moves import scored
from samp.search.problem import Problem
from samp.search.run import better
from samp.search.verdict import allowed, feasible

_ROUNDS = 6
_WORTHWHILE = 1e-4


def _best_change(
    problem: Problem, fleet: np.ndarray, parent: int, deadline: float
) -> Problem | None:
    network = problem.network
    stops, found = set(stops_of(network)[parent]), None
    record = problem.objective(fleet)
    record += _WORTHWHILE * abs(record)
    for stop in network.runs["stop"][network.runs["line"] == parent].unique().tolist():
        if time.monotonic() > deadline:
            return None
        if len(changed := stops ^ {stop}) < 2:
            continue
        other = problem._on(with_express(network, {parent: sorted(changed)}))
        objective = float(scored(other, other.access(fleet)))
        if better(objective, record) and allowed(other, fleet):
            found, record = other, objective
    return found


def improve_stops(problem: Problem, fleet: np.ndarray, deadline: float) -> Problem:
    """The problem on a network whose runs serve the same fleet better, within every limit."""
    network = problem.network
    if network.runs.empty:
        raise SampError(
            "search.express_stops needs a network that samp built from GTFS. Turn it off here."
        )
    active = network.lines["parent"][network.is_express & (fleet > 0)].tolist()
    for _ in range(_ROUNDS):
        for parent in active.copy():
            other = _best_change(problem, fleet, parent, deadline - 3 * problem._flow_seconds)
            if other is not None and feasible(other, fleet):
                problem = other
            else:
                active.remove(parent)
    return problem

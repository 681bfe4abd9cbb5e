"""Series of searches: trade-off curves, and a plan put to the test on other assumptions."""

from typing import Any

import numpy as np
import pandas as pd

from samp.city.building.express_runs import stops_of, with_express
from samp.city.network import Network
from samp.frequency.problem.problem import FleetProblem
from samp.frequency.search.solution import Solution, evaluate
from samp.frequency.search.solver import solve

_ONE_DESCENT = {"method": "guided", "express_stops": False, "guided": {"restarts": 0}}


def solve_quickly(
    problem: FleetProblem, start: np.ndarray | None = None, **limits: Any
) -> Solution:
    """Find good fleets by one guided descent, under limits that may differ from the problem's."""
    return solve(
        problem.on(problem.network, {"search": _ONE_DESCENT, "limits": limits}), start=start
    )


class FleetCurve:
    """Plans under ever looser limits. Each starts from the last, so the gain never falls."""

    def __init__(self, problem: FleetProblem) -> None:
        self._problem = problem
        self._last: np.ndarray | None = None
        self.buses = int(problem.network.fleet[problem.space.bounds.flexible].sum())
        self.routes = int((~problem.network.is_express).sum())

    def next_plan(self, limits: dict[str, Any]) -> Solution:
        """The plan at the curve's next point."""
        solution = solve_quickly(self._problem, self._last, **limits)
        self._last = solution.fleet
        return solution


def _same_stops(
    home: Network, other: Network, parent: int, stops: list[int], row: int
) -> list[int]:
    """The other network's clusters for the real stops at which an express run calls."""
    run = home.runs[home.runs["line"] == parent]
    theirs = other.runs[other.runs["line"] == row]
    kept = run[run["stop"].isin(stops)].drop_duplicates("stop")["stop_id"]
    return sorted(set(theirs["stop"][theirs["stop_id"].isin(kept)].tolist()))


def rescore(problem: FleetProblem, home: Network, fleet: np.ndarray) -> Solution:
    """Make a plan's changes on another build of its network, whose fleets may differ a little."""
    network = problem.network
    if home.is_express.any():
        rows = pd.Index(network.lines["line"]).get_indexer(home.lines["line"])
        opened = set(home.lines["parent"][home.is_express & (fleet > 0)])
        chosen = {
            int(rows[parent]): _same_stops(home, network, parent, stops, rows[parent])
            for parent, stops in stops_of(home).items()
            if parent in opened and rows[parent] >= 0
        }
        network = with_express(network, chosen)
    change = pd.Series(fleet - home.fleet, home.lines["line"]).reindex(
        network.lines["line"], fill_value=0
    )
    plan = np.maximum(network.fleet + change.to_numpy(), network.lines["min_fleet"].to_numpy())
    return evaluate(problem.on(network), plan)

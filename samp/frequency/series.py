"""Series of searches: trade-off curves, and a plan put to the test on other assumptions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from samp.city.building.express_runs import stops_of, with_express
from samp.city.network import Network
from samp.config.curve_points import default_points, more_buses
from samp.errors import SampError
from samp.frequency.problem.problem import FleetProblem
from samp.frequency.search.solution import Solution, evaluate
from samp.frequency.search.solver import solve

_ONE_DESCENT = {"method": "guided", "express_stops": False, "guided": {"restarts": 0}}


def solve_quickly(
    problem: FleetProblem, start: np.ndarray | None = None, **limits: Any
) -> Solution:
    return solve(
        problem.on(problem.network, {"search": _ONE_DESCENT, "limits": limits}), start=start
    )


def trade_off(
    problem: FleetProblem, limit: str, points: list[float] | None
) -> Iterator[tuple[float, Solution | str]]:
    """From the tightest limit up. Each point starts from the last one's plan, so gain never falls.

    A point that has no plan comes with the reason.
    """
    buses = int(problem.network.fleet[problem.space.bounds.flexible].sum())
    start = None
    for value in sorted(set(points or default_points(buses))):
        limits = (
            more_buses(problem.settings.limits, buses, value)
            if limit == "buses"
            else {limit: value}
        )
        try:
            result = solve_quickly(problem, start, **limits)
        except SampError as error:
            yield value, str(error)
        else:
            start = result.fleet
            yield value, result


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

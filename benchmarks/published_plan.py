"""The paper's own final plan, scored on our network, with and without shared express nodes.

The authors' generator of express runs numbers each run's boarding nodes from the same start, so
the n-th stops of all runs share one node. Once two runs are open, a rider can board one and
alight from the other, across the city, in no time. samp's networks cannot hold such a link, so
it is tried here on a plain graph.
"""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.tools import ROOT, WORK, snakemake, table
from samp import Network, load_network
from samp.city.access.metrics import Gravity
from samp.city.building.express_runs import choose_stops, with_express
from samp.config.network_settings import Express
from samp.frequency.model.travel import TravelTimes
from samp.frequency.problem.problem import FleetProblem, settings_for

PUBLISHED = ROOT / "config/published/chicago"
_SHORTEST_PUBLISHED = 16  # our stops on the shortest line that has a run in the paper's plan


def _assembled(network: Network) -> FleetProblem:
    return FleetProblem(network, settings_for(network), None)


def _stop_access(network: Network) -> np.ndarray:
    problem = _assembled(network)
    stops = np.arange(len(network.stops))
    model = problem.settings.model
    clinics = network.facility_nodes
    minutes = TravelTimes(network, stops, clinics, model, problem.threads).times(network.fleet)
    return Gravity(1)(minutes.clip(0.01), np.ones(len(stops)), np.ones(len(clinics)))


def _published_fleet(network: Network) -> np.ndarray:
    """Today's fleet with the paper's changes, on the routes that we have."""
    routes, runs = (
        pd.read_csv(PUBLISHED / f"{name}_fleets.csv", dtype={"route_id": str}, index_col=0)
        for name in ("route", "express")
    )
    change = routes["final_fleet"] - routes["initial_fleet"]
    change = pd.concat([change, runs["final_express_fleet"].add_suffix("X")])
    fleet = network.fleet + change.reindex(network.lines["line"], fill_value=0).to_numpy()
    return np.maximum(fleet, network.fleet > 0)


def _minutes(network: Network, fleet: np.ndarray, node_of_call: np.ndarray) -> np.ndarray:
    """`[community, facility]`, with the headway charged on every arc of a line."""
    first = network.facility_nodes.max() + 1
    node = first + node_of_call
    calls = network.calls
    hops = network.hops
    headway = (network.lines["circuit_min"] / fleet).to_numpy()
    wait = headway[calls["line"]]
    parts = [
        (network.walks["tail"], network.walks["head"], network.walks["minutes"]),
        (calls["stop"], node, wait),
        (node, calls["stop"], wait),
        (node[hops["tail"]], node[hops["head"]], hops["minutes"] + headway[hops["line"]]),
    ]
    tail, head, minutes = map(np.concatenate, zip(*parts, strict=True))
    arcs = pd.Series(minutes).groupby([tail, head]).min().loc[np.isfinite]
    ends = [arcs.index.get_level_values(end) for end in (0, 1)]
    graph = csr_array((arcs.to_numpy(), ends), shape=(node.max() + 1,) * 2)
    return dijkstra(graph, indices=network.community_nodes)[:, network.facility_nodes]


def measure() -> str:
    snakemake("results/chicago/network")
    network = load_network(WORK / "results/chicago/network")
    stop_access = _stop_access(network)
    chosen = choose_stops(network, stop_access, Express(min_stops=_SHORTEST_PUBLISHED))
    network = with_express(network, {k: v for k, v in chosen.items() if not network.is_express[k]})
    problem = _assembled(network)
    fleet = _published_fleet(network)
    calls = network.calls

    alone = np.arange(len(calls))
    rank = pd.Series(stop_access[calls["stop"]]).groupby(calls["line"]).rank(method="first")
    shared = np.where(network.is_express[calls["line"]], len(calls) + rank.astype(int), alone)
    apart, joined = (problem.access.formula(_minutes(network, fleet, n)) for n in (alone, shared))
    np.testing.assert_allclose(apart, problem.access(fleet), rtol=1e-4)

    paper = pd.read_csv(PUBLISHED / "community_access.csv", index_col=0)
    paper = paper.loc[network.communities["community"].astype(int)]
    theirs = paper["initial_access"].to_numpy(), paper["final_access"].to_numpy()
    today = problem.access(network.fleet)
    objective = problem.scorer.objective
    rows = []
    for name, before, after in (
        ("As published", *theirs),
        ("On our network", today, apart),
        ("The same, with the runs sharing nodes", today, joined),
    ):
        change = after / before - 1
        extremes = change[change < 0].mean(), change.min(), change.max()
        rows.append(
            [
                name,
                f"**{objective(after) / objective(before) - 1:+.1%}**",
                *(f"{value:+.1%}" for value in extremes),
                f"{np.corrcoef(change, theirs[1] / theirs[0])[0, 1]:.2f}",
            ]
        )
    return table(
        "The paper's plan|Gain|Mean fall|Largest fall|Largest rise|Changes' correlation", rows
    )

"""The kernels against plain implementations, and the model's laws on random networks."""

import numpy as np
import pandas as pd
import pytest
from access import Access
from pytest import approx

from samp import Network, SampError
from samp.city.access.objective import objective_of
from samp.frequency.model.congestion import Congestion
from tests import reference
from tests.networks import assembled, random_network

SEEDS = range(6)


def some_fleet(network, seed):
    return np.random.default_rng(seed).integers(0, 6, len(network.lines))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("waiting", ["every_arc", "boarding"])
@pytest.mark.parametrize("pass_through", [True, False])
def test_access_matches_dijkstra(seed, waiting, pass_through):
    network = random_network(seed, 30, 10, *((70, 40) if seed % 2 else (35, 50)))
    problem = assembled(
        network, {"model": {"waiting": waiting, "pass_through": pass_through, "beta": 1.5}}
    )
    fleet = some_fleet(network, seed)
    minutes = reference.travel_times(network, fleet, waiting == "every_arc", pass_through)
    assert problem.access.travel.times(fleet) == approx(minutes, rel=1e-5)
    people = network.communities["population"]
    capacity = network.facilities["capacity"]
    assert problem.access(fleet) == approx(
        reference.gravity(minutes, people, capacity, 1.5), rel=1e-5
    )
    assert problem.access(fleet) @ people == approx(capacity.sum())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("waiting", ["every_arc", "boarding"])
def test_a_warm_start_gives_exactly_the_cold_result(seed, waiting):
    network = random_network(seed, 40, 14, 70, 40)
    problem = assembled(network, {"model": {"waiting": waiting}})
    rng = np.random.default_rng(seed)
    base = some_fleet(network, seed)
    fleets = (base + rng.integers(-2, 4, (60, 14)) * (rng.random((60, 14)) < 0.12)).clip(0)
    assert (problem.access.around(base, fleets) == [problem.access(f) for f in fleets]).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_access_gradient_matches_finite_differences(seed):
    network = random_network(seed)
    problem = assembled(
        network, {"model": {"waiting": "boarding", "facility_weights": {"clinic": 3}}}
    )
    fleet = network.fleet
    circuit = network.lines["circuit_min"].to_numpy()
    gradient = problem.access.gradient(fleet)
    for line, step in enumerate(-0.003 * np.eye(len(fleet))):
        change = problem.access(circuit / (circuit / fleet + step)) - problem.access(fleet)
        assert gradient[line] == approx(change / -0.003, abs=0.02 * abs(gradient).max() + 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_assignment_matches_the_lp(seed):
    network = random_network(seed, 70 if seed == 0 else 12, 6)
    fleet = some_fleet(network, seed)
    total = assembled(network).riders.assignment.uncongested(fleet).total
    assert total == approx(reference.strategy_lp(network, fleet), rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_strategy_beats_the_equilibrium_by_more_than_its_gap(seed):
    network = random_network(seed, trips=90)
    problem = assembled(network)
    lines = network.lines
    flows = problem.riders.flows(network.fleet)
    riders = np.zeros(len(network.hops))
    riders[problem.riders.assignment.hop_rows] = flows.mixture.total("flow")
    places = (lines["seats"] * lines["span_min"] * lines["fleet"] / lines["circuit_min"]).to_numpy()
    room = 4 * (1 - riders / places[network.hops["line"]])
    beta = 7 / 6
    costs = network.hops["minutes"] * (2 + np.hypot(room, beta) - room - beta)
    felt = riders @ costs + flows.walking + flows.waiting
    assert flows.peak_load.max() > 1
    assert felt == approx(reference.strategy_lp(network, network.fleet, costs), rel=1.1e-4)
    assert flows.riding == approx(riders @ network.hops["minutes"])


def two_lines(trips=100.0):
    """From stop 0 to 1: 20 min every 10, or 26 min every 5. Both are worth taking."""
    network = random_network(0, stops=8, lines=2, communities=2, facilities=1)
    return Network(
        **vars(network)
        | {
            "lines": network.lines.assign(fleet=[4, 8], circuit_min=40.0),
            "calls": pd.DataFrame(
                {"line": [0, 0, 1, 1], "stop": [0, 1, 0, 1], "board": 1.0, "alight": True}
            ),
            "hops": pd.DataFrame(
                {
                    "line": [0, 1],
                    "tail": [0, 2],
                    "head": [1, 3],
                    "minutes": [20.0, 26],
                    "share": 1.0,
                }
            ),
            "walks": network.walks.query("tail >= 8 or head >= 8"),
            "od": pd.DataFrame({"origin": [0, 1], "destination": [1, 0], "trips": [trips, 7]}),
        }
    )


def test_common_lines_by_hand():
    flows = assembled(two_lines()).riders.assignment.uncongested(np.array([4, 8]))
    assert flows.boardings == approx([100 / 3, 200 / 3])
    assert (flows.waiting, flows.riding, flows.walking) == approx((100 / 0.3, 2400, 0))
    assert flows.stranded == 7


def test_user_cost_weighs_its_parts():
    problem = assembled(
        two_lines(3), {"model": {"cost_weights": {"waiting": 2}, "wait_factor": 0.8}}
    )
    assert problem.riders.cost(np.array([4, 8])) == approx(3 * (24 + 2 * 0.8 / 0.3))


def test_a_full_hop_takes_twice_as_long():
    congestion = Congestion(np.full(2, 10.0), np.full(2, 50.0), 4)
    assert congestion.cost(np.array([0.0, 50])) == approx([10, 20])


@pytest.mark.parametrize("seed", range(15))
def test_flow_is_conserved_and_more_buses_never_cost_time(seed):
    network = random_network(seed, 20, 7)
    assignment = assembled(network).riders.assignment
    fleet = some_fleet(network, seed)
    before = assignment.uncongested(fleet)
    for more in np.eye(7, dtype=int):
        assert assignment.uncongested(fleet + more).total <= before.total * (1 + 1e-6)

    # With every walk made a line, all movement shows in the hops.
    walks = network.walks.query("tail < 20 and head < 20")
    calls = len(network.calls) + 2 * np.arange(len(walks))
    line = 7 + np.arange(len(walks))
    new_calls = {
        "line": line.repeat(2),
        "stop": walks[["tail", "head"]].to_numpy().ravel(),
        "board": 1.0,
        "alight": True,
    }
    new_hops = {"line": line, "tail": calls, "head": calls + 1, "minutes": 30.0, "share": 1.0}
    network = network.replaced(
        lines=network.lines.iloc[np.r_[:7, 0 * line]].reset_index(drop=True),
        calls=pd.concat([network.calls, pd.DataFrame(new_calls)], ignore_index=True),
        hops=pd.concat([network.hops, pd.DataFrame(new_hops)], ignore_index=True),
        walks=network.walks.drop(walks.index),
    )
    assignment = assembled(network).riders.assignment
    riders = assignment(network.fleet).mixture.total("flow")
    hops = network.hops.iloc[assignment.hop_rows]
    leaving, arriving = (
        np.bincount(network.calls["stop"][hops[end]], riders, 20) for end in ("tail", "head")
    )
    starting, ending = (
        np.bincount(network.od[end], network.od["trips"], 20) for end in ("origin", "destination")
    )
    assert leaving - arriving == approx(starting - ending, abs=2e-3)


@pytest.mark.parametrize("metric", ["2sfca", "cumulative", "gravity"])
def test_metrics_match_pysal(metric):
    network = random_network(3, 20, 8, 15, 6)
    problem = assembled(
        network, {"model": {"metric": metric, "catchment_min": 30, "waiting": "boarding"}}
    )
    minutes = problem.access.travel.times(network.fleet)
    assert 0.2 < (minutes <= 30).mean() < 0.8
    costs = pd.DataFrame(
        [(o, 100 + d, t) for (o, d), t in np.ndenumerate(minutes)], columns=["o", "d", "t"]
    )
    homes = network.communities[["population"]]
    clinics = network.facilities[["capacity"]].rename(lambda n: 100 + n)
    homes = homes.rename_axis("home")
    clinics = clinics.rename_axis("clinic")
    peer = Access(
        homes,
        "population",
        clinics,
        "capacity",
        cost_df=costs,
        cost_origin="o",
        cost_dest="d",
        cost_name="t",
    )
    if metric == "cumulative":
        theirs = peer.weighted_catchment(weight_fn=lambda t: float(t <= 30))
    elif metric == "2sfca":
        theirs = peer.two_stage_fca(max_cost=30)
    else:
        theirs = peer.two_stage_fca(max_cost=1e9, weight_fn=lambda t: 1 / t)
    assert problem.access(network.fleet) == approx(theirs.iloc[:, 0].fillna(0).to_numpy())


def test_facility_weights_and_target_group():
    network = random_network(1)
    problem = assembled(
        network, {"model": {"target_group": "older", "facility_weights": {"pharmacy": 0.5}}}
    )
    capacity = network.facilities["capacity"] * np.where(
        network.facilities["type"] == "pharmacy", 0.5, 1
    )
    assert problem.access(network.fleet) @ network.communities["group_older"] == approx(
        capacity.sum()
    )
    with pytest.raises(SampError, match="no facility has the type dentist"):
        assembled(network, {"model": {"facility_weights": {"dentist": 1}}})


@pytest.mark.parametrize(
    ("settings", "value"),
    [
        ({"lowest": 2}, 1 + 2),
        ({"lowest": "60%"}, 1 + 2 + 4),
        ({"lowest": 2, "objective": "rank_weighted"}, 1 + 2 + (4 + 8) / 2 + 16 / 4),
        # On a line, each one's nearest neighbour is the one before it, or the second for the first.
        ({"lowest": 2, "objective": "neighbours", "neighbours": 1}, (4 + 1 / 2) + (1 + 4 / 2)),
    ],
)
def test_objectives_by_hand(settings, value):
    network = random_network(0)
    network.communities[["x", "y"]] = [[n * n, 0.0] for n in range(5)]
    objective = objective_of(
        network, np.ones(5), assembled(network, {"model": settings}).settings.model
    )
    assert objective(np.array([4.0, 1, 16, 2, 8])) == approx(value)


def test_a_metric_from_a_file(tmp_path):
    code = "import numpy as np\ndef near(t, p, s): return -np.min(t, axis=1)\ndef bad(*_): 1 / 0"
    (path := tmp_path / "mine.py").write_text(code)
    network = random_network(0)
    network.facilities["type"] = "all"
    minutes = reference.travel_times(network, network.fleet, True, False)
    problem = assembled(network, {"model": {"metric": f"{path}:near"}})
    assert problem.access(network.fleet) == approx(-minutes.min(axis=1), rel=1e-5)
    for name, fault in (("bad", "ZeroDivisionError"), ("gone", "KeyError")):
        with pytest.raises(SampError, match=rf"{name} in .*mine\.py fails \({fault}"):
            assembled(network, {"model": {"metric": f"{path}:{name}"}}).access(network.fleet)

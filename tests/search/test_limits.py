"""Every limit, in both searches."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.sparse import csc_array

from samp import Problem, SampError, evaluate, solve
from samp.compute.highs import Programme
from samp.frequency.problem.screen import Screen
from tests.networks import assembled, random_network
from tests.search.cases import METHODS, medium, search

LIMITS = {
    "moved": ({"moved": 3}, lambda p, f, t: (t - f).clip(0).sum() <= 3),
    "share": ({"line_change": "30%"}, lambda p, f, t: (abs(f - t) <= 1).all()),
    "buses each": ({"line_change_buses": 2}, lambda p, f, t: (abs(f - t) <= 2).all()),
    "locked": ({"locked": [f"line{n}" for n in range(8)]}, lambda p, f, t: (f == t)[:8].all()),
    "bounds": (
        {"lines": {"line1": {"min": 7}, "line3": {"max": 1}}},
        lambda p, f, t: f[1] >= 7 and f[3] == 1,
    ),
    "shortest": (
        {"shortest_headway_min": 8},
        lambda p, f, t: ((p.network.headways(f) >= 8) | (f <= t)).all(),
    ),
    "longest": (
        {"longest_headway_min": 14, "breaches": "fix"},
        lambda p, f, t: (p.network.headways(f) <= 14).all(),
    ),
    "added": ({"buses": 4}, lambda p, f, t: t.sum() < f.sum() <= t.sum() + 4),
    "removed": ({"buses": -4}, lambda p, f, t: f.sum() <= t.sum() - 4),
    "hours": (
        {"vehicle_hours": "-6%"},
        lambda p, f, t: (f - 0.94 * t) @ p.network.lines["span_min"] <= 1e-6,
    ),
    "cost": (
        {"operator_cost": "-5%", "hourly_cost": {"bus": 2, "line0": 20}},
        lambda p, f, t: (
            (f - 0.95 * t) @ (p.network.lines["span_min"] * np.where(np.arange(16) == 0, 20, 2))
            <= 1e-6
        ),
    ),
    "loss": ({"community_loss": "1%"}, lambda p, f, t: (p.access(f) >= 0.99 * p.access(t)).all()),
    "crowding": (
        {"crowding": "30%"},
        lambda p, f, t: (
            p.flows(f).peak_load <= np.maximum(0.3, 1.02 * p.flows(t).peak_load)
        ).all(),
    ),
}


MODEL = {"waiting": "boarding", "lowest": 5}


@pytest.fixture(scope="module")
def free():
    """The plan under none of those limits."""
    settings = {"model": MODEL, "limits": {"user_cost": "10%"}, "search": search("guided")}
    return solve(Problem(medium(2), settings))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", LIMITS)
def test_every_plan_meets_its_limits(method, name, free):
    (limits, holds) = LIMITS[name]
    network = medium(2)
    settings = {"model": MODEL, "search": search(method)}
    problem = Problem(network, settings | {"limits": limits | {"user_cost": "10%"}})
    assert not holds(problem, free.fleet, network.fleet), "the limit should matter here"
    assert name == "added" or not evaluate(problem, free.fleet).feasible
    result = solve(problem)
    assert holds(problem, result.fleet, network.fleet)
    assert result.gain > 0
    assert Problem(network, settings).user_cost(result.fleet) <= 1.1 * result.user_cost_initial


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("limits", "names"),
    [
        (
            {"locked": "line0", "lines": {"line0": {"min": 9}}},
            "limits.lines needs more .* limits.locked",
        ),
        ({"buses": -5, "moved": 2}, "limits.buses .* conflicts with limits.moved"),
        (
            {"longest_headway_min": 4, "breaches": "fix"},
            "limits.buses .* limits.longest_headway_min",
        ),
        ({"buses": -25, "user_cost": 0}, "breaks limits.user_cost .* held back by limits.buses"),
        ({"locked": "nowhere"}, "limits.locked: there is no line nowhere"),
    ],
)
def test_impossible_limits_are_named(method, limits, names):
    with pytest.raises(SampError, match=names):
        solve(Problem(medium(2), {"limits": limits, "search": search(method)}))


@pytest.mark.parametrize("method", METHODS)
def test_an_infeasible_start_is_repaired(method):
    network = medium(3)
    start = solve(
        Problem(network, {"limits": {"user_cost": None}, "search": search("guided")})
    ).fleet
    problem = Problem(network, {"search": search(method)})
    assert evaluate(problem, start).user_cost_change > 0.01
    result = solve(problem, start=start)
    assert result.gain > 0
    assert result.user_cost_change <= 0.01


@pytest.mark.parametrize("method", METHODS)
def test_a_closure_that_strands_riders_is_no_saving(method):
    network = random_network(5)
    network = network.replaced(
        walks=network.walks.query("tail >= 12 or head >= 12"),
        lines=network.lines.assign(min_fleet=0),
    )
    problem = Problem(network, {"search": search(method)})
    closed = evaluate(problem, network.fleet * [0, 0, 1, 1])
    assert closed.user_cost_change < 0
    assert not closed.feasible
    assert problem.flows(solve(problem).fleet).stranded == approx(
        problem.flows(network.fleet).stranded
    )


@pytest.mark.parametrize("trips", [1.0, 60.0])
def test_opening_a_closed_line_is_expected_to_save_time(trips):
    network = random_network(0, trips=trips)
    calls, hops = (table.query("line == 0") for table in (network.calls, network.hops))
    offset = len(network.calls)
    twin = network.lines.iloc[[0]].assign(line="express", parent=0, fleet=0, min_fleet=0)
    hops = hops.assign(line=4, tail=hops["tail"] + offset, head=hops["head"] + offset)
    network = network.replaced(
        lines=pd.concat([network.lines, twin], ignore_index=True),
        calls=pd.concat([network.calls, calls.assign(line=4)], ignore_index=True),
        hops=pd.concat([network.hops, hops], ignore_index=True),
    )
    problem = assembled(network)
    today = network.fleet
    screen = Screen(problem.judge, problem.space, today)
    estimate = screen.terms(np.array([4]), np.array([1])).item()
    exact = problem.riders.cost(today + np.array([0, 0, 0, 0, 1])) - problem.riders.cost(today)
    assert estimate < 0
    # On a crowded network it counts only the riders who fit, and so promises too little.
    assert estimate == approx(exact, rel=0.15) if trips == 1 else exact < estimate


def test_a_failure_of_highs_is_not_taken_for_no_solution():
    one = np.ones(1)
    assert Programme(one, csc_array([[1.0]]), -one, 0 * one, one).solve() is None
    with pytest.raises(SampError, match="HiGHS failed"):
        Programme(one, csc_array([[np.inf]]), one, 0 * one, one).solve()

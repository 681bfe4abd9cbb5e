"""Both searches, on networks small enough to enumerate and on larger random ones."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from samp import Flows, MaxIterations, Problem, SampError, TargetObjective, evaluate, solve
from samp.network.artificial import generate
from samp.search import engine, guided, local
from samp.search.experiments import trade_off
from samp.search.screen import Screen
from tests.networks import random_network
from tests.reference import best_by_enumeration

METHODS = ["tabu", "guided"]


def search(method, **more):
    return {"method": method, "tabu": {"iterations": 40}, "guided": {"restarts": 2}, **more}


def medium(seed):
    return random_network(seed, 50, 16, 25, 5, most=12, trips=2)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", METHODS)
def test_finds_the_optimum(seed, method):
    settings = {"search": {"method": method, "tabu": {"iterations": 150}}}
    problem = Problem(random_network(seed), settings)
    assert solve(problem).objective_final == approx(best_by_enumeration(problem), rel=1e-6)


def test_guided_steps_come_close_without_their_closing_enumeration(monkeypatch):
    monkeypatch.setattr(guided, "enumerate_all", lambda run: False)
    problems = [Problem(random_network(s), {"search": {"method": "guided"}}) for s in range(10)]
    shares = np.array([solve(p).objective_final / best_by_enumeration(p) for p in problems])
    assert shares.min() > 0.99
    assert (shares > 1 - 1e-6).sum() >= 9


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "model",
    [
        {"metric": "2sfca", "catchment_min": 40},
        {"metric": "cumulative", "catchment_min": 45},
        {"objective": "rank_weighted"},
        {"objective": "neighbours", "neighbours": 2},
        {"target_group": "older", "facility_weights": {"clinic": 2}},
    ],
)
def test_every_alternative_works_in_both_searches(method, model):
    settings = {
        "model": model | {"waiting": "boarding", "lowest": 3},
        "limits": {"user_cost": "8%"},
    }
    tiny = Problem(random_network(4), settings | {"search": {"method": method}})
    assert solve(tiny).objective_final == approx(best_by_enumeration(tiny, 0.08), rel=1e-6)
    result = solve(Problem(medium(1), settings | {"search": search(method)}))
    assert result.objective_final > result.objective_initial
    assert result.user_cost_change <= 0.08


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


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", LIMITS)
def test_every_plan_meets_its_limits(method, name):
    (limits, holds), network = LIMITS[name], medium(2)
    settings = {"model": {"waiting": "boarding", "lowest": 5}, "search": search(method)}
    free = solve(
        Problem(network, settings | {"limits": {"user_cost": "10%"}, "search": search("guided")})
    )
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
    network = network._with(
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


@pytest.mark.parametrize("method", METHODS)
def test_threads_do_not_change_the_plan_but_the_seed_changes_the_path(method):
    network = random_network(0, 140, 30, 70, 40, most=12, trips=0.3)
    settings = {
        "conventions": "paper",
        "search": search(method, tabu={"iterations": 25, "add_sample": 4}),
    }
    one, two = (solve(Problem(network, settings, threads=count)) for count in (1, 2))
    assert (one.fleet == two.fleet).all()
    assert one.user_cost_final == two.user_cost_final
    other = solve(Problem(network, settings | {"search": settings["search"] | {"seed": 1}}))
    assert [s["objective"] for s in other.history] != [s["objective"] for s in one.history]


@pytest.mark.parametrize("method", METHODS)
def test_parts_can_be_replaced(method):
    network = medium(1)
    result = solve(Problem(
        network, {"limits": {"user_cost": "2%", "operator_cost": "1%"}, "search": search(method)},
        metric=lambda minutes, population, capacity: -minutes.min(axis=1),
        assignment=lambda fleet: Flows(riding=0, walking=0, waiting=float((1 / fleet).sum())),
        operator_cost=lambda fleet, flows: float(fleet @ np.arange(16)),
    ))  # fmt: skip
    assert result.objective_initial < result.objective_final < 0
    assert (1 / result.fleet).sum() <= 1.02 * (1 / network.fleet).sum()
    assert result.fleet @ np.arange(16) <= 1.01 * network.fleet @ np.arange(16)


def test_tabu_leaves_a_local_optimum_and_does_not_undo_its_last_move():
    problem = Problem(random_network(0), {"search": search("tabu")})
    run, plans = engine._begin(problem, problem.network.fleet), []
    while run.state.phase <= 1:
        engine._advance(run)
        plans.append(run.fleet)
    objectives = [problem.objective(plan) for plan in plans]
    assert (np.diff(objectives) < 0).any()
    steps = np.diff(plans[:8], axis=0)
    assert not (steps[1:] == -steps[:-1]).all(axis=1).any()


def test_the_local_search_ends_where_no_swap_helps():
    problem = Problem(
        medium(4), {"limits": {"user_cost": None}, "search": search("tabu", tabu={"iterations": 0})}
    )
    result, unit = solve(problem), np.eye(17, 16, dtype=int)
    plans = [result.fleet + more - less for more in unit for less in unit]
    plans = [
        p
        for p in plans
        if p.min() >= 1 and p.max() <= 12 and p.sum() <= problem.network.fleet.sum()
    ]
    assert result.gain > 0
    assert max(map(problem.objective, plans)) <= result.objective_final * (1 + 1e-7)


def test_guided_copes_with_many_communities():
    network = random_network(0, 50, 16, 1200, 8, most=12, trips=2)
    settings = {"model": {"lowest": "10%"}, "limits": {"community_loss": "15%"}}
    tabu, fast = (
        solve(Problem(network, settings | {"search": search(method)})) for method in METHODS
    )
    assert fast.gain >= 0.98 * tabu.gain > 0


def test_stopping_rules_and_time_limit():
    problem = Problem(medium(1), {"search": {"method": "tabu"}})
    assert len(solve(problem, stop=MaxIterations(3)).history) == 4
    target = 1.01 * problem.objective(problem.network.fleet)
    best = [step["best"] for step in solve(problem, stop=TargetObjective(target)).history]
    assert best[-2] < target <= best[-1]
    hurried = solve(Problem(medium(1), {"search": {"time_limit_s": 1e-6}}))
    assert hurried.feasible
    assert not hurried.finished


@pytest.mark.parametrize(
    ("limit", "points"), [("user_cost", [0.05, 0, 0.01]), ("moved", [1, 3, 8])]
)
def test_gain_never_falls_along_a_curve(limit, points):
    curve = dict(trade_off(Problem(medium(1)), limit, points))
    gains = [curve[point].gain for point in sorted(points)]
    assert gains == sorted(gains)
    assert gains[0] < gains[-1]


def test_the_artificial_network_follows_the_recipe():
    network = generate(0)
    assert (len(network.lines), len(network.communities), len(network.facilities)) == (18, 30, 12)
    assert network.od["trips"].sum() == approx(0.3 * network.communities["population"].sum())
    assert network._fingerprint() == generate(0)._fingerprint() != generate(1)._fingerprint()
    assert network.fleet.sum() == 200


def test_its_initial_fleet_is_the_cheapest_nearby():
    problem, unit = Problem(random_network(0, most=9)), np.eye(4, dtype=int)
    fleet = local.least_user_cost(problem)
    swaps = [fleet + more - less for more in unit for less in unit if (fleet - less).min() > 0]
    assert problem.user_cost(fleet) == min(map(problem.user_cost, swaps))
    assert problem.user_cost(fleet) < problem.user_cost(problem.network.fleet)


@pytest.mark.parametrize(("trips", "crowded"), [(1.0, False), (60.0, True)])
def test_an_express_run_is_expected_to_save_time_only_beside_a_crowded_line(trips, crowded):
    network = random_network(0, trips=trips)
    calls, hops = (table.query("line == 0") for table in (network.calls, network.hops))
    offset = len(network.calls)
    twin = network.lines.iloc[[0]].assign(line="express", parent=0, fleet=0, min_fleet=0)
    hops = hops.assign(line=4, tail=hops["tail"] + offset, head=hops["head"] + offset)
    network = network._with(
        lines=pd.concat([network.lines, twin], ignore_index=True),
        calls=pd.concat([network.calls, calls.assign(line=4)], ignore_index=True),
        hops=pd.concat([network.hops, hops], ignore_index=True),
    )
    problem = Problem(network, {"search": search("guided"), "model": {"waiting": "boarding"}})
    assert (problem.flows(network.fleet).peak_load[0] > 1) == crowded
    estimate = Screen(problem, network.fleet).terms(np.array([4]), np.array([1])).item()
    exact = problem.user_cost(network.fleet + np.array([0, 0, 0, 0, 1])) - problem.user_cost(
        network.fleet
    )
    assert exact < estimate < 0 if crowded else estimate == 0

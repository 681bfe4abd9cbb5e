"""Both searches, on networks small enough to enumerate and on larger random ones."""

import numpy as np
import pytest
from pytest import approx

from samp import Flows, MaxIterations, Problem, TargetObjective, solve
from samp.frequency.guided import descent
from samp.frequency.search import engine
from tests.networks import assembled, random_network
from tests.reference import best_by_enumeration
from tests.search.cases import METHODS, medium, search


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", METHODS)
def test_finds_the_optimum(seed, method):
    settings = {"search": {"method": method, "tabu": {"iterations": 150}}}
    problem = Problem(random_network(seed), settings)
    assert solve(problem).objective_final == approx(best_by_enumeration(problem), rel=1e-6)


def test_guided_steps_come_close_without_their_closing_enumeration(monkeypatch):
    monkeypatch.setattr(descent, "enumerate_all", lambda run: False)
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
    result = solve(
        Problem(
            network,
            {"limits": {"user_cost": "2%", "operator_cost": "1%"}, "search": search(method)},
            metric=lambda minutes, population, capacity: -minutes.min(axis=1),
            assignment=lambda fleet: Flows(riding=0, walking=0, waiting=float((1 / fleet).sum())),
            operator_cost=lambda fleet, flows: float(fleet @ np.arange(16)),
        )
    )
    assert result.objective_initial < result.objective_final < 0
    assert (1 / result.fleet).sum() <= 1.02 * (1 / network.fleet).sum()
    assert result.fleet @ np.arange(16) <= 1.01 * network.fleet @ np.arange(16)


def test_tabu_leaves_a_local_optimum_and_does_not_undo_its_last_move():
    problem = assembled(random_network(0), {"search": search("tabu")})
    run = engine.begin(problem, problem.network.fleet)
    plans = []
    while run.state.phase <= 1:
        engine.advance(run)
        plans.append(run.fleet)
    objectives = [problem.scorer(plan) for plan in plans]
    assert (np.diff(objectives) < 0).any()
    steps = np.diff(plans[:8], axis=0)
    assert not (steps[1:] == -steps[:-1]).all(axis=1).any()


def test_the_local_search_ends_where_no_swap_helps():
    problem = Problem(
        medium(4), {"limits": {"user_cost": None}, "search": search("tabu", tabu={"iterations": 0})}
    )
    result = solve(problem)
    unit = np.eye(17, 16, dtype=int)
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

"""The upper bound on the objective, against enumeration."""

import itertools

import numpy as np
import pytest
from pytest import approx

from samp.frequency.problem.relaxation import highest_objective
from tests.networks import assembled, random_network

MODELS = [
    {},
    {"beta": 2, "waiting": "boarding"},
    {"metric": "2sfca", "catchment_min": 40},
    {"metric": "cumulative", "catchment_min": 45},
    {"objective": "rank_weighted"},
    {"objective": "neighbours", "neighbours": 2},
    {"target_group": "older", "facility_weights": {"clinic": 2}},
]


def bound_of(problem):
    return highest_objective(problem.access, problem.scorer.objective, problem.space)


@pytest.mark.parametrize("model", MODELS)
def test_no_plan_passes_it(model):
    for seed in range(6):
        problem = assembled(random_network(seed), {"model": model | {"lowest": 1 + seed % 3}})
        lines = problem.network.lines
        today = problem.network.fleet
        fleets = itertools.product(*map(range, lines["min_fleet"], lines["max_fleet"] + 1))
        best = max(problem.scorer(np.array(f)) for f in fleets if sum(f) <= today.sum())
        assert bound_of(problem) >= best * (1 - 1e-6)
        if "metric" not in model:
            assert bound_of(problem) < 2 * best


@pytest.mark.parametrize("model", MODELS)
def test_it_is_exact_when_only_one_plan_is_allowed(model):
    network = random_network(1)
    problem = assembled(network, {"model": model, "limits": {"line_change_buses": 0}})
    assert bound_of(problem) == approx(problem.scorer(network.fleet))

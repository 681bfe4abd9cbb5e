"""What each setting of the objective makes of the town's trips, and of the plan that is found."""

import numpy as np
import pytest
from pytest import approx

from samp import SetHeadway
from samp.planner.search import search
from tests import town
from tests.timetable.towns import A, B, problem_in

NORTH, EAST, SOUTH = range(3)
PEOPLE = np.array([1200, 2500, 800])
OLDER = np.array([300, 100, 200])
# Minutes to the clinics at a1 and a3. From the north to a3 one walks 5, waits 4.5, rides 15 and
# walks 2.5. From the south to a1 it is sometimes quicker to walk all the way.
THERE = np.array([[37, 27], [47, 29.5], [16, 27]])
HOME = np.array([[37.5, 27.5], [47.5, 30], [16.25, 27.5]])
MORE_A = SetHeadway(route="A", during="05:00-11:00", headway_min=5)
THERE_WITH_MORE_A = np.array([[34.5, 24.5], [44.5, 29.5], [14.5, 24.5]])
HOME_WITH_MORE_A = np.array([[35, 25], [45, 30], [15, 25]])
JOURNEYS = {
    "there": (THERE, THERE_WITH_MORE_A),
    "home": (HOME, HOME_WITH_MORE_A),
    "round_trip": ((THERE + HOME) / 2, (THERE_WITH_MORE_A + HOME_WITH_MORE_A) / 2),
}


def access(journey="round_trip", people=PEOPLE):
    """Today's and with more of route A. Each clinic is shared as it is today."""
    today, planned = JOURNEYS[journey]
    supply = 1 / (people @ (1 / today))
    return (1 / today) @ supply, (1 / planned) @ supply


def values(planned, **model):
    problem = problem_in(planned, model=model)
    return [problem.objective_value(problem.trial(changes)) for changes in ((), (MORE_A,))]


def plan(planned, change=lambda network: network, **model):
    settings = {"model": model, "limits": town.ROOM_TO_CUT, "search": {"effort": 0.1}}
    problem = problem_in(planned, change=change, **settings)
    return problem, problem.trial(search(problem).changes)


@pytest.mark.parametrize("journey", JOURNEYS)
def test_the_journey_says_whose_minutes_count(journey, planned):
    # The worst-served tenth all live in the east.
    assert values(planned, journey=journey) == approx([of[EAST] for of in access(journey)])


def test_a_plan_for_one_way_serves_that_way_best(planned):
    there, home = (plan(planned, journey=journey) for journey in ("there", "home"))
    assert there[0].gain(there[1]) > there[0].gain(home[1]) + 0.005
    assert home[0].gain(home[1]) > home[0].gain(there[1]) + 0.005


def test_a_target_group_is_ranked_and_competes_in_place_of_everyone(planned):
    # Half of the 600 older residents are the 100 in the east, and 200 of those in the north.
    expected = [(100 * of[EAST] + 200 * of[NORTH]) / 300 for of in access(people=OLDER)]
    assert values(planned, target_group="older", lowest="50%") == approx(expected)


def test_a_plan_for_a_target_group_goes_where_that_group_lives(planned):
    def older_only_in_the_north(network):
        return network.replaced(communities=network.communities.assign(group_older=[300, 0, 0]))

    gaining = []
    for group in (None, "older"):
        problem, trial = plan(planned, older_only_in_the_north, target_group=group)
        hours = trial.hours_by_line - problem.today.hours_by_line
        gaining.append(hours[:3].argmax())
    assert gaining == [B, A]


def test_each_rank_weighs_a_share_of_the_one_below(planned):
    # Each half of the 4,500 people is a rank. The east fills the first, and 250 of the second.
    def weighted(of):
        upper = (250 * of[EAST] + 1200 * of[NORTH] + 800 * of[SOUTH]) / 2250
        return (of[EAST] + 0.25 * upper) / 1.25

    found = values(planned, objective="rank_weighted", lowest="50%", rank_decay=0.25)
    assert found == approx([*map(weighted, access())])


def test_neighbours_add_to_a_community_s_score(planned):
    expected = [of[EAST] + 0.2 * (of[NORTH] + of[SOUTH]) / 2 for of in access()]
    found = values(planned, objective="neighbours", neighbours=2, neighbour_weight=0.2)
    assert found == approx(expected)


@pytest.mark.parametrize(
    "model",
    [
        {"objective": "rank_weighted", "lowest": "20%"},
        {"objective": "neighbours", "neighbours": 1},
        {"target_group": "older", "lowest": "50%"},
    ],
    ids=["rank_weighted", "neighbours", "target_group"],
)
def test_the_search_s_weights_touch_the_objective_and_never_fall_below_it(model, planned):
    score = problem_in(planned, model=model).objective.score
    for here, elsewhere in np.random.default_rng(0).uniform(1, 2, (50, 2, 3)):
        weights = score.weights_at(here)
        assert weights @ here == approx(score(here))
        assert weights @ elsewhere >= score(elsewhere) - 1e-12

"""People-trips in the town, by hand, and the limit on disparity."""

import pytest
import shapely
from pytest import approx

from samp import ChangeTrips, Problem, SampError, evaluate, load_network, solve
from samp.city.equity.people_trips import PeopleTrips
from samp.config.solving import TitleVi
from samp.geodesy import on_sphere
from samp.planner.search import search as search_timetable
from samp.planner.trips_nearby import TripsNearby
from tests import town
from tests.timetable.towns import problem_in

A = 0
B = 1
C = 2
PEAK = "07:00-09:00"
# Everyone then lives within reach of the nearest stop, and of no other line's.
SETTINGS = {"minority": "older", "reach": "1 km", "disparate_impact": 0.05}


def in_small_squares(network):
    homes = network.communities
    squares = shapely.buffer(shapely.points(homes[["lon", "lat"]]), 1e-4, cap_style="square")
    return network.replaced(communities=homes.assign(geometry=shapely.to_wkb(squares)))


def test_half_of_a_polygon_is_within_reach():
    box = shapely.box(0, 0, 0.02, 0.0001)
    homes = town.zones()[:1].assign(lon=0.01, lat=0.0, geometry=box.wkb)
    people = PeopleTrips(homes, homes, TitleVi(reach="1112 m"))
    assert people.served(on_sphere([0], [0])) == approx([0.5], abs=0.02)


def test_the_limit_counts_people_trips(planned):
    """B serves 2,500, of whom 100 are older; C serves 800, of whom 200. In all, 600 of 4,500."""
    problem = problem_in(
        planned, change=in_small_squares, title_vi=SETTINGS, limits={"disparity": True}
    )
    plan = problem.trial(
        (
            ChangeTrips(route="B", during=PEAK, change=4),
            ChangeTrips(route="C", during=PEAK, change=-3),
        )
    )
    changes = TripsNearby(problem.timetable, problem.people).changes(plan)
    assert changes[0, B].tolist() == [8 * 2500, 8 * 100]
    assert changes[1, C].tolist() == [6 * 800, 6 * 200]
    assert problem.rules.findings(plan)[-1]["status"] == "broken"


def test_the_search_on_the_timetable_keeps_within_the_thresholds(planned):
    given = {"change": in_small_squares, "title_vi": SETTINGS, "search": {"effort": 0.4}}
    free = problem_in(planned, limits={"buses": 2}, **given)
    limited = problem_in(planned, limits={"buses": 2, "disparity": True}, **given)
    assert (
        limited.rules.findings(limited.trial(search_timetable(free).changes))[-1]["status"]
        == "broken"
    )
    plan = limited.trial(search_timetable(limited).changes)
    assert limited.rules.findings(plan)[-1]["status"] != "broken"
    assert limited.gain(plan) > 0


@pytest.mark.parametrize("method", ["guided", "tabu"])
def test_the_frequency_searches_keep_within_them(method, planned):
    network = in_small_squares(load_network(planned / "results/town"))
    search = {"method": method, "tabu": {"iterations": 20}}
    free, limited = (
        Problem(
            network,
            {"title_vi": SETTINGS, "search": search, "limits": {"buses": 2, "disparity": on}},
        )
        for on in (False, True)
    )
    assert [
        found["limit"]
        for found in evaluate(limited, solve(free).fleet).limits
        if found["status"] == "broken"
    ] == ["limits.disparity"]
    assert solve(limited).feasible
    with pytest.raises(SampError, match="needs a group named minority or low_income"):
        Problem(network, {"limits": {"disparity": True}})

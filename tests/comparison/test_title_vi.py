"""Title VI by hand. B serves 2,500 people, of whom 100 are older, and C serves 800, of whom 200.

The service area has 4,500 people, of whom 600. The far suburb has 4,500 more, and none.
"""

import pytest
from pytest import approx

import samp
from samp import ChangeTrips, CutTail
from tests.timetable.towns import PEAK

MORE_B = ChangeTrips(route="B", during=PEAK, change=4)
LESS_C = ChangeTrips(route="C", during=PEAK, change=-3)


def test_people_trips_and_the_tests_by_hand(suburb):
    tables = samp.score(suburb, [MORE_B, LESS_C]).tables
    older, others = tables["title_vi"].itertuples()
    assert (older.people, older.share) == (600, 0.1333)
    assert (older.people_trips_gained, older.people_trips_lost) == (8 * 100, 6 * 200)
    assert (others.people_trips_gained, others.people_trips_lost) == (8 * 2400, 6 * 600)
    assert (older.share_gained, older.share_lost, older.past_threshold) == (0.04, 0.25, True)
    routes = tables["title_vi_routes"]
    assert routes[["line", "hours_change", "major_by_hours"]].to_numpy().tolist() == [
        ["B", 0.25, True],
        ["C", -0.0625, False],
    ]
    inputs = tables["title_vi_inputs"]
    assert inputs[["trips_change", "population", "older_people"]].to_numpy().tolist() == [
        [8, 2500, 100],
        [-6, 800, 200],
    ]


@pytest.mark.parametrize(
    ("settings", "share", "is_past"),
    [
        ({}, 600 / 4500, False),
        ({"baseline": "all_residents"}, 600 / 9000, True),
        ({"service_area": "4 km"}, 600 / 9000, True),
        ({"baseline": "riders", "riders": {"minority": "30%"}}, 600 / 4500, False),
    ],
)
def test_the_baseline(settings, share, is_past, suburb):
    plan = samp.score(suburb, [LESS_C], {"title_vi": settings | {"disparate_impact": 0.15}})
    older = plan.tables["title_vi"].iloc[0]
    assert (older["share"], older["past_threshold"]) == (approx(share, abs=1e-4), is_past)
    assert ("tested on residents" in str(plan.summary["cautions"])) == ("riders" in settings)


def test_riders_are_compared_with_riders(suburb):
    """A quarter of those who live along C are older, but half of those who ride it."""
    riders = {"minority": "30%"}
    by_route = {"A": riders, "B": riders, "C": {"minority": "50%"}}
    settings = {"baseline": "riders", "riders": riders | {"by_route": by_route}}
    plan = samp.score(suburb, [LESS_C], {"title_vi": settings})
    older = plan.tables["title_vi"].iloc[0]
    assert (older["share"], older["share_lost"], older["past_threshold"]) == (0.3, 0.5, True)
    assert plan.summary["cautions"] == []
    del by_route["B"]
    with pytest.raises(samp.SampError, match="by_route: route B needs minority"):
        samp.score(suburb, [LESS_C], {"title_vi": settings})


def test_a_cut_on_saturday_is_a_loss(suburb):
    tables = samp.score(suburb, [LESS_C.but(day="saturday")]).tables
    assert tables["title_vi"]["people_trips_lost"].tolist() == [6 * 200, 6 * 600]
    assert tables["title_vi_routes"][["line", "day"]].to_numpy().tolist() == [["C", "saturday"]]


def test_a_route_that_loses_its_tail_is_a_major_change_by_miles(suburb):
    cut = CutTail(
        route="C", during="05:00-11:00", direction=0, end_stop="c2", start_stop="c2", every=1
    )
    settings = {"limits": {"first_and_last": "free"}, "title_vi": {"major_change": "50%"}}
    (route,) = samp.score(suburb, [cut], settings).tables["title_vi_routes"].itertuples()
    assert route.miles_change == approx(1 / 3, abs=0.03)
    assert (route.major, route.major_by_miles, route.major_by_hours) == (True, True, False)

"""The search against the best of all plans of some kinds, under the very same limits."""

import itertools

import pytest

from samp import SetHeadway, ShiftDepartures
from samp.planner.merit import Merit
from samp.planner.search import search
from tests import town
from tests.timetable.towns import PEAK, problem_in, regular

DAY = "06:00-09:56"
PLAIN = {"express": "none", "trips_changed": None}


def headways(route, *spans):
    minutes = (4, 5, 6, 10, 12, 15, 20, 30)
    return [(SetHeadway(route=route, during=s, headway_min=m),) for s in spans for m in minutes]


def shifts(route, *spans):
    both = itertools.product(range(-4, 5, 2), repeat=2)
    return [(ShiftDepartures(route=route, during=s, later_min=b),) for b in both for s in spans]


TOWNS = {
    "more buses": (
        ("gtfs.zip", PLAIN | {"retiming_min": None, "buses": 4, "vehicle_hours": "15%"}),
        lambda route: headways(route, DAY, PEAK),
    ),
    "today's hours": (
        (
            "gtfs.zip",
            PLAIN | town.ROOM_TO_CUT | {"retiming_min": None, "buses": 4, "vehicle_hours": 0},
        ),
        lambda route: headways(route, DAY, PEAK),
    ),
    "one route": (
        ("gtfs.zip", PLAIN | {"routes_changed": 1, "buses": 3, "vehicle_hours": None}),
        lambda route: headways(route, DAY, PEAK),
    ),
    "re-timing": (
        (regular((30, 30, 30), (300, 660), (0, 1, 0)), PLAIN),
        lambda route: shifts(route, "05:00-10:32") * (route != "C"),
    ),
}


@pytest.mark.parametrize("name", TOWNS)
def test_no_plan_that_can_be_enumerated_has_more_merit(name, planned):
    (feed, limits), days_of = TOWNS[name]
    problem = problem_in(planned, feed, limits=limits)
    rules = problem.rules
    merit = Merit(problem, rules.settings)
    # The lines share no stop, so a day that breaks a rule on lines does so in any plan.
    on_lines = [limit for limit in rules.limits if not limit.needs]
    days = [
        [
            (),
            *(day for day in days_of(route) if all(r.allows(problem.trial(day)) for r in on_lines)),
        ]
        for route in "ABC"
    ]
    trials = (problem.trial(sum(plan, ())) for plan in itertools.product(*days))
    best = max(merit(trial) for trial in trials if rules.allows(trial))
    found = problem.trial(search(problem).changes)
    assert best > 0
    assert rules.allows(found)
    assert merit(found) >= best

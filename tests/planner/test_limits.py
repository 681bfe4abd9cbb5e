"""Each limit, on changes whose breach of it is worked out by hand."""

import numpy as np
import pytest
from pytest import approx

from samp import AddShortTurn, ChangeTrips, CutTail, DropTrips, SetHeadway, ShiftDepartures
from samp.planner.explanation import riders_affected
from samp.planner.limits.full_trips import FullTrips, mean_loads
from samp.planner.limits.line_hours import whole_vehicles
from samp.planner.trial import Riding
from samp.timetable.lines.transfer_points import find_pulses
from samp.timetable.runs import LINE
from tests import town
from tests.timetable.towns import PEAK, A, B, C, broken, problem_in, regular


def headway(route, minutes, **more):
    return SetHeadway(route=route, during=PEAK, headway_min=minutes, **more)


def finding_of(problem, trial, setting):
    findings = problem.rules.findings(trial)
    return next(found for found in findings if found["limit"] == f"limits.{setting}")


def limits_past(problem, trial):
    """As the search sees them, which is not from their findings."""
    return {limit.setting for limit in problem.rules.limits if not limit.allows(trial)}


@pytest.fixture(scope="module")
def problem(planned):
    return problem_in(
        planned, limits={"user_cost": None, "trips_changed": None, "either_way_loss": None}
    )


@pytest.mark.parametrize(
    ("change", "limits"),
    [
        (headway("C", 6), set()),
        (headway("A", 15), set()),  # 8 trips of 12
        (headway("C", 10), {"period_loss"}),
        (headway("B", 20), {"frequent_min"}),
        (headway("A", 13), {"clock_face"}),
        (headway("B", 40), {"longest_headway_min", "frequent_min", "period_loss"}),
        (DropTrips(route="C", departures=[{"stop": "a0", "at": "09:55"}]), {"first_and_last"}),
        (
            CutTail(route="A", during=PEAK, end_stop="a4", start_stop="a4", every=1),
            {"longest_headway_min", "frequent_min", "period_loss", "turning_places"},
        ),
        (
            ShiftDepartures(route="C", during="07:00-07:01", later_min=-12),
            {"retiming_min", "shortest_headway_min"},
        ),
    ],
)
def test_the_rules_on_one_line(change, limits, problem):
    assert broken(problem, change) - {"buses", "vehicle_hours"} == limits


def test_routes_and_trips_changed(planned):
    changes = (
        headway("C", 10),
        headway("B", 5),
        ShiftDepartures(route="A", during=PEAK, later_min=(1, 0)),
    )
    problem = problem_in(planned, limits={"routes_changed": 2, "trips_changed": "20%"})
    upheaval = problem.trial(changes).upheaval
    assert (upheaval.routes, upheaval.trips) == (3, 24 + 12)
    assert {"routes_changed", "trips_changed"} <= broken(problem, *changes)  # a fifth of 176 is 35
    assert not {"routes_changed", "trips_changed"} & broken(problem, *changes[:2])


def test_the_default_line_change_limits_only_cuts(planned, problem):
    more = SetHeadway(route="B", during="06:00-10:00", headway_min=5)
    assert "line_change" not in broken(problem, more)
    assert "line_change" in broken(
        problem, SetHeadway(route="C", during="06:00-10:00", headway_min=15)
    )
    assert "line_change" in broken(problem_in(planned, limits={"line_change": "50%"}), more)


def test_the_way_home_may_not_get_worse(planned):
    # B now leaves a3 before those who come home on A can change to it.
    problem = problem_in(planned, regular((30, 30, 30), (300, 660), (0, 17, 0)))
    worse = problem.trial((ShiftDepartures(route="B", during="05:00-11:00", later_min=(-2, 0)),))
    assert problem.gain(worse, "there") == 0
    assert problem.gain(worse, "home") < problem.gain(worse, "round_trip") < 0
    assert "either_way_loss" in broken(problem, *worse.changes)


def test_a_pulse_is_kept(planned):
    ways = {"A": "a3 a4 a5 a6", "B": "a3 b1 b2 b3", "C": "a3 a2 a1 a0"}
    tables = town.feed(
        [
            (r, w, s.split()[:: 1 - 2 * w], range(360 + 15 * w, 600, 30))
            for r, s in ways.items()
            for w in (0, 1)
        ]
    )
    problem = problem_in(planned, tables, limits={"longest_headway_min": 45})
    assert sorted(find_pulses(problem.timetable)) == [A, B, C]
    assert "pulses" in broken(problem, ShiftDepartures(route="B", during=PEAK, later_min=5))
    assert "pulses" in broken(problem, headway("B", 20))
    assert "pulses" not in broken(problem, headway("B", 15))
    assert not find_pulses(problem_in(planned).timetable)


def test_school_runs_booked_trips_and_coaches_stay(planned):
    stops = {route: names.split() for route, (names, _) in town.ROUTES.items()}
    tables = town.feed(
        [
            ("A", 0, stops["A"], range(360, 600, 30)),
            ("B", 0, stops["B"], [460, 905]),
            ("C", 0, stops["C"], range(360, 600, 30)),
        ]
    )
    assert problem_in(planned, tables).rules.fixed == {B: "limits.protected"}
    tables["routes"].loc[0, "route_type"] = "200"
    tables["stop_times"]["pickup_type"] = 2 * tables["stop_times"]["stop_id"].str.startswith("c")
    problem = problem_in(planned, tables, limits={"unprotected": "B"})
    assert (
        problem.rules.protected.in_words
        == "long-distance coaches on line A; trips that must be booked on line C"
    )
    assert "protected" in broken(problem, headway("C", 15))
    assert not problem_in(planned, tables, limits={"protected": []}).rules.fixed


def test_a_commuter_route_is_no_school_run(planned):
    tables = town.feed([("B", 0, town.ROUTES["B"][0].split(), [460, 1010])])
    tables["routes"]["route_long_name"] = "School Road"
    assert not problem_in(planned, tables).rules.fixed


def one_flow(network):
    """800 riders a day go from b3 to b1, and nobody else rides."""
    stop = {name.split()[1].partition("<")[0]: n for n, name in enumerate(network.stops["name"])}
    od = network.od[:1].assign(origin=stop["b3"], destination=stop["b1"], trips=800.0)
    return network.replaced(od=od)


def test_loads_are_counted_trip_by_trip(planned):
    problem = problem_in(planned, change=one_flow, limits={"user_cost": None})
    # 200 an hour come for a bus every 15 minutes.
    assert np.median(problem.today.aboard[problem.today.aboard > 0]) == approx(50, rel=0.08)
    dropped = DropTrips(route="B", departures=[{"stop": "b3", "at": "08:00"}])
    assert problem.trial((dropped,)).aboard.max() == approx(100, rel=0.08)
    assert "full_trips" in broken(problem, dropped)
    affected = riders_affected(problem, problem.trial((dropped,)))
    assert (affected.slowed.total, affected.sped.total) == (approx(50, rel=0.08), 0)
    assert affected.slowed.by_line[B] == approx(affected.slowed.total)


def test_slowing_others_earns_nothing(problem):
    cut = problem.trial((ChangeTrips(route="C", during=PEAK, change=-12),))
    assert problem.gain(cut) == 0
    assert cut.riders_min > problem.today.riders_min


def test_extra_trips_may_not_bunch(problem):
    beside = AddShortTurn(
        route="B", from_stop="a3", to_stop="b3", start="07:01", headway_min=15, trips=4
    )
    assert "shortest_headway_min" in broken(problem, beside)


def test_fleets_are_rounded_to_their_sum():
    assert whole_vehicles(np.array([0.4, 0.4, -0.8, 0, 0.3, -0.3])).tolist() == [1, 0, -1, 0, 0, 0]


def test_riders_who_are_slowed_are_not_offset_by_those_who_are_sped(planned):
    problem = problem_in(planned, limits={"riders_slowed": "1%"})
    changes = headway("B", 30), headway("A", 5)
    trial = problem.trial(changes)
    affected = riders_affected(problem, trial)
    assert affected.sped.total > affected.slowed.total > 0.01 * 13 * 40
    assert trial.riding.slowed == approx(affected.slowed.total)
    assert "riders_slowed" in broken(problem, *changes)
    assert "riders_slowed" not in broken(problem, changes[1])


@pytest.mark.parametrize(("riders", "is_broken"), [(66, False), (70, True)])
def test_full_trips_have_room_for_the_error_of_their_estimate(riders, is_broken, planned):
    """No bus of 60 is full today, so the room is the root of 60."""
    problem = problem_in(planned)
    trial = problem.trial((headway("C", 6),))
    aboard = np.zeros(len(trial.runs))
    aboard[np.argmax(trial.runs[:, LINE] == A)] = riders
    trial.riding = Riding(aboard, 0)
    limit = FullTrips(problem.today, np.full(problem.timetable.line_count, 60))
    assert limit.allows(trial) != is_broken


def test_hours_are_one_budget_and_blocks_may_grow_only_by_a_share(planned):
    # One bus runs all of these, and stands for 30 minutes at each end.
    stops = town.ROUTES["B"][0].split()
    starts = range(360, 600, 90), range(405, 645, 90)
    tables = town.feed([("B", 0, stops, starts[0]), ("B", 1, stops[::-1], starts[1])])
    problem = problem_in(planned, tables, limits={"blocks": "5%"})
    in_layover = AddShortTurn(
        route="B", from_stop="b3", to_stop="b2", start="06:20", headway_min=60, trips=1
    )
    trial = problem.trial((in_layover,))
    assert trial.hours_by_line.sum() == approx(1.5 + 10 / 60)
    assert trial.usage.paid_hours == problem.today.usage.paid_hours == approx(4 + 20 / 60)
    assert not {"vehicle_hours", "blocks"} & broken(problem, in_layover)

    both_ways = [{"stop": "a3", "at": "07:30"}, {"stop": "b3", "at": "08:15"}]
    split = DropTrips(route="B", departures=both_ways)
    assert (problem.today.blocks.count, problem.trial((split,)).blocks.count) == (1, 2)
    assert "blocks" in broken(problem, split)
    assert "blocks" not in broken(problem_in(planned, tables, limits={"blocks": "100%"}), split)


@pytest.mark.parametrize(
    ("most", "status"), [("20%", "met"), ("17.5%", "binding"), ("17%", "broken")]
)
def test_the_access_that_one_community_loses(most, status, planned):
    # With half of B's trips, the east's round trips take 54.75 and 37.25 minutes each way, and not
    # 47.25 and 29.75. That is 17.4% of its access.
    problem = problem_in(planned, limits={"community_loss": most})
    trial = problem.trial((SetHeadway(route="B", during="05:00-11:00", headway_min=30),))
    found = finding_of(problem, trial, "community_loss")
    assert found["status"] == status
    assert f"{town.HOSTILE} loses most, 17.41%" in found["detail"]
    assert ("limits.community_loss" in limits_past(problem, trial)) == (status == "broken")


def test_a_community_s_loss_is_on_the_journey_that_is_planned_for(planned):
    # On the way there the east loses 10 and 7.5 minutes; on the way home, only 5 and 7.5.
    fewer = SetHeadway(route="B", during="05:00-11:00", headway_min=30)
    for journey, is_past in (("there", True), ("home", False)):
        problem = problem_in(planned, model={"journey": journey}, limits={"community_loss": "17%"})
        assert ("community_loss" in broken(problem, fewer)) == is_past


@pytest.mark.parametrize(
    ("limits", "today", "with_a_cut"),
    [
        ({"crowding": "60%"}, False, False),
        ({"crowding": "45%"}, False, True),
        ({"crowding": "30%"}, False, True),  # a line that is past it may stay as it is
        ({"crowding": "30%", "breaches": "fix"}, True, True),
    ],
)
def test_a_line_s_mean_load(limits, today, with_a_cut, planned):
    # The riders fill about 40% of the seats on B's 32 trips. The cut leaves 26 trips.
    problem = problem_in(planned, change=one_flow, limits=limits)
    cut = ChangeTrips(route="B", during=PEAK, change=-3)
    seats = problem.network.lines["seats"].to_numpy()
    loads = [mean_loads(problem.trial(changes), seats)[B] for changes in ((), (cut,))]
    assert loads == approx([800 / 32 / 60, 800 / 26 / 60], rel=0.07)
    assert ("crowding" in broken(problem)) == today
    assert ("crowding" in broken(problem, cut)) == with_a_cut

"""The standards at each stop, in the town of `tests.town`. Each hop takes 5 minutes."""

from dataclasses import replace

import pandas as pd
import pytest

from samp import (
    AddShortTurn,
    CutTail,
    DropTrips,
    ExtendTrips,
    FillGaps,
    SampError,
    SetHeadway,
    ShiftDepartures,
)
from samp.planner.merit import Merit
from samp.planner.search import search
from samp.planner.standards import Standards
from tests import town
from tests.timetable.towns import PEAK, A, broken, leaving, problem_in

AT_STOPS = {"period_loss", "longest_headway_min", "frequent_min", "first_and_last", "service"}
OF_TURNS = {"anchors", "turning_places", "whole_service"}
ALL_DAY = "05:00-11:00"
TAIL = CutTail(route="A", during=ALL_DAY, end_stop="a4", start_stop="a4")
EVERY_TRIP = TAIL.but(every=1)


def both_ways(route, stops, starts):
    return [(route, way, stops.split()[:: 1 - 2 * way], starts) for way in (0, 1)]


def line_a(starts=range(300, 660, 30)):
    return both_ways("A", town.ROUTES["A"][0], starts)


def counted(**riders):
    """100 board at each stop, but for those that are named."""
    table = pd.DataFrame({"feed": 0, "stop_id": list(town.GRID)})
    table["boardings"] = [float(riders.get(stop, 100)) for stop in town.GRID]
    return lambda network: network.replaced(boardings=table)


def city(planned, patterns, riders=None, edit=lambda tables: None, **limits):
    """Route B runs beside the patterns, so that the worst-served have a bus."""
    tables = town.feed([*patterns, *both_ways("B", town.ROUTES["B"][0], range(300, 660, 30))])
    edit(tables)
    return problem_in(planned, tables, counted(**riders or {}), limits=limits)


def detail(problem, setting, *changes):
    findings = problem.rules.findings(problem.trial(changes))
    return " ".join(found["detail"] for found in findings if found["limit"] == f"limits.{setting}")


def test_a_trip_that_turns_short_is_lost_to_the_stops_beyond(planned):
    problem = city(planned, line_a())
    assert broken(problem, TAIL) & AT_STOPS == {"period_loss", "longest_headway_min"}
    words = detail(problem, "longest_headway_min", TAIL)
    assert words.startswith("route A at 3 stops, such as Gare a4 é, which waits 60 minutes from")
    assert "goes from 4 trips to 2" in detail(problem, "period_loss", TAIL)


def test_a_quiet_stretch_may_halve_down_to_hourly(planned):
    # The system has 700 boardings in 18 hours. The tail has 4 hours, so it is quiet under 82.
    quiet = {"a5": 40, "a6": 40}
    assert not broken(city(planned, line_a(), quiet), TAIL) & AT_STOPS
    assert "period_loss" in broken(city(planned, line_a(), {"a5": 55, "a6": 55}), TAIL)
    assert "period_loss" in broken(city(planned, line_a(), quiet), EVERY_TRIP)
    assert "period_loss" in broken(city(planned, line_a(), quiet, period_loss="20%"), TAIL)
    every_40 = city(planned, line_a(range(300, 660, 40)), {"a5": 1, "a6": 1})
    assert broken(every_40, TAIL) & AT_STOPS == {"longest_headway_min"}


def test_a_quiet_tail_does_not_excuse_the_rest_of_its_route(planned):
    problem = city(planned, line_a(), {"a5": 1, "a6": 1})
    hourly = SetHeadway(route="A", during=ALL_DAY, headway_min=60)
    assert {"period_loss", "longest_headway_min"} <= broken(problem, hourly)


def test_another_route_makes_up_for_a_loss_only_if_it_goes_the_same_way(planned):
    often = range(295, 700, 10)
    alongside = city(planned, line_a() + both_ways("C", town.ROUTES["A"][0], often))
    assert not broken(alongside, EVERY_TRIP) & AT_STOPS
    # This one calls at every stop of the tail, but then leaves A's riders at a4.
    turning_off = city(planned, line_a() + both_ways("C", "b1 a4 a5 a6", often))
    assert "longest_headway_min" in broken(turning_off, EVERY_TRIP)


def test_two_routes_cannot_each_rely_on_the_other(planned):
    problem = city(planned, line_a() + both_ways("C", town.ROUTES["A"][0], range(305, 660, 30)))
    drops = [
        DropTrips(route=route, departures=[{"stop": "a0", "at": time}])
        for route, time in (("A", "08:00"), ("C", "08:05"))
    ]
    assert "longest_headway_min" not in broken(problem, drops[0])
    assert "longest_headway_min" in broken(problem, *drops)


def test_a_stop_that_two_routes_make_frequent_stays_so(planned):
    problem = city(planned, line_a() + both_ways("C", "a0 a1 a2 c1", range(315, 660, 30)))
    shift = ShiftDepartures(route="C", during=ALL_DAY, later_min=(8, 0))
    assert "frequent_min" in broken(problem, shift)
    assert "frequent_min" not in broken(problem, shift.but(later_min=(2, 0)))


def test_a_trip_that_slips_into_the_next_period_is_not_lost(planned):
    problem = city(planned, line_a([300, 418, 450, 480, 510, 570, 600]))
    assert "period_loss" not in broken(
        problem, ShiftDepartures(route="A", during="06:30-07:00", later_min=3)
    )


def test_extending_trips_does_not_excuse_the_loss_of_the_last(planned):
    problem = city(planned, line_a() + both_ways("A", "a0 a1 a2 a3", [435, 465, 495]))
    extend = ExtendTrips(route="A", during=PEAK)
    last = DropTrips(route="A", departures=[{"stop": "a0", "at": "10:30"}])
    assert "first_and_last" not in broken(problem, extend)
    assert "has its last bus at 10:00, not 10:30" in detail(problem, "first_and_last", extend, last)


def named(**names):
    def edit(tables):
        stops = tables["stops"]
        stops["stop_name"] = stops["stop_id"].map(names).fillna(stops["stop_id"])

    return edit


def in_a_station(tables):
    stops = tables["stops"].assign(location_type="0", parent_station="")
    station = stops[stops["stop_id"] == "a6"].assign(stop_id="hub", location_type="1")
    stops.loc[stops["stop_id"] == "a6", "parent_station"] = "hub"
    tables["stops"] = pd.concat([stops, station])


@pytest.mark.parametrize(
    ("given", "is_anchor"),
    [
        ({}, False),  # every stop is called Gare, which then marks none
        ({"edit": named(a6="County Airport")}, True),
        ({"edit": named(a5="Intercambiador Norte")}, True),
        ({"edit": named(a5="Station Road", a6="Fire Station")}, False),
        ({"edit": in_a_station}, True),
        ({"edit": in_a_station, "not_anchors": "hub"}, False),
        ({"riders": {"a6": 500}}, True),
        ({"riders": {"a6": 500}, "not_anchors": "all"}, False),
        ({"riders": {"a4": 500}}, False),  # the trips still get there
        ({"anchors": "a5"}, True),
        ({"anchors": "none"}, False),
    ],
)
def test_no_trip_is_turned_short_of_an_anchor(given, is_anchor, planned):
    assert ("anchors" in broken(city(planned, line_a(), **given), TAIL)) == is_anchor


def test_a_facility_is_an_anchor_and_an_unknown_stop_is_refused(planned):
    problem = city(planned, line_a())
    short = TAIL.but(end_stop="a2", start_stop="a2")
    assert "route A turns short of Clinic a3" in detail(problem, "anchors", short)
    with pytest.raises(SampError, match=r"limits\.anchors: the feeds have no stop z9\. Use a"):
        city(planned, line_a(), anchors=["a5", "z9"])


def test_trips_turn_only_at_a_terminus_or_a_marked_timepoint(planned):
    def marking(*stops):
        def edit(tables):
            times = tables["stop_times"]
            times["timepoint"] = times["stop_id"].isin(stops).astype(int).astype(str)

        return edit

    def can_turn(patterns, **given):
        return "turning_places" not in broken(city(planned, patterns, **given), TAIL)

    assert not can_turn(line_a())
    assert can_turn(line_a(), turning_places=False)
    assert can_turn(line_a(), edit=marking("a0", "a4", "a6"))
    assert not can_turn(line_a(), edit=marking("a0", "a3", "a6"))
    assert not can_turn(line_a(), edit=marking(*town.GRID))
    assert can_turn(line_a() + both_ways("C", "c1 a4", [480]))


def test_added_trips_do_not_turn_just_short_of_a_facility(planned):
    problem = city(planned, line_a(), {"a6": 500}, turning_places=False)
    added = AddShortTurn(
        route="A", from_stop="a6", to_stop="a4", start="07:15", headway_min=30, trips=3
    )
    assert "turn just short of Clinic a3" in detail(problem, "whole_service", added)
    # These leave out the busy a6, but take nothing from it.
    inner = added.but(from_stop="a0", to_stop="a3", wait_min=27)
    assert not broken(problem, inner) & OF_TURNS


def test_filled_gaps_join_today_s_trips_where_a_headway_leaves_a_hole(planned):
    stops = town.ROUTES["A"][0].split()
    patterns = [("A", 0, stops, [300, 330, 630, 650]), ("A", 1, stops[::-1], [310, 340, 550, 580])]
    problem = city(planned, patterns)
    headway = SetHeadway(route="A", during="06:00-09:00", headway_min=30)
    assert "has no trip between 08:30 and 10:30" in detail(problem, "whole_service", headway)
    assert "whole_service" in broken(problem, headway)

    fill = FillGaps(route="A", during="05:00-10:30", headway_min=60)
    assert leaving(problem, [fill], A) == [300, 330, 390, 450, 510, 570, 630, 650]
    assert leaving(problem, [fill], A, 1) == [310, 340, 400, 460, 520, 550, 580]
    assert "adds 7 one-way trips" in str(problem.timetable.described([fill])[0])
    assert not broken(problem, fill) & (OF_TURNS | AT_STOPS)
    assert "no gap" in str(problem.timetable.refusal(fill.but(route="B")))

    # With one trip missing, a what-if is only told so. The search would not propose it.
    nearly = fill.but(during="05:00-09:00")
    assert "whole_service" not in broken(problem, nearly)
    assert "has no trip between 08:30 and 10:30" in detail(problem, "whole_service", nearly)
    rules = [rule for rule in problem.rules.limits if rule.setting == "limits.whole_service"]
    assert not all(rule.allows(problem.trial((nearly,))) for rule in rules)


def test_harm_counts_only_those_who_lose(planned):
    problem = city(planned, line_a(), riders_slowed="1%")
    problem.network.communities["population"] = [100, 300, 600]
    today = problem.today
    harm = Merit(problem, problem.rules.settings).harm
    later = pd.DataFrame([2.25, -20, 0.2]).to_numpy()
    trial = type(today)(today.timetable, (), None)
    trial.minutes = replace(
        today.minutes, there=today.minutes.there + later, home=today.minutes.home + later
    )
    trial.riding = today.riding._replace(slowed=0.004 * problem.riders)
    assert harm(trial) == pytest.approx(0.1 * 2 + 5 * 0.004)


def test_the_search_does_not_halve_a_quiet_route_at_an_anchor_that_has_no_other(planned):
    empty = dict.fromkeys(town.ROUTES["A"][0].split(), 1)
    hourly = SetHeadway(route="A", during=ALL_DAY, headway_min=60)
    problem = city(planned, line_a(), empty)
    assert not broken(problem, hourly) & (AT_STOPS | OF_TURNS)
    assert "such as Gare a1 é, which goes from" in detail(problem, "anchors", hourly)
    assert Standards(problem.rules.limits, problem.today).broken_by(A, (hourly,))
    overruled = city(planned, line_a(), empty, not_anchors="all")
    assert not Standards(overruled.rules.limits, overruled.today).broken_by(A, (hourly,))


def test_a_route_that_nobody_may_board_has_no_stops_to_judge(planned):
    def closed(tables):
        times = tables["stop_times"]
        is_closed = times["trip_id"].isin(tables["trips"].query("route_id == 'C'")["trip_id"])
        times["pickup_type"] = times["drop_off_type"] = is_closed.astype(int).astype(str)

    problem = city(planned, line_a() + both_ways("C", "a0 c1", range(300, 660, 30)), edit=closed)
    hourly = SetHeadway(route="C", during=ALL_DAY, headway_min=60)
    assert not broken(problem, hourly) & AT_STOPS


def test_a_start_that_turns_short_of_an_anchor_is_mended_and_not_excused(planned):
    problem = city(planned, line_a(), {"a5": 1, "a6": 1}, named(a6="Airport"), turning_places=False)
    assert TAIL not in search(problem, (TAIL,), share=0.05).changes

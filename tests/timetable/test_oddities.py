"""Changes to routes that are written in odd ways, with the departures worked out by hand."""

import pandas as pd
import pytest

from samp import (
    AddShortTurn,
    ChangeTrips,
    CutTail,
    DropTrips,
    ExtendTrips,
    SampError,
    SetHeadway,
    ShiftDepartures,
)
from samp.timetable.plan_forms.records import changes_of
from tests import town
from tests.timetable.claims import trips_of
from tests.timetable.exports import exported
from tests.timetable.towns import DATE, PEAK, all_week, broken, day_in, problem_in, timetable_of

B = town.ROUTES["B"][0].split()
MIDDAY = "09:00-15:00"


def both_ways(starts, stops=B):
    return [("B", way, stops[:: 1 - 2 * way], starts) for way in (0, 1)]


EVERY_20 = both_ways(range(360, 1320, 20))


@pytest.fixture
def plan(tmp_path):
    """Route B's trips after some changes, by direction; and the changes' sentences."""

    def plan(feed, *changes):
        tables = feed if isinstance(feed, dict) else town.feed(feed)
        timetable = timetable_of(town.write_feed(tmp_path / "gtfs.zip", tables))
        changes = timetable.checked(changes, "plan")
        number = timetable.line_of.named("B")
        runs = timetable.line_runs(number, timetable.by_line(changes)[number])
        trips = sorted(trips_of(timetable.lines[number], runs), key=lambda trip: trip.leaves)
        sides = [[trip for trip in trips if trip.side == side] for side in (0, 1)]
        return sides, " ".join(map(str, timetable.described(changes)))

    return plan


def leaving(trips, begin=0, end=2880):
    return [trip.leaves for trip in trips if begin <= trip.leaves < end]


def test_a_night_that_is_written_at_both_ends_of_the_day(plan):
    change = SetHeadway(route="B", during="22:00-04:00", headway_min=60)
    (out, _), sentence = plan(both_ways(range(0, 1440, 30)), change)
    # Its first and last trips, at 00:00 and 23:30, stay.
    assert leaving(out, 1320) + leaving(out, 0, 240) == [1320, 1380, 1410, 0, 60, 120, 180]
    assert sentence == "Route B runs every 60 minutes, not 30, from 22:00 to 04:00."


@pytest.mark.parametrize("at", ["00:30", "24:30"])
def test_a_trip_after_midnight_is_named_either_way(at, plan):
    change = DropTrips(route="B", departures=[{"stop": "a3", "at": at}])
    (out, _), sentence = plan(both_ways(range(360, 1501, 30)), change)
    assert leaving(out, 1440) == [1440, 1500]
    assert sentence == "Route B drops 1 trip, at 00:30."


COMMUTER = [("B", 0, B, range(420, 541, 30)), ("B", 1, B[::-1], range(960, 1081, 30))]


def test_a_headway_adds_nothing_outside_its_hours(plan):
    sides, sentence = plan(COMMUTER, SetHeadway(route="B", during=PEAK, headway_min=15))
    assert [leaving(trips, 541, 960) for trips in sides] == [[], []]
    assert [len(leaving(trips, 420, 540)) for trips in sides] == [8, 8]
    assert sentence.endswith("when it has 4 one-way trips today.")


def test_more_round_trips_are_spread_over_hours_with_next_to_none(plan):
    (out, back), sentence = plan(COMMUTER, ChangeTrips(route="B", during=MIDDAY, change=4))
    assert leaving(out, 540, 900) == [540, 612, 684, 756, 828]
    assert leaving(back, 540, 900) == [612, 684, 756, 828]
    assert "5 trips towards Gare b3 é, not 1, and 4 trips towards Gare a3 é, not 0" in sentence


def test_more_trips_begin_no_earlier_than_their_hours(plan):
    (out, _), sentence = plan(EVERY_20, ChangeTrips(route="B", during=PEAK, change=6))
    assert leaving(out, 400, 541) == [400, *range(420, 541, 10)]
    assert sentence.endswith("not 6, from 07:00 to 09:00: about one every 10 minutes.")


def test_a_cut_leaves_each_branch_its_share(plan):
    branches = both_ways(range(360, 1320, 30)) + both_ways(range(375, 1320, 30), [*B[:3], "c2"])
    (out, _), _ = plan(branches, ChangeTrips(route="B", during=MIDDAY, change=-12, respace=False))
    ends = pd.Series([trip.stops[-1] for trip in out if 540 <= trip.leaves < 900])
    assert ends.value_counts().tolist() == [6, 6]


@pytest.mark.parametrize("stop", ["b2", "bay", "station"])
def test_trips_turn_at_any_bay_of_a_station(stop, plan):
    tables = town.feed(EVERY_20)
    stops = tables["stops"].assign(parent_station="", location_type="")
    stops.loc[stops["stop_id"] == "b2", "parent_station"] = "station"
    b2 = stops.query("stop_id == 'b2'")
    station = b2.assign(stop_id="station", parent_station="", location_type="1")
    tables["stops"] = pd.concat([stops, b2.assign(stop_id="bay", stop_name="Bay"), station])
    times = tables["stop_times"]
    times.loc[times.index[times["stop_id"] == "b2"][::2], "stop_id"] = "bay"
    change = CutTail(route="B", during=MIDDAY, end_stop=stop, start_stop=stop, every=1)
    sides, sentence = plan(tables, change)
    assert [sum(len(trip.stops) == 3 for trip in trips) for trips in sides] == [18, 18]
    assert "every trip turns" in sentence


def test_a_one_way_route_is_shifted_whichever_its_direction_id(plan):
    change = ShiftDepartures(route="B", during=MIDDAY, later_min=(0, 5))
    (out, _), sentence = plan([("B", 1, B, range(365, 1320, 60))], change)
    assert leaving(out, 480, 620) == [485, 550, 610]
    assert sentence == "Route B leaves 5 minutes later, from 09:00 to 15:00."


def test_a_shared_name_is_answered_with_both_ids(plan):
    tables = town.feed()
    tables["routes"] = tables["routes"].assign(
        route_short_name=["2", "2", "3"], route_type=[0, 3, 3]
    )
    with pytest.raises(SampError, match=r"Use its route_id: A \(tram, 2\) or B \(bus, 2\)"):
        plan(tables, SetHeadway(route="2", during=PEAK, headway_min=5))


def test_two_shifts_say_what_they_come_to(planned):
    problem = problem_in(planned)
    shifts = [
        ShiftDepartures(route="B", during=hours, later_min=8) for hours in (PEAK, "08:00-09:30")
    ]
    assert "that puts 8 trips 16 minutes later in all" in str(
        problem.timetable.described(shifts)[1]
    )
    assert "retiming_min" in broken(problem, *shifts)
    assert "retiming_min" not in broken(problem, shifts[0])
    undone = problem.timetable.checked([shifts[0], shifts[0].but(later_min=(-8, -8))], "plan")
    assert problem.gain(problem.trial(undone)) == 0


def test_a_change_is_judged_on_the_trips_that_the_others_leave(plan):
    opened = SetHeadway(route="B", during="04:00-06:00", headway_min=60)
    (out, _), _ = plan(
        EVERY_20, ShiftDepartures(route="B", during="04:00-05:30", later_min=5), opened
    )
    assert leaving(out, 0, 361) == [245, 305, 360]
    ends = DropTrips(route="B", departures=[{"stop": "a3", "at": at} for at in ("09:00", "18:00")])
    (out, _), _ = plan(EVERY_20, ends, SetHeadway(route="B", during="12:00-14:00", headway_min=10))
    assert len(out) == 48 - 2 + 6


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (ExtendTrips(route="B", during=MIDDAY), "since none turns short"),
        (SetHeadway(route="B", during=MIDDAY, headway_min=20), "just as they are"),
        (ShiftDepartures(route="B", during="06:00-06:10", later_min=3), "First and last trips"),
        (ChangeTrips(route="B", during="06:00-07:00", change=-3), "would leave 1 trip .* not 0"),
        (
            CutTail(route="B", during=MIDDAY, end_stop="b2", start_stop="b2", skip=(500, 500)),
            "no trip would turn on the way out",
        ),
        (
            CutTail(route="B", during=MIDDAY, end_stop="b2", start_stop="b2", skip=(0, 500)),
            "no trip would turn on the way back",
        ),
    ],
)
def test_a_change_that_would_not_do_what_it_says_is_refused(change, words, plan):
    with pytest.raises(SampError, match=f"plan, change 1 .*{words}"):
        plan(EVERY_20, change)


def test_a_kind_is_read_as_people_type_it():
    typed = {
        "Kind": "Short Turn",
        "route": "B",
        "from_stop": "a3",
        "to_stop": "b2",
        "day": "Sunday",
    }
    records = [
        {"kind": "Headway", "route": "B", "during": "Morning Peak", "headway_min": 5},
        typed | {"start": "07:00", "headway_min": 5, "trips": 1},
    ]
    headway, turn = changes_of(records, "plan", {"morning peak": (420, 540)})
    assert headway == SetHeadway(route="B", during=PEAK, headway_min=5)
    assert (type(turn), turn.day) == (AddShortTurn, "sunday")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"during": "90:00-99:00", "headway_min": 5}, "during: must begin before 48:00"),
        ({"during": PEAK, "headway_min": "often"}, "headway_min: should be a valid number"),
        ({"during": PEAK, "headway": 5}, "Did you mean 'headway_min'"),
    ],
)
def test_a_bad_value_in_python_is_samp_s_own_error(values, words):
    with pytest.raises(SampError, match=f"SetHeadway: .*{words}"):
        SetHeadway(route="B", **values)


def with_only_a_headway(tables):
    """B is written in frequencies.txt, with no set times."""
    trips = tables["trips"]
    first = trips[trips["route_id"] == "B"].drop_duplicates("direction_id")
    tables["trips"] = pd.concat([trips[trips["route_id"] != "B"], first])
    times = tables["stop_times"]
    tables["stop_times"] = times[times["trip_id"].isin(tables["trips"]["trip_id"])]
    tables["frequencies"] = first[["trip_id"]].assign(
        start_time="06:00:00", end_time="10:00:00", headway_secs=900, exact_times=0
    )
    return tables


def test_a_tail_is_cut_from_trips_that_have_only_a_headway(planned, tmp_path):
    change = CutTail(route="B", during=PEAK, end_stop="b2", start_stop="b2")
    export = exported(planned, tmp_path, with_only_a_headway(town.feed()), [change])
    day = day_in(export.plan)
    trips = day.trips.iloc[day.runs["trip"][day.runs["day"] == 0]]
    assert (trips["last"] - trips["first"] == 2).sum() == 8


def test_an_added_trip_counts_though_another_route_has_its_very_times(planned, tmp_path):
    tables = all_week(town.feed([*both_ways(range(360, 600, 30)), ("C", 0, B, [375, 465])]))
    export = exported(
        planned, tmp_path, tables, [SetHeadway(route="B", during=PEAK, headway_min=15)]
    )
    assert (day_in(export.plan, DATE).runs["day"] == 0).sum() == 16 + 2 + 8

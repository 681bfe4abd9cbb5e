"""Each way in which an export could differ from its plan, with the right value."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from samp import (
    AddShortTurn,
    ChangeTrips,
    CutTail,
    DropTrips,
    OpenExpress,
    SampError,
    SetHeadway,
    ShiftDepartures,
)
from samp.config.sources import Source
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import Feed
from samp.notes import Notes
from tests import town
from tests.inputs.feeds import as_frequencies
from tests.running import validation_errors
from tests.timetable import audit
from tests.timetable.exports import exported
from tests.timetable.towns import DATE, PEAK, SATURDAY, all_week, day_in, problem_in, regular

FRIDAY = "20240112"
MORE_B = SetHeadway(route="B", during=PEAK, headway_min=5)
LESS_C = SetHeadway(route="C", during=PEAK, headway_min=10)


def trip_at(tables, route, way, minute):
    first = tables["stop_times"].drop_duplicates("trip_id").merge(tables["trips"])
    of_way = first[(first["route_id"] == route) & (first["direction_id"] == str(way))]
    return of_way["trip_id"][of_way["departure_time"] == town.clock(minute)].item()


def through_running():
    """B reaches a3 as A leaves it for the clinic, too late for a change but in the same block."""
    starts = range(360, 600, 30)
    tables = town.feed(
        [
            ("B", 1, ["b3", "b2", "b1", "a3"], starts),
            ("A", 1, ["a3", "a2", "a1", "a0"], [s + 15 for s in starts]),
        ]
    )
    tables["trips"]["block_id"] = [f"bus{n % len(starts)}" for n in range(2 * len(starts))]
    return tables


def test_rules_follow_their_trips(planned, tmp_path):
    tables = all_week(town.feed())
    early, moved = (trip_at(tables, "B", 1, minute) for minute in (375, 450))
    onward = trip_at(tables, "A", 1, 450)
    tables["transfers"] = pd.DataFrame(
        {
            "from_stop_id": "a3",
            "to_stop_id": "a3",
            "from_trip_id": [early, moved],
            "to_trip_id": onward,
            "transfer_type": 1,
        }
    )
    tables["attributions"] = pd.DataFrame(
        [{"attribution_id": "x", "trip_id": moved, "organization_name": "Town", "is_operator": 1}]
    )
    tables["translations"] = pd.DataFrame(
        [
            {
                "table_name": "trips",
                "field_name": "trip_headsign",
                "language": "fr",
                "translation": "Gare",
                "record_id": moved,
            }
        ]
    )
    tables["run_events"] = pd.DataFrame({"trip_id": [moved], "run_id": "7"})
    export = exported(
        planned, tmp_path, tables, [ShiftDepartures(route="B", during=PEAK, later_min=1)]
    )
    trips = audit.trips_on(export.feeds[1], DATE).set_index("trip_id")
    (successor,) = trips.query("route_id == 'B' and direction_id == 1 and start == 451 * 60").index
    assert {early, onward} <= set(trips.index)
    assert set(export.file("transfers").query("transfer_type == '1'")["from_trip_id"]) == {
        early,
        moved,
        successor,
    }
    for file, column in (
        ("attributions", "trip_id"),
        ("translations", "record_id"),
        ("run_events", "trip_id"),
    ):
        assert set(export.file(file)[column]) == {moved, successor}
    assert export.file("attributions")["attribution_id"].is_unique


def test_a_trip_that_runs_only_on_the_planned_dates_keeps_its_id(planned, tmp_path):
    tables = town.feed()
    export = exported(
        planned, tmp_path, tables, [ShiftDepartures(route="B", during=PEAK, later_min=1)]
    )
    assert set(export.file("trips")["trip_id"]) == set(tables["trips"]["trip_id"])


def test_untouched_blocks_stay_whole(planned, tmp_path):
    export = exported(planned, tmp_path, all_week(town.feed()), [MORE_B, LESS_C])
    today, plan = (audit.trips_on(feed, DATE) for feed in export.feeds)
    on_a = plan[plan["block_id"].str.startswith("A")]
    assert sorted(on_a[["trip_id", "block_id"]].itertuples(False)) == sorted(
        today.query("route_id == 'A'")[["trip_id", "block_id"]].itertuples(False)
    )


def test_a_through_ride_outlives_a_shift_of_both_routes(planned, tmp_path):
    changes = [ShiftDepartures(route=route, during="05:00-11:00", later_min=1) for route in "AB"]
    export = exported(planned, tmp_path, through_running(), changes)
    assert len(day_in(export.plan).seats) == len(day_in(export.today).seats)
    assert export.problem.gain(export.problem.trial(tuple(changes)), "there") == approx(
        0, abs=0.005
    )


def test_a_link_that_samp_makes_up_is_no_through_ride(planned, tmp_path):
    tables = regular((20, 20, 20))
    export = exported(
        planned, tmp_path, tables, [ShiftDepartures(route="B", during=PEAK, later_min=1)]
    )
    assert (audit.trips_on(export.feeds[1], DATE)["block_id"].value_counts() > 1).any()
    assert day_in(export.plan).seats.empty
    assert set(export.file("transfers")["transfer_type"]) == {"5"}


def test_a_plan_holds_on_a_friday_with_a_trip_of_its_own(planned, tmp_path):
    tables = town.feed(
        [
            (r, w, s.split()[:: 1 - 2 * w], range(360, 600, h))
            for r, (s, h) in town.ROUTES.items()
            for w in (0, 1)
        ]
        + [("C", 0, ["a0", "c3"], [452])]
    )
    tables["trips"].loc[len(tables["trips"]) - 1, "service_id"] = "friday"
    friday = tables["calendar"].assign(
        service_id="friday", **{day: str(int(day == "friday")) for day in town.DAYS}
    )
    tables["calendar"] = pd.concat([tables["calendar"], friday])
    export = exported(planned, tmp_path, tables, [MORE_B, LESS_C])
    usual, on_friday = (audit.trips_on(export.feeds[1], date) for date in (DATE, FRIDAY))
    assert audit.service(on_friday[on_friday["start"] != 452 * 60]) == audit.service(usual)
    assert len(on_friday) == len(usual) + 1
    audit.as_blocks(on_friday[on_friday["block_id"] != ""])
    assert export.dates["changes"].tolist() == [2] * 23


def test_a_feed_with_a_service_for_each_date(planned, tmp_path):
    tables = regular((30, 30, 30))
    dates = ["20240109", DATE, "20240111"]
    for name in ("trips", "stop_times"):
        tables[name] = pd.concat(
            [
                tables[name].assign(trip_id=tables[name]["trip_id"] + date, service_id=date)
                for date in dates
            ]
        )
    # On the last date B lacks a trip that the plan moves.
    tables["trips"] = tables["trips"][
        tables["trips"]["trip_id"] != trip_at(regular((30, 30, 30)), "B", 0, 450) + dates[2]
    ]
    tables["calendar_dates"] = pd.DataFrame(
        {"service_id": dates, "date": dates, "exception_type": 1}
    )
    del tables["calendar"]
    changes = [ShiftDepartures(route=route, during=PEAK, later_min=2) for route in "BC"]
    export = exported(planned, tmp_path, tables, changes)
    before, after = export.feeds
    assert audit.service(audit.trips_on(after, dates[0])) == audit.service(
        audit.trips_on(after, DATE)
    )
    last = [audit.trips_on(feed, dates[2]) for feed in (before, after)]
    for route, same in (("B", True), ("C", False)):
        today, plan = (audit.service(trips[trips["route_id"] == route]) for trips in last)
        assert (today == plan) == same
    assert export.dates["changes"].tolist() == [2, 2, 1]
    assert "route B" in export.dates["left_out"]["2024-01-11"]


def test_blocks_that_overlap_are_no_vehicles(planned, tmp_path):
    tables = town.feed()
    plain = problem_in(planned, tables).today.usage
    tables["trips"]["block_id"] = tables["trips"]["route_id"]
    labelled = problem_in(planned, tables).today.usage
    for name, value in vars(plain).items():
        assert np.array_equal(getattr(labelled, name), value), name
    notes = Notes()
    read_day(
        [Feed(Source(path=str(town.write_feed(tmp_path / "gtfs.zip", tables))), notes)], [None]
    )
    assert "overlap in time" in notes[-1]["text"]


def test_new_trips_are_whole_trips(planned, tmp_path):
    tables = all_week(town.feed())
    tables["trips"] = tables["trips"].assign(
        trip_headsign="To the end", wheelchair_accessible=1, bikes_allowed=2
    )
    tables["routes"]["continuous_pickup"] = "0"
    times = tables["stop_times"].assign(
        stop_headsign="End", timepoint=1, pickup_booking_rule_id="call", continuous_pickup=0
    )
    times["stop_sequence"] = 10 * times["stop_sequence"].astype(int)
    zone = times[times["stop_id"] == "b1"].assign(stop_id="", location_id="zone", stop_sequence=25)
    zone = zone.assign(
        start_pickup_drop_off_window=zone.pop("arrival_time"),
        end_pickup_drop_off_window=zone.pop("departure_time"),
    )
    tables["stop_times"] = pd.concat([times, zone])
    tables["transfers"] = pd.DataFrame(
        [
            {
                "from_stop_id": "a3",
                "to_stop_id": "a3",
                "from_route_id": "B",
                "to_route_id": "A",
                "transfer_type": 1,
            }
        ]
    )
    turn = AddShortTurn(
        route="A", from_stop="a5", to_stop="a2", start="07:07", headway_min=30, trips=1
    )
    export = exported(
        planned,
        tmp_path,
        tables,
        [MORE_B, turn, OpenExpress(route="A", start="07:03", headway_min=30, trips=1)],
    )
    trips = export.file("trips").set_index("trip_id")
    calls = export.file("stop_times").merge(trips, on="trip_id", suffixes=("", "_trip"))

    copy = calls[
        calls["trip_id"]
        == calls.query("stop_id == 'a3' and departure_time == '07:05:00' and route_id == 'B'")[
            "trip_id"
        ].item()
    ]
    assert copy["stop_id"].tolist() == ["a3", "b1", "", "b2", "b3"]
    assert copy["start_pickup_drop_off_window"].tolist() == ["", "", "07:10:00", "", ""]
    assert (
        copy[["stop_headsign", "timepoint", "pickup_booking_rule_id"]] == ["End", "1", "call"]
    ).all(axis=None)

    short = calls[
        calls["trip_id"]
        == calls.query("stop_id == 'a4' and departure_time == '07:12:00' and route_id == 'A'")[
            "trip_id"
        ].item()
    ]
    assert short["stop_id"].tolist() == ["a4", "a3", "a2"]
    assert set(short["trip_headsign"]) == {"Gare a2 é"}
    assert set(short["stop_headsign"]) == {""}
    shape = (
        export.file("shapes")
        .query("shape_id == @short.shape_id.iloc[0]")["shape_pt_lat"]
        .astype(float)
    )
    assert shape.tolist() == approx([town.position(stop)["lat"] for stop in ("a4", "a2")], abs=1e-5)

    express = calls.query("route_id == 'AX'")
    assert set(express["trip_headsign"]) == {"Gare a6 é", "Gare a1 é"}
    assert (
        express[["wheelchair_accessible", "bikes_allowed", "continuous_pickup"]] == ["1", "2", ""]
    ).all(axis=None)
    assert export.file("routes").set_index("route_id")["continuous_pickup"]["AX"] == ""
    assert set(export.file("transfers").query("transfer_type == '1'")["to_route_id"]) == {"A", "AX"}


def test_a_headway_is_not_a_timetable(planned, tmp_path):
    tables = town.feed()
    as_frequencies(tables)
    tables["frequencies"]["exact_times"] = 0
    problem = problem_in(planned, tables)
    # 5 minutes to b3, half of 15 at the stop less half a minute, 15 aboard, and 2.5 to the door.
    assert problem.today.minutes.there[1, 1] == approx(5 + 7 + 15 + 2.5, abs=0.02)
    assert problem.gain(problem.trial((ShiftDepartures(route="B", during=PEAK, later_min=2),))) == 0
    export = exported(planned, tmp_path, tables, [MORE_B])
    rows = (
        export.file("frequencies")
        .merge(export.file("trips"))
        .query("route_id == 'B' and direction_id == '0'")
    )
    assert rows[["start_time", "headway_secs", "exact_times"]].to_numpy().tolist() == [
        ["06:00:00", "900", "0"],
        ["07:00:00", "300", "0"],
        ["09:00:00", "900", "0"],
    ]


def test_the_guard_names_a_journey_that_differs(planned, tmp_path):
    export = exported(planned, tmp_path, town.feed(), [MORE_B])
    with pytest.raises(
        SampError,
        match=r"is not the plan that was scored: the weekday trip from .* to Clinic a\d takes",
    ):
        export.require_same(export.today)


def generated(rng):
    """Blocks, transfers, frequencies, several calendars, and times past midnight."""
    patterns = [
        (
            route,
            way,
            stops.split()[:: 1 - 2 * way],
            [*range(360 + int(rng.integers(10)), 600, int(rng.choice([20, 30]))), 1430, 1460],
        )
        for route, (stops, _) in town.ROUTES.items()
        for way in (0, 1)
    ]
    tables = town.feed(patterns)
    trips = tables["trips"]
    times = tables["stop_times"].groupby("trip_id")["departure_time"].agg(["first", "last"])
    trips["service_id"] = rng.choice(["week", "daily", "friday"], len(trips), p=[0.5, 0.45, 0.05])
    days = {"week": "1111100", "daily": "1111111", "friday": "0000100"}
    tables["calendar"] = pd.DataFrame(
        [(name, *on, 20240101, 20240131) for name, on in days.items()],
        columns=["service_id", *town.DAYS, "start_date", "end_date"],
    )
    free, blocks = {}, {}
    for trip, (first, last) in times.sort_values("first").iterrows():
        block = next((b for b in rng.permutation(len(free)) if free[b] <= first), len(free))
        free[block] = last
        blocks[trip] = f"bus{block}" if rng.random() < 0.8 else ""
    trips["block_id"] = trips["trip_id"].map(blocks)
    repeated = trips["trip_id"][
        (trips["route_id"] == "C") & (trips["service_id"] != "friday")
    ].iloc[0]
    tables["frequencies"] = pd.DataFrame(
        [
            {
                "trip_id": repeated,
                "start_time": "06:07:00",
                "end_time": "09:00:00",
                "headway_secs": 1200,
                "exact_times": rng.integers(2),
            }
        ]
    )
    ends = [
        rng.choice(trips["trip_id"][trips["route_id"] == route], 8, replace=False) for route in "BA"
    ]
    tables["transfers"] = pd.DataFrame(
        {
            "from_stop_id": "a3",
            "to_stop_id": "a3",
            "from_trip_id": ends[0],
            "to_trip_id": ends[1],
            "transfer_type": rng.choice([1, 3, 4, 5], 8),
        }
    )
    return tables


def any_plan(rng, timetable):
    options = [
        SetHeadway(route="A", during="06:30-08:00", headway_min=int(rng.choice([10, 15, 40]))),
        ChangeTrips(route="B", during=PEAK, change=int(rng.choice([-2, 3]))),
        ChangeTrips(route="C", during=PEAK, change=int(rng.choice([-2, 3]))),
        ShiftDepartures(
            route=str(rng.choice(["A", "B", "C"])),
            during="05:00-26:00",
            later_min=int(rng.integers(-9, 9)),
        ),
        CutTail(route="A", during="08:00-10:00", end_stop="a4", start_stop="a4"),
        DropTrips.of(timetable.lines[0], timetable.lines[0].today[[-2]]),
        AddShortTurn(
            route="B", from_stop="a3", to_stop="b2", start="07:11", headway_min=30, trips=3
        ),
        OpenExpress(route="A", start="07:03", headway_min=30, trips=2),
    ]
    return [change for change in options if rng.random() < 0.6]


@pytest.mark.parametrize("seed", range(8))
def test_any_plan_on_any_feed(seed, planned, tmp_path):
    def open_all_day(network):
        return network.replaced(
            facilities=network.facilities.assign(opens_min=300, closes_min=1500)
        )

    rng = np.random.default_rng(seed)
    tables = generated(rng)
    changes = any_plan(rng, problem_in(planned, tables).timetable) if seed else []
    export = exported(planned, tmp_path, tables, changes, open_all_day)
    today, plan = export.feeds
    for date in [SATURDAY] if changes else [SATURDAY, DATE, FRIDAY]:
        assert audit.service(audit.trips_on(plan, date), True) == audit.service(
            audit.trips_on(today, date), True
        )
    known = {"", *export.file("trips")["trip_id"]}
    for file in ("transfers", "frequencies", "stop_times"):
        assert set(export.file(file).filter(like="trip_id").to_numpy().ravel()) <= known
    for date in (DATE, FRIDAY):
        trips = audit.trips_on(plan, date)
        audit.as_blocks(
            trips[
                (trips["block_id"] != "")
                & ~trips["trip_id"].isin(export.file("frequencies")["trip_id"])
            ]
        )


def test_a_validator_finds_no_error_in_a_plan_of_every_kind(planned, tmp_path):
    tail = CutTail(route="A", during=PEAK, end_stop="a4", start_stop="a4")
    export = exported(planned, tmp_path, all_week(town.feed()), [MORE_B, LESS_C, tail])
    assert validation_errors(export.plan, tmp_path) == []

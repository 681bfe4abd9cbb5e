"""New routes, extensions and diversions, from a few places to the exported feed."""

import pandas as pd
import pytest
from pytest import approx

import samp
from samp import DivertTrips, ExtendRoute, NewRoute, SampError
from tests import town
from tests.drawing.conftest import BEYOND, ESTATE, waypoint
from tests.running import validation_errors
from tests.timetable import audit
from tests.timetable.towns import DATE, SATURDAY

MORNING = "06:00-10:00"
SHUTTLE = NewRoute(route="N", stops=[waypoint(ESTATE), "a1"], during=MORNING, headway_min=30)
EXTENSION = ExtendRoute(route="B", from_stop="b3", via=[waypoint(BEYOND)], during=MORNING)
DIVERSION = DivertTrips(
    route="B", from_stop="b1", to_stop="b3", via=[waypoint(ESTATE)], during=MORNING, every=2
)


def trips_of(feed, route, date=DATE):
    return audit.trips_on(feed, date).query("route_id == @route")


@pytest.fixture(scope="module")
def shuttle(estate):
    return samp.score(estate, [SHUTTLE])


def test_a_new_route_is_a_whole_route_of_the_feed(shuttle):
    (feed,) = shuttle.feeds()
    trips = trips_of(feed, "N")
    assert sorted(trips.query("direction_id == 0")["start"] / 60) == list(range(360, 600, 30))
    assert len(trips) == 16
    assert trips_of(feed, "N", SATURDAY).empty
    assert trips[["trip_headsign", "shape_id", "block_id"]].notna().all(axis=None)
    assert "N" in set(feed.fare_rules["route_id"])
    called = set(feed.stop_times.merge(trips[["trip_id"]])["stop_id"])
    assert {"b1", "a2", "a1"} <= called
    assert called - set(town.GRID) == set(shuttle.tables["new_stops"]["stop_id"])
    assert called <= set(feed.stops["stop_id"])


def test_it_keeps_off_the_track_at_the_town_s_own_speed(shuttle):
    """2 km down the estate, 3 km along B and 3 km along A, where a bus takes 5 min for 1.5 km."""
    (feed,) = shuttle.feeds()
    trips = trips_of(feed, "N")
    shape = feed.shapes[feed.shapes["shape_id"].isin(trips["shape_id"])]
    on_the_track = (shape["shape_pt_lat"] > waypoint((0, 100))[0]) & (
        shape["shape_pt_lon"] < waypoint((2800, 0))[1]
    )
    assert not on_the_track.any()
    out = trips.query("direction_id == 0")
    assert ((out["end"] - out["start"]) / 60).mean() == approx(8 / 1.5 * 5, rel=0.15)


def test_its_gain_is_people_s_and_its_cost_is_stated(shuttle):
    summary = shuttle.summary
    assert min(summary["timetable_gain"], summary["home_gain"]) > 0.1
    # Its first stop is at the estate's one point, so that flatters it, and the report says so.
    assert 0.1 < summary["gain_on_fresh_spread"] < 0.8 * summary["gain"]
    assert "homes spread over their neighbourhoods" in " ".join(summary["cautions"])
    (row,) = shuttle.tables["changes"].itertuples()
    assert row.gain_alone == approx(summary["gain"], abs=1e-3)
    assert row.hours_alone > 16 * 0.4
    assert row.vehicles_alone >= 2
    assert "estimates" in " ".join(summary["labels"])


def test_one_city_has_one_baseline(shuttle, estate):
    today = samp.score(estate, []).tables["access"].filter(like="initial")
    pd.testing.assert_frame_equal(shuttle.tables["access"].filter(like="initial"), today)


@pytest.mark.parametrize("change", [SHUTTLE, EXTENSION, DIVERSION], ids=lambda change: change.kind)
def test_each_kind_is_exported_and_read_back(change, estate, tmp_path):
    plan = samp.score(estate, [change])
    plan.write(tmp_path)
    assert validation_errors(tmp_path / "gtfs/gtfs.zip", tmp_path) == []
    assert "new stop" in str(plan.changes[0])
    assert len(pd.read_csv(tmp_path / "new_stops.csv")) == plan.summary["new_stops"] > 0
    for file in ("plan.yaml", "periods.csv"):
        assert samp.score(estate, tmp_path / file).summary["gain"] == approx(plan.summary["gain"])


def test_riders_aboard_pay_for_a_diversion(estate):
    plan = samp.score(estate, [DIVERSION])
    trips = trips_of(plan.feeds()[0], "B")
    minutes = (trips["end"] - trips["start"]) / 60
    assert len(trips) == 32
    assert 14 <= (minutes > 25).sum() <= 16
    assert (minutes[minutes <= 25] == 15).all()
    assert plan.summary["user_cost_change"] > 0
    assert plan.summary["riders_slowed"] > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (SHUTTLE.but(route="A"), "a route has that ID or name already"),
        (SHUTTLE.but(stops=("a1", "zz")), "there is no stop zz"),
        (SHUTTLE.but(stops=("a1", waypoint((-3000, 0)))), "from any road that a bus may use"),
        (
            SHUTTLE.but(during="09:00-09:10", later_min=20),
            "would leave after 09:00-09:10 has ended",
        ),
        (DIVERSION.but(via=("b2",)), "the very stops that they make today"),
        (DIVERSION.but(during="07:00-07:20", skip=5), "no trip would go the new way"),
        (EXTENSION.but(from_stop="b1"), "its trips do not turn at stop b1"),
    ],
)
def test_what_cannot_be_drawn_is_named(change, message, estate):
    with pytest.raises(SampError, match=message):
        samp.score(estate, [change])


def test_the_search_pays_for_a_way_to_the_estate(estate):
    limits = {"new_routes": 1, "trips_changed": "40%"}
    plan = samp.optimize(estate, {"limits": limits, "search": {"effort": 0.2}})
    summary = plan.summary
    assert (
        sum(isinstance(change, NewRoute | ExtendRoute | DivertTrips) for change in plan.changes)
        == 1
    )
    assert summary["feasible"]
    assert summary["gain"] > 0.1
    assert summary["paid_hours_final"] <= summary["paid_hours_initial"] + 1e-6
    assert summary["vehicles_out_final"] <= summary["vehicles_out_initial"]

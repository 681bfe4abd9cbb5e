"""What a new route and its stops take over from today's feed, and what they do not."""

import zipfile

import pandas as pd
import pytest

from samp import ExtendRoute, NewRoute
from samp.config.schema import BuildSettings
from samp.drawing.maps import MapTables
from samp.drawing.route_drawer import RouteDrawer
from samp.inputs.streets.street_tables import read_streets
from samp.notes import Notes
from samp.results.timetable import DatedChanges, TimetablePlan
from samp.stages.outputs.exporting import write_plan_feeds
from tests import town
from tests.drawing.conftest import BEYOND, ENDS, ESTATE, WAYS, waypoint
from tests.osm import write_osm
from tests.timetable.towns import DATE, all_week, network_of, timetable_of

CHANGES = [
    NewRoute(route="N", stops=[waypoint(ESTATE), "a1"], during="07:00-08:00"),
    ExtendRoute(route="B", from_stop="b3", via=[waypoint(BEYOND)], during="07:00-08:00"),
]


def awkward(tables):
    """Every route is a trolleybus that must be booked. Fares go by zones, and areas by stations."""
    tables["routes"]["route_type"] = "11"
    tables["stop_times"] = tables["stop_times"].assign(pickup_type=2, pickup_booking_rule_id="call")
    tables["booking_rules"] = pd.DataFrame([{"booking_rule_id": "call", "booking_type": 0}])
    stops = tables["stops"]
    stops["zone_id"] = stops["stop_id"].str[0]
    stations = stops.assign(stop_id="at " + stops["stop_id"], location_type=1, zone_id="")
    tables["stops"] = pd.concat([stops.assign(parent_station=stations["stop_id"]), stations])
    tables["areas"] = pd.DataFrame({"area_id": list("abc")})
    tables["stop_areas"] = pd.DataFrame(
        {"area_id": stops["zone_id"], "stop_id": stations["stop_id"]}
    )
    zones = {"A": "a", "B": "ab", "C": "ac"}
    tables["fare_rules"] = pd.DataFrame(
        {"fare_id": "f", "route_id": route, "origin_id": one, "destination_id": other}
        for route, passed in zones.items()
        for one in passed
        for other in passed
        if (route, one, other) != ("B", "a", "a")
    )
    return tables


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drawn")
    feed = town.write_feed(folder / "gtfs.zip", awkward(all_week(town.feed())))
    network = network_of(feed)
    today = timetable_of(feed)
    osm = write_osm(folder / "s.osm", WAYS, {end: {"highway": "turning_circle"} for end in ENDS})
    streets = read_streets(osm, today.day.stops, Notes())
    draw = RouteDrawer(
        today, network, MapTables(streets.roads, streets.turns, streets.bus_stops)
    ).draw
    days = {"weekday": DatedChanges([DATE], tuple(CHANGES))}
    plan = TimetablePlan(days, keeps_ends=True, drawings=tuple(map(draw, CHANGES)))
    write_plan_feeds(BuildSettings(gtfs=[str(feed)]), network, plan, folder / "plan", "test")

    def file(name):
        with zipfile.ZipFile(folder / "plan/gtfs.zip") as archive:
            return pd.read_csv(archive.open(f"{name}.txt"), dtype=str, keep_default_na=False)

    return file


def test_a_new_route_is_a_plain_bus_whose_times_are_estimates(file):
    assert file("routes").set_index("route_id")["route_type"]["N"] == "3"
    calls = file("stop_times").merge(file("trips"), on="trip_id")
    new = calls.query("route_id == 'N'")
    assert set(new["pickup_type"]) == set(new["pickup_booking_rule_id"]) == {""}
    is_estimate = (calls["route_id"] == "N") | calls["stop_id"].str.startswith("new-")
    assert set(calls["timepoint"][is_estimate]) == {"0"}
    assert set(calls["timepoint"][~is_estimate]) == {"1"}


def test_every_ride_on_it_has_a_fare(file):
    calls = file("stop_times").merge(file("trips"), on="trip_id").query("route_id == 'N'")
    zones = set(calls.merge(file("stops"), on="stop_id")["zone_id"])
    rules = file("fare_rules").query("route_id == 'N'")
    assert zones == {"a", "b"}
    assert {*zip(rules["origin_id"], rules["destination_id"], strict=True)} >= {
        (one, other) for one in zones for other in zones
    }
    new = {stop for stop in file("stops")["stop_id"] if stop.startswith("new-")}
    assert new <= set(file("stop_areas").query("area_id == 'b'")["stop_id"])


def test_the_map_is_credited(file):
    assert file("attributions")["organization_name"].tolist() == ["OpenStreetMap contributors"]

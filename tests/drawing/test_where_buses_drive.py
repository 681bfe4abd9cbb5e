"""Drawing on streets whose tags, stops and routes are awkward. No city is built around them."""

import numpy as np
import pandas as pd
import pytest

from samp import DivertTrips, ExtendRoute, NewRoute
from samp.drawing.maps import MapTables
from samp.drawing.route_drawer import RouteDrawer
from samp.inputs.streets.bus_stops import check_operators
from samp.inputs.streets.street_tables import read_streets
from samp.notes import Notes, cautions_in
from samp.timetable.new_trips.drawings import with_distinct_names
from samp.timetable.timetable import Timetable
from tests import town
from tests.drawing.conftest import BEYOND, ENDS, ESTATE, MAIN, WAYS, waypoint
from tests.osm import every_100_m, write_osm
from tests.timetable.claims import trips_of
from tests.timetable.towns import network_of, timetable_of

CIRCLES = {end: {"highway": "turning_circle"} for end in ENDS}
MORNING = "06:00-10:00"


class Town:
    def __init__(self, folder, ways=WAYS, nodes=CIRCLES, patterns=None):
        feed = town.write_feed(folder / "gtfs.zip", town.feed(patterns))
        self.network = network_of(feed)
        self.today = timetable_of(feed)
        self.tables = None
        if ways:
            path = write_osm(folder / "s.osm", ways, nodes)
            streets = read_streets(path, self.today.day.stops, Notes())
            self.tables = MapTables(streets.roads, streets.turns, streets.bus_stops)
        self.draw = RouteDrawer(self.today, self.network, self.tables).draw

    def stops(self, change):
        """Those of today that it calls at, by way."""
        return [[s.stop_id for s in way.stops if not s.is_new] for way in self.draw(change).ways]


def new_route(*stops, **values):
    return NewRoute(route="N", stops=stops, **values)


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "service"},
        MAIN | {"access": "private"},
        MAIN | {"maxweight": "3.5"},
        MAIN | {"oneway": "yes"},
    ],
    ids=str,
)
def test_a_bus_can_drive_where_buses_drive_today(tags, tmp_path):
    ways = [WAYS[0], (tags, every_100_m((0, 0), (4500, 0))), (MAIN, every_100_m((4500, 0), BEYOND))]
    city = Town(tmp_path, ways)
    assert city.stops(new_route("a3", "b3"))[0] == ["a3", "b1", "b2", "b3"]
    extension = ExtendRoute(route="B", from_stop="b3", via=[waypoint(BEYOND)], during=MORNING)
    assert city.draw(extension).ways[0].metres > 1300


def test_it_calls_at_a_stop_in_the_middle_of_a_junction(tmp_path):
    """Today's routes pass a3 along A, or end there."""
    stops = Town(tmp_path).stops(new_route("b2", "a5"))
    assert stops[0][-4:] == ["b1", "a3", "a4", "a5"]
    assert "a3" in stops[1]


def test_a_street_is_avoided_only_in_the_hours_in_which_it_is_closed(tmp_path):
    closed = WAYS[3][0] | {"motor_vehicle:conditional": "no @ (Mo-Fr 12:00-14:00)"}
    circles = CIRCLES | {ESTATE: {"highway": "turning_circle"}}
    city = Town(tmp_path, [*WAYS[:3], (closed, WAYS[3][1]), WAYS[4]], circles)

    def uses_it(**when):
        ways = city.draw(new_route("b1", waypoint((2900, 1000)), **when)).ways
        lon, lat = np.concatenate([way.shape for way in ways]).T
        return bool(((lat > waypoint((0, 100))[0]) & (lon < waypoint((2950, 0))[1])).any())

    assert uses_it(during=MORNING)
    assert uses_it(during="07:00-19:00", day="sunday")
    assert not uses_it(during="07:00-19:00")
    assert not uses_it(during="07:00-12:00", headway_min=10)  # its last trip is out until after 12


def test_without_streets_a_route_may_turn_where_any_line_turns(tmp_path):
    spokes = ["a4 a5", "a2 a1", "b1 b2", "b2 b3", "a5 a6", "a1 a0"]
    patterns = [
        (f"R{number}", way, ["a3", *spoke.split()][:: 1 - 2 * way], range(360 + number, 600, 30))
        for number, spoke in enumerate(spokes)
        for way in (0, 1)
    ]
    city = Town(tmp_path, None, patterns=patterns)
    for spoke in spokes:
        out, back = city.stops(new_route(spoke.split()[-1], "a3"))
        assert (out[0], out[-1], back[-1]) == (spoke.split()[-1], "a3", spoke.split()[-1])


def test_a_trip_that_goes_round_a_loop_is_diverted_both_ways(tmp_path):
    lollipop = ("B", 0, ["a3", "b1", "b2", "b3", "b2", "b1", "a3"], range(360, 600, 30))
    city = Town(tmp_path, patterns=[lollipop])
    change = DivertTrips(
        route="B", from_stop="b1", to_stop="b3", via=[waypoint(ESTATE)], during=MORNING
    )
    timetable = Timetable(city.today.day, city.network, {}, True, (), False, (city.draw(change),))
    effect = timetable.effect(change)
    ids = timetable.day.stops["stop_id"].to_numpy()
    assert len(effect.new) == 6
    for trip in trips_of(effect.line, effect.new):
        stops = " ".join(ids[list(trip.stops)])
        assert all("new-" in way for way in stops.split(" b3 "))


def standing(spots):
    return {
        spot: {"highway": "bus_stop", "name": "Post", "operator": "Hill Buses"} for spot in spots
    }


STANDING = [(2906, 450), (2894, 470), (2906, 1050), (2894, 1950)]


def test_a_new_route_uses_the_stops_that_stand(tmp_path):
    city = Town(tmp_path, nodes=CIRCLES | standing(STANDING))
    (drawing,) = with_distinct_names([city.draw(new_route("b1", waypoint((2900, 1900))))], ["Post"])
    new = pd.DataFrame([stop.model_dump() for stop in drawing.new_stops])
    wanted = {tuple(np.round(waypoint(spot), 5)) for spot in STANDING}
    assert {*map(tuple, new.query("stands")[["lat", "lon"]].round(5).to_numpy())} <= wanted
    assert new["stands"].sum() >= 2
    assert drawing.ways[0].stops[-1].name.startswith("Post")
    assert new["name"].is_unique
    assert "Post" not in set(new["name"])


@pytest.mark.parametrize(("spots", "is_missing"), [(STANDING, True), (STANDING[:2], False)])
def test_many_stops_that_no_feed_has_suggest_another_operator(spots, is_missing, tmp_path):
    city = Town(tmp_path, nodes=standing([*spots, (10, 10), (4000, 3000)]))
    lat, lon = waypoint((2900, 1200))
    homes = pd.DataFrame([{"name": "The Estate", "lat": lat, "lon": lon}])
    check_operators(city.tables.bus_stops, city.today.day.stops, homes, notes := Notes())
    said = " ".join(cautions_in(notes))
    assert (
        "4 bus stops that no feed has, such as Post. The map names Hill Buses" in said
    ) == is_missing
    assert bool(said) == is_missing

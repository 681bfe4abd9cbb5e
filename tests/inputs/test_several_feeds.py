"""Feeds that differ from the town's only in how they put the same service."""

import datetime
import zipfile

import pandas as pd
import pytest

from samp.config.sources import Source
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.notes import Notes
from tests import town
from tests.inputs.feeds import essence
from tests.timetable.towns import day_in

B_STOPS = town.ROUTES["B"][0].split()


@pytest.fixture
def write(tmp_path):
    return lambda name, tables: town.write_feed(tmp_path / f"{name}.zip", tables)


def test_feeds_in_two_time_zones_are_put_on_one_clock(write):
    london = town.feed([("L", 0, B_STOPS, [480])])
    london["agency"]["agency_timezone"] = "Europe/London"
    paths = write("paris", town.feed()), write("london", london)
    feeds = open_feeds([Source(path=str(path)) for path in paths], Notes())
    day = read_day(feeds, [datetime.date(2024, 1, 10)] * 2)
    (trip,) = day.trips.index[day.trips["route"] == 3]
    assert day.runs.query(f"trip == {trip} and day == 0")["start"].tolist() == [9 * 3600]


def test_a_trip_that_began_days_ago_still_runs(write):
    tables = town.feed([("A", 0, ["a0", "a1"], [400]), ("S", 0, B_STOPS, [80 * 60])])
    tables["calendar"][town.DAYS] = "1"
    assert 8 * 3600 in set(day_in(write("ship", tables)).runs["start"])


def test_a_feed_of_flexible_zones_alone_is_set_aside(write):
    flex = town.feed([("F", 0, ["a0", "a1"], [400])])
    flex["stop_times"] = flex["stop_times"][["trip_id", "stop_sequence"]].assign(
        location_id="zone",
        start_pickup_drop_off_window="06:00:00",
        end_pickup_drop_off_window="18:00:00",
    )
    del flex["stops"]
    path = write("flex", flex)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("locations.geojson", '{"type": "FeatureCollection", "features": []}')
    built = town.lines(write("town", town.feed()), path)
    assert built["lines"]["fleet"].tolist() == [6, 2, 6]
    assert "has only trips on demand" in built["notes"]


def test_the_same_trips_count_once_whoever_lists_them(write):
    tables = town.feed()
    again = town.feed([("B2", way, B_STOPS[:: 1 - 2 * way], range(360, 600, 15)) for way in (0, 1)])
    clean = write("clean", tables)
    assert town.lines(clean, write("again", again))["lines"]["fleet"].sum() == 14
    for name in ("trips", "stop_times"):
        again[name]["trip_id"] += "-again"
    both = {
        name: pd.concat([tables[name], again[name]]) for name in ("routes", "trips", "stop_times")
    }
    assert essence(write("both", tables | both)) == essence(clean)


def test_direction_comes_from_the_stops(write):
    tables = town.feed()
    clean = town.lines(write("clean", tables))["lines"]
    tables["trips"]["direction_id"] = [str(n // 3 % 2) for n in range(len(tables["trips"]))]
    odd = town.lines(write("odd", tables))["lines"]
    columns = ["timetable_headway_min", "circuit_min", "fleet"]
    pd.testing.assert_frame_equal(odd[columns], clean[columns])

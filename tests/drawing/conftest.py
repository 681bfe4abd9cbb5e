"""The town with streets, and an estate 2 km north of route B that no bus serves."""

import pandas as pd
import pytest

from tests import town
from tests.osm import every_100_m, write_osm
from tests.running import built_city
from tests.timetable.towns import CONFIG, all_week, regular

ESTATE = (3000, 2000)
BEYOND = (6000, 0)
MAIN = {"highway": "secondary"}
WAYS = [
    (MAIN, every_100_m((0, -4700), (0, 4700))),
    (MAIN, every_100_m((0, 0), BEYOND)),
    (MAIN, every_100_m((0, -4500), (4700, -4500))),
    (
        {"highway": "residential", "name": "Estate Road"},
        every_100_m((2900, 0), (2900, 2000), ESTATE),
    ),
    ({"highway": "residential", "name": "Back Lane"}, every_100_m(ESTATE, (3100, 2000), (3100, 0))),
    ({"highway": "track"}, every_100_m((0, 2000), (2900, 2000))),
]
ENDS = [(0, -4700), (0, 4700), (4700, -4500), (4700, 0), BEYOND]


def waypoint(spot):
    place = town.position("a3", spot[1], spot[0])
    return place["lat"], place["lon"]


@pytest.fixture(scope="session")
def estate(tmp_path_factory):
    folder = town.write_town(tmp_path_factory.mktemp("estate"), **CONFIG, streets="streets.osm")
    town.write_feed(folder / "gtfs.zip", all_week(regular((10, 15, 5))))
    write_osm(folder / "streets.osm", WAYS, {end: {"highway": "turning_circle"} for end in ENDS})
    lat, lon = waypoint(ESTATE)
    home = {"id": "estate", "name": "The Estate", "population": 900, "older": 100}
    zones = pd.concat([town.zones(), pd.DataFrame([home | {"lat": lat, "lon": lon}])])
    zones.to_csv(folder / "zones.csv", index=False)
    return built_city(folder)

"""The town all week, with a large suburb far from any stop."""

import geopandas as gpd
import pandas as pd
import pytest

from tests import town
from tests.running import built_city
from tests.timetable.towns import CONFIG, all_week

SUBURB = {"id": "far", "name": "Far", "population": 4500, "older": 0}


@pytest.fixture(scope="session")
def suburb(tmp_path_factory):
    """Each community is a small square, so all of it is within reach of one stop."""
    config = CONFIG | {
        "service": CONFIG["service"] | {"days": ["weekday", "saturday"]},
        "communities": {"path": "zones.gpkg", "groups": "older"},
        "title_vi": {"minority": "older", "reach": "1 km", "disparate_impact": 0.05},
    }
    folder = town.write_town(tmp_path_factory.mktemp("suburb"), **config)
    town.write_feed(folder / "gtfs.zip", all_week(town.feed()))
    zones = pd.concat([town.zones(), pd.DataFrame([SUBURB | town.position("a3", east_m=-3000)])])
    squares = gpd.points_from_xy(zones.pop("lon"), zones.pop("lat")).buffer(1e-4, cap_style=3)
    gpd.GeoDataFrame(zones, geometry=squares, crs=4326).to_file(folder / "zones.gpkg")
    return built_city(folder)

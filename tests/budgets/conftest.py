"""The town, with a grant, a cut and a what-if that cuts only at the weekend."""

import pandas as pd
import pytest
import yaml

from tests import town
from tests.running import samp
from tests.timetable.towns import CONFIG, all_week

WEEKEND_CUTS = [
    {"kind": "withdraw", "route": "B", "day": "saturday"},
    {"kind": "end_earlier", "route": "C", "last": "08:55", "day": "sunday"},
]


@pytest.fixture(scope="session")
def budgeted(tmp_path_factory):
    """Its scenarios' folder. A Saturday has half the riders, and Sundays were not counted."""
    days = ["weekday", "saturday", "sunday"]
    config = CONFIG | {
        "communities": {"path": "zones.csv", "groups": "older"},
        "title_vi": {"minority": "older"},
        "limits": {"hourly_cost": "$100", "buses": 2},
        "scenarios": {
            "main": {"limits": {"budget": 150_000}},
            "cut": {"limits": {"budget": "-25%", "buses": 0}},
        },
        "studies": {"week": {"service": {"days": days}, "scenarios": {"main": "weekend.yaml"}}},
    }
    folder = town.write_town(tmp_path_factory.mktemp("budgeted"), **config)
    tables = all_week(town.feed())
    tables["stops"]["stop_name"] += town.HOSTILE
    town.write_feed(folder / "gtfs.zip", tables)
    riders = pd.DataFrame({"stop_id": list(town.GRID), "Weekday": 40, "Saturday": 20})
    riders.to_csv(folder / "riders.csv", index=False)
    (folder / "weekend.yaml").write_text(yaml.safe_dump(WEEKEND_CUTS))
    samp(folder, "run", "city.yaml")
    return folder / "results"

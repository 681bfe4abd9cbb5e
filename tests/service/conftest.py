import pytest

from tests import town
from tests.running import samp
from tests.service.towns import CONFIG, all_week

WHAT_IF = """line,period,headway_min,trips,shift_1_min
B,peak,7.5,,
C,peak,,12,
A,peak,,,2
AX,peak,20,,
"""


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """The town, planned under the default conventions through every rule."""
    config = CONFIG | {
        "service": CONFIG["service"] | {"days": ["weekday", "saturday"]},
        "scenarios": {"mine": "mine.csv", "fleets": "fleets.csv", "again": {"plan": "main"}},
        "sweeps": {"cost": {"vary": {"limits.user_cost": [0]}}},
        "curves": {"user_cost": [0, 0.05], "moved": [0, 3], "buses": [0.2]},
        "robustness": {"cluster_seeds": [], "betas": [2], "demand_factors": []},
        "also": ["curves", "robustness"],
    }
    folder = town.write_town(tmp_path_factory.mktemp("planned"), **config)
    town.write_feed(folder / "gtfs.zip", all_week(town.feed()))
    (folder / "mine.csv").write_text(WHAT_IF)
    (folder / "fleets.csv").write_text("line,fleet\nB,4\nC,3\n")
    samp(folder, "run", "city.yaml")
    return folder

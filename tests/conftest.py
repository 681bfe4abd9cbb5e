import gc
import os
import shutil
from pathlib import Path

import pytest
import yaml
from hypothesis import HealthCheck, settings
from playwright.sync_api import sync_playwright

from tests import town
from tests.running import ROOT, samp
from tests.timetable.towns import CONFIG, all_week

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
TOWNS = {"home", "planned", "built", "estate", "suburb", "millbrook", "budgeted", "gapped"}


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("SAMP_DATA", ROOT.parent / "shared" / "data")).resolve()
    if not (folder / "chicago-instance").is_dir():
        unavailable(f"the real cities' files are not in {folder}; set SAMP_DATA")
    return folder


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # The real cities take longest. Left to the end, they would keep one worker waiting for another.
    items.sort(key=lambda item: "data" not in item.fixturenames)
    for item in items:
        if "data" in item.fixturenames:
            item.add_marker("real_data")
        for name in TOWNS & set(item.fixturenames):  # one worker builds each
            item.add_marker(pytest.mark.xdist_group(name))


def pytest_collection_finish():
    gc.freeze()  # else the collector goes through every imported library again and again
    gc.set_threshold(50_000)


@pytest.fixture(scope="module")
def browser():
    if not (
        path := next(
            filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
        )
    ):
        unavailable("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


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


MILLBROOK_PLANS = {
    "main": """
- {kind: headway, route: "7", during: "09:00-16:00", headway_min: 30}
- {kind: tail, route: "7", during: "16:00-19:00", end_stop: "61", start_stop: "61"}
- {kind: headway, route: "3", during: midday, headway_min: 60}
- {kind: shift, route: "4", during: midday, later_min: 15}
""",
    "harmful": """
- {kind: withdraw, route: "8"}
- {kind: drop, route: "7", departures: [{stop: "1", at: "06:30"}]}
""",
}


@pytest.fixture(scope="session")
def millbrook(tmp_path_factory):
    """The demo town, run through every rule with two plans that are given."""
    folder = tmp_path_factory.mktemp("millbrook")
    for name, changes in MILLBROOK_PLANS.items():
        (folder / f"{name}.yaml").write_text(changes)
    more = {
        "search": {"effort": 0.1},
        "scenarios": {name: f"{name}.yaml" for name in MILLBROOK_PLANS},
    }
    config = yaml.safe_load((ROOT / "config/demo.yaml").read_text()) | more
    (folder / "city.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    samp(folder, "run", "city.yaml")
    return folder

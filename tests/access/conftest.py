"""The town with service all day, but for a gap on route B, and with jobs and shops."""

import pandas as pd
import pytest
import yaml

from tests import town
from tests.running import opened_city, samp

ALL_DAY = {"A": range(300, 1320, 10), "B": range(300, 1320, 15), "C": range(300, 1320, 20)}
PEAKS_ONLY = [*range(300, 540, 15), *range(960, 1200, 15)]
JOBS = {"b3": 10, "a3": 500, "a6": 50, "c3": 1000}
DESTINATIONS = {
    "jobs": {"path": "jobs.csv", "capacity": "jobs", "within_min": 45, "hours": "10:00-12:00"},
    "shops": {"path": "shops.csv", "nearest": 1},
}


def write_places(path, stops, **columns):
    """Each is 150 m, or two and a half minutes, from its stop."""
    rows = [{"id": stop, "name": f"At {stop}", **town.position(stop, -150)} for stop in stops]
    pd.DataFrame(rows).assign(**columns).to_csv(path, index=False)


def write_day(folder, starts=None, names="", **config):
    """The town with one clinic, at a1. `starts` replace some routes' departures from either end."""
    town.write_town(folder, **config)
    tables = town.feed(
        [
            (route, way, stops.split()[:: 1 - 2 * way], (ALL_DAY | (starts or {}))[route])
            for route, (stops, _) in town.ROUTES.items()
            for way in (0, 1)
        ]
    )
    tables["stops"]["stop_name"] = tables["stops"]["stop_id"] + names
    town.write_feed(folder / "gtfs.zip", tables)
    write_places(folder / "clinics.csv", ["a1"])
    write_places(folder / "jobs.csv", JOBS, jobs=list(JOBS.values()))
    write_places(folder / "shops.csv", ["a4", "c3"])
    return folder / "city.yaml"


@pytest.fixture(scope="session")
def gapped(tmp_path_factory):
    """Its folder. `main` withdraws route C, and `work` is planned for older people's jobs."""
    work = {"model": {"destination": "jobs", "target_group": "older"}, "limits": {"buses": 2}}
    folder = tmp_path_factory.mktemp("gapped")
    write_day(
        folder,
        {"B": PEAKS_ONLY},
        town.HOSTILE,
        destinations=DESTINATIONS,
        routing={"longest_trip_min": 120},
        express={"enabled": False},
        scenarios={"main": "cut.yaml", "work": work},
    )
    (folder / "cut.yaml").write_text(yaml.safe_dump([{"kind": "withdraw", "route": "C"}]))
    samp(folder, "run", "city.yaml")
    samp(folder, "access", "city.yaml")
    return folder


@pytest.fixture
def city(gapped):
    return opened_city(gapped)

"""The configs of the real cities in the test data."""

from pathlib import Path
from typing import Any

import yaml

from benchmarks.tools import CHICAGO, DATA
from samp.config.presets import merged


def porto_alegre(city: Path = DATA / "porto-alegre") -> dict[str, Any]:
    zones = str(city / "poa_hexgrid.csv")
    return {
        "name": "porto-alegre",
        "gtfs": [str(city / f"poa_{feed}.zip") for feed in ("eptc", "trensurb")],
        "communities": {"path": zones},
        "facilities": {"path": zones, "capacity": "healthcare"},
        "streets": str(city / "poa_osm.pbf"),
    }


def las_palmas(city: Path = DATA / "las-palmas") -> dict[str, Any]:
    return {
        "name": "las-palmas",
        "gtfs": [str(city / "guaguas_gtfs.zip")],
        "communities": {"path": str(city / "population_1km.csv")},
        "facilities": str(city / "health_centres.csv"),
        "streets": str(city / "streets.osm.pbf"),
        "label": "The population grid is model-transcribed from Eurostat's GEOSTAT 2018.",
    }


def madison(city: Path = DATA / "madison") -> dict[str, Any]:
    return {
        "name": "madison",
        "gtfs": [str(city / "metro_gtfs.zip")],
        "communities": {"path": str(city / "wards.csv")},
        "facilities": str(city / "clinics.csv"),
        "ridership": str(city / "boardings_by_stop.csv"),
        "label": "The wards' populations are estimated, and the clinics are model-placed.",
    }


def madison_2023(city: Path = DATA / "madison-2023") -> dict[str, Any]:
    hospitals = {"TYPE": ["GENERAL ACUTE CARE", "MILITARY"]}
    return {
        "name": "madison-2023",
        "gtfs": [str(city / "metro_gtfs.zip")],
        "communities": {"path": str(city / "block_groups_2020.csv")},
        "facilities": [
            {"path": str(city / "health_centers.csv"), "type": "health_center"},
            {"path": str(city / "hospitals.csv"), "type": "hospital", "where": hospitals},
        ],
        "ridership": str(city / "boardings_by_stop.csv"),
    }


def madison_destinations(city: Path = DATA / "madison-2023") -> dict[str, Any]:
    """What Madison 2023's config needs for its groceries, its jobs and its people without a car."""
    no_car = {
        "name": "no_car",
        "path": str(city / "svi_2022_tracts.csv"),
        "columns": ["E_NOVEH"],
        "of": "E_HH",
    }
    jobs = {"capacity": "jobs_held_by_county_residents", "within_min": 45, "hours": "07:00-09:00"}
    return {
        "communities": {"path": str(city / "block_groups_2020.csv"), "groups": [no_car]},
        "destinations": {
            "groceries": {"path": str(city / "supermarkets_2022.csv"), "nearest": 1},
            "jobs": {"path": str(city / "jobs_2018_tracts.csv"), **jobs},
        },
        "label": "The supermarkets are model-selected, and the jobs are derived from LODES.",
    }


def newport(city: Path = DATA / "newport") -> dict[str, Any]:
    return {
        "name": "newport",
        "gtfs": [str(city / "newport_gtfs.zip")],
        "communities": {"path": str(city / "lsoa_2020.geojson")},
        "facilities": {"osm": "clinic"},
        "streets": str(city / "streets.osm.pbf"),
    }


def chicago() -> dict[str, Any]:
    """One weekday, with none of the paper's trials."""
    study = yaml.safe_load(CHICAGO.read_text())
    common = {key: study[key] for key in study if key not in ("scenarios", "published", "studies")}
    weekday = merged(common, study["studies"]["chicago-standard"])
    return weekday | {"name": "chicago-weekday", "mirror": str(DATA / "chicago")}

"""Whole runs beside those of the last release, and the demo's beside Python's own start."""

import sys

import yaml

from benchmarks import cities
from benchmarks.planned import ratio, whole_run
from benchmarks.releases import LAST_RELEASE, Release
from benchmarks.tools import ROOT, table, timed

# The eight libraries that samp is built on.
STACK = (
    "import numpy, scipy.sparse, sklearn.cluster, shapely, pyproj, geopandas, gtfs_kit, "
    "snakemake.api"
)
_REPEATS = 3


def measure() -> str:
    release = Release(LAST_RELEASE)
    cases = [
        (cities.madison_2023(), None),
        (cities.las_palmas(), {"new_routes": 4}),
        (cities.chicago(), None),
    ]
    rows = []
    for city, limits in cases:
        now = whole_run(city, limits)
        then = whole_run(city, limits, release.command)
        rows.append([now.title, f"Commit {release.commit}", ratio(now.seconds, then.seconds)])
    demo = yaml.safe_load((ROOT / "config/demo.yaml").read_text())
    pairs = [(whole_run(demo).seconds, timed(sys.executable, "-c", STACK)) for _ in range(_REPEATS)]
    rows.append(["demo", "Importing the libraries", ratio(*map(min, zip(*pairs, strict=True)))])
    return table("City|Against|Time", rows)

"""`samp access`: its speed and memory, and its counts beside R5's."""

import multiprocessing
import resource
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pandas as pd

import samp
from benchmarks import cities
from benchmarks.planned import ratio
from benchmarks.router import R5_WALK, r5_config, saved, with_cafein
from benchmarks.speed import STACK
from benchmarks.tools import BIN, DATA, ROOT, WORK, config_file, duration, fastest, table, timed
from samp.compute.threads import Threads
from samp.routing.door_to_door import whole_window
from samp.stages.network.travel_times import read_city

_REPEATS = 3
_MORNING = "07:00-09:00"
_CHICAGO_DATE = "2018-05-02"
_SAMPLE = 16  # origins that cafein routes
_BLOCK_DEGREES = np.array([0.0024, 0.0018])  # Chicago's blocks of an eighth of a mile
_THRESHOLDS_MIN = (30, 45, 60)


def _madison() -> list[str]:
    config = config_file(
        cities.madison_2023() | cities.madison_destinations() | {"name": "madison-access"}
    )

    def from_raw_files() -> float:
        shutil.rmtree(WORK / "results" / "madison-access", ignore_errors=True)
        return timed(BIN / "samp", "access", config)

    pairs = [(from_raw_files(), timed(sys.executable, "-c", STACK)) for _ in range(_REPEATS)]
    ours, imports = map(min, zip(*pairs, strict=True))
    return [
        "Madison 2023, three sets, from raw files to page",
        "Importing the libraries",
        ratio(ours, imports),
    ]


def _write_grid(points: np.ndarray, path: Path) -> None:
    """Generated streets over some positions, since cafein cannot walk without any."""
    low = points.min(axis=0) - _BLOCK_DEGREES
    counts = np.ceil(np.ptp(points, axis=0) / _BLOCK_DEGREES).astype(int) + 3
    ids = 1 + np.arange(counts.prod()).reshape(counts)
    path.unlink(missing_ok=True)
    with osmium.SimpleWriter(str(path)) as writer:
        for corner, number in np.ndenumerate(ids):
            position = tuple(low + _BLOCK_DEGREES * corner)
            writer.add_node(osmium.osm.mutable.Node(id=int(number), location=position))
        for number, street in enumerate([*ids, *ids.T], 1):
            tags = {"highway": "residential"}
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=street.tolist(), tags=tags))


def _chicago_with(changes: dict[str, Any], without: str = "") -> Path:
    given = {"name": "chicago-tracts", "mirror": str(DATA / "chicago"), "walking": R5_WALK}
    given["service"] = {"date": _CHICAGO_DATE}
    return config_file(given | changes, ROOT / "config/chicago-unclustered.yaml", without)


def _tracts_as_places() -> dict[str, Any]:
    tracts = read_city(_chicago_with({})).communities.rename(columns={"community": "id"})
    tracts[["id", "lon", "lat", "population"]].to_csv(WORK / "places.csv", index=False)
    return {"path": "places.csv", "capacity": "population", "hours": _MORNING}


def _whole_command(config: Path) -> tuple[float, float]:
    """Its seconds and its megabytes, in a process that has had no other child."""
    seconds = timed(BIN / "samp", "access", config)
    return seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024


def _chicago() -> tuple[list[str], str]:
    places = _tracts_as_places()
    config = _chicago_with({"destinations": {"people": places | {"within_min": 45}}})
    with multiprocessing.get_context("spawn").Pool(1) as fresh:
        whole_s, megabytes = fresh.apply(_whole_command, [config])

    city = read_city(_chicago_with({"facilities": places}, without="facilities"))
    hours = whole_window(_MORNING, len(city.facilities))
    ours_s = fastest(lambda: city.trips.statistics(hours, Threads(1), [50]), 2)
    points = city.communities[["lon", "lat"]].to_numpy()
    _write_grid(np.r_[points, city.day.stops[["lon", "lat"]]], grid := WORK / "grid.osm.pbf")
    sample = np.linspace(0, len(points) - 1, _SAMPLE).astype(int)
    peer_s, medians = with_cafein(
        [str(DATA / "chicago/cta_gtfs.zip")],
        str(grid),
        _CHICAGO_DATE,
        _MORNING,
        points[sample],
        points,
    )
    ours = city.trips.statistics(hours, Threads(1), [50])[sample, :, 1]
    agreement = pd.Series(ours.ravel()).corr(pd.Series(medians.ravel()))
    peer_s *= len(points) / _SAMPLE
    row = [
        f"Chicago, {len(points)} x {len(points)}, {_MORNING}, one thread",
        f"cafein 0.29.0, scaled up from {_SAMPLE} origins",
        f"{duration(peer_s)} / {duration(ours_s)} = **{peer_s / ours_s:,.0f}x** as fast",
    ]
    words = (
        f"The two routers' medians correlate at {agreement:.3f}. All of `samp access` on Chicago, "
        f"for those tracts and for its clinics, takes {duration(whole_s)} and "
        f"**{megabytes:,.0f} MB**."
    )
    return row, words


def counts_beside_r5(city: Path, folder: Path, thresholds_min: Sequence[int]) -> pd.DataFrame:
    """By threshold and hexagon: the jobs that samp counts, and those within R5's times."""
    config = r5_config(city, folder)
    jobs = {"path": "hexagons.csv", "capacity": "jobs", "hours": "14:00-14:01"}
    config["destinations"] = {str(n): jobs | {"within_min": n} for n in thresholds_min}
    config["facilities"] = jobs | {"capacity": "schools"}
    config["service"] |= {"window": "14:00-15:00"}
    ours = samp.access(saved(config, folder))["access"].query("destination != 'facilities'")
    r5 = pd.read_csv(city / "r5_travel_times.csv")
    r5["jobs"] = r5["to_id"].map(pd.read_csv(folder / "hexagons.csv").set_index("id")["jobs"])
    counted = {
        str(n): (r5["jobs"] * (r5["travel_time"] <= n)).groupby(r5["from_id"]).sum()
        for n in thresholds_min
    }
    return ours.join(pd.concat(counted).rename("r5"), on=["destination", "community"])


def _agreement() -> str:
    beside = counts_beside_r5(DATA / "porto-alegre", WORK, _THRESHOLDS_MIN)
    rows = [
        [
            f"{minutes} min",
            f"{counts['within_reach'].mean():,.0f}",
            f"{counts['r5'].mean():,.0f}",
            f"**{counts['within_reach'].corr(counts['r5']):.3f}**",
        ]
        for minutes, counts in beside.groupby("destination")
    ]
    return table("Jobs within|samp's mean|R5's mean|Correlation", rows)


def measure() -> str:
    chicago, words = _chicago()
    return "\n\n".join([table("Work|Against|Time", [_madison(), chicago]), words, _agreement()])

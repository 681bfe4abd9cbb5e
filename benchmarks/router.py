"""The timetable router: beside R5's answers, beside cafein's speed, and over a whole day."""

import json
import multiprocessing
import resource
import shutil
import subprocess
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from benchmarks import cities
from benchmarks.tools import BIN, DATA, ROOT, WORK, duration, fastest, table, timed
from samp import travel_times
from samp.compute.threads import Threads
from samp.config.values import clock, window_minutes
from samp.routing.door_to_door import whole_window
from samp.stages.network.travel_times import read_city

R5_WALK = {"speed": "3.6 km/h"}
_ORIGINS = 100
_HOUR = "14:00-15:00"


def saved(config: dict[str, Any], folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    (path := folder / f"{config['name']}-router.yaml").write_text(yaml.safe_dump(config))
    return path


def r5_config(city: Path, folder: Path) -> dict[str, Any]:
    """Porto Alegre as R5 routed it. Its hexagons are written into the folder."""
    r5 = pd.read_csv(city / "r5_travel_times.csv")
    hexagons = pd.read_csv(city / "poa_hexgrid.csv").assign(population=1, healthcare=1)
    folder.mkdir(parents=True, exist_ok=True)
    hexagons[hexagons["id"].isin(r5["from_id"])].to_csv(folder / "hexagons.csv", index=False)
    return cities.porto_alegre(city) | {
        "communities": "hexagons.csv",
        "facilities": "hexagons.csv",
        "service": {"date": "2019-05-13"},
        "walking": R5_WALK,
    }


def beside_r5(city: Path, folder: Path) -> pd.DataFrame:
    """R5's `travel_time` and our `minutes`, for the pairs that both reach."""
    r5 = pd.read_csv(city / "r5_travel_times.csv")
    config = saved(r5_config(city, folder), folder)
    ours = travel_times(config, "14:00-14:01", percentiles=()).dropna()
    return ours.merge(r5, left_on=["community", "facility"], right_on=["from_id", "to_id"])


def _agreement() -> str:
    pairs = beside_r5(DATA / "porto-alegre", WORK)
    error = pairs["minutes"] - pairs["travel_time"]
    figures = [
        f"{len(pairs):,}",
        f"**{pairs['minutes'].corr(pairs['travel_time']):.3f}**",
        f"**{error.abs().mean():.1f} min**",
        f"{error.mean():+.1f} min",
        f"{(error.abs() > 15).mean():.1%}",
    ]
    return table(
        "Pairs|Correlation|Mean absolute difference|Mean difference|Over 15 min", [figures]
    )


def _cafein() -> Path:
    python = WORK / "cafein" / "bin" / "python"
    if not python.exists():
        uv = shutil.which("uv") or ROOT / ".tools/bin/uv"
        timed(uv, "venv", "--python", BIN / "python", python.parents[1])
        timed(uv, "pip", "install", "--python", python, "cafein==0.29.0")
    return python


def with_cafein(
    gtfs: list[str],
    streets: str,
    date: str,
    window: str,
    origins: np.ndarray,
    destinations: np.ndarray,
) -> tuple[float, np.ndarray]:
    """The seconds that cafein takes to route between some positions, and its median minutes."""
    begin, end = window_minutes(window)
    task = {
        "gtfs": gtfs,
        "streets": streets,
        "departure": f"{date} {clock(begin)}",
        "minutes": int(end - begin),
        "origins": origins.tolist(),
        "destinations": destinations.tolist(),
    }
    command = [str(_cafein()), str(ROOT / "benchmarks/peer_router.py")]
    done = subprocess.run(
        command, input=json.dumps(task), text=True, stdout=subprocess.PIPE, check=True
    )
    peer = json.loads(done.stdout.splitlines()[-1])
    return peer["seconds"], np.array(peer["medians"], float)


def _race(name: str, config: dict[str, Any], date: str) -> list[str]:
    zones = pd.read_csv(config["communities"]["path"]).query("population > 0")
    zones.head(_ORIGINS).to_csv(WORK / "origins.csv", index=False)
    config |= {"communities": "origins.csv", "service": {"date": date}, "walking": R5_WALK}
    city = read_city(saved(config, WORK))
    hours = whole_window(_HOUR, len(city.facilities))
    seconds = fastest(lambda: city.trips.statistics(hours, Threads(1), [50]), 5)
    ends = (places[["lon", "lat"]].to_numpy() for places in (city.communities, city.facilities))
    peer_s, medians = with_cafein(config["gtfs"], config["streets"], date, _HOUR, *ends)
    ours = pd.Series(city.trips.statistics(hours, Threads(1), [50])[..., 1].ravel())
    theirs = pd.Series(medians.ravel())
    return [
        f"{name}, {len(city.communities)} x {len(city.facilities)}",
        duration(peer_s),
        f"{1000 * seconds:.0f} ms, **{peer_s / seconds:,.0f}x**",
        f"{ours.corr(theirs):.3f}; {(ours - theirs).abs().mean():.1f} min",
    ]


def _all_day(name: str, config: Path) -> list[str]:
    city = read_city(config)
    router = city.trips.to_facilities()
    schedule = city.trips.schedule()
    day = np.array([420, 1140])
    times = [
        fastest(partial(router.total_seconds, schedule, day, Threads(count)), 20)
        for count in (1, 2)
    ]
    return ["{}, {} x {}".format(name, *router.shape), *(f"{1000 * t:,.1f} ms" for t in times)]


def _tracts() -> str:
    config = ROOT / "config/chicago-unclustered.yaml"
    seconds = timed(BIN / "samp", "times", config, "--out", "tracts.csv")
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    return (
        f"`samp times` on Chicago's 797 tracts and 119 clinics, from the raw files, with "
        f"percentiles: {duration(seconds)} and **{megabytes:,.0f} MB**."
    )


def measure() -> str:
    # Memory is known only for a process's largest child, so this runs in one that has had none.
    with multiprocessing.get_context("spawn").Pool(1) as fresh:
        tracts = fresh.apply(_tracts)
    races = [
        _race("Porto Alegre", cities.porto_alegre(), "2019-05-13"),
        _race("Las Palmas", cities.las_palmas(), "2023-02-21"),
    ]
    days = [
        _all_day("Madison", saved(cities.madison(), WORK)),
        _all_day("Chicago", saved(cities.chicago(), WORK)),
    ]
    parts = [
        _agreement(),
        table("One hour, one thread|cafein 0.29.0|samp|Medians: correlation; difference", races),
        table("07:00-19:00, every minute|One thread|Two threads", days),
        tracts,
    ]
    return "\n\n".join(parts)

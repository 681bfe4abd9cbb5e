"""How the search's time grows with ten times the communities, or ten times the facilities."""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks import cities
from benchmarks.planned import ratio, whole_run
from benchmarks.tools import WORK, table, usage

_TIMES = 10
_METRES_IN_A_DEGREE = 111_000
_HOMES_APART_M = 300
_FACILITIES_APART_M = 1500


def _scattered(places: pd.DataFrame, position: list[str], apart_m: float) -> pd.DataFrame:
    """Several copies of each place around it. The first column, a name or an ID, is numbered."""
    copies = places.loc[places.index.repeat(_TIMES)].reset_index(drop=True)
    rng = np.random.default_rng(0)
    copies[position] += rng.normal(0, apart_m / _METRES_IN_A_DEGREE, (len(copies), 2))
    name = copies.columns[0]
    copies[name] = [f"{text}-{row}" for row, text in enumerate(copies[name])]
    return copies


def _written(places: pd.DataFrame, name: str) -> str:
    WORK.mkdir(parents=True, exist_ok=True)
    places.to_csv(path := WORK / f"many-{name}.csv", index=False)
    return str(path)


def with_more_communities(city: dict[str, Any]) -> dict[str, Any]:
    homes = _scattered(pd.read_csv(city["communities"]["path"]), ["lat", "lon"], _HOMES_APART_M)
    homes["population"] /= _TIMES
    return city | {"name": "more-communities", "communities": {"path": _written(homes, "homes")}}


def with_more_facilities(city: dict[str, Any]) -> dict[str, Any]:
    sources = []
    for source in city["facilities"]:
        places = pd.read_csv(source["path"])
        position = [name for name in places if name.lower().startswith(("lat", "lon"))]
        copies = _scattered(places, position, _FACILITIES_APART_M)
        sources.append(source | {"path": _written(copies, source["type"])})
    return city | {"name": "more-facilities", "facilities": sources}


def measure() -> str:
    city = cities.madison_2023()
    usual = whole_run(city)
    rows = []
    for what, larger in (
        ("Communities", with_more_communities(city)),
        ("Facilities", with_more_facilities(city)),
    ):
        run = whole_run(larger)
        search = ratio(run.summary["seconds"], usual.summary["seconds"])
        planning = ratio(usage(run.study, "solve/main")[0], usage(usual.study, "solve/main")[0])
        rows.append([what, search, planning, ratio(run.seconds, usual.seconds)])
    return table("Ten times as many|The search|With its checks and explanations|Whole run", rows)

"""Walks for a city's tables, which are in degrees: the step between its files and the router."""

from pathlib import Path

import numpy as np
import pandas as pd

from samp.city.building.projection import project
from samp.config.network_settings import Routing, Walking
from samp.errors import some
from samp.notes import Notes
from samp.routing.walker import Streets, Walker
from samp.routing.walks import NO_NEIGHBOURS, Sizes, Walks, find_walks
from samp.service_day import ServiceDay
from samp.tables import read_tables


def _plane(table: pd.DataFrame, crs: str) -> np.ndarray:
    return project(table[["lon", "lat"]], crs)[["x", "y"]].to_numpy()


def streets_in(crs: str, corners: pd.DataFrame, pieces: pd.DataFrame) -> Streets:
    """The streets in a plane of metres."""
    ends = pieces[["tail", "head"]].to_numpy()
    return Streets(_plane(corners, crs), ends, pieces["doorstep"].to_numpy())


def stored_streets(crs: str, folder: Path) -> Streets:
    """The streets that a stage has stored, in a plane of metres."""
    return streets_in(crs, **read_tables(folder, ("corners", "pieces"))[0])


def _report_off_street(places: dict[str, pd.Series], on_street: np.ndarray, notes: Notes) -> None:
    """`places` holds names, by the walker's points."""
    off = {kind: names[~on_street[names.index]] for kind, names in places.items()}
    counts = [
        f"{len(names):,} of {len(places[kind]):,} {kind} ({some(names, 3)})"
        for kind, names in off.items()
        if len(names)
    ]
    if counts:
        notes.warn(
            "streets",
            f"the extract does not reach {'; '.join(counts)}. Their walks are at L1 distance. "
            "Use a larger extract to cover them.",
        )


def city_walks(
    day: ServiceDay,
    communities: pd.DataFrame,
    facilities: pd.DataFrame,
    crs: str,
    streets: Streets | None,
    walking: Walking,
    routing: Routing,
    notes: Notes,
    neighbours: np.ndarray = NO_NEIGHBOURS,
    served_today: np.ndarray | None = None,
    homes: pd.DataFrame | None = None,
) -> Walks:
    """Every walk of a day's trips.

    `neighbours` adds the walks to those communities from all the others, and `homes` those of a
    spread.
    """
    tables = {"stops": day.stops, "communities": communities, "facilities": facilities}
    points = pd.concat(tables, names=["kind"])[["name", "lon", "lat"]].reset_index("kind")
    points = points.reset_index(drop=True)
    walker = Walker(_plane(pd.concat([points, homes]), crs), streets)
    if streets is not None:
        in_use = points.drop(np.flatnonzero(~day.served))
        _report_off_street(dict(list(in_use.groupby("kind")["name"])), walker.on_street, notes)
    sizes = Sizes(len(communities), len(facilities))
    served = day.served if served_today is None else served_today
    return find_walks(walker, day, sizes, walking, routing.longest_trip_min, served, neighbours)


def along_streets(
    walks: pd.DataFrame, points: np.ndarray, streets: Streets, speed: float
) -> pd.DataFrame:
    """The frequency model's walks between these points, timed along the streets."""
    metres = Walker(points, streets).metres(walks["tail"].to_numpy(), walks["head"].to_numpy())
    return walks.assign(minutes=metres / speed)[np.isfinite(metres)]

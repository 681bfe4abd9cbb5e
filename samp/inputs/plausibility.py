"""A net under the readers: totals that lie far outside what any city has.

Each range is several times wider than that of the real cities in the test data.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from samp.errors import some
from samp.geodesy import flattened, nearest, on_sphere
from samp.inputs.gtfs.service_tables import ServiceTables
from samp.notes import Notes

_RESIDENTS = (200, 50e6)
_RESIDENTS_FOR_EACH_STOP = (3, 30_000)
_MOST_PER_KM2 = 300_000
_BOARDINGS_FOR_EACH_RESIDENT = (0.001, 3)
_BOARDINGS_AN_HOUR = (0.3, 400)  # of a bus; a train may have ten times as many
_BUS_KM_H = (3, 110)
_OTHER_KM_H = (2, 350)
_MOST_WALK_M = 2500  # the median
_MOST_CUT_OFF = 0.25
_BUSES = ["bus", "trolleybus", "coach"]


@dataclass(frozen=True)
class FileNames:
    """The names of the input files, as a warning gives them."""

    gtfs: str
    communities: str
    facilities: str
    ridership: str


def _is_outside(value: float, usual: tuple[float, float]) -> bool:
    return not usual[0] <= value <= usual[1]


def _densest(homes: pd.DataFrame) -> tuple[float, str]:
    """People for each square kilometre. A point stands for the ground up to its third neighbour."""
    lon_lat = homes[["lon", "lat"]].to_numpy()
    points = flattened(lon_lat, lon_lat[0])
    km2 = np.pi * (KDTree(points).query(points, [4])[0][:, 0].clip(200) / 1000) ** 2
    drawn = homes["geometry"].notna().to_numpy()
    outlines = shapely.transform(
        shapely.from_wkb(homes["geometry"][drawn]), lambda degrees: flattened(degrees, lon_lat[0])
    )
    km2[drawn] = (shapely.area(outlines) / 1e6).clip(0.05)
    density = homes["population"].to_numpy() / km2
    return float(density.max()), homes["name"].iloc[density.argmax()]


def _of_people(homes: pd.DataFrame, stops: pd.DataFrame, name: str, notes: Notes) -> None:
    residents = homes["population"].sum()
    density, place = _densest(homes)
    remedy = "Check that `population` is a count of people, and not a density, a share or a code."
    if _is_outside(residents, _RESIDENTS) or _is_outside(
        residents / len(stops), _RESIDENTS_FOR_EACH_STOP
    ):
        notes.warn(
            name,
            f"{residents:,.0f} residents for {len(stops):,} stops is unlike any city. {remedy}",
        )
    elif density > _MOST_PER_KM2:
        notes.warn(
            name, f"{place} has {density:,.0f} people to the km2, more than any city. {remedy}"
        )


def _of_walks(
    places: pd.DataFrame, weight: str, stops: pd.DataFrame, name: str, notes: Notes
) -> None:
    metres = nearest(stops, places["lon"], places["lat"])[0]
    median = np.quantile(metres, 0.5, weights=places[weight], method="inverted_cdf")
    if median > _MOST_WALK_M:
        notes.warn(
            name,
            f"half of its {weight} is {median / 1000:.1f} km or more from any stop. Check its "
            "positions and `crs`, and that no feed is missing.",
        )


def _of_speeds(service: ServiceTables, name: str, notes: Notes) -> None:
    visits = service.visits
    points = on_sphere(service.stops["lon"], service.stops["lat"])[visits["stop"]]
    km = np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1) / 1000
    km[visits["pattern"].diff() != 0] = 0
    patterns = (
        visits.assign(km=km).groupby("pattern").agg(km=("km", "sum"), minutes=("minutes", "max"))
    )
    by_route = (
        patterns.mul(service.patterns["departures"], axis=0)
        .groupby(service.patterns["route"])
        .sum()
    )
    routes = service.routes.join(by_route)
    km_h = 60 * routes["km"] / routes["minutes"].clip(lower=1e-9)
    is_sensible = np.where(
        routes["mode"].isin(_BUSES), km_h.between(*_BUS_KM_H), km_h.between(*_OTHER_KM_H)
    )
    if (is_odd := ~is_sensible & (routes["km"] > 0) & (routes["mode"] != "other")).any():
        speeds = routes["short_name"][is_odd] + km_h[is_odd].map(" ({:,.1f} km/h)".format)
        notes.warn(
            name,
            f"route {some(speeds)} runs at a speed that no such vehicle keeps. Check its times "
            "and its stops' positions.",
        )


def _of_boardings(
    boardings: float,
    residents: float,
    service: ServiceTables,
    share: float,
    name: str,
    notes: Notes,
) -> None:
    route = service.patterns["route"].to_numpy()[service.departures["pattern"]]
    size = np.where(service.routes["mode"].isin(_BUSES), 1, 10)[route]
    hours = service.departures["minutes"].to_numpy() / 60 / share
    is_odd = _is_outside(boardings / residents, _BOARDINGS_FOR_EACH_RESIDENT)
    is_odd |= boardings / hours.sum() < _BOARDINGS_AN_HOUR[0]
    is_odd |= boardings / (hours @ size) > _BOARDINGS_AN_HOUR[1]
    if is_odd:
        notes.warn(
            name,
            f"{boardings:,.0f} boardings are {boardings / residents:.2g} for each resident and "
            f"{boardings / hours.sum():,.1f} for each vehicle hour, which is unlike any city. "
            "Check that they are one day's, and not a month's or a year's.",
        )


def check_totals(
    service: ServiceTables,
    window_share: float,
    places: tuple[pd.DataFrame, pd.DataFrame],
    counts: Mapping[str, pd.DataFrame],
    names: FileNames,
    notes: Notes,
) -> None:
    """Warn of totals of service, people, facilities or riders that no city has.

    `places` are the communities and the facilities. The service is that share of the day's.
    """
    homes, facilities = places
    stops = service.stops[service.stops["served"]]
    _of_people(homes, stops, names.communities, notes)
    _of_walks(homes, "population", stops, names.communities, notes)
    _of_walks(facilities, "capacity", stops, names.facilities, notes)
    _of_speeds(service, names.gtfs, notes)
    totals = (
        table["trips" if "trips" in table else "boardings"].sum() for table in counts.values()
    )
    if boardings := max(totals, default=0):
        _of_boardings(
            boardings, homes["population"].sum(), service, window_share, names.ridership, notes
        )


def check_reach(people: np.ndarray, reaches_nothing: np.ndarray, name: str, notes: Notes) -> None:
    """Warn if many residents can reach no facility at all."""
    if (share := np.average(reaches_nothing, weights=people)) > _MOST_CUT_OFF:
        notes.warn(
            name,
            f"{share:.0%} of the residents reach no facility at all. Check that the facilities and "
            "the feeds are of one city, and that their hours overlap.",
        )


def file_names(sources: Mapping[str, Iterable[str]]) -> FileNames:
    """The names of the input files, from the paths under each of a config's keys."""
    named = {
        key: some(dict.fromkeys(Path(path).name for path in paths))
        for key, paths in sources.items()
    }
    return FileNames(**named)

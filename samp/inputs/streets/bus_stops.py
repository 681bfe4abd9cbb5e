"""The bus stops that the map has, and whether they show an operator that the feeds lack."""

import numpy as np
import pandas as pd

from samp.errors import some
from samp.geodesy import nearest
from samp.inputs.streets.extract import Extract, Tags
from samp.notes import Notes

_UNKNOWN_M = 200  # from every stop of the feeds
_NEAR_M = 1000  # from a community's point
_FEWEST = 4
_LEAST_SHARE = 0.25  # of the map's stops there; a map always has a few that are out of date


def _is_bus_stop(tags: Tags) -> bool:
    is_for_buses = tags.get("public_transport") == "platform" and tags.get("bus") == "yes"
    is_in_use = tags.get("disused") != "yes" and tags.get("school_bus") != "designated"
    return (tags.get("highway") == "bus_stop" or is_for_buses) and is_in_use


def bus_stops(extract: Extract) -> pd.DataFrame:
    """The map's bus stops, each with its name, operator, lon and lat."""
    rows = [
        (tags.get("name", ""), tags.get("operator") or tags.get("network", ""), lon, lat)
        for tags, lon, lat in extract.nodes.values()
        if _is_bus_stop(tags)
    ]
    table = pd.DataFrame(rows, columns=["name", "operator", "lon", "lat"])
    return table.astype({"name": str, "operator": str, "lon": float, "lat": float})


def check_operators(
    mapped: pd.DataFrame, stops: pd.DataFrame, worst_served: pd.DataFrame, notes: Notes
) -> None:
    """Warn if the map has many stops near the `worst_served` communities that the feeds lack."""
    if mapped.empty:
        return
    metres, community = nearest(worst_served, mapped["lon"], mapped["lat"])
    is_near = metres <= _NEAR_M
    is_missing = is_near & (nearest(stops, mapped["lon"], mapped["lat"])[0] > _UNKNOWN_M)
    if is_missing.sum() < max(_FEWEST, _LEAST_SHARE * is_near.sum()):
        return
    names = mapped["name"][is_missing]
    places = worst_served["name"].iloc[np.unique(community[is_missing])]
    examples = f"around {some(places, 3)}"
    if names.any():
        examples = f"such as {' and '.join(names[names != ''].unique()[:2])}"
    operators = mapped["operator"][is_missing & (mapped["operator"] != "")].value_counts()
    named = f" The map names {some(operators.index[:2])}." if len(operators) else ""
    notes.caution(
        "gtfs",
        "Another operator may serve the worst-served. Near them, OpenStreetMap has "
        f"{is_missing.sum():,} bus stops that no feed has, {examples}.{named} If buses call there, "
        "today's access is better than samp finds, and any gain there is overstated. Add that "
        "operator's feed to the config, under gtfs.",
    )

"""All that samp takes from the `streets` of a config."""

import datetime
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from samp.config.network_settings import Bus
from samp.errors import SampError
from samp.inputs.streets.bus_rules import SIZE_KEYS, WEIGHT_KEYS, BusRules
from samp.inputs.streets.bus_stops import bus_stops
from samp.inputs.streets.busways import busways
from samp.inputs.streets.extract import GENERATED_TAGS, Tags, read_extract
from samp.inputs.streets.footways import footways, is_for_walking
from samp.inputs.streets.landmarks import is_water, landmarks
from samp.notes import Notes

CREDIT = "Walks follow streets from OpenStreetMap (\u00a9 OpenStreetMap contributors, ODbL)."
_GENERATED = "The streets are generated."
_KEYS = ["highway", "railway", "public_transport", "place", "barrier", "locked", "natural"]
_KEYS += ["waterway", "type"]
_KEYS += [
    key + variant
    for key in (*SIZE_KEYS, *WEIGHT_KEYS)
    for variant in ("", ":physical", ":bus", ":psv", ":conditional")
]
_ANY_DATE = datetime.date(2026, 1, 5)


@dataclass(frozen=True)
class StreetTables:
    """The tables that are read from an extract: for walking, for buses, and for maps."""

    corners: pd.DataFrame  # with `pieces`, for walking
    pieces: pd.DataFrame
    roads: pd.DataFrame  # with `turns`, for buses
    turns: pd.DataFrame
    landmarks: pd.DataFrame
    bus_stops: pd.DataFrame


def _is_wanted(tags: Tags) -> bool:
    kind = tags.get("type", "")
    is_area = kind == "multipolygon" and (is_water(tags) or is_for_walking(tags))
    return is_area or kind.startswith("restriction")


def read_streets(
    path: Path, stops: pd.DataFrame, notes: Notes, bus: Bus | None = None, date: str | None = None
) -> StreetTables:
    """Read the streets around the stops.

    A ban that holds only on some dates counts if it falls in the year from `date`.
    """
    extract = read_extract(path, _KEYS, stops, _is_wanted)
    if (walkable := footways(extract, stops)) is None:
        raise SampError(
            f"{path.name}: has no street near the stops. Set `streets` to an extract of the "
            "feed's city, or leave it out."
        )
    ways = sum(is_for_walking(way.tags) for way in extract.ways.values())
    notes.read(path.name, f"{ways:,} ways that are open to walkers.")
    is_generated = all(GENERATED_TAGS.items() <= way.tags.items() for way in extract.ways.values())
    notes.label(path.name, _GENERATED if is_generated else CREDIT)
    origin = stops[["lon", "lat"]].to_numpy()[0]
    rules = BusRules(bus or Bus(), datetime.date.fromisoformat(date) if date else _ANY_DATE)
    roads = busways(extract, origin, rules)
    return StreetTables(*walkable, *roads, landmarks(extract), bus_stops(extract))

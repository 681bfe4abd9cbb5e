"""Facilities from an OpenStreetMap extract."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from opening_hours import OpeningHours, State, validate
from scipy.spatial import KDTree

from samp.config.sources import Kind
from samp.errors import SampError, some
from samp.geodesy import on_sphere
from samp.inputs.streets.footways import read_layer, tag
from samp.inputs.tabular.table import Table, plain
from samp.notes import Notes

CREDIT = "The facilities are from OpenStreetMap (\u00a9 OpenStreetMap contributors, ODbL)."
_TAGS = {
    "clinic": {"amenity": ["clinic", "doctors"], "healthcare": ["clinic", "centre", "doctor"]},
    "hospital": {"amenity": ["hospital"], "healthcare": ["hospital"]},
    "pharmacy": {"amenity": ["pharmacy"], "healthcare": ["pharmacy"]},
    "school": {"amenity": ["school"]},
    "grocery": {"shop": ["supermarket", "grocery", "greengrocer"]},
}
_KEYS = ("amenity", "healthcare", "shop", "opening_hours")
_SAME_M = 100


def _tagged(path: Path, kinds: list[Kind], stops: pd.DataFrame) -> pd.DataFrame:
    """Areas first. GDAL gives them columns for some keys, where points have only `other_tags`."""
    wanted = " OR ".join(f"other_tags LIKE '%\"{key}\"%'" for key in _KEYS[:3])
    parts = []
    for layer, where in (
        ("multipolygons", f"amenity IS NOT NULL OR shop IS NOT NULL OR {wanted}"),
        ("points", wanted),
    ):
        shapes, tags = read_layer(path, layer, None, where, stops)
        for key in _KEYS:
            tags[key] = tags[key] if key in tags else tag(tags["other_tags"], key).fillna("")
        ids = "node/" + tags["osm_id"]
        if layer != "points":
            ids = ("way/" + tags["osm_way_id"]).where(
                tags["osm_way_id"] != "", "relation/" + tags["osm_id"]
            )
        for kind in kinds:
            own = np.any([tags[key].isin(values) for key, values in _TAGS[kind].items()], axis=0)
            parts.append(tags.assign(id=ids, kind=kind, shape=shapes)[own])
    found = pd.concat(parts).dropna(subset="shape").drop_duplicates("id")
    return found[["id", "name", "kind", "opening_hours", "shape"]].reset_index(drop=True)


def _once(found: pd.DataFrame) -> pd.DataFrame:
    """A place is often mapped twice: as its grounds or building, and as a point in or beside it."""
    shapes = shapely.make_valid(found["shape"].to_numpy())
    at = shapely.get_coordinates(points := shapely.point_on_surface(shapes))
    inner, outer = shapely.STRtree(shapes).query(points, "within")
    names = found["name"].map(plain)
    hours = found["opening_hours"].copy()
    pairs = {
        (max(pair), min(pair)) for pair in zip(inner, outer, strict=True) if pair[0] != pair[1]
    }
    pairs = {(a, b) for a, b in pairs if names[a] == names[b] or not (names[a] and names[b])}
    close = KDTree(on_sphere(*at.T)).query_pairs(_SAME_M)
    pairs |= {(b, a) for a, b in close if names[a] and names[a] == names[b]}
    again = set()
    for later, earlier in sorted(pairs):
        if found["kind"][later] == found["kind"][earlier]:
            again.add(later)
            hours[earlier] = hours[earlier] or hours[later]
            found.loc[earlier, "name"] = found["name"][earlier] or found["name"][later]
    return found.assign(opening_hours=hours, lon=at[:, 0], lat=at[:, 1]).drop(index=list(again))


def open_minutes(text: str, date: datetime.date) -> tuple[int, int] | None:
    """From the day's first opening to its last closing; (0, 0) if shut, None if not known."""
    midnight = datetime.datetime.combine(date, datetime.time())
    if not validate(text):
        return None
    spells = list(OpeningHours(text).intervals(midnight, midnight + datetime.timedelta(1)))
    if any(state == State.UNKNOWN for _, _, state, _ in spells):
        return None
    times = [time for *ends, state, _ in spells if state == State.OPEN for time in ends]
    minutes = [round((time - midnight).total_seconds() / 60) for time in times] or [0]
    return min(minutes), max(minutes)


def read_amenities(
    path: Path, kinds: list[Kind], stops: pd.DataFrame, date: datetime.date, notes: Notes
) -> tuple[Table, pd.DataFrame]:
    """A table, and `opens_min` and `closes_min` for the rows that are tagged with hours."""
    if (found := _tagged(path, kinds, stops)).empty:
        raise SampError(
            f"{path.name}: has no {some(kinds)} near the stops. Use a fuller extract, or give a "
            "table of facilities."
        )
    found = _once(found)
    known = {}
    for row, text in found["opening_hours"].items():
        if text and (minutes := open_minutes(text, date)):
            known[row] = minutes
    hours = pd.DataFrame(known.values(), list(known), ["opens_min", "closes_min"], int)
    if len(shut := hours.index[hours["opens_min"] == hours["closes_min"]]):
        notes.warn(path.name, f"{some(found['id'][shut])}: shut on {date:%A}s; left out.")
    if len(shut) == len(found):
        raise SampError(f"{path.name}: every {some(kinds)} is shut on {date}. Set service.date.")
    unread = (found["opening_hours"] != "").sum() - len(hours)
    notes.assume(
        path.name,
        f"{len(hours):,} of its {len(found):,} facilities have their opening hours; the others, "
        f"{unread:,} of them with a tag that cannot be used, are open for `hours`.",
    )
    notes.label(path.name, CREDIT)
    cells = found.drop(index=shut)[["id", "name", "kind", "lon", "lat"]]
    return Table(path.name, cells, notes), hours

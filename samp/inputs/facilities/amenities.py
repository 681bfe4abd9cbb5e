"""Facilities from an OpenStreetMap extract."""

import datetime
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import shapely
from opening_hours import OpeningHours, State, validate
from scipy.spatial import KDTree

from samp.config.sources import Kind
from samp.errors import SampError, some
from samp.geodesy import near_longitude, on_sphere
from samp.inputs.streets.extract import Extract, Tags, read_extract, values_of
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
_KEYS = ("amenity", "healthcare", "shop")
_SAME_M = 100
_DAY_MIN = 1440


def _kind_of(tags: Tags, kinds: list[Kind]) -> Kind | None:
    for kind in kinds:
        if any(set(values) & set(values_of(tags, key)) for key, values in _TAGS[kind].items()):
            return kind
    return None


def _drawn(extract: Extract) -> Iterator[tuple[str, Tags, shapely.Geometry]]:
    """Every object, areas first. A site is the ground that its parts span."""
    for key, relation in extract.relations.items():
        parts = [way.line for way in extract.ways_of(relation)]
        nodes = (extract.nodes.get(member.id) for member in relation.members if member.kind == "n")
        parts += [shapely.Point(node.lon, node.lat) for node in nodes if node]
        is_drawn = relation.tags.get("type") == "multipolygon"
        area = extract.area_of(relation) if is_drawn else shapely.Polygon()
        whole = shapely.GeometryCollection(parts).convex_hull
        yield f"relation/{key}", relation.tags, whole if area.is_empty else area
    for key, way in extract.ways.items():
        area = shapely.build_area(way.line)
        yield f"way/{key}", way.tags, way.line if area.is_empty else area
    for key, node in extract.nodes.items():
        yield f"node/{key}", node.tags, shapely.Point(node.lon, node.lat)


def _tagged(path: Path, kinds: list[Kind], stops: pd.DataFrame) -> pd.DataFrame:
    extract = read_extract(path, _KEYS, stops, lambda tags: bool(_kind_of(tags, kinds)))
    rows = [
        (key, tags.get("name", ""), kind, tags.get("opening_hours", ""), shape)
        for key, tags, shape in _drawn(extract)
        if (kind := _kind_of(tags, kinds)) and not shape.is_empty
    ]
    return pd.DataFrame(rows, columns=["id", "name", "kind", "opening_hours", "shape"])


def _once(found: pd.DataFrame) -> pd.DataFrame:
    """A place is often mapped twice: as its grounds or building, and as a point in or beside it."""
    shapes = shapely.make_valid(found["shape"].to_numpy())
    degrees = shapely.get_coordinates(points := shapely.point_on_surface(shapes))
    inner, outer = shapely.STRtree(shapes).query(points, "within")
    names = found["name"].map(plain)
    hours = found["opening_hours"].copy()
    pairs = {
        (max(pair), min(pair)) for pair in zip(inner, outer, strict=True) if pair[0] != pair[1]
    }
    pairs = {(a, b) for a, b in pairs if names[a] == names[b] or not (names[a] and names[b])}
    close = KDTree(on_sphere(*degrees.T)).query_pairs(_SAME_M)
    pairs |= {(b, a) for a, b in close if names[a] and names[a] == names[b]}
    again = set()
    for later, earlier in sorted(pairs):
        if found["kind"][later] == found["kind"][earlier]:
            again.add(later)
            hours[earlier] = hours[earlier] or hours[later]
            found.loc[earlier, "name"] = found["name"][earlier] or found["name"][later]
    return found.assign(
        opening_hours=hours, lon=near_longitude(degrees[:, 0], 0), lat=degrees[:, 1]
    ).drop(index=list(again))


def open_minutes(text: str, date: datetime.date) -> tuple[int, int] | None:
    """From the day's first opening to its last closing, which may be past midnight.

    (0, 0) if it is shut, and None if that is not known.
    """
    midnight = datetime.datetime.combine(date, datetime.time())
    if not validate(text):
        return None
    day = datetime.timedelta(1)
    minute = datetime.timedelta(minutes=1)
    spells = [
        ((opens - midnight) // minute, (closes - midnight) // minute, state)
        for opens, closes, state, _ in OpeningHours(text).intervals(
            midnight - day, midnight + 2 * day
        )
    ]
    today = [spell for spell in spells if spell[0] < _DAY_MIN and spell[1] > 0]
    if any(state == State.UNKNOWN for *_, state in today):
        return None
    opened = [(opens, closes) for opens, closes, state in today if state == State.OPEN]
    # The small hours are the end of yesterday's opening, unless the day has none of its own.
    of_day = [(opens, closes) for opens, closes in opened if opens >= 0 or closes > _DAY_MIN / 2]
    if not of_day:
        return (0, opened[0][1]) if opened else (0, 0)
    opens = max(of_day[0][0], 0)
    return opens, min(of_day[-1][1], opens + _DAY_MIN)


def read_amenities(
    path: Path, kinds: list[Kind], stops: pd.DataFrame, date: datetime.date, notes: Notes
) -> tuple[Table, pd.DataFrame]:
    """The facilities in an extract, with `opens_min` and `closes_min` where hours are tagged."""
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

"""What people find their way on a map by: main streets, water, and the names of places."""

from collections.abc import Iterator

import pandas as pd
import shapely

from samp.inputs.streets.extract import Extract, Tags

_STREETS = {"motorway": "highway", "trunk": "highway", "primary": "main", "secondary": "main"}
_STREETS["tertiary"] = "minor"
PLACES = ("city", "town", "suburb", "village", "quarter", "neighbourhood", "hamlet")
_DETAIL_DEGREES = 1e-4
_SMALLEST_WATER = 2e-6  # square degrees: about two hectares
Landmark = tuple[str, str, shapely.Geometry]


def is_water(tags: Tags) -> bool:
    """Whether an object with these tags is a body of water."""
    return tags.get("natural") == "water" or tags.get("waterway") == "riverbank"


def _of_ways(extract: Extract) -> Iterator[Landmark]:
    streets: dict[tuple[str, str], list[shapely.Geometry]] = {}
    for way in extract.ways.values():
        tags = way.tags
        kind = _STREETS.get(tags.get("highway", ""))
        if tags.get("natural") == "coastline" or tags.get("waterway") in ("river", "canal"):
            kind = "shore"
        if kind and (line := way.line).geom_type == "LineString":
            streets.setdefault((kind, tags.get("name", "")), []).append(line)
        elif is_water(tags) and way.is_ring:
            yield "water", tags.get("name", ""), shapely.build_area(way.line)
    for (kind, name), lines in streets.items():
        yield kind, name, shapely.line_merge(shapely.MultiLineString(lines))


def landmarks(extract: Extract) -> pd.DataFrame:
    """The landmarks, each with its kind, name and geometry. A place's kind is its `place` tag."""
    found = list(_of_ways(extract))
    found += [
        ("water", relation.tags.get("name", ""), extract.area_of(relation))
        for relation in extract.relations.values()
        if is_water(relation.tags)
    ]
    found += [
        (node.tags["place"], node.tags["name"], shapely.Point(node.lon, node.lat))
        for node in extract.nodes.values()
        if node.tags.get("place") in PLACES and node.tags.get("name")
    ]
    rows = [
        (kind, name, shape.simplify(_DETAIL_DEGREES).wkb)
        for kind, name, shape in found
        if kind != "water" or shape.area >= _SMALLEST_WATER
    ]
    return pd.DataFrame(rows, columns=["kind", "name", "geometry"])

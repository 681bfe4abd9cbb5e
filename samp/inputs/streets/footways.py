"""The ways that one may walk along, and the squares and platforms that one may cross."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd
import shapely

from samp.geodesy import flattened, groups_of
from samp.inputs.streets.extract import Extract, Tags, Way, first_of

NOT_BUILT = {"construction", "proposed", "planned", "abandoned", "razed", "disused", "no"}
ALLOWED = {"yes", "designated", "permissive", "destination", "official"}
_FOR_VEHICLES = {"motorway", "motorway_link", "raceway", "bus_guideway", "busway", "escape"}
_BARRED = {"no", "private"}
_MOST_ENTRANCES = 60  # of one square
_SLACK_DEGREES = 2e-6  # a path along a square's edge is still within it
_PART_OF_TOWN_M = 1000  # of street; less, cut off from the rest, is a flaw in the map
_APART_M = 150  # a stop this much nearer to such a part than to the rest is that part's own


def is_for_walking(tags: Tags) -> bool:
    """Whether one may walk along a way with these tags."""
    is_platform = "platform" in (tags.get("railway"), tags.get("public_transport"))
    highway = tags.get("highway") or ("footway" if is_platform else None)
    highway = highway or ("pedestrian" if tags.get("place") == "square" else "no")
    barred = highway in _FOR_VEHICLES or tags.get("motorroad") == "yes"
    barred = barred or first_of(tags, ("foot", "access")) in _BARRED
    return highway not in NOT_BUILT and (tags.get("foot") in ALLOWED or not barred)


def _is_shut(tags: Tags) -> bool:
    """Of a node on a way."""
    if tags.get("locked") == "yes":
        return tags.get("foot") not in ALLOWED
    return "barrier" in tags and first_of(tags, ("foot", "access")) in _BARRED


def _is_at_ground(tags: Tags) -> bool:
    return tags.get("tunnel") != "yes" and tags.get("bridge") not in ("yes", "viaduct")


def _open_areas(extract: Extract) -> Iterator[tuple[shapely.Geometry, list[Way]]]:
    """Each with its edges, which bear its tags."""
    for way in extract.ways.values():
        is_area = way.tags.get("area") == "yes" or way.tags.get("highway", "platform") == "platform"
        if is_area and way.is_ring and is_for_walking(way.tags) and not np.isnan(way.degrees).any():
            yield shapely.make_valid(shapely.Polygon(way.degrees)), [way]
    for relation in extract.relations.values():
        if relation.tags.get("type") == "multipolygon" and is_for_walking(relation.tags):
            edges = [way._replace(tags=relation.tags) for way in extract.ways_of(relation)]
            yield extract.area_of(relation), edges


def _crossings(area: shapely.Geometry, edges: list[Way], ways_at: Counter) -> Iterator[Way]:
    """Straight across, between the places where other ways meet it."""
    entrances = {
        node: tuple(position)
        for way in edges
        for node, position in zip(way.nodes.tolist(), way.degrees.tolist(), strict=True)
        if ways_at[node] > 1 and not np.isnan(position[0])
    }
    chosen = list(entrances)[:: 1 + len(entrances) // _MOST_ENTRANCES]
    if len(chosen) < 2 or area.is_empty:
        return
    pairs = np.array(list(combinations(chosen, 2)))
    ends = np.array([[entrances[one], entrances[other]] for one, other in pairs.tolist()])
    within = shapely.covers(area.buffer(_SLACK_DEGREES), shapely.linestrings(ends))
    for nodes, degrees in zip(pairs[within], ends[within], strict=True):
        yield Way(edges[0].tags, nodes, degrees)


def _walkable(extract: Extract) -> list[Way]:
    ways = [way for way in extract.ways.values() if is_for_walking(way.tags)]
    areas = list(_open_areas(extract))
    listed = {id(way.nodes) for way in ways}
    ways += [way for _, edges in areas for way in edges if id(way.nodes) not in listed]
    ways_at = Counter(node for way in ways for node in set(way.nodes.tolist()))
    return ways + [way for area, edges in areas for way in _crossings(area, edges, ways_at)]


def _parts_of_town(points: np.ndarray, ends: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """By piece: whether it is in the largest connected part, or in one with a stop of its own."""
    tail, head = ends.T
    part = groups_of(ends, len(points))[tail]
    metres = np.bincount(part, np.hypot(*(points[tail] - points[head]).T))
    is_main = part == metres.argmax()
    others = np.flatnonzero(~is_main & (metres[part] >= _PART_OF_TOWN_M))
    if not len(others):
        return is_main
    lines = shapely.linestrings(points[ends])
    (_, to_main), ((_, piece), to_other) = (
        shapely.STRtree(lines[among]).query_nearest(
            shapely.points(stops), return_distance=True, all_matches=False
        )
        for among in (is_main, others)
    )
    is_apart = (to_other < _APART_M) & (to_main > to_other + _APART_M)
    return is_main | np.isin(part, part[others[piece[is_apart]]])


def footways(extract: Extract, stops: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """Corners (lon, lat), and the straight pieces between them (tail, head, doorstep)."""
    if not (ways := _walkable(extract)):
        return None
    way = np.repeat(np.arange(len(ways)), [len(way.nodes) for way in ways])
    nodes = np.concatenate([way.nodes for way in ways])
    degrees = np.concatenate([way.degrees for way in ways])
    # Ways that meet share a node, or at least its exact position.
    corner, position = pd.factorize(degrees[:, 0] + 1j * degrees[:, 1])
    is_gate = np.isin(nodes, [key for key, node in extract.nodes.items() if _is_shut(node.tags)])
    joined = (way[1:] == way[:-1]) & (corner[1:] != corner[:-1])
    first = np.flatnonzero(joined & (corner[1:] >= 0) & (corner[:-1] >= 0))
    if not len(first):
        return None
    rows = np.column_stack([first, first + 1])
    ends = corner[rows]
    # Each piece that ends at a shut gate gets a corner of its own there.
    gates = ends[is_gate[rows]]
    ends[is_gate[rows]] = len(position) + np.arange(len(gates))
    position = np.r_[position, position[gates]]
    corners = np.column_stack([position.real, position.imag])
    at_stops = stops[["lon", "lat"]].to_numpy()
    origin = at_stops[0]
    kept = _parts_of_town(flattened(corners, origin), ends, flattened(at_stops, origin))
    used, renumbered = np.unique(ends[kept], return_inverse=True)
    pieces = pd.DataFrame(renumbered.reshape(-1, 2), columns=["tail", "head"])
    pieces["doorstep"] = np.array([_is_at_ground(way.tags) for way in ways])[way[first[kept]]]
    return pd.DataFrame(corners[used], columns=["lon", "lat"]), pieces

"""The made-up town's streets, written as an OpenStreetMap extract would have them."""

from collections.abc import Iterator, Mapping
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
import shapely

from samp.files import atomic
from samp.geodesy import in_degrees
from samp.inputs.streets.extract import GENERATED_TAGS, Tags

_BLOCK_M = 300
_OUTSKIRTS_M = 700  # beyond the outermost places
_EVERY_THROUGH_ROAD = 4  # blocks
_TREES = "Alder Birch Cedar Elm Hazel Holly Larch Lime Maple Poplar Rowan Willow Yew"
_TRADES = "Baker Carter Cooper Draper Fuller Glover Mason Miller Potter Saddler Weaver"
_KINDS = ("Street", "Avenue", "Lane", "Row")


class Street(NamedTuple):
    """One street, in metres from the town's centre."""

    name: str
    highway: str
    line: shapely.LineString


def _names(words: str) -> Iterator[str]:
    return cycle(f"{word} {kind}" for kind in _KINDS for word in words.split())


def _grid(town: shapely.Polygon) -> Iterator[Street]:
    """The streets that run north and east. They lie half a block off the stops in the centre."""
    reach = abs(np.array(town.bounds)).max()
    blocks = int(reach // _BLOCK_M) + 1
    for words, axes in ((_TREES, [0, 1]), (_TRADES, [1, 0])):
        for block, name in zip(range(-blocks, blocks), _names(words), strict=False):
            offset = (block + 0.5) * _BLOCK_M
            ends = np.array([[offset, -reach], [offset, reach]])[:, axes]
            if not (line := town.intersection(shapely.LineString(ends))).is_empty:
                highway = "residential" if block % _EVERY_THROUGH_ROAD else "tertiary"
                yield Street(name, highway, line)


def _with_junctions(streets: list[Street]) -> Iterator[np.ndarray]:
    """By street: its own corners and the points at which others cross it, in order."""
    lines = np.array([street.line for street in streets])
    for number, line in enumerate(lines):
        crossings = shapely.get_coordinates(shapely.intersection(np.delete(lines, number), line))
        # Rounding makes the same point of a crossing as seen from either street.
        points = np.unique(np.r_[shapely.get_coordinates(line), crossings].round(1), axis=0)
        yield points[np.argsort(shapely.line_locate_point(line, shapely.points(points)))]


def write_streets(
    path: Path, main_roads: list[Street], places: Mapping[str, np.ndarray], origin: np.ndarray
) -> None:
    """Write some main roads, a grid of streets over the town, and the names of its places."""
    town = shapely.MultiPoint(list(places.values())).convex_hull.buffer(_OUTSKIRTS_M)
    streets = [*main_roads, *_grid(town)]
    paths = [[*map(tuple, points.tolist())] for points in _with_junctions(streets)]
    nodes: dict[tuple, Tags] = {point: {} for points in paths for point in points}
    nodes |= {
        tuple(point.round(1).tolist()): {"place": "suburb", "name": name}
        for name, point in places.items()
    }
    number = {point: n for n, point in enumerate(nodes, 1)}
    with atomic(path) as scratch, osmium.SimpleWriter(osmium.io.File(str(scratch), "pbf")) as file:
        for point, tags in nodes.items():
            location = in_degrees(np.array(point), origin).round(7).tolist()
            file.add_node(osmium.osm.mutable.Node(id=number[point], location=location, tags=tags))
        for way, (street, points) in enumerate(zip(streets, paths, strict=True), 1):
            tags = {"highway": street.highway, "name": street.name, **GENERATED_TAGS}
            ids = [number[point] for point in points]
            file.add_way(osmium.osm.mutable.Way(id=way, nodes=ids, tags=tags))

"""The objects of an OpenStreetMap extract that lie near the stops, however it was saved."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
import pandas as pd
import shapely

from samp.errors import SampError
from samp.geodesy import near_longitude

Tags = dict[str, str]
_MARGIN_DEGREES = 0.1  # around the stops, for places beyond them and ways round an obstacle
_UNSAVED = 10**15  # added to the IDs, below 0, that an editor gives what it has not uploaded
_DAMAGE = (RuntimeError, ValueError, OSError, EOFError, zlib.error, lzma.LZMAError)
_OBJECT = rb"<(node|way|relation)\b[^>]*\baction=.delete.[^>]*?(/>|>.*?</\1>)"


class Node(NamedTuple):
    """An OpenStreetMap node."""

    tags: Tags
    lon: float
    lat: float


class Way(NamedTuple):
    """An OpenStreetMap way, with the positions of its nodes."""

    tags: Tags
    nodes: np.ndarray
    degrees: np.ndarray  # [node, (lon, lat)]; NaN where the extract has been cut

    @property
    def is_ring(self) -> bool:
        """Whether the way ends where it begins."""
        return len(self.nodes) > 3 and self.nodes[0] == self.nodes[-1]

    @property
    def line(self) -> shapely.Geometry:
        """The way as a line through those of its nodes that the extract has."""
        known = self.degrees[~np.isnan(self.degrees[:, 0])]
        return shapely.LineString(known) if len(known) > 1 else shapely.Point(known[0])


class Member(NamedTuple):
    """One member of a relation."""

    kind: str  # n, w or r
    id: int
    role: str


class Relation(NamedTuple):
    """An OpenStreetMap relation."""

    tags: Tags
    members: list[Member]


@dataclass(frozen=True)
class Extract:
    """An extract's objects by ID, with the members of its relations whatever their tags."""

    nodes: dict[int, Node]
    ways: dict[int, Way]
    relations: dict[int, Relation]

    def ways_of(self, relation: Relation) -> list[Way]:
        """Those of a relation's ways that the extract has."""
        members = (member.id for member in relation.members if member.kind == "w")
        return [self.ways[way] for way in members if way in self.ways]

    def area_of(self, relation: Relation) -> shapely.Geometry:
        """The area that a relation encloses, which is empty if its ways make no ring."""
        lines = [way.line for way in self.ways_of(relation)]
        return shapely.build_area(shapely.union_all(lines))


def _unzipped(path: Path) -> bytes:
    with zipfile.ZipFile(path) as archive:
        return archive.read(max(archive.infolist(), key=lambda member: member.file_size))


def _content(path: Path) -> bytes | None:
    """Unpacked, whatever the file's name says. None for a PBF file, which is read where it lies."""
    with path.open("rb") as file:
        start = file.read(32)
    unpackers: dict[bytes, Callable[[bytes], bytes]] = {
        b"\x1f\x8b": gzip.decompress,
        b"BZh": bz2.decompress,
        b"\xfd7zXZ": lzma.decompress,
    }
    for mark, unpack in unpackers.items():
        if start.startswith(mark):
            return unpack(path.read_bytes())
    if start.startswith(b"PK"):
        return _unzipped(path)
    return None if b"OSMHeader" in start else path.read_bytes()


def _as_uploaded(xml: bytes) -> bytes:
    """An editor's file still holds what was deleted in it, and numbers new objects below 0."""
    if b"delete" in xml:
        xml = re.sub(_OBJECT, b"", xml, flags=re.DOTALL)
    return re.sub(
        rb"""\b((?:id|ref)=["'])-(\d+)""",
        lambda found: found[1] + b"%d" % (_UNSAVED + int(found[2])),
        xml.lstrip(),
    )


class _Reader:
    """Reads an extract. Each kind of object has its own pass, so their order does not matter."""

    def __init__(self, path: Path, around: pd.DataFrame) -> None:
        self._path = path
        self._content = content = _content(path)
        self._format = "pbf"
        if content is not None and b"OSMHeader" not in content[:32]:
            self._format = "o5m" if content.startswith(b"\xff\xe0") else "osm"
            self._content = _as_uploaded(content) if self._format == "osm" else content
        self._middle = float(around["lon"].iloc[0])
        degrees = np.column_stack([near_longitude(around["lon"], self._middle), around["lat"]])
        self._west, self._south = degrees.min(axis=0) - _MARGIN_DEGREES
        self._east, self._north = degrees.max(axis=0) + _MARGIN_DEGREES
        self._locate = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locate.ignore_errors()
        # Overpass can write each way's positions into the way itself.
        self._ways_have_positions = bool(re.search(rb"<nd [^>]*lat=", self._content or b""))

    def _objects(self, kind: Any, *filters: Any) -> Iterator[Any]:
        source: Any = osmium.io.File(str(self._path), self._format)
        if self._content is not None:
            source = osmium.io.FileBuffer(self._content, self._format)
        objects = osmium.FileProcessor(source, kind)
        for keep in filters:
            objects = objects.with_filter(keep)
        return iter(objects)

    def _position(self, location: Any) -> tuple[float, float]:
        if not location.valid():
            return np.nan, np.nan
        lon = location.lon
        return lon + 360 * round((self._middle - lon) / 360), location.lat

    def _is_near(self, lon: float, lat: float) -> bool:
        return self._west <= lon <= self._east and self._south <= lat <= self._north

    def relations(self, wanted: Any) -> dict[int, Relation]:
        """The wanted relations, by ID."""
        return {
            relation.id: Relation(
                dict(relation.tags), [Member(m.type, m.ref, m.role) for m in relation.members]
            )
            for relation in self._objects(osmium.osm.RELATION, wanted)
        }

    def nodes(self, wanted: Any) -> Iterator[tuple[int, Node]]:
        """The wanted nodes that lie near the stops."""
        for node in self._objects(osmium.osm.NODE, self._locate, wanted):
            if self._is_near(*(position := self._position(node.location))):
                yield node.id, Node(dict(node.tags), *position)

    def ways(self, wanted: Any) -> Iterator[tuple[int, Way]]:
        """The wanted ways that lie near the stops. `nodes` must have been read first."""
        filters = [wanted] if self._ways_have_positions else [wanted, self._locate]
        for way in self._objects(osmium.osm.WAY, *filters):
            nodes = list(way.nodes)
            positions = [self._position(node.location) for node in nodes]
            if any(self._is_near(*position) for position in positions):
                ids = np.array([node.ref for node in nodes])
                yield way.id, Way(dict(way.tags), ids, np.array(positions))


def _read(reader: _Reader, keys: Sequence[str], is_wanted: Callable[[Tags], bool]) -> Extract:
    tagged = osmium.filter.KeyFilter(*keys)
    relations = {
        n: relation for n, relation in reader.relations(tagged).items() if is_wanted(relation.tags)
    }
    members = [member for relation in relations.values() for member in relation.members]
    nodes = dict(reader.nodes(tagged))
    ways = dict(reader.ways(tagged))
    if missing := {
        member.id for member in members if member.kind == "w" and member.id < _UNSAVED
    } - set(ways):
        ways |= reader.ways(osmium.filter.IdFilter(missing))
    if any(member.kind == "w" and member.id > _UNSAVED for member in members):
        ways = dict(reader.ways(osmium.filter.EntityFilter(osmium.osm.WAY)))
    return Extract(
        dict(sorted(nodes.items())), dict(sorted(ways.items())), dict(sorted(relations.items()))
    )


def read_extract(
    path: Path, keys: Sequence[str], around: pd.DataFrame, is_wanted: Callable[[Tags], bool]
) -> Extract:
    """The objects that have one of these keys; of the relations, only those that are wanted."""
    try:
        return _read(_Reader(path, around), keys, is_wanted)
    except (*_DAMAGE, zipfile.BadZipFile, osmium.InvalidLocationError) as error:
        raise SampError(
            f"{path.name}: is not a whole OpenStreetMap extract. Set `streets` to an .osm.pbf "
            "file, or download it again."
        ) from error


def values_of(tags: Tags, key: str) -> list[str]:
    """The values of a tag, which may hold several between semicolons."""
    return [value.strip().lower() for value in tags.get(key, "").split(";")]


def first_of(tags: Tags, keys: Sequence[str]) -> str | None:
    """The value of the first key that is there. Access tags go from the most to the least
    specific."""
    return next((tags[key] for key in keys if key in tags), None)

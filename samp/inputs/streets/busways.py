"""The roads that a bus may drive along, and the turns that it may make between them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from samp.geodesy import flattened
from samp.inputs.streets.extract import Extract, Relation, Tags, first_of, values_of
from samp.inputs.streets.footways import ALLOWED

_CLASSES = {"motorway": "fast", "trunk": "fast", "primary": "main", "secondary": "main"}
_CLASSES |= {"busway": "main", "tertiary": "minor", "unclassified": "local", "residential": "local"}
_ONLY_IF_SIGNED = ("service", "living_street", "pedestrian")
_ACCESS = ("bus", "psv", "motor_vehicle", "vehicle", "access")
_UNPAVED = {"unpaved", "gravel", "fine_gravel", "dirt", "earth", "ground", "grass", "sand", "mud"}
# What a bus needs, in metres and tonnes.
_LEAST = {"maxwidth": 2.6, "width": 3.0, "maxheight": 3.2, "maxlength": 10.0, "maxweight": 7.0}
_PASSABLE = {"toll_booth", "cattle_grid", "border_control", "entrance", "bus_trap", "kerb", "no"}
_TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")
_SHARPEST_DEGREES = 150
_LONGEST_M = 120  # of a road's stretch, so that a stop's place on the map is one in the graph too


class Road(NamedTuple):
    """One way of driving a stretch with no junction in it."""

    way: int
    tail: int
    head: int
    degrees: np.ndarray


def _size(text: str) -> float:
    """In metres or tonnes; infinite where it is in another unit, or no number."""
    if feet := re.fullmatch(r"(\d+)'\s*(?:(\d+)\")?", text):
        return 0.3048 * (int(feet[1]) + int(feet[2] or 0) / 12)
    number = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(m|t|st)?", text)
    return float(number[1].replace(",", ".")) if number else np.inf


def _is_too_small(tags: Tags) -> bool:
    return any(_size(tags[key]) < least for key, least in _LEAST.items() if key in tags)


def road_class(tags: Tags) -> str | None:
    """None for a way that a bus may not, or should not, use."""
    highway = tags.get("highway", "").removesuffix("_link")
    if tags.get("area") == "yes":
        return None
    if first_of(tags, _ACCESS[:2]) in ALLOWED:
        return _CLASSES.get(highway, "local" if highway in _ONLY_IF_SIGNED else None)
    barred = (first_of(tags, _ACCESS) or "yes") not in ALLOWED - {"destination"}
    is_rough = tags.get("surface") in _UNPAVED or tags.get("narrow") == "yes"
    if (barred and highway != "busway") or is_rough or _is_too_small(tags):
        return None
    return _CLASSES.get(highway)


def _directions(tags: Tags) -> tuple[int, ...]:
    """1 along the way, and -1 against it."""
    is_round = tags.get("junction") in ("roundabout", "circular")
    usual = "yes" if is_round or tags.get("highway") == "motorway" else "no"
    one_way = first_of(tags, ("oneway:bus", "oneway:psv", "oneway")) or usual
    if any(tags.get(key) == "opposite_lane" for key in ("busway", "busway:left", "busway:right")):
        one_way = "no"
    ways: dict[str, tuple[int, ...]] = {"no": (1, -1), "0": (1, -1), "false": (1, -1)}
    ways |= {"alternating": (1, -1), "-1": (-1,), "reverse": (-1,), "reversible": ()}
    return ways.get(one_way, (1,))


def _blocks_buses(tags: Tags) -> bool:
    """Of a node on a road."""
    if "barrier" not in tags:
        return False
    if access := first_of(tags, _ACCESS):
        return access not in ALLOWED
    return tags["barrier"] not in _PASSABLE or _is_too_small(tags)


def _roads(extract: Extract, origin: np.ndarray) -> Iterator[Road]:
    ways = {key: way for key, way in extract.ways.items() if road_class(way.tags)}
    visits = Counter(node for way in ways.values() for node in way.nodes.tolist())
    marked = {
        key
        for key, node in extract.nodes.items()
        if _blocks_buses(node.tags) or node.tags.get("highway") in _TURNING_PLACES
    }
    for key, way in ways.items():
        nodes = way.nodes.tolist()
        metres = np.hypot(*np.diff(flattened(way.degrees, origin), axis=0).T)
        stretch = np.r_[0, np.nancumsum(metres)] // _LONGEST_M
        is_cut = np.r_[True, np.diff(stretch) > 0] | [visits[n] > 1 or n in marked for n in nodes]
        is_cut[-1] = True
        for first, last in pairwise(np.flatnonzero(is_cut).tolist()):
            for step in _directions(way.tags) if metres[first:last].sum() > 0 else ():
                tail, head = (nodes[first], nodes[last])[::step]
                yield Road(key, tail, head, way.degrees[first : last + 1][::step])


def _heading(degrees: np.ndarray) -> float:
    east, north = degrees[1] - degrees[0]
    return float(np.degrees(np.arctan2(east * np.cos(np.radians(degrees[0, 1])), north)))


def _turns(roads: list[Road], extract: Extract) -> list[dict[int, float]]:
    """By road: the roads that may follow it, each with the degrees that a bus turns through."""
    leaving = defaultdict(list)
    for number, road in enumerate(roads):
        leaving[road.tail].append((number, _heading(road.degrees[:2])))
    turns = []
    for road in roads:
        tags = extract.nodes[road.head].tags if road.head in extract.nodes else {}
        arrives = _heading(road.degrees[-2:])
        angles = {n: abs((own - arrives + 180) % 360 - 180) for n, own in leaving[road.head]}
        has_room = tags.get("highway") in _TURNING_PLACES
        turns.append(
            {
                following: angle
                for following, angle in angles.items()
                if (has_room or angle <= _SHARPEST_DEGREES) and not _blocks_buses(tags)
            }
        )
    return turns


def _rule_for_buses(tags: Tags) -> str:
    if {"bus", "psv"} & set(values_of(tags, "except")):
        return ""
    keys = ("restriction:bus", "restriction:psv", "restriction", "restriction:conditional")
    return first_of(tags, keys) or ""


class _Network:
    def __init__(self, extract: Extract, origin: np.ndarray) -> None:
        self.roads = list(_roads(extract, origin))
        self.turns = _turns(self.roads, extract)
        self._of_way = defaultdict(list)
        for number, road in enumerate(self.roads):
            self._of_way[road.way].append(number)

    def _through(self, road: int, via: set[int], to: set[int]) -> int | None:
        """The last of a copy of the `via` ways, which only those who come from this road get
        onto."""
        chain = [road]
        while len(chain) == 1 or not any(self.roads[n].way in to for n in self.turns[chain[-1]]):
            onward = [n for n in self.turns[chain[-1]] if self.roads[n].way in via]
            if not onward or onward[0] in chain:
                return None
            chain.append(onward[0])
        for original in chain[1:]:
            self.turns[road][len(self.roads)] = self.turns[road].pop(original)
            road = len(self.roads)
            self._of_way[self.roads[original].way].append(road)
            self.roads.append(self.roads[original])
            self.turns.append(dict(self.turns[original]))
        return road

    def restrict(self, relation: Relation) -> None:
        rule = _rule_for_buses(relation.tags)
        if not rule.startswith(("no_", "only_")):
            return

        def members(role: str, kind: str) -> set[int]:
            return {own.id for own in relation.members if (own.role, own.kind) == (role, kind)}

        to = members("to", "w")
        for road in [n for way in sorted(members("from", "w")) for n in self._of_way[way]]:
            last = road if self.roads[road].head in members("via", "n") else None
            if via := members("via", "w"):
                last = self._through(road, via, to)
            if last is not None:
                self.turns[last] = {
                    following: angle
                    for following, angle in self.turns[last].items()
                    if self._is_named(rule, last, following, to) == rule.startswith("only_")
                }

    def _is_named(self, rule: str, road: int, following: int, to: set[int]) -> bool:
        """A way that runs on past the junction is named only in the sense that the rule means."""
        way = self.roads[following].way
        if way in to and way == self.roads[road].way:
            return ("u_turn" in rule) == (self.turns[road][following] > _SHARPEST_DEGREES)
        return way in to


def busways(extract: Extract, origin: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Roads (road_class, name, doorstep, geometry), and turns (tail, head, degrees) between
    them."""
    network = _Network(extract, origin)
    for relation in extract.relations.values():
        network.restrict(relation)
    tags = [extract.ways[road.way].tags for road in network.roads]
    roads = pd.DataFrame(
        {
            "road_class": [road_class(own) for own in tags],
            "name": [own.get("name") or own.get("ref", "") for own in tags],
            "doorstep": [_may_have_stops(own) for own in tags],
            "geometry": [shapely.LineString(road.degrees).wkb for road in network.roads],
        }
    )
    turns = [(n, *turn) for n, own in enumerate(network.turns) for turn in own.items()]
    return roads, pd.DataFrame(turns, columns=["tail", "head", "degrees"])


def _may_have_stops(tags: Tags) -> bool:
    highway = tags["highway"]
    is_apart = highway == "motorway" or highway.endswith("_link") or tags.get("motorroad") == "yes"
    is_off_ground = tags.get("tunnel", "no") != "no" or tags.get("bridge", "no") != "no"
    return not (is_apart or is_off_ground or "junction" in tags or tags.get("foot") == "no")

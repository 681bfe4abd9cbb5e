"""The roads that a bus could drive along, the turns between them, and when each is closed.

Closed ones are listed too, since today's buses may show that they are open after all.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from samp.geodesy import flattened
from samp.inputs.streets.bus_rules import BusRules
from samp.inputs.streets.extract import Extract, Relation, Tags
from samp.week import ALWAYS, NEVER, Times, as_text

_CLASSES = {"motorway": "fast", "trunk": "fast", "primary": "main", "secondary": "main"}
_CLASSES |= {"busway": "main", "tertiary": "minor", "unclassified": "local", "residential": "local"}
# No way for a bus, unless it is signed for buses or they use it today.
_SIDE_ROADS = {"service", "living_street", "pedestrian", "road", "track", "construction"}
_SIDE_ROADS |= {"bus_guideway"}
_NEVER_SIGNED = {"track", "construction", "bus_guideway"}
_DIRECTIONS = {"forward": 1, "backward": -1}
_TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")
_SHARPEST_DEGREES = 150
_LONGEST_M = 120  # of a road's stretch, so that a stop's place on the map is one in the graph too


class Road(NamedTuple):
    """One way of driving a stretch with no junction in it."""

    way: int
    tail: int
    head: int
    degrees: np.ndarray
    closed: Times
    is_side_road: bool


class Turn(NamedTuple):
    """A turn from one road onto another: how sharp it is, and when it is banned."""

    degrees: float
    closed: Times


def _highway(tags: Tags) -> str:
    return tags.get("highway", "").removesuffix("_link")


def _is_road(tags: Tags) -> bool:
    return tags.get("area") != "yes" and (
        _highway(tags) in _CLASSES or _highway(tags) in _SIDE_ROADS
    )


def _roads(
    extract: Extract, origin: np.ndarray, rules: BusRules, marked: set[int]
) -> Iterator[Road]:
    """A way is cut at its junctions, and at the `marked` nodes."""
    ways = {key: way for key, way in extract.ways.items() if _is_road(way.tags)}
    visits = Counter(node for way in ways.values() for node in way.nodes.tolist())
    for key, way in ways.items():
        nodes = way.nodes.tolist()
        metres = np.hypot(*np.diff(flattened(way.degrees, origin), axis=0).T)
        stretch = np.r_[0, np.nancumsum(metres)] // _LONGEST_M
        is_cut = np.r_[True, np.diff(stretch) > 0] | [visits[n] > 1 or n in marked for n in nodes]
        is_cut[-1] = True
        parts = [
            (a, b) for a, b in pairwise(np.flatnonzero(is_cut).tolist()) if metres[a:b].sum() > 0
        ]
        for direction, step in _DIRECTIONS.items():
            closed = rules.way_closed(way.tags, direction)
            highway = _highway(way.tags)
            is_side_road = highway in _NEVER_SIGNED or (
                highway in _SIDE_ROADS and not rules.is_signed_for_buses(way.tags, direction)
            )
            for first, last in parts:
                tail, head = (nodes[first], nodes[last])[::step]
                degrees = way.degrees[first : last + 1][::step]
                yield Road(key, tail, head, degrees, closed, is_side_road)


def _heading(degrees: np.ndarray) -> float:
    east, north = degrees[1] - degrees[0]
    return float(np.degrees(np.arctan2(east * np.cos(np.radians(degrees[0, 1])), north)))


def _turns(roads: list[Road], closed: dict[int, Times], circles: set[int]) -> list[dict[int, Turn]]:
    """By road: the roads that follow it. `closed` is by node; at `circles` a bus can turn round."""
    leaving = defaultdict(list)
    for number, road in enumerate(roads):
        leaving[road.tail].append((number, _heading(road.degrees[:2])))
    turns: list[dict[int, Turn]] = []
    for road in roads:
        arrives = _heading(road.degrees[-2:])
        turns.append({})
        for following, leaves in leaving[road.head]:
            angle = abs((leaves - arrives + 180) % 360 - 180)
            has_room = road.head in circles or angle <= _SHARPEST_DEGREES
            turns[-1][following] = Turn(angle, closed.get(road.head, NEVER) if has_room else ALWAYS)
    return turns


class _Network:
    """An extract's roads and the turns between them, while they are put together."""

    def __init__(self, extract: Extract, origin: np.ndarray, rules: BusRules) -> None:
        nodes = extract.nodes.items()
        closed = {key: times for key, node in nodes if (times := rules.node_closed(node.tags))}
        circles = {key for key, node in nodes if node.tags.get("highway") in _TURNING_PLACES}
        self.roads = list(_roads(extract, origin, rules, {*closed, *circles}))
        self.turns = _turns(self.roads, closed, circles)
        self._of_way = defaultdict(list)
        for number, road in enumerate(self.roads):
            self._of_way[road.way].append(number)

    def _onward(self, road: int, ways: set[int]) -> list[int]:
        """The roads of some ways that a bus can ever go on to."""
        return [
            following
            for following, turn in self.turns[road].items()
            if self.roads[following].way in ways
            and ALWAYS not in (turn.closed, self.roads[following].closed)
        ]

    def _through(self, road: int, via: set[int], to: set[int]) -> int | None:
        """The last of a copy of the `via` ways, which only those who come from this road get
        onto."""
        chain = [road]
        while len(chain) == 1 or not self._onward(chain[-1], to):
            onward = self._onward(chain[-1], via)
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

    def restrict(self, relation: Relation, rule: str, times: Times) -> None:
        def members(role: str, kind: str) -> set[int]:
            return {
                member.id
                for member in relation.members
                if (member.role, member.kind) == (role, kind)
            }

        to = members("to", "w")
        for road in [n for way in sorted(members("from", "w")) for n in self._of_way[way]]:
            last = road if self.roads[road].head in members("via", "n") else None
            if via := members("via", "w"):
                last = self._through(road, via, to)
            if last is None:
                continue
            for following, turn in self.turns[last].items():
                if self._is_named(rule, last, following, to) != rule.startswith("only_"):
                    self.turns[last][following] = turn._replace(closed=turn.closed | times)

    def _is_named(self, rule: str, road: int, following: int, to: set[int]) -> bool:
        """A way that runs on past the junction is named only in the sense that the rule means."""
        way = self.roads[following].way
        if way in to and way == self.roads[road].way:
            return ("u_turn" in rule) == (self.turns[road][following].degrees > _SHARPEST_DEGREES)
        return way in to


def busways(
    extract: Extract, origin: np.ndarray, rules: BusRules
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table of roads, and one of the turns between them."""
    network = _Network(extract, origin, rules)
    for relation in extract.relations.values():
        for rule, times in rules.turn_rules(relation.tags).items():
            network.restrict(relation, rule, times)
    tags = [extract.ways[road.way].tags for road in network.roads]
    roads = pd.DataFrame(
        {
            "way": [road.way for road in network.roads],
            "road_class": [_CLASSES.get(_highway(way_tags), "local") for way_tags in tags],
            "name": [way_tags.get("name") or way_tags.get("ref", "") for way_tags in tags],
            "doorstep": [_may_have_stops(way_tags) for way_tags in tags],
            "is_side_road": [road.is_side_road for road in network.roads],
            "closed": [as_text(road.closed) for road in network.roads],
            "geometry": [shapely.LineString(road.degrees).wkb for road in network.roads],
        }
    )
    turns = [
        (road, following, turn.degrees, as_text(turn.closed))
        for road, onward in enumerate(network.turns)
        for following, turn in onward.items()
    ]
    return roads, pd.DataFrame(turns, columns=["tail", "head", "degrees", "closed"])


def _may_have_stops(tags: Tags) -> bool:
    highway = tags["highway"]
    is_apart = highway == "motorway" or highway.endswith("_link") or tags.get("motorroad") == "yes"
    is_off_ground = tags.get("tunnel", "no") != "no" or tags.get("bridge", "no") != "no"
    return not (is_apart or is_off_ground or "junction" in tags or tags.get("foot") == "no")

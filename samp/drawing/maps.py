"""What a drawing needs of a map, whether that is the streets or today's own links."""

from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from samp.drawing.road_graph import Drive, Option, RoadGraph
from samp.week import Times

ROAD_CLASSES = ("fast", "main", "minor", "local")
FARTHEST_M = 800  # from a place to where a bus can go
SAME_TERMINUS_M = 250  # from where one trip ends to where the next begins
COST_PER_METRE_OFF = 1.0  # about a walker's seconds, against about a bus's


class MapTables(NamedTuple):
    """What is read from OpenStreetMap for buses."""

    roads: pd.DataFrame
    turns: pd.DataFrame
    bus_stops: pd.DataFrame


class Halt(NamedTuple):
    """A stop on a drive."""

    stop: int  # today's; or NO_STOP, and then it has a name
    point: np.ndarray
    along: float  # metres since the drive began
    name: str = ""
    stands: bool = False  # the map has it, though the feed does not


class BusMap(Protocol):
    """A map on which a bus's way can be found."""

    graph: RoadGraph
    road_class: np.ndarray  # by road: its place in `ROAD_CLASSES`
    link_metres: dict[tuple[int, int], np.ndarray]  # by pair of stops that buses link: by class

    def during(self, times: Times) -> "BusMap":
        """The map of what is open at all of some times. Times that close the same share one."""

    def passing(self, point: np.ndarray) -> list[Option]:
        """The ways to pass near a point."""

    def turning(self, point: np.ndarray) -> list[Option]:
        """The ways to end a route near it."""

    def between(self, before: int | None, stop: int, after: int | None) -> list[Option]:
        """The ways to call at one of today's stops, coming from another or going on to one."""

    def halts(self, drive: Drive) -> list[Halt]:
        """The stops along a drive."""


def metres_by_class(bus_map: BusMap, drive: Drive, along: list[float]) -> np.ndarray:
    """`[stretch, class]`, between some distances along a drive."""
    by_road = bus_map.graph.lengths(drive)
    by_class = by_road[:, None] * np.eye(len(ROAD_CLASSES))[bus_map.road_class[drive.roads]]
    so_far = np.cumsum(np.r_[np.zeros((1, len(ROAD_CLASSES))), by_class], axis=0)
    reached = [np.interp(along, so_far.sum(axis=1), part) for part in so_far.T]
    return np.diff(np.column_stack(reached), axis=0)

"""The map's roads and turns as arrays, with the times at which each is closed to buses."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from samp.drawing.maps import ROAD_CLASSES
from samp.drawing.road_graph import RoadGraph
from samp.geodesy import flattened
from samp.week import ALWAYS, NEVER, Times, from_text

# By road class. These only choose the path, and its times are fitted to the feed's.
_SECONDS_PER_METRE = np.array([0.07, 0.11, 0.13, 0.16])
_RIGHT_ANGLE_S = 12


@dataclass(frozen=True)
class Roads:
    """The map's roads and turns. A road is one way of driving a stretch of street, in metres."""

    lines: np.ndarray
    names: np.ndarray
    way: np.ndarray  # the OpenStreetMap way that it is part of
    road_class: np.ndarray  # its place in `ROAD_CLASSES`
    may_have_stops: np.ndarray
    is_side_road: np.ndarray  # such as a yard's, which is no way for a bus unless buses use it
    closed: np.ndarray  # `Times`
    turns: np.ndarray  # [turn, (from road, to road)]
    turn_degrees: np.ndarray
    turn_closed: np.ndarray  # `Times`

    @classmethod
    def of(cls, roads: pd.DataFrame, turns: pd.DataFrame, origin: np.ndarray) -> "Roads":
        """The stored tables of roads and turns, in the plane around an origin."""
        lines = shapely.from_wkb(roads["geometry"])
        return cls(
            lines=np.asarray(shapely.transform(lines, lambda degrees: flattened(degrees, origin))),
            names=roads["name"].to_numpy(),
            way=roads["way"].to_numpy(),
            road_class=roads["road_class"].map(ROAD_CLASSES.index).to_numpy(int),
            may_have_stops=roads["doorstep"].to_numpy(bool),
            is_side_road=roads["is_side_road"].to_numpy(bool),
            closed=np.array([*map(from_text, roads["closed"])], object),
            turns=turns[["tail", "head"]].to_numpy(int),
            turn_degrees=turns["degrees"].to_numpy(),
            turn_closed=np.array([*map(from_text, turns["closed"])], object),
        )

    def open_during(self, times: Times) -> tuple[np.ndarray, np.ndarray]:
        """By road, and by turn: whether a bus may use it at all of those times."""
        is_open = ((self.closed & times) == NEVER) & ~self.is_side_road
        return is_open, ((self.turn_closed & times) == NEVER) & is_open[self.turns].all(axis=1)

    def graph(
        self, turns: np.ndarray, slower: np.ndarray | float = 1, extra_s: np.ndarray | float = 0
    ) -> RoadGraph:
        """The graph with only some `turns`. `slower` is by road, and `extra_s` by turn."""
        seconds = _RIGHT_ANGLE_S * (self.turn_degrees / 90) ** 2 + extra_s
        per_metre = _SECONDS_PER_METRE[self.road_class] * slower
        return RoadGraph(self.lines, per_metre, self.turns[turns], seconds[turns])

    def opened(self, roads: np.ndarray, turns: np.ndarray) -> "Roads":
        """The map with some roads and turns always open, and the rest of any such side road."""
        return replace(
            self,
            is_side_road=self.is_side_road & ~np.isin(self.way, self.way[roads]),
            closed=np.where(roads, NEVER, self.closed),
            turn_closed=np.where(turns, NEVER, self.turn_closed),
        )

    @property
    def closures(self) -> list[Times]:
        """Each set of times, short of the whole week, at which something is closed."""
        return sorted({*self.closed, *self.turn_closed} - {NEVER, ALWAYS})

"""Without streets, a bus may use only the links between stops that some trip runs today."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from samp.drawing.maps import COST_PER_METRE_OFF, FARTHEST_M, ROAD_CLASSES, SAME_TERMINUS_M, Halt
from samp.drawing.road_graph import Drive, Option, RoadGraph, Spot
from samp.drawing.today import BusHops
from samp.week import Times

_SECONDS_PER_METRE = 0.12
_STOP_S = 10
_SHARPEST_COSINE = -0.5  # a sharper turn at a stop is made only if some trip makes it
_NEAR_STOPS = 8
_NEAR_TERMINI = 4
_FAST_HOP_M = 1500


class LinkMap:
    """A map whose only roads are the links between stops that some trip runs today."""

    def __init__(self, today: BusHops, points: np.ndarray) -> None:
        self._points = points
        links = today.links.reset_index(names="road")
        self._tail = links["tail"].to_numpy()
        self._head = links["head"].to_numpy()
        self._turns = turns = self._lawful_turns(links, today.hops)
        lines = shapely.linestrings(np.stack([points[self._tail], points[self._head]], axis=1))
        per_metre = np.full(len(links), _SECONDS_PER_METRE)
        self.graph = RoadGraph(lines, per_metre, turns, np.full(len(turns), _STOP_S))
        is_fast = self.graph.metres > _FAST_HOP_M
        self.road_class = np.where(is_fast, *map(ROAD_CLASSES.index, ("fast", "main")))
        by_class = self.graph.metres[:, None] * np.eye(len(ROAD_CLASSES))[self.road_class]
        pairs = zip(self._tail.tolist(), self._head.tolist(), strict=True)
        self.link_metres = dict(zip(pairs, by_class, strict=True))
        self._stops = np.unique(self._head[turns[:, 0]])
        self._tree = KDTree(points[self._stops])
        last, first = (links.merge(today.ends(end)) for end in ("last", "first"))
        ends = last.merge(first, how="cross", suffixes=("", "_next"))
        apart = np.linalg.norm(points[ends["head"]] - points[ends["tail_next"]], axis=1)
        ends = ends[apart <= SAME_TERMINUS_M]
        pairs = ends[["road", "road_next"]]
        self._termini = pairs.drop_duplicates().to_numpy()
        self._of_one_line = pairs[ends["line"] == ends["line_next"]].drop_duplicates().to_numpy()

    def _lawful_turns(self, links: pd.DataFrame, hops: pd.DataFrame) -> np.ndarray:
        pairs = links.merge(links, left_on="head", right_on="tail")[["road_x", "road_y"]].to_numpy()
        steps = self._points[self._head] - self._points[self._tail]
        steps /= np.linalg.norm(steps, axis=1, keepdims=True).clip(1e-9)
        is_gentle = (steps[pairs[:, 0]] * steps[pairs[:, 1]]).sum(axis=1) >= _SHARPEST_COSINE
        road = hops.merge(links, "left", ["tail", "head"])["road"].to_numpy()
        made = np.column_stack([road[:-1], road[1:]])[np.diff(hops["run"]) == 0]
        return np.unique(np.r_[pairs[is_gentle], made], axis=0)

    def during(self, times: Times) -> "LinkMap":
        return self

    def _options(self, turns: np.ndarray, point: np.ndarray | None = None) -> list[Option]:
        options = []
        for arriving, leaving in turns.tolist():
            arrives = Spot(arriving, self.graph.metres[arriving], int(self._head[arriving]))
            leaves = Spot(leaving, 0.0, int(self._tail[leaving]))
            metres = 0 if point is None else np.linalg.norm(self._points[arrives.stop] - point)
            options.append(Option(arrives, leaves, COST_PER_METRE_OFF * float(metres)))
        return [option for option in options if option.cost <= COST_PER_METRE_OFF * FARTHEST_M]

    def passing(self, point: np.ndarray) -> list[Option]:
        rows = self._tree.query(point, range(1, min(_NEAR_STOPS, len(self._stops)) + 1))[1]
        is_near = np.isin(self._head[self._turns[:, 0]], self._stops[rows])
        return self._options(self._turns[is_near], point)

    def turning(self, point: np.ndarray) -> list[Option]:
        """The ways to turn: where buses turn today, or where links lead round and back."""
        termini = sorted(self._options(self._termini, point), key=lambda option: option.cost)
        # At a hub, the nearest few may all be other lines'.
        as_today = self._options(self._of_one_line, point)
        return list(dict.fromkeys([*termini[:_NEAR_TERMINI], *as_today, *self.passing(point)]))

    def between(self, before: int | None, stop: int, after: int | None) -> list[Option]:
        turns = self._turns[self._head[self._turns[:, 0]] == stop]
        if before is not None:
            turns = turns[self._tail[turns[:, 0]] == before]
        if after is not None:
            turns = turns[self._head[turns[:, 1]] == after]
        return self._options(turns)

    def halts(self, drive: Drive) -> list[Halt]:
        stops = np.r_[self._tail[drive.roads[0]], self._head[drive.roads]]
        along = np.r_[0, np.cumsum(self.graph.metres[drive.roads])]
        return [
            Halt(stop, self._points[stop], metres)
            for stop, metres in zip(stops.tolist(), along, strict=True)
        ]

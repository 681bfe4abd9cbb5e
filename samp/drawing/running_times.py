"""How long a bus takes, fitted to the feed: by class of road, spacing of stops and time of day."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.optimize import nnls
from scipy.spatial import KDTree

from samp.drawing.maps import ROAD_CLASSES

_AROUND_M = 700  # the departures within this tell how busy a place is
_MOSTLY_KNOWN = 0.7  # of a trip's hops, for it to count
_FEWEST_TRIPS = 8  # in an hour, for it to get a pace of its own
_PACE_STEP = 0.05
_SHORTEST_HOP_S = 15
# Where the feed says little of a feature, its figure stays near these: seconds for a metre of each
# class of road, for a stop, for a metre in the busiest part of town, and for a trip's two ends.
_USUAL = np.array([0.06, 0.07, 0.08, 0.10, 15, 0.10, 100])
_PULL = 0.001
_TYPICAL_ERROR = 0.08  # a trip that is further off than this weighs less
_NEIGHBOURS = 12  # links, whose trips show whether buses are slow or quick in a place
_NEAR_M = 400


@dataclass(frozen=True)
class _Fit:
    """A fitted model of running times."""

    weights: np.ndarray  # by feature
    pace: np.ndarray  # by hour
    slower: np.ndarray  # by link: the logarithm of its trips' time over the fitted one, or NaN


def _pace(trips: pd.DataFrame, slower: pd.Series) -> np.ndarray:
    """Against each line's own mean, so that the lines of the night do not set the night's pace."""
    slower = slower / trips.assign(slower=slower).groupby("line")["slower"].transform("mean")
    by_hour = slower.groupby(trips["hour"]).agg(["mean", "size"])
    known = by_hour["mean"][by_hour["size"] >= _FEWEST_TRIPS]
    return np.interp(range(24), known.index, known, period=24) if len(known) else np.ones(24)


def _weights_and_pace(trips: pd.DataFrame, features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each trip's error counts as a share of its time. A line with many trips weighs a little
    more."""
    by_line = trips.groupby("line")["line"].transform("size").to_numpy() ** -0.25
    seconds = trips["seconds"].to_numpy(float)
    pull = np.sqrt(_PULL * (by_line**2).sum()) * np.eye(len(_USUAL))
    pace = np.ones(24)
    weight = by_line
    for _ in range(4):
        shares = features * _USUAL * (pace[trips["hour"]] / seconds)[:, None]
        factors = nnls(np.r_[weight[:, None] * shares, pull], np.r_[weight, pull.diagonal()])[0]
        errors = abs(shares @ factors - 1)
        weight = by_line / np.sqrt(np.maximum(errors / _TYPICAL_ERROR, 1))
        pace = _pace(trips, trips["seconds"] / (features @ (factors * _USUAL)))
    return factors * _USUAL, pace


class RunningTimes:
    """The time that a bus would take over any drive, fitted to today's timetable."""

    def __init__(
        self,
        hops: pd.DataFrame,
        link_metres: Mapping[tuple[int, int], np.ndarray],
        points: np.ndarray,
        on_links: bool,
    ) -> None:
        """`hops` are `BusHops`'. A drawing that stays `on_links` takes those links' own times."""
        self._departures = KDTree(points[hops["tail"].to_numpy()[:: 1 + len(hops) // 20_000]])
        self._busiest = max(self._around(points[np.unique(hops["tail"])]).max(), 1)
        self._on_links = on_links
        self._row_of_pair = {pair: row for row, pair in enumerate(link_metres)}
        pairs = np.array(list(link_metres), int).reshape(-1, 2)
        metres = np.array(list(link_metres.values())).reshape(-1, len(ROAD_CLASSES))
        self._middles = points[pairs].mean(axis=1)
        self._of_link = self._features(metres, self._middles)
        self._hops = self._on_the_map(hops, pairs)
        by_run = self._hops.groupby("run")
        self._trips = by_run.agg(line=("line", "first"), seconds=("seconds", "sum"))
        self._trips["hour"] = by_run["leaves_s"].median().astype(int) // 3600 % 24
        of_hop = pd.DataFrame(self._of_link[self._hops["link"]], self._hops["run"])
        self._of_trip = of_hop.groupby(level=0).sum().assign(ends=1).to_numpy()
        self._fit = self._fitted(np.full(len(self._trips), True))
        self.pace = (np.rint(self._fit.pace / _PACE_STEP) * _PACE_STEP).round(2)
        self._by_link = self._link_seconds(self._hops, self._fit)

    @staticmethod
    def _on_the_map(hops: pd.DataFrame, pairs: np.ndarray) -> pd.DataFrame:
        """Those whose road is known, of the trips whose roads mostly are."""
        links = pd.DataFrame(pairs, columns=["tail", "head"]).reset_index(names="link")
        hops = hops.merge(links, "left")
        is_known = hops["link"].notna()
        hops = hops[is_known & (is_known.groupby(hops["run"]).transform("mean") >= _MOSTLY_KNOWN)]
        hops = hops[hops.groupby("run")["seconds"].transform("sum") > 0]
        return hops.assign(link=hops["link"].astype(int), hour=hops["leaves_s"] // 3600 % 24)

    def _around(self, points: np.ndarray) -> np.ndarray:
        return self._departures.query_ball_point(points, _AROUND_M, return_length=True)

    def _features(self, metres: np.ndarray, middles: np.ndarray) -> np.ndarray:
        bustle = np.sqrt(self._around(middles) / self._busiest)
        return np.column_stack([metres, np.ones(len(metres)), metres.sum(axis=1) * bustle])

    def _fitted(self, chosen: np.ndarray) -> _Fit:
        slower = np.full(len(self._of_link), np.nan)
        if not chosen.any():
            return _Fit(_USUAL, np.ones(24), slower)
        trips = self._trips[chosen]
        weights, pace = _weights_and_pace(trips, self._of_trip[chosen])
        of_trip = np.log(trips["seconds"] / (self._of_trip[chosen] @ weights * pace[trips["hour"]]))
        of_link = self._hops["run"].map(of_trip).groupby(self._hops["link"]).median()
        slower[of_link.index] = of_link
        return _Fit(weights, pace, slower)

    def _fitted_seconds(self, features: np.ndarray, middles: np.ndarray, fit: _Fit) -> np.ndarray:
        """By hop, but for what a trip's ends add."""
        seconds = features @ fit.weights[:-1]
        if len(known := np.flatnonzero(~np.isnan(fit.slower))) < _NEIGHBOURS:
            return seconds
        apart, nearest = KDTree(self._middles[known]).query(middles, _NEIGHBOURS)
        nearness = np.exp(-apart / _NEAR_M)
        # With few links near, the place is taken to be like the city.
        local = (nearness * fit.slower[known[nearest]]).sum(axis=1) / (nearness.sum(axis=1) + 2)
        return seconds * np.exp(local)

    def _link_seconds(self, hops: pd.DataFrame, fit: _Fit) -> np.ndarray:
        seconds = self._fitted_seconds(self._of_link, self._middles, fit)
        if self._on_links:
            timed = (hops["seconds"] / fit.pace[hops["hour"]]).groupby(hops["link"]).mean()
            seconds[timed.index] = timed
        return seconds

    def _for_its_ends(self, fit: _Fit) -> float:
        return 0.0 if self._on_links else float(fit.weights[-1])

    def seconds(
        self, stops: list[int], points: np.ndarray, metres: np.ndarray, is_whole_trip: bool
    ) -> np.ndarray:
        """Each hop's seconds at the usual pace. `metres` are by hop and class of road."""
        if self._on_links:
            seconds = self._by_link[[self._row_of_pair[pair] for pair in pairwise(stops)]]
        else:
            middles = (points[1:] + points[:-1]) / 2
            seconds = self._fitted_seconds(self._features(metres, middles), middles, self._fit)
        seconds = seconds + is_whole_trip * self._for_its_ends(self._fit) / len(seconds)
        return np.maximum(seconds, _SHORTEST_HOP_S)

    @cached_property
    def error(self) -> float | None:
        """The median error of a whole trip's time, on each line in turn when it is left out."""
        errors = []
        lines = self._trips["line"].to_numpy()
        for line in np.unique(lines) if len(set(lines)) > 1 else ():
            fit = self._fitted(lines != line)
            by_link = self._link_seconds(self._hops[self._hops["line"] != line], fit)
            hops = self._hops[self._hops["line"] == line]
            trips = self._trips[lines == line]
            usual = pd.Series(by_link[hops["link"]], hops["run"]).groupby(level=0).sum()
            fitted = (usual + self._for_its_ends(fit)) * fit.pace[trips["hour"]]
            errors += abs(fitted / trips["seconds"] - 1).tolist()
        return float(np.median(errors)) if errors else None

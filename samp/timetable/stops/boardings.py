"""Today's boardings at each of a day's stops, and each line's part of them."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.city.building.demand import fit_margins
from samp.city.network import Network
from samp.geodesy import on_sphere
from samp.timetable.runs import LINE
from samp.timetable.timetable import Timetable


def _counted(counts: pd.DataFrame, stops: pd.DataFrame) -> np.ndarray:
    key = ["feed", "stop_id"]
    return stops[key].merge(counts, how="left", on=key)["boardings"].fillna(0).to_numpy(float)


def _from_trips(network: Network, points: np.ndarray, departures: np.ndarray) -> np.ndarray:
    """The trips that begin at each cluster, shared among its stops by their departures."""
    clusters = on_sphere(network.stops["lon"], network.stops["lat"])
    cluster = KDTree(clusters).query(points)[1]
    trips = np.bincount(network.od["origin"], network.od["trips"], len(clusters))
    in_cluster = np.bincount(cluster, departures, len(clusters))
    return trips[cluster] * departures / in_cluster[cluster].clip(1)


class Boardings:
    """The riders who board in a day: as counted by stop, or else as their trips suggest."""

    def __init__(self, network: Network, timetable: Timetable, share_kept: float = 1.0) -> None:
        """Of riders who are only estimated, `share_kept` are counted."""
        runs = timetable.today[timetable.today[:, LINE] >= 0]
        call, row = timetable.clock.departures_of(runs)
        self.departures = np.zeros((len(timetable.points), timetable.line_count), np.int32)
        """`[stop, line]`"""
        np.add.at(self.departures, (timetable.clock.stop[call], runs[row, LINE]), 1)
        is_scaled = np.any(network.boardings.get("is_scaled", False))  # from a weekday's counts
        self.is_estimated = network.boardings.empty or bool(is_scaled)
        if network.boardings.empty:
            riders = share_kept * _from_trips(
                network, timetable.points, self.departures.sum(axis=1)
            )
        else:
            riders = _counted(network.boardings, timetable.day.stops)
        self.riders = riders
        """By stop."""
        self._line_counts = network.lines.reindex(columns=["counted_boardings"]).to_numpy(float)[
            :, 0
        ]

    @cached_property
    def by_line(self) -> np.ndarray:
        """`[stop, line]`. Lines share a stop by their departures, and so as to match any counts by
        route."""
        shares = self.departures / self.departures.sum(axis=1, keepdims=True).clip(1)
        by_departures = shares * self.riders[:, None]
        is_counted = self._line_counts > 0
        if not is_counted.any():
            return by_departures
        totals = by_departures.sum(axis=0)
        counts = self._line_counts[is_counted]
        totals[is_counted] = counts * totals[is_counted].sum() / counts.sum()
        return fit_margins(shares, by_departures.sum(axis=1), totals)

"""Trips between communities and facilities: out or home, leaving at a time or arriving by it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from samp.compute.threads import Threads
from samp.config.network_settings import Routing
from samp.config.values import window_minutes
from samp.routing.interchanges import interchanges
from samp.routing.kernels.clocks import NEVER
from samp.routing.router import Router, Schedule, schedule_of
from samp.routing.walks import HomeWalks, Walks, only
from samp.service_day import ServiceDay

PERCENTILES = (10, 25, 50, 75, 90)


@dataclass(frozen=True)
class Hours:
    """By facility: the minutes, from `opens` up to `closes`, at which its trips count."""

    opens: np.ndarray
    closes: np.ndarray

    @property
    def span(self) -> range:
        """The minutes from the first opening to the last closing."""
        return range(self.opens.min(), self.closes.max())

    def of(self, facilities: np.ndarray) -> "Hours":
        """The hours of some of the facilities, given by their rows."""
        return Hours(self.opens[facilities], self.closes[facilities])


def whole_window(window: str, facilities: int) -> Hours:
    """The hours of facilities that are all open throughout a window."""
    return Hours(*(np.full(facilities, int(minute)) for minute in window_minutes(window)))


def open_hours(facilities: pd.DataFrame, window: str | None) -> Hours:
    """The facilities' hours within the planned window. One that is shut then gets all of it."""
    listed = Hours(facilities["opens_min"].to_numpy(), facilities["closes_min"].to_numpy())
    if window is None:
        return listed
    whole = whole_window(window, len(facilities))
    opens = np.maximum(listed.opens, whole.opens)
    closes = np.minimum(listed.closes, whole.closes)
    shut = opens >= closes
    return Hours(np.where(shut, whole.opens, opens), np.where(shut, whole.closes, closes))


class DoorToDoor:
    """One day's timetable with its walks."""

    def __init__(self, day: ServiceDay, walks: Walks, routing: Routing) -> None:
        slack_s = round(60 * routing.transfer_slack_min)
        self.interchanges = interchanges(day, walks.between_stops, walks.for_rules, slack_s)
        self._day = day
        self.walks = walks
        self._longest_s = 60 * routing.longest_trip_min
        self.has_neighbours = not walks.to_neighbours.empty

    def schedule(self, backwards: bool = False) -> Schedule:
        """The day's runs as the router scans them."""
        return schedule_of(self._day, self.interchanges, backwards)

    def router(
        self,
        access: pd.DataFrame,
        egress: pd.DataFrame,
        on_foot: pd.DataFrame,
        sharing: tuple[int, int] = (1, 1),
    ) -> Router:
        """A router between any two sets of places, from their walks."""
        return Router(self.interchanges.nodes, access, egress, on_foot, self._longest_s, sharing)

    def _walks_of(
        self, communities: np.ndarray | None, facilities: np.ndarray | None
    ) -> tuple[HomeWalks, pd.DataFrame]:
        """The walks of some homes, and those of some facilities to stops. None stands for all."""
        homes = self.walks.homes if communities is None else self.walks.homes.of(communities)
        if facilities is None:
            return homes, self.walks.from_facilities
        homes = replace(homes, from_facilities=only(homes.from_facilities, "tail", facilities))
        return homes, only(self.walks.from_facilities, "tail", facilities)

    def to_facilities(
        self, communities: np.ndarray | None = None, facilities: np.ndarray | None = None
    ) -> Router:
        """A router from the communities to the facilities."""
        homes, egress = self._walks_of(communities, facilities)
        return self.router(homes.to_stops, egress, homes.from_facilities, (homes.each, 1))

    def from_facilities(
        self, communities: np.ndarray | None = None, facilities: np.ndarray | None = None
    ) -> Router:
        """A router from the facilities to the communities."""
        homes, access = self._walks_of(communities, facilities)
        on_foot = homes.from_facilities.rename(columns={"tail": "head", "head": "tail"})
        return self.router(access, homes.to_stops, on_foot, (1, homes.each))

    def between_communities(self, neighbours: np.ndarray | None = None) -> Router:
        """A router from every community to the walks' `neighbours`, which by default are all."""
        doors = self.walks.from_communities
        egress = doors if neighbours is None else only(doors, "tail", neighbours)
        return self.router(doors, egress, self.walks.to_neighbours)

    def statistics(
        self,
        hours: Hours,
        threads: Threads,
        percentiles: Sequence[float] = PERCENTILES,
        arrive_by: bool = False,
        home: bool = False,
    ) -> np.ndarray:
        """`[community, facility, statistic]`: the mean minutes, then each percentile."""
        # Arriving by a time is leaving at it, from the other end, with time running backwards.
        turned = arrive_by != home
        router = self.from_facilities() if turned else self.to_facilities()
        if arrive_by:
            hours = Hours(1 - hours.closes, 1 - hours.opens)
        found = np.empty((*router.shape[:: -1 if turned else 1], 1 + len(percentiles)))
        window = hours.span

        def take(rows: slice, columns: slice, seconds: np.ndarray) -> None:
            if turned:
                rows, columns, seconds = columns, rows, seconds.swapaxes(0, 1)
            spans = np.column_stack([hours.opens[columns], hours.closes[columns]]) - window.start
            for opens, closes in np.unique(spans, axis=0):
                alike = np.flatnonzero((spans == (opens, closes)).all(axis=1))
                while_open = seconds[:, alike, opens:closes]
                found[rows, columns.start + alike] = _summed_up(
                    while_open, percentiles, self._longest_s
                )

        router.each_minute(self.schedule(arrive_by), window, take, threads)
        return found


def _summed_up(seconds: np.ndarray, percentiles: Sequence[float], longest_s: int) -> np.ndarray:
    """NaN for a percentile that falls among trips not made, and for the mean if none is made."""
    ranked = np.sort(seconds, axis=-1)
    minutes = seconds.shape[-1]
    mean = np.minimum(ranked, longest_s).sum(axis=-1, dtype=np.uint32) / minutes
    mean[ranked[..., 0] == NEVER] = NEVER
    ranks = np.ceil(np.array(percentiles) * minutes / 100).astype(int).clip(1) - 1
    figures = np.dstack([mean, ranked[..., ranks]])
    return np.where(figures == NEVER, np.nan, figures / 60)

"""Today's day and a draft's in one set of tables, so that one router can time either."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.geodesy import on_sphere
from samp.routing.walks import Reach
from samp.service_day import ServiceDay, joined

_SAME_STOP_M = 25  # a stop that has been surveyed again is still that stop


class SideBySide:
    """`today` and `draft` differ only in their runs and in who may stay aboard."""

    def __init__(self, today: ServiceDay, draft: ServiceDay) -> None:
        feeds = int(today.stops["feed"].max()) + 1
        stops, routes = (
            own.assign(feed=own["feed"] + feeds) for own in (draft.stops, draft.routes)
        )
        both = joined([today, replace(draft, stops=stops, routes=routes)])
        self.today = replace(both, runs=today.runs, seats=today.seats)
        runs = both.runs[len(today.runs) :].reset_index(drop=True)
        self.draft = replace(both, runs=runs, seats=draft.seats)
        self.first_drafted_route = len(today.routes)
        self.points = on_sphere(both.stops["lon"], both.stops["lat"])

    @property
    def reach(self) -> Reach:
        return Reach(self.today.served, self.draft.served)

    @cached_property
    def places(self) -> np.ndarray:
        """By stop: one of today's that is in the same place, or else itself."""
        served = np.flatnonzero(self.today.served)
        if not len(served):
            return np.arange(len(self.points))
        metres, nearest = KDTree(self.points[served]).query(self.points)
        return np.where(metres <= _SAME_STOP_M, served[nearest], np.arange(len(self.points)))

    @cached_property
    def _trip_keys(self) -> np.ndarray:
        calls = self.today.calls
        timed = calls[["arrival", "departure", "board", "alight"]].assign(
            at=self.places[calls["stop"]]
        )
        hashes = pd.util.hash_pandas_object(timed, index=False).to_numpy()
        return np.add.reduceat(hashes, self.today.trips["first"].to_numpy())

    def _keys(self, day: ServiceDay, labels: np.ndarray | int) -> pd.DataFrame:
        runs = day.runs
        return runs[["day", "start", "headway_s"]].assign(
            calls=self._trip_keys[runs["trip"]], label=labels
        )

    def alike(self) -> pd.DataFrame:
        """Each pair of a run of `today` and one of the `draft` that riders could not tell apart."""
        today, draft = (
            self._keys(day, 0).reset_index(names=name)
            for name, day in (("today", self.today), ("draft", self.draft))
        )
        return today.merge(draft)[["today", "draft"]]

    def same_runs(self, today_labels: np.ndarray, draft_labels: np.ndarray) -> np.ndarray:
        """By run of the draft: today's run of the same label that it is, or -1."""

        def numbered(keys: pd.DataFrame) -> pd.MultiIndex:
            return pd.MultiIndex.from_frame(keys.assign(nth=keys.groupby(list(keys)).cumcount()))

        today = numbered(self._keys(self.today, today_labels))
        return today.get_indexer(numbered(self._keys(self.draft, draft_labels)))

"""Today's day and a draft's in one set of tables, so that one router can time either."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.comparison.as_ridden import chances_to_ride, signatures
from samp.geodesy import groups_of, on_sphere, pairs_within
from samp.service_day import ACROSS_THE_STREET_M, ServiceDay, joined


class SideBySide:
    """Today's day and a draft's on shared tables. They differ only in their runs and seats.

    Where the draft only writes today's service another way, it is put as today's feed has it.
    """

    def __init__(self, today: ServiceDay, draft: ServiceDay) -> None:
        feeds = int(today.stops["feed"].max()) + 1
        stops, routes = (
            table.assign(feed=table["feed"] + feeds) for table in (draft.stops, draft.routes)
        )
        both = joined([today, replace(draft, stops=stops, routes=routes)])
        self.today = replace(both, runs=today.runs, seats=today.seats)
        runs = both.runs[len(today.runs) :].reset_index(drop=True)
        self.draft = replace(both, runs=runs, seats=draft.seats)
        self.first_drafted_route = len(today.routes)
        self.points = on_sphere(both.stops["lon"], both.stops["lat"])

        in_use = np.isin(both.stops.index, both.calls["stop"])
        near = pairs_within(self.points, ACROSS_THE_STREET_M)
        corners = groups_of(near[in_use[near].all(axis=1)], len(self.points))
        self._chances = chances_to_ride(both, corners)
        self._trips = signatures(self._chances).reindex(both.trips.index, fill_value=0)

        self._put_nights_on_today_s_days()
        self.places = self._nearest_of_today()
        """By stop: the one of today's that it counts as, or else itself."""
        self._put_moved_stops_back()

    def _keys(self, day: ServiceDay, labels: np.ndarray | int) -> pd.DataFrame:
        runs = day.runs
        trips = self._trips.iloc[runs["trip"]]
        return runs[["day", "headway_s"]].assign(
            start=runs["start"] + trips["first_s"].to_numpy(),
            calls=trips["calls"].to_numpy(),
            label=labels,
        )

    def _pairs(self, on: list[str]) -> pd.DataFrame:
        today, draft = (
            self._keys(day, 0).reset_index(names=name)
            for name, day in (("today", self.today), ("draft", self.draft))
        )
        return today.merge(draft, on=on, suffixes=("", "_drafted"))

    def _put_nights_on_today_s_days(self) -> None:
        """Tuesday's trip at 24:30 is Wednesday's at 00:30."""
        pairs = self._pairs(["headway_s", "start", "calls"])
        is_same_day = (
            (pairs["day"] == pairs["day_drafted"]).groupby(pairs["draft"]).transform("any")
        )
        days = self.draft.runs["day"].to_numpy(copy=True)
        days[pairs["draft"][~is_same_day]] = pairs["day"][~is_same_day]
        self.draft = replace(self.draft, runs=self.draft.runs.assign(day=days))

    def _nearest_of_today(self) -> np.ndarray:
        stops = np.arange(len(self.points))
        if not len(served := np.flatnonzero(self.today.served)):
            return stops
        metres, nearest = KDTree(self.points[served]).query(self.points)
        is_near = (metres <= ACROSS_THE_STREET_M) & ~self.today.served
        return np.where(is_near, served[nearest], stops)

    def _put_moved_stops_back(self) -> None:
        """Trips that are today's in all else show which stop is which, even across a street."""
        alike = self.alike()
        trips = pd.DataFrame(
            {
                side: day.runs["trip"].to_numpy()[alike[side]]
                for side, day in (("today", self.today), ("draft", self.draft))
            }
        ).drop_duplicates()
        chances = self._chances[["trip", "stop"]].assign(
            nth=self._chances.groupby("trip").cumcount()
        )
        calls = trips.merge(chances, left_on="draft", right_on="trip").merge(
            chances, left_on=["today", "nth"], right_on=["trip", "nth"], suffixes=("", "_today")
        )
        metres = np.linalg.norm(
            self.points[calls["stop"]] - self.points[calls["stop_today"]], axis=1
        )
        twins = calls.assign(metres=metres)[metres <= ACROSS_THE_STREET_M]
        twins = twins.sort_values("metres", kind="stable").drop_duplicates("stop")
        rows = np.arange(len(self.points))
        rows[twins["stop"]] = self.places[twins["stop"]] = twins["stop_today"]
        self.points = self.points[rows]
        stops = self.today.stops
        stops = stops.assign(**{axis: stops[axis].to_numpy()[rows] for axis in ("lon", "lat")})
        self.today = replace(self.today, stops=stops)
        self.draft = replace(self.draft, stops=stops)

    def alike(self) -> pd.DataFrame:
        """Each pair of a run of `today` and one of the `draft` that riders could not tell apart."""
        return self._pairs(["day", "headway_s", "start", "calls"])[["today", "draft"]]

    def same_runs(self, today_labels: np.ndarray, draft_labels: np.ndarray) -> np.ndarray:
        """By run of the draft: today's run of the same label that it is, or -1."""

        def numbered(keys: pd.DataFrame) -> pd.MultiIndex:
            return pd.MultiIndex.from_frame(keys.assign(nth=keys.groupby(list(keys)).cumcount()))

        today = numbered(self._keys(self.today, today_labels))
        return today.get_indexer(numbered(self._keys(self.draft, draft_labels)))

    def retimed(self, of_today: np.ndarray, of_draft: np.ndarray) -> int:
        """How many of some drafted runs leave a stop of some of today's at a new time."""

        def departures(runs: pd.DataFrame) -> pd.DataFrame:
            calls = runs.reset_index(names="run").merge(self._chances, on="trip")
            return calls.assign(seconds=calls["seconds"] + calls["start"])

        today = departures(self.today.runs[of_today])
        draft = departures(self.draft.runs[of_draft])

        def is_today_s(key: list[str]) -> np.ndarray:
            return pd.MultiIndex.from_frame(draft[key]).isin(pd.MultiIndex.from_frame(today[key]))

        is_new = is_today_s(["place", "boards"]) & ~is_today_s(["place", "boards", "seconds"])
        return draft["run"][is_new].nunique()

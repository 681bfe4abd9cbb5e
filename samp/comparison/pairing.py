"""One day of a draft and of today's timetable, with their routes paired."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from samp.city.network import Network
from samp.city.new_lines import NewLine, with_new_lines
from samp.comparison.matching import UNMATCHED, matched_routes, plain_name, routes_of_runs
from samp.comparison.side_by_side import SideBySide
from samp.service_day import ServiceDay
from samp.timetable.lines.route_service import RouteService
from samp.timetable.runs import NO_LINE, Clock, rows_of
from samp.timetable.timetable import lines_of_routes

_MOST_PATHS = 4


@dataclass(frozen=True)
class RoutePair:
    """A route that differs, today and in the draft. A new one has no runs before."""

    line: int  # of the paired network; NO_LINE for one that does not run on weekdays
    key: str
    route_id: str
    name: str
    new_name: str
    before: RouteService
    after: RouteService
    kept: int  # of today's trips, just as they are
    retimed: int  # of the draft's trips: those that serve one of today's stops at a new time


class Pairing:
    """One day of a draft and of today's timetable, with each drafted route on one of the lines."""

    def __init__(self, network: Network, today: ServiceDay, draft: ServiceDay) -> None:
        self.both = both = SideBySide(today, draft)
        self._clock = Clock(both.today)
        self._routes = routes = both.today.routes
        lines = lines_of_routes(both.today, network)
        # A route that is no line of the weekday's network is labelled by its own row, below 0.
        labels = matched_routes(both, np.where(lines == NO_LINE, -2 - routes.index, lines))
        running = np.unique(routes_of_runs(both.draft)[both.draft.runs["day"] == 0])
        express = {
            plain_name(network.route_names[n]): n for n in np.flatnonzero(network.is_express)
        }
        self.new_lines: list[NewLine] = []
        for route in running[labels[running] == UNMATCHED].tolist():
            labels[route] = express.get(plain_name(routes["short_name"][route]), UNMATCHED)
            if labels[route] == UNMATCHED:
                labels[route] = len(network.lines) + len(self.new_lines)
                self.new_lines.append(self._new_line(network, route))
        self._labels = labels
        self.network = with_new_lines(network, self.new_lines)
        self.line_of_route = np.where(labels >= 0, labels, NO_LINE)
        by_run = (
            np.where(day.runs["day"] == 0, labels[routes_of_runs(day)], UNMATCHED)
            for day in (both.today, both.draft)
        )
        self._today_labels, self._draft_labels = by_run
        self.same_as = both.same_runs(self._today_labels, self._draft_labels)

    def _service(self, day: ServiceDay, chosen: np.ndarray, lines: np.ndarray) -> RouteService:
        return RouteService(rows_of(day, lines)[chosen], day, self._clock)

    def _new_line(self, network: Network, route: int) -> NewLine:
        drafted = self._routes.iloc[route]
        draft = self.both.draft
        is_its = (routes_of_runs(draft) == route) & (draft.runs["day"] == 0)
        service = self._service(draft, is_its, np.zeros(len(self._routes), int))
        taken = {
            *network.lines["line"],
            *network.lines["route_id"],
            *(n.key for n in self.new_lines),
        }
        key = drafted["route_id"]
        while key in taken:
            key += " (draft)"
        lines = network.lines[~network.is_express]
        suits = 2 * (lines["mode"] == drafted["mode"]) + (lines["agency"] == drafted["agency"])
        like = lines.assign(suits=suits).sort_values(["suits", "timetable_vehicle_hours"]).iloc[-1]
        paths = (
            service.degrees(path).tolist() for path, _ in service.paths.most_common(_MOST_PATHS)
        )
        return NewLine(
            key=key,
            name=drafted["short_name"],
            like=like["line"],
            cycle_min=max(120 * service.hours / len(service.runs), 1),
            paths=tuple(paths),
        )

    def in_today_s_pools(self, day: ServiceDay) -> ServiceDay:
        """The day with each drafted route under the agency of the line that it is paired with."""
        routes = day.routes.copy()
        drafted = routes.index[self.both.first_drafted_route :]
        paired = drafted[self.line_of_route[drafted] != NO_LINE]
        lines = self.network.lines.iloc[self.line_of_route[paired]]
        routes.loc[paired, "feed"] = lines["feed"].to_numpy()
        routes.loc[paired, "agency"] = lines["agency"].to_numpy()
        # No line is to be found by such an ID.
        routes.loc[drafted, "route_id"] = [f"\n{row}" for row in drafted]
        return replace(day, routes=routes)

    @property
    def route_ids(self) -> pd.DataFrame:
        """The draft's routes under their own IDs, and under those that the tables list them by."""
        drafted = self._routes[self.both.first_drafted_route :]
        drafted = drafted[self.line_of_route[drafted.index] != NO_LINE]
        lines = self.network.lines.iloc[self.line_of_route[drafted.index]]
        is_express = lines["parent"].to_numpy() >= 0
        ids = np.where(is_express, lines["line"], lines["route_id"])
        todays_routes = self._routes[: self.both.first_drafted_route]
        # A line's directions may have an ID each. Their trips then tell which is which.
        kept = np.flatnonzero(self.same_as >= 0)
        was = pd.Series(routes_of_runs(self.both.today)[self.same_as[kept]])
        was = was.groupby(routes_of_runs(self.both.draft)[kept]).agg(lambda rows: rows.mode()[0])
        by_trips = was.map(todays_routes["route_id"]).reindex(drafted.index)
        return pd.DataFrame(
            {
                "own_feed": drafted["feed"] - self._routes["feed"][self.both.first_drafted_route],
                "own_id": drafted["route_id"],
                "feed": lines["feed"].to_numpy(),
                "route_id": np.where(by_trips.notna(), by_trips, ids),
            }
        )

    def differences(self) -> Iterator[RoutePair]:
        """The routes whose trips differ in the draft."""
        both = self.both
        for label in np.setdiff1d(
            np.r_[self._today_labels, self._draft_labels], [UNMATCHED]
        ).tolist():
            in_draft = self._draft_labels == label
            before = self._service(both.today, self._today_labels == label, self.line_of_route)
            after = self._service(both.draft, in_draft, self.line_of_route)
            kept = int((self.same_as[in_draft] >= 0).sum())
            if kept == len(before.runs) == len(after.runs):
                continue
            routes = self._routes[self._labels == label]
            key, name = routes[["route_id", "short_name"]].iloc[0]
            if label >= 0 and len(before.runs):
                name = self.network.route_names[label]
            new_name = routes["short_name"].iloc[-1]
            line = max(label, NO_LINE)
            line_key = self.network.lines["line"][label] if label >= 0 else key
            retimed = both.retimed(self._today_labels == label, in_draft)
            yield RoutePair(line, line_key, key, name, new_name, before, after, kept, retimed)

"""A plan as GTFS: on its own dates the plan exactly, and on all others today's service."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd
import shapely

from samp.city.network import Network
from samp.city.new_lines import with_new_lines
from samp.errors import some
from samp.inputs.gtfs.archive import Archive
from samp.inputs.gtfs.day import FeedDays
from samp.inputs.gtfs.duplicates import Earlier, in_earlier_feeds
from samp.inputs.gtfs.feed import ADDED_PREFIX, SCENARIO_MARK, Feed
from samp.outputs.feed.copies import Copy, copies_of, stop_time_rows, trip_rows
from samp.outputs.feed.cut_shapes import cut_line, shape_rows
from samp.outputs.feed.dated import DatedPlan
from samp.outputs.feed.drawn_rows import drawn_line, new_route, stop_files, with_credit
from samp.outputs.feed.fares import fare_files
from samp.outputs.feed.references import Successor, other_files, transfer_rows
from samp.outputs.feed.services import Date, Services
from samp.outputs.feed.versions import Known, Version, Versions
from samp.outputs.feed.writer import Files, clock, express_route, unused_prefix
from samp.service_day import ServiceDay, as_feed, joined
from samp.timetable.changes import Changes
from samp.timetable.new_trips.drawings import Drawings, new_lines_of
from samp.timetable.timetable import LineNames, Timetable

_CREDITS = "attributions.txt"


@dataclass(frozen=True)
class PlannedDay:
    """One type of day's changes, and the date on which they were planned."""

    name: str
    date: Date
    changes: Changes
    earlier: Earlier = ()

    def earlier_on(self, date: Date) -> Earlier:
        return self.earlier if date == self.date else [(feed, date) for feed, _ in self.earlier]


@dataclass(frozen=True)
class DateOutcome:
    """How many changes hold on one date, and which are left out."""

    day: str
    date: Date
    changes: int  # that hold on it
    left_out: str  # why any do not


def _on(days: FeedDays, planned: PlannedDay, feed: int, date: Date) -> ServiceDay:
    return joined([as_feed(days.on(date, planned.earlier_on(date)), feed)])


def _dates_covered(archive: Archive) -> dict[str, str]:
    columns = {"calendar.txt": ["start_date", "end_date"], "calendar_dates.txt": ["date"]}
    dates = [
        date
        for file, column in columns.items()
        for date in archive.table(file, (), column)[column].astype(str).to_numpy().ravel()
        if len(date) == len("YYYYMMDD") and date.isdecimal()
    ]
    return {"feed_start_date": min(dates, default=""), "feed_end_date": max(dates, default="")}


def _feed_info(archive: Archive, scenario: str) -> pd.DataFrame:
    info, agency = (archive.table(file, (), None) for file in ("feed_info.txt", "agency.txt"))
    if info.empty:
        first = agency.iloc[0] if len(agency) else {}
        info = pd.DataFrame(
            [
                {
                    "feed_publisher_name": first.get("agency_name", ""),
                    "feed_publisher_url": first.get("agency_url", ""),
                    "feed_lang": first.get("agency_lang") or "mul",
                    "feed_contact_url": first.get("agency_url", ""),
                    **_dates_covered(archive),
                }
            ]
        )
    version = info.get("feed_version", "") + f" {SCENARIO_MARK} {scenario}"
    info = info.assign(
        feed_version=version,
        feed_publisher_name=info.get("feed_publisher_name", "") + " (planning scenario)",
    )
    return info.assign(feed_version=info["feed_version"].str.strip())


class FeedExport:
    """One feed's part of a plan."""

    def __init__(
        self,
        feed: Feed,
        number: int,
        network: Network,
        planned: list[PlannedDay],
        keep_ends: bool,
        drawings: Drawings = (),
        by_service: bool = False,
    ) -> None:
        """With `by_service`, a day's plan also holds on any date that runs just its services."""
        self._feed = feed
        self._archive = feed.archive
        self._ahead_s = feed.ahead_s(planned[0].date)
        self._network = network = with_new_lines(network, new_lines_of(drawings))
        self._drawings = tuple(drawing for drawing in drawings if drawing.feed == number)
        self.dates: list[DateOutcome] = []
        line_of = LineNames(network)
        changes_on = {
            day.name: tuple(c for c in day.changes if network.lines["feed"][line_of(c)] == number)
            for day in planned
        }
        self._services = services = Services(
            feed.archive, feed.trips["service_id"], planned[0].date
        )
        changed_days = {}
        for day in planned:
            # Where the plan changes a trip of another feed, its twin here must not stay behind.
            has_twins = bool(day.changes) and len(in_earlier_feeds(feed, day.date, day.earlier)) > 0
            if changes_on[day.name] or has_twins:
                changed_days[day.name] = day.date
        groups = services.date_groups(changed_days, by_service)
        self._versions: Versions | None = None
        if not groups:
            return
        days = FeedDays(feed, [dates[0] for alike in groups.values() for dates in alike])
        every_change = [change for changes in changes_on.values() for change in changes]
        planned_dates = frozenset(
            date for alike in groups.values() for dates in alike for date in dates
        )
        for day in (day for day in planned if day.name in groups):
            alike = groups[day.name]
            on = partial(_on, days, day, number)
            timetable = Timetable(
                on(alike[0][0]), network, {}, keep_ends, every_change, False, self._drawings
            )
            self._day = timetable.day
            self._versions = self._versions or self._no_versions(planned_dates)
            running = tuple(
                c for c in changes_on[day.name] if timetable.line_of(c) in timetable.lines
            )
            self._add(day.name, timetable, running, alike, on)

    def _no_versions(self, planned_dates: frozenset[Date]) -> Versions:
        trips = self._day.trips
        repeated = (
            trips["trip_id"].isin(self._feed.trips["trip_id"][self._feed.starts["trip"]]).to_numpy()
        )
        elsewhere = {
            service: self._services.runs_besides(service, planned_dates)
            for service in trips["service_id"].unique()
            if service
        }
        services = trips["service_id"].to_numpy()
        return Versions(self._day, repeated, lambda trip: elsewhere.get(services[trip], False))

    def _add(
        self,
        name: str,
        timetable: Timetable,
        changes: Changes,
        alike: list[list[Date]],
        day_on: Callable[[Date], ServiceDay],
    ) -> None:
        assert self._versions is not None
        plan = DatedPlan(timetable, changes)
        for dates in alike:
            dated = plan.on(day_on(dates[0]))
            if holding := len(changes) - len(dated.left_out):
                self._versions.add(dated, frozenset(dates), name)
            self._versions.drop_twins(dated.day, frozenset(dates))
            routes = dict.fromkeys(
                timetable.lines[timetable.line_of(change)].name for change in dated.left_out
            )
            why = (
                f"route {some(routes)} does not run all of the trips that the plan changes"
                if routes
                else ""
            )
            self.dates += [DateOutcome(name, date, holding, why) for date in dates]

    def _ids(self, versions: Versions, gone: set[int]) -> dict[Version, str]:
        """A trip that no longer runs as it is on any date hands its ID to its first new version."""
        ids = self._day.trips["trip_id"].to_numpy()
        prefix = unused_prefix(ADDED_PREFIX, self._feed.trips["trip_id"])
        free = set(gone)
        model_trip = self._day.model_trip
        found = {}
        for version in versions.dates:
            if version.is_model and (model := model_trip[version.model]) in free:
                free.remove(model)
                found[version] = ids[version.model]
            else:
                found[version] = f"{prefix}{len(found) + 1 - len(gone) + len(free)}"
        return found

    def _successor(self, copy: Copy) -> Successor:
        if copy.is_whole:
            return Successor(copy.trip_id)
        day = self._day
        model = day.trips.iloc[day.model_trip[copy.version.model]]
        stations = self._feed.stops.set_index("stop_id")["parent_station"]

        def places(first: int, last: int) -> set[str]:
            ids = day.stops["stop_id"].to_numpy()[day.calls["stop"][first : last + 1]]
            return {*ids, *stations.reindex(ids).dropna()}

        skipped = places(model["first"], model["last"]) - places(
            copy.version.first, copy.version.last
        )
        first, last = (
            int(day.calls["sequence"][call]) for call in (copy.version.first, copy.version.last)
        )
        sequences = range(0) if copy.is_rerouted else range(first, last + 1)
        return Successor(copy.trip_id, frozenset(skipped), sequences, copy.ends_elsewhere)

    def _new_routes(
        self, copies: list[Copy], rows: pd.DataFrame
    ) -> tuple[Files, dict[str, str], dict[str, str]]:
        """Also puts the trips among the `rows` on them.

        Returns the files; each express run's ID by its line's; and by each new route's ID, that of
        the route whose fares it has.
        """
        routes = self._archive.table("routes.txt", (), None)
        lines = self._network.lines
        ways = {
            drawing.route: drawing.ways[0] for drawing in self._drawings if drawing.is_new_route
        }
        new: dict[int, pd.DataFrame] = {}
        express = {}
        fares = {}
        for row, copy in enumerate(copies):
            if not (copy.is_express or copy.is_new_route):
                continue
            line = copy.version.line
            like = rows["route_id"][row]
            if line not in new and copy.is_express:
                new[line] = express_route(routes, like, lines["line"][line])
                express[like] = new[line]["route_id"].iloc[0]
            elif line not in new:
                new[line] = new_route(routes, like, lines["line"][line], ways[lines["line"][line]])
            rows.loc[row, "route_id"] = route_id = new[line]["route_id"].iloc[0]
            fares[route_id] = like
        files: Files = {"routes.txt": [pd.concat([routes, *new.values()])]} if new else {}
        return files, express, fares

    def _line(self, copy: Copy, model_shape: shapely.LineString | None) -> np.ndarray | None:
        day = self._day
        version = copy.version
        if copy.is_new_route or (copy.is_rerouted and model_shape):
            return drawn_line(day, version.model, model_shape, self._drawings)
        if model_shape is None:
            return None
        begin, end = (int(day.trips[column][version.model]) for column in ("first", "last"))
        stops = day.stops[["lon", "lat"]].to_numpy()[day.calls["stop"][begin : end + 1]]
        return cut_line(model_shape, stops, version.first - begin, version.last - begin)

    def _shapes(self, copies: list[Copy], rows: pd.DataFrame, kept: pd.DataFrame) -> Files:
        """Also gives those of the `rows` that have a path of their own their new shapes."""
        has_shapes = "shape_id" in rows and "shapes.txt" in self._archive.members
        if not (has_shapes or any(copy.is_new_route for copy in copies)):
            return {}
        rows["shape_id"] = rows.get("shape_id", "")
        other = [row for row, copy in enumerate(copies) if not copy.is_whole]
        lines = self._feed.shapes(set(rows["shape_id"][other]) - {""})
        prefix = unused_prefix("plan-", self._feed.trips["shape_id"])
        stops = self._day.calls["stop"].to_numpy()
        new: dict[tuple, pd.DataFrame | None] = {}
        for row in other:
            copy = copies[row]
            shape = "" if copy.is_new_route else rows["shape_id"][row]
            key = shape, stops[copy.version.first : copy.version.last + 1].tobytes()
            if key not in new:
                line = self._line(copy, lines.get(shape))
                new[key] = None if line is None else shape_rows(line, f"{prefix}{len(new) + 1}")
            cut = new[key]
            rows.loc[row, "shape_id"] = "" if cut is None else cut["shape_id"][0]
        added = [shape for shape in new.values() if shape is not None]
        unused = set(self._feed.trips["shape_id"]) - {*kept.get("shape_id", ()), *rows["shape_id"]}
        if not (added or unused - {""}):
            return {}
        chunks = self._archive.chunks("shapes.txt", ["shape_id"], None)
        return {
            "shapes.txt": chain((chunk[~chunk["shape_id"].isin(unused)] for chunk in chunks), added)
        }

    def _frequencies(self, copies: list[Copy], gone: set[str]) -> Files:
        table = self._archive.table("frequencies.txt", (), None)
        if table.empty:
            return {}
        departure = self._day.calls["departure"].to_numpy()

        def rows_of(copy: Copy) -> Iterator[tuple[str, int, int, int]]:
            """A trip that is cut short at its beginning leaves later than the whole one would."""
            later_s = departure[copy.version.first]
            for start, end, headway_s in copy.version.frequencies:
                yield copy.trip_id, start + later_s, end + later_s, headway_s

        rows = pd.DataFrame(
            list(chain.from_iterable(map(rows_of, copies))),
            columns=["trip_id", "start_time", "end_time", "headway_secs"],
        )
        rows = rows.assign(
            start_time=clock(rows["start_time"].astype(float)),
            end_time=clock(rows["end_time"].astype(float)),
            exact_times="0",
        )
        return {"frequencies.txt": [table[~table["trip_id"].isin(gone)], rows]}

    def _links(self, versions: Versions, ids: dict[Version, str]) -> Iterator[dict[str, str]]:
        day = self._day
        stop_ids = day.stops["stop_id"].to_numpy()[day.calls["stop"]]
        trip_ids, firsts, lasts = (
            day.trips[column].to_numpy() for column in ("trip_id", "first", "last")
        )

        def ends(trip: Known) -> tuple[str, str, str]:
            if isinstance(trip, Version):
                return ids[trip], stop_ids[trip.first], stop_ids[trip.last]
            return trip_ids[trip], stop_ids[firsts[trip]], stop_ids[lasts[trip]]

        for link in versions.links:
            from_trip, _, from_stop = ends(link.first)
            to_trip, to_stop, _ = ends(link.second)
            stops = {"from_stop_id": from_stop, "to_stop_id": to_stop}
            yield stops | {
                "from_trip_id": from_trip,
                "to_trip_id": to_trip,
                "transfer_type": str(link.kind),
            }

    def _drawn_stops(self) -> dict[str, set[str]]:
        """By the ID of each route that has a drawing: all the stops that it has or gets."""
        day = self._day
        route = day.trips["route"].to_numpy()[day.trip_of_call]
        stop_ids = day.stops["stop_id"].to_numpy()[day.calls["stop"]]
        route_ids = day.routes["route_id"].to_numpy()[route]
        lines = self._network.lines.set_index("line")["route_id"]
        drawn = (lines[drawing.route] for drawing in self._drawings)
        return {route_id: set(stop_ids[route_ids == route_id]) for route_id in drawn}

    def files(self, scenario: str) -> Files:
        """The files that differ from the feed's own."""
        if not (versions := self._versions) or not (versions.dates or versions.off):
            return {}
        services = self._services
        trip_ids, service_ids = (
            self._day.trips[column].to_numpy() for column in ("trip_id", "service_id")
        )
        off = {trip: frozenset(dates) for trip, dates in sorted(versions.off.items())}
        gone = {trip for trip in off if not services.runs_besides(service_ids[trip], off[trip])}
        gone_ids = set(trip_ids[list(gone)])
        ids = self._ids(versions, gone)
        copies = [copy.moved(-self._ahead_s) for copy in copies_of(self._day, ids)]

        today = (
            self._archive.table("trips.txt", (), None)
            .drop_duplicates("trip_id")
            .set_index("trip_id", drop=False)
        )
        kept = today.drop(index=list(gone_ids))
        moved = {
            trip_ids[trip]: services.without(service_ids[trip], off[trip])
            for trip in off
            if trip not in gone
        }
        kept["service_id"] = kept["trip_id"].map(moved).astype(object).fillna(kept["service_id"])
        rows = trip_rows(self._day, today, copies)
        rows["service_id"] = [
            services.on(frozenset(versions.dates[version]), today["service_id"][copy.like])
            for version, copy in zip(ids, copies, strict=True)
        ]
        files, express, fares = self._new_routes(copies, rows)
        files |= self._shapes(copies, rows, kept)
        files |= stop_files(self._archive, self._day, self._drawings)

        successors: dict[str, list[Successor]] = defaultdict(list, {trip: [] for trip in gone_ids})
        for copy in (copy for copy in copies if not (copy.is_express or copy.is_new_route)):
            if copy.like not in successors:
                successors[copy.like].append(Successor(copy.like))
            successors[copy.like].append(self._successor(copy))
        links = pd.DataFrame(self._links(versions, ids))
        if (
            len(transfers := transfer_rows(self._archive, successors, express, gone_ids, links))
            or "transfers.txt" in self._archive.members
        ):
            files["transfers.txt"] = [transfers]
        files |= other_files(self._archive, successors) | self._frequencies(copies, gone_ids)
        files |= fare_files(self._archive, fares, self._drawn_stops(), files)
        if any(drawing.on_streets for drawing in self._drawings):
            (credits,) = files.get(_CREDITS) or [self._archive.table(_CREDITS, (), None)]
            files[_CREDITS] = [with_credit(credits)]
        return (
            files
            | services.files()
            | {
                "trips.txt": [pd.concat([kept, rows], ignore_index=True)],
                "stop_times.txt": stop_time_rows(self._archive, self._day, copies, gone_ids),
                "feed_info.txt": [_feed_info(self._archive, scenario)],
            }
        )

"""The small tables of one feed, checked."""

import datetime
from functools import cached_property
from zoneinfo import ZoneInfo

import gtfs_kit
import numpy as np
import pandas as pd
import shapely

from samp.config.sources import Source
from samp.errors import SampError, some
from samp.inputs.gtfs.archive import Archive, convert, number, seconds
from samp.inputs.gtfs.calendars import Calendar
from samp.inputs.gtfs.containers import each_feed, on_demand_only
from samp.notes import Notes
from samp.service_day import DAY_S
from samp.sizes import require_size

SCENARIO_MARK = "samp scenario"  # in the feed_version of a plan that samp has exported
ADDED_PREFIX = "plan-"  # of the IDs of the trips that such a plan adds
_SEASONS = (datetime.date(2026, 1, 15), datetime.date(2026, 7, 15))
_MODES = {0: "tram", 1: "metro", 2: "rail", 3: "bus", 4: "ferry", 5: "cable", 6: "cable"}
_MODES |= {7: "cable", 11: "trolleybus", 12: "metro"}
# Extended route types, by their hundreds.
_HUNDREDS = {1: "rail", 2: "coach", 3: "rail", 4: "metro", 5: "metro", 6: "metro", 7: "bus"}
_HUNDREDS |= {8: "trolleybus", 9: "tram", 10: "ferry", 12: "ferry", 13: "cable", 14: "cable"}


def _keyed(archive: Archive, file: str, required: list[str], optional: list[str]) -> pd.DataFrame:
    table = archive.table(file, required, optional)
    if table.empty:
        raise SampError(f"{archive.name}: {file} is missing or empty. A GTFS feed needs it.")
    ids = table[required[0]]
    blank = archive.skip(file, ids == "", f"has no {ids.name}")
    twice = ids.duplicated() & ~blank
    archive.skip(file, twice, f"has a duplicate {ids.name} with other values", ids)
    return table[~blank & ~twice]


def _stops(archive: Archive) -> pd.DataFrame:
    optional = ["stop_name", "parent_station", "location_type", "stop_code"]
    table = _keyed(archive, "stops.txt", ["stop_id", "stop_lat", "stop_lon"], optional)
    require_size(f"{archive.name}/stops.txt", "stops", len(table), "Cut the feed to one region")
    stops = pd.DataFrame({"stop_id": table["stop_id"], "parent_station": table["parent_station"]})
    stops["stop_code"] = table["stop_code"]
    stops["name"] = table["stop_name"].where(table["stop_name"] != "", table["stop_id"])
    for axis, most in (("lat", 90), ("lon", 180)):
        text = table[f"stop_{axis}"]
        values = convert(text, number)
        problem = f"needs degrees up to {most} in {text.name} (are latitude and longitude swapped?)"
        bad = archive.skip("stops.txt", (text != "") & ~(values.abs() <= most), problem, text)
        stops[axis] = values.where(~bad)
    nowhere = stops[["lat", "lon"]].isna().any(axis=1) | (stops[["lat", "lon"]] == 0).all(axis=1)
    stops.loc[nowhere, ["lat", "lon"]] = np.nan
    for axis in ("lat", "lon"):
        of_station = stops["parent_station"].map(stops.set_index("stop_id")[axis])
        stops[axis] = stops[axis].fillna(of_station)
    return stops


def _routes(archive: Archive, used: pd.Series) -> pd.DataFrame:
    names = ["route_short_name", "route_long_name"]
    table = _keyed(archive, "routes.txt", ["route_id", "route_type"], [*names, "agency_id"])
    kind = convert(table["route_type"], number)
    problem = "needs a number in route_type"
    archive.refuse("routes.txt", kind.isna() & kind.isna().all(), problem, table["route_type"])
    usual = int(kind.mode().iloc[0])
    archive.mend("routes.txt", kind.isna(), problem, f"taken as {usual}", table["route_type"])
    unknown = ~used.isin(table["route_id"])
    problem = "has a route_id that is not in routes.txt"
    archive.refuse("trips.txt", unknown & unknown.all(), problem, used)
    archive.mend("trips.txt", unknown, problem, f"taken as a route of type {usual}", used)
    stand_ins = pd.DataFrame(
        {"route_id": used[unknown].unique(), "agency_id": table["agency_id"].iloc[0]}
    )
    table = pd.concat([table, stand_ins], ignore_index=True).fillna("")
    kind = kind.reset_index(drop=True).reindex(table.index).fillna(usual)
    name = [" ".join(dict.fromkeys(filter(None, parts))) for parts in table[names].to_numpy()]
    mode = [_MODES.get(code) or _HUNDREDS.get(code // 100, "other") for code in kind]
    routes = table[["route_id"]].assign(name=name, mode=mode, route_type=kind.astype(int))
    routes["name"] = routes["name"].where(routes["name"] != "", routes["route_id"])
    routes["short_name"] = table[names[0]].where(table[names[0]] != "", routes["name"])
    return routes.assign(agency=table["agency_id"])


def frequency_starts(archive: Archive, trip_ids: pd.Index) -> pd.DataFrame:
    """A row (trip, start_min, headway_s) for each departure that frequencies.txt stands for.

    `headway_s` is 0 where the departure's time is exact.
    """
    file = "frequencies.txt"
    table = archive.table(
        file, ["trip_id", "start_time", "end_time", "headway_secs"], ["exact_times"]
    )
    start, end = (convert(table[column], seconds) for column in ("start_time", "end_time"))
    headway = convert(table["headway_secs"], number)
    bad = archive.skip(file, ~((start >= 0) & (end >= 0)), "needs its two times as HH:MM:SS")
    bad |= archive.skip(file, ~(headway > 0), "needs headway_secs above 0", table["headway_secs"])
    table, start, end, headway = (part[~bad] for part in (table, start, end, headway))
    end = end.where(end >= start, end + DAY_S)
    trip = trip_ids.get_indexer(table["trip_id"])
    if (trip < 0).any():
        unknown = some(table["trip_id"][trip < 0].unique())
        archive.notes.warn(
            f"{archive.name}/{file}", f"trip {unknown} is not in trips.txt; skipped."
        )
    count = np.where(trip >= 0, np.ceil((end - start) / headway).clip(lower=1), 0)
    require_size(f"{archive.name}/{file}", "departures", count.sum(), "Check headway_secs")
    row = np.repeat(np.arange(len(table)), count.astype(int))
    nth = np.arange(len(row)) - np.searchsorted(row, row)
    start_min = (start.to_numpy(float)[row] + nth * headway.to_numpy(float)[row]) / 60
    inexact = convert(table["exact_times"], number).to_numpy(float) != 1
    headway_s = np.where(inexact, headway.to_numpy(float).round(), 0).astype(int)
    starts = pd.DataFrame({"trip": trip[row], "start_min": start_min, "headway_s": headway_s[row]})
    return starts.drop_duplicates(["trip", "start_min"])


def _zone(archive: Archive) -> ZoneInfo | None:
    names = archive.table("agency.txt", (), ["agency_timezone"])["agency_timezone"]
    try:
        return ZoneInfo(names[names != ""].iloc[0])
    except (IndexError, KeyError, ValueError, OSError):
        return None


class Feed:
    """One GTFS feed, with its small tables read and checked."""

    def __init__(self, source: Source, notes: Notes, clock: ZoneInfo | None = None) -> None:
        """Its times are put on the `clock` of another time zone, if one is given."""
        self.archive = archive = Archive(source, notes)
        self.zone = _zone(archive)
        self._clock = clock
        if clock and self.zone and any(map(self.ahead_s, _SEASONS)):
            notes.assume(
                archive.name, f"its times are those of {self.zone}, and are moved to {clock}'s."
            )
        self.stops = _stops(archive)
        optional = ["direction_id", "shape_id", "block_id", "trip_headsign"]
        trips = _keyed(archive, "trips.txt", ["trip_id", "route_id", "service_id"], optional)
        self.routes = _routes(archive, trips["route_id"])
        trips["route"] = pd.Index(self.routes["route_id"]).get_indexer(trips["route_id"])
        self.trips = trips.reset_index(drop=True)
        self.starts = frequency_starts(archive, pd.Index(trips["trip_id"]))
        self.departures = np.bincount(self.starts["trip"], minlength=len(trips)).clip(1)
        self.booked = np.full(len(trips), False)  # by trip; known once its stop times are read
        self.days_out = np.zeros(len(trips), int)  # likewise: the midnights that its times pass

    def ahead_s(self, date: datetime.date | None) -> int:
        """What to add to its times on a date, to have them on the common clock."""
        if not (self._clock and self.zone):
            return 0
        noon = datetime.datetime.combine(date or _SEASONS[0], datetime.time(12))
        ours = noon.replace(tzinfo=self.zone).utcoffset() or datetime.timedelta()
        common = noon.replace(tzinfo=self._clock).utcoffset() or datetime.timedelta()
        return int((common - ours).total_seconds())

    @cached_property
    def is_scenario(self) -> bool:
        """Whether it is a plan that samp has exported."""
        versions = self.archive.table("feed_info.txt", (), ["feed_version"])["feed_version"]
        return any(SCENARIO_MARK in version for version in versions)

    @property
    def added_by_a_plan(self) -> np.ndarray:
        """By trip: whether a plan that samp exported has added it."""
        is_named_so = self.trips["trip_id"].str.startswith(ADDED_PREFIX).to_numpy(bool)
        return is_named_so & (is_named_so.any() and self.is_scenario)

    @cached_property
    def calendar(self) -> Calendar:
        """Which of the feed's services run on each date."""
        return Calendar(self.archive, self.departures_by_service)

    @property
    def departures_by_service(self) -> pd.Series:
        return pd.Series(self.departures).groupby(self.trips["service_id"]).sum()

    def shapes(self, wanted: set[str]) -> dict[str, shapely.LineString]:
        """The wanted shapes. They only draw the map, so a faulty file costs just a warning."""
        columns = ["shape_pt_sequence", "shape_pt_lon", "shape_pt_lat"]
        try:
            chunks = self.archive.chunks("shapes.txt", ["shape_id", *columns]) if wanted else ()
            parts = [chunk[chunk["shape_id"].isin(wanted)].astype(object) for chunk in chunks]
        except SampError as error:
            self.archive.notes.warn(self.archive.name, f"routes are drawn stop to stop: {error}")
            return {}
        if not parts:
            return {}
        points = pd.concat(parts)
        points = points.assign(**{c: convert(points[c], number) for c in columns}).dropna()
        points = points[points.duplicated("shape_id", keep=False)]
        if points.empty:
            return {}
        return gtfs_kit.geometrize_shapes(points).set_index("shape_id")["geometry"].to_dict()


def open_feeds(sources: list[Source], notes: Notes, clock: ZoneInfo | None = None) -> list[Feed]:
    """Open the feeds, all on one `clock`: by default, that of the first feed's time zone."""
    for name in on_demand_only(sources):
        notes.warn(name, "has only trips on demand, which keep no timetable. It is set aside.")
    feeds: list[Feed] = []
    for source in each_feed(sources):
        feeds.append(feed := Feed(source, notes, clock))
        if clock and not feed.zone:
            notes.warn(feed.archive.name, f"names no known agency_timezone; taken to be {clock}.")
        clock = clock or feed.zone
    return feeds

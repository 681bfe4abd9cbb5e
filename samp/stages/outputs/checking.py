"""The stages that route a timetable: today's, and each plan's from the files as written."""

import datetime
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from samp.city.access.trip_minutes import to_nearest
from samp.city.access.worst_served import worst_served
from samp.city.network import Network
from samp.comparison.side_by_side import SideBySide
from samp.compute.threads import Threads
from samp.config.schema import BuildSettings
from samp.config.sources import Source
from samp.errors import some
from samp.frequency.store import load_network
from samp.inputs.gtfs.containers import each_feed, feed_names
from samp.inputs.gtfs.day import BLOCKS_FILE, read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.inputs.gtfs.transfers import FILE as TRANSFERS
from samp.inputs.plausibility import check_reach
from samp.inputs.streets.bus_stops import check_operators
from samp.notes import Notes
from samp.outputs.feed.writer import DATES
from samp.outputs.place_names import main_stops
from samp.outputs.plan.record import Record, drafted_sources, drawings_of, read_record
from samp.outputs.tables.route_statistics import route_statistics, under_other_ids
from samp.routing.door_to_door import DoorToDoor, open_hours
from samp.routing.routed_day import RoutedDay, route_day
from samp.routing.walks import WALK_TABLES, Walks
from samp.service_day import ServiceDay
from samp.stages.network.walks import city_walks, stored_streets
from samp.stages.outputs.exporting import ExportGuard
from samp.stages.plans.built_city import BuiltCity
from samp.stages.plans.given_plans import WEEKDAY
from samp.stages.plans.problem_builder import service_days
from samp.stages.workflow.job import Job
from samp.tables import read_info, read_table, read_tables

_WORST_SERVED = 0.1  # of the people
_MOST_NEIGHBOURS = 1500  # communities up to which the report maps the times between them


def _dated(dates: list[str | None]) -> list[datetime.date | None]:
    return [datetime.date.fromisoformat(date) if date else None for date in dates]


def _routed(
    day: ServiceDay, walks: Walks, facilities: pd.DataFrame, settings: BuildSettings, threads: int
) -> RoutedDay:
    window = settings.service.window
    trips = DoorToDoor(day, walks, settings.routing)
    return route_day(day, trips, open_hours(facilities, window), window, Threads(threads))


def report_cut_off(
    homes: pd.DataFrame, routed: RoutedDay, longest_min: int, files: str, notes: Notes
) -> None:
    """`files` names those of the facilities."""
    names = homes["name"]
    longest = 60 * longest_min * np.diff(routed.edges)
    cut_off = (routed.seconds == longest).all(axis=(1, 2))
    check_reach(homes["population"].to_numpy(), cut_off, files, notes)
    if cut_off.any():
        notes.warn(
            "routing.longest_trip_min",
            f"{some(names[cut_off])}: no facility is within {longest_min} min on the timetable, "
            "so each trip counts as that long. Add a missing feed, or raise the setting.",
        )


def report_other_operators(
    mapped: pd.DataFrame,
    day: ServiceDay,
    homes: pd.DataFrame,
    minutes: np.ndarray,
    notes: Notes,
) -> None:
    """`mapped` are the map's bus stops, and `minutes` those from each home to each facility."""
    people = worst_served(-to_nearest(minutes), homes["population"].to_numpy(), _WORST_SERVED)
    check_operators(mapped, day.stops, homes[people > 0], notes)


def today(
    job: Job,
    settings: BuildSettings,
    timetable: Path,
    communities: Path,
    facilities: Path,
    clusters: Path,
    streets: Path | None = None,
) -> None:
    remarks = Notes(quiet=True)  # the timetable stage has reported most of them
    feeds = open_feeds(settings.gtfs, remarks)
    day = read_day(feeds, _dated(read_info(timetable)["check_dates"]))
    for note in remarks:
        if note["source"].endswith((TRANSFERS, BLOCKS_FILE)) and note["level"] == "warning":
            job.notes.warn(note["source"], note["text"])
    homes = read_table(communities, "communities")
    clinics = read_table(facilities, "facilities")
    crs = read_info(clusters)["crs"]
    routing = settings.routing
    ways = stored_streets(crs, streets) if streets else None
    neighbours = len(homes) <= _MOST_NEIGHBOURS
    walks = city_walks(
        day, homes, clinics, crs, ways, settings.walking, routing, job.notes, neighbours
    )
    routed = _routed(day, walks, clinics, settings, job.threads)
    files = some(dict.fromkeys(own["file"] for own in read_info(facilities)["sources"]))
    report_cut_off(homes, routed, routing.longest_trip_min, files, job.notes)
    tables, info = routed.stored()
    tables["route_statistics"] = route_statistics(day, feeds)
    tables |= {name: getattr(walks, name) for name in WALK_TABLES}
    # Later stages draw routes and maps on the streets, and walk to new stops.
    if streets:
        tables |= read_tables(streets)[0]
        minutes = routed.minutes(open_hours(clinics, settings.service.window))
        report_other_operators(tables["bus_stops"], day, homes, minutes, job.notes)
    tables["landmarks"] = pd.concat([tables.get("landmarks"), main_stops(day)], ignore_index=True)
    job.save(tables | vars(day), **info)


def written_feeds(sources: list[Source], folder: Path) -> list[Source]:
    return [
        source.model_copy(update={"path": str(folder / f"{name}.zip"), "member": None})
        for source, name in zip(each_feed(sources), feed_names(sources), strict=True)
    ]


def _check_draft(
    job: Job,
    settings: BuildSettings,
    gtfs: Path,
    built_city: BuiltCity,
    network: Network,
    record: Record,
) -> None:
    clock = open_feeds(settings.gtfs, Notes(quiet=True))[0].zone
    feeds = open_feeds(written_feeds(drafted_sources(record), gtfs), Notes(quiet=True), clock)
    day = read_day(feeds, _dated(record["summary"]["draft_dates"]))
    both = SideBySide(built_city.weekday, day)
    walks = built_city.walks_for(both.today, neighbours=True)
    tables, info = _routed(both.draft, walks, network.facilities, settings, job.threads).stored()
    day = replace(day, runs=day.runs.assign(day=both.draft.runs["day"]))
    route_ids = pd.DataFrame(record["trips"]["draft"]["route_ids"])
    statistics = under_other_ids(route_statistics(day, feeds), route_ids)
    job.save(tables | {"route_statistics": statistics}, **info)


def check_feeds(
    job: Job, settings: BuildSettings, gtfs: Path, today: Path, network: Network, record: Record
) -> None:
    built_city = BuiltCity(today, network, settings)
    if drafted_sources(record):
        _check_draft(job, settings, gtfs, built_city, network, record)
        return
    feeds = open_feeds(written_feeds(settings.gtfs, gtfs), Notes(quiet=True))
    day = read_day(feeds, _dated(network.info.check_dates or []))
    drawings = drawings_of(record)
    walks = built_city.walks_for(day, neighbours=True) if drawings else built_city.walks
    tables, info = _routed(day, walks, network.facilities, settings, job.threads).stored()
    tables["route_statistics"] = route_statistics(day, feeds)
    if "trips" in record:
        hours = open_hours(network.facilities, settings.service.window)
        walks_for = built_city.walks_for if drawings else lambda day: built_city.walks
        guard = ExportGuard(settings, network, record, walks_for, hours, Threads(job.threads))
        days = service_days(settings, network, built_city.weekday, list(record["trips"]["days"]))
        for name, (dates, own_day) in days.items():
            written = day if name == WEEKDAY else read_day(feeds, _dated(dates))
            guard.require_same(name, own_day, written, gtfs)
        tables["dates"] = pd.read_csv(
            gtfs / DATES, dtype={"feed": str, "left_out": str}, keep_default_na=False
        )
    job.save(tables, **info)


def check(
    job: Job, settings: BuildSettings, gtfs: Path, today: Path, network: Path, plan: Path
) -> None:
    check_feeds(job, settings, gtfs, today, load_network(network), read_record(plan))

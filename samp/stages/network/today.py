"""The stage that routes today's timetable, and what that shows of the city's files."""

from pathlib import Path

import numpy as np
import pandas as pd

from samp.city.access.trip_minutes import to_nearest
from samp.city.access.worst_served import worst_served
from samp.compute.threads import Threads
from samp.config.schema import BuildSettings
from samp.errors import some
from samp.inputs.gtfs.dates import as_dates
from samp.inputs.gtfs.day import BLOCKS_FILE, read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.inputs.gtfs.transfers import FILE as TRANSFERS
from samp.inputs.plausibility import check_reach
from samp.inputs.streets.bus_stops import check_operators
from samp.notes import Notes
from samp.outputs.place_names import stop_landmarks
from samp.outputs.tables.route_statistics import route_statistics
from samp.routing.door_to_door import DoorToDoor, open_hours
from samp.routing.routed_day import RoutedDay, route_day
from samp.routing.walks import WALK_TABLES, Walks, all_or_no_neighbours
from samp.service_day import ServiceDay
from samp.stages.network.walks import city_walks, stored_streets
from samp.stages.workflow.job import Job
from samp.tables import read_info, read_table, read_tables

_WORST_SERVED = 0.1  # of the people


def routed_day(
    day: ServiceDay, walks: Walks, facilities: pd.DataFrame, settings: BuildSettings, threads: int
) -> RoutedDay:
    """Route a day's timetable under a config's settings."""
    window = settings.service.window
    trips = DoorToDoor(day, walks, settings.routing)
    return route_day(day, trips, open_hours(facilities, window), window, Threads(threads))


def report_cut_off(
    homes: pd.DataFrame, routed: RoutedDay, longest_min: int, files: str, notes: Notes
) -> None:
    """Warn if many residents reach no facility. `files` names those of the facilities."""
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
    """Warn if the map has bus stops near the worst-served that the feeds lack.

    `mapped` are the map's bus stops, and `minutes` those from each home to each facility.
    """
    people = worst_served(-to_nearest(minutes), homes["population"].to_numpy(), _WORST_SERVED)
    check_operators(mapped, day.stops, homes[people > 0], notes)


def route_today(
    job: Job,
    settings: BuildSettings,
    timetable: Path,
    communities: Path,
    facilities: Path,
    clusters: Path,
    streets: Path | None = None,
) -> None:
    """Route today's timetable, and store it with its walks and streets."""
    remarks = Notes(quiet=True)  # the timetable stage has reported most of them
    feeds = open_feeds(settings.gtfs, remarks)
    day = read_day(feeds, as_dates(read_info(timetable)["check_dates"]))
    for note in remarks:
        if note["source"].endswith((TRANSFERS, BLOCKS_FILE)) and note["level"] == "warning":
            job.notes.warn(note["source"], note["text"])
    homes = read_table(communities, "communities")
    clinics = read_table(facilities, "facilities")
    crs = read_info(clusters)["crs"]
    routing = settings.routing
    ways = stored_streets(crs, streets) if streets else None
    neighbours = all_or_no_neighbours(len(homes))
    walks = city_walks(
        day, homes, clinics, crs, ways, settings.walking, routing, job.notes, neighbours
    )
    routed = routed_day(day, walks, clinics, settings, job.threads)
    files = some(dict.fromkeys(source["file"] for source in read_info(facilities)["sources"]))
    report_cut_off(homes, routed, routing.longest_trip_min, files, job.notes)
    tables, info = routed.stored()
    tables["route_statistics"] = route_statistics(day, feeds)
    tables |= {name: getattr(walks, name) for name in WALK_TABLES}
    # Later stages draw routes and maps on the streets, and walk to new stops.
    if streets:
        tables |= read_tables(streets)[0]
        minutes = routed.minutes(open_hours(clinics, settings.service.window))
        report_other_operators(tables["bus_stops"], day, homes, minutes, job.notes)
    tables["landmarks"] = pd.concat(
        [tables.get("landmarks"), stop_landmarks(day)], ignore_index=True
    )
    job.save(tables | vars(day), **info)

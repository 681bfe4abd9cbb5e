"""The stages that route a timetable: today's, and each plan's from the files as written."""

import datetime
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd

from samp.config.schema import BuildSettings
from samp.config.sources import Source
from samp.errors import some
from samp.inputs.gtfs.containers import each_feed, feed_names
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.inputs.gtfs.transfers import FILE as TRANSFERS
from samp.model.kernels.threads import Threads
from samp.notes import Notes
from samp.routing.measures import Measures, measure
from samp.routing.trips import Trips, open_hours
from samp.routing.walks import Walks
from samp.service_day import ServiceDay
from samp.stages.job import Job
from samp.stages.on_foot import city_walks, streets_in
from samp.tables import read_info, read_table, read_tables

_MOST_NEIGHBOURS = 1500  # communities up to which the report maps the times between them


def _day(sources: list[Source], timetable: Path) -> tuple[ServiceDay, Notes]:
    """The notes are not printed: the timetable stage has reported most of them."""
    dates, notes = read_info(timetable)["check_dates"], Notes(quiet=True)
    feeds = open_feeds(sources, notes)
    return read_day(feeds, [date and datetime.date.fromisoformat(date) for date in dates]), notes


def _measured(
    day: ServiceDay, walks: Walks, facilities: pd.DataFrame, settings: BuildSettings, threads: int
) -> Measures:
    window, trips = settings.service.window, Trips(day, walks, settings.routing)
    return measure(day, trips, open_hours(facilities, window), window, Threads(threads))


def _report_cut_off(names: pd.Series, measures: Measures, longest_min: int, notes: Notes) -> None:
    longest = 60 * longest_min * np.diff(measures.edges)
    if (cut_off := (measures.seconds == longest).all(axis=(1, 2))).any():
        notes.warn(
            "routing.longest_trip_min",
            f"{some(names[cut_off])}: no facility is within {longest_min} min on the timetable, "
            "so each trip counts as that long. Add a missing feed, or raise the setting.",
        )


def today(
    job: Job,
    settings: BuildSettings,
    timetable: Path,
    communities: Path,
    facilities: Path,
    clusters: Path,
    streets: Path | None = None,
) -> None:
    day, remarks = _day(settings.gtfs, timetable)
    for note in remarks:
        if note["source"].endswith(TRANSFERS) and note["level"] == "warning":
            job.notes.warn(note["source"], note["text"])
    homes, clinics = read_table(communities, "communities"), read_table(facilities, "facilities")
    crs, routing = read_info(clusters)["crs"], settings.routing
    ways = streets_in(crs, **read_tables(streets)[0]) if streets else None
    neighbours = len(homes) <= _MOST_NEIGHBOURS
    walks = city_walks(
        day, homes, clinics, crs, ways, settings.walking, routing, job.notes, neighbours
    )
    measures = _measured(day, walks, clinics, settings, job.threads)
    _report_cut_off(homes["name"], measures, routing.longest_trip_min, job.notes)
    tables, info = measures.stored()
    job.save(tables | vars(walks) | vars(day), **info)


def check(
    job: Job, settings: BuildSettings, gtfs: Path, today: Path, timetable: Path, facilities: Path
) -> None:
    written = [
        source.model_copy(update={"path": str(gtfs / f"{name}.zip"), "member": None})
        for source, name in zip(each_feed(settings.gtfs), feed_names(settings.gtfs), strict=True)
    ]
    walks = Walks(**read_tables(today, [part.name for part in fields(Walks)])[0])
    day, clinics = _day(written, timetable)[0], read_table(facilities, "facilities")
    tables, info = _measured(day, walks, clinics, settings, job.threads).stored()
    job.save(tables, **info)

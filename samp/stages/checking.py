"""The stages that route a timetable: today's, and each plan's from the files as written."""

import datetime
from dataclasses import fields

import numpy as np
import pandas as pd

from samp._files import read_json
from samp._tables import INFO, read_tables
from samp.config.building import Routing, Walking
from samp.config.sources import Source
from samp.errors import some
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import Feed, feed_names
from samp.inputs.gtfs.transfers import FILE as TRANSFERS
from samp.model.kernels.threads import Threads
from samp.notes import Notes
from samp.routing.measures import Measures, measure
from samp.routing.trips import Trips, open_hours
from samp.routing.walks import Walks
from samp.service_day import ServiceDay
from samp.stages.job import Job
from samp.stages.on_foot import city_walks, streets_in

_MOST_NEIGHBOURS = 1500  # communities up to which the report maps the times between them


def _day(job: Job, sources: list[Source]) -> tuple[ServiceDay, Notes]:
    """The notes are not printed: the timetable stage has reported most of them."""
    dates = read_json(job.path("timetable") / INFO)["check_dates"]
    notes = Notes(quiet=True)
    feeds = [Feed(source, notes) for source in sources]
    return read_day(feeds, [date and datetime.date.fromisoformat(date) for date in dates]), notes


def _measured(job: Job, day: ServiceDay, walks: Walks) -> Measures:
    routing = Routing(**job.settings["routing"])
    window = job.settings["service"]["window"]
    hours = open_hours(job.load("facilities")[0]["facilities"], window)
    return measure(day, Trips(day, walks, routing), hours, window, Threads(job.threads))


def _report_cut_off(names: pd.Series, measures: Measures, longest_min: int, notes: Notes) -> None:
    longest = 60 * longest_min * np.diff(measures.edges)
    if (cut_off := (measures.seconds == longest).all(axis=(1, 2))).any():
        notes.warn(
            "routing.longest_trip_min",
            f"{some(names[cut_off])}: no facility is within {longest_min} min on the timetable, "
            "so each trip counts as that long. Add a missing feed, or raise the setting.",
        )


def today(job: Job) -> None:
    day, remarks = _day(job, [Source(**feed) for feed in job.settings["gtfs"]])
    for note in remarks:
        if note["source"].endswith(TRANSFERS) and note["level"] == "warning":
            job.notes.warn(note["source"], note["text"])
    communities, facilities = (job.load(name)[0][name] for name in ("communities", "facilities"))
    crs, routing = job.load("clusters")[1]["crs"], Routing(**job.settings["routing"])
    streets = streets_in(crs, **job.load("streets")[0]) if "streets" in job.inputs else None
    walking, neighbours = Walking(**job.settings["walking"]), len(communities) <= _MOST_NEIGHBOURS
    walks = city_walks(
        day, communities, facilities, crs, streets, walking, routing, job.notes, neighbours
    )
    measures = _measured(job, day, walks)
    _report_cut_off(communities["name"], measures, routing.longest_trip_min, job.notes)
    tables, info = measures.stored()
    job.save(tables | vars(walks), **info)


def check(job: Job) -> None:
    sources = [Source(**feed) for feed in job.settings["gtfs"]]
    written = [
        source.model_copy(update={"path": str(job.path("gtfs") / f"{name}.zip")})
        for source, name in zip(sources, feed_names(sources), strict=True)
    ]
    walks = Walks(**read_tables(job.path("today"), [part.name for part in fields(Walks)])[0])
    tables, info = _measured(job, _day(job, written)[0], walks).stored()
    job.save(tables, **info)

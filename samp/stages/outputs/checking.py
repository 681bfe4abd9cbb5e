"""The stage that routes a scenario's timetable, from the files as written."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from samp.comparison.side_by_side import SideBySide
from samp.compute.threads import Threads
from samp.config.schema import BuildSettings
from samp.config.solving import Model
from samp.config.sources import Source
from samp.inputs.gtfs.containers import each_feed, feed_names
from samp.inputs.gtfs.dates import as_dates
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.notes import Notes
from samp.outputs.feed.writer import DATES
from samp.outputs.tables.handover import handover_of, of_all_days
from samp.outputs.tables.route_statistics import route_statistics, under_other_ids
from samp.results.common import Result
from samp.results.destinations import by_destination
from samp.results.records import BeforeAfter
from samp.results.storage import load_result
from samp.results.timetable import Draft, TimetablePlan, TimetableResult
from samp.routing.door_to_door import DoorToDoor, open_hours
from samp.routing.walks import Walks
from samp.service_day import ServiceDay
from samp.stages.network.destinations import load_city_network
from samp.stages.network.today import routed_day
from samp.stages.outputs.exporting import ExportGuard
from samp.stages.plans.built_city import BuiltCity
from samp.stages.plans.given_plans import WEEKDAY
from samp.stages.plans.problem_builder import service_days
from samp.stages.workflow.job import Job

TODAY = "today_"  # begins the names of today's trips, where this stage has routed them


def written_feeds(sources: list[Source], folder: Path) -> list[Source]:
    """The sources, pointed at the feeds that have been written into a folder."""
    return [
        source.model_copy(update={"path": str(folder / f"{name}.zip"), "member": None})
        for source, name in zip(each_feed(sources), feed_names(sources), strict=True)
    ]


def _store(
    job: Job,
    city: BuiltCity,
    model: Model,
    days: BeforeAfter[ServiceDay],
    walks: BeforeAfter[Walks],
    tables: dict[str, pd.DataFrame],
) -> None:
    """Route the residents to every set of places, and store that with some other tables."""
    network = city.network
    settings = city.settings
    routed = routed_day(days.final, walks.final, network.facilities, settings, job.threads)
    planned, info = routed.stored()
    if not network.destination.is_facilities:  # today's stage has only the trips to those
        routed = routed_day(days.initial, walks.initial, network.facilities, settings, job.threads)
        today, facts = routed.stored(TODAY)
        planned |= today
        info |= facts
    if network.other_sets:
        to_all = partial(city.walks_for, places=network.all_places)
        before = to_all(days.initial)
        walks = BeforeAfter(before, before if walks.final is walks.initial else to_all(days.final))
    trips = BeforeAfter(*map(partial(DoorToDoor, routing=settings.routing), days, walks))
    planned["destinations"] = by_destination(network, model, trips, Threads(job.threads))
    job.save(tables | planned, longest_trip_min=settings.routing.longest_trip_min, **info)


def _check_draft(
    job: Job, city: BuiltCity, gtfs: Path, model: Model, draft: Draft, dates: list[str | None]
) -> None:
    clock = open_feeds(city.settings.gtfs, Notes(quiet=True))[0].zone
    feeds = open_feeds(written_feeds(draft.gtfs, gtfs), Notes(quiet=True), clock)
    day = read_day(feeds, as_dates(dates))
    both = SideBySide(city.weekday, day)
    walks = city.walks_for(both.today, neighbours=True)
    day = replace(day, runs=day.runs.assign(day=both.draft.runs["day"]))
    tables = {"route_statistics": under_other_ids(route_statistics(day, feeds), draft.route_ids)}
    _store(job, city, model, BeforeAfter(both.today, both.draft), BeforeAfter(walks, walks), tables)


def _check_plan(
    job: Job, city: BuiltCity, gtfs: Path, model: Model, plan: TimetablePlan | None
) -> None:
    """A `plan` of changes must also be just what was written."""
    settings = city.settings
    network = city.network
    feeds = open_feeds(written_feeds(settings.gtfs, gtfs), Notes(quiet=True))
    day = read_day(feeds, as_dates(network.info.check_dates or []))
    has_drawings = bool(plan and plan.drawings)
    walks = city.walks_for(day, neighbours=True) if has_drawings else city.walks
    tables = {"route_statistics": route_statistics(day, feeds)}
    if plan:
        hours = open_hours(network.facilities, settings.service.window)
        walks_for = city.walks_for if has_drawings else lambda day: city.walks
        guard = ExportGuard(settings, network, plan, walks_for, hours, Threads(job.threads))
        days = service_days(settings, network, city.weekday, list(plan.days))
        handovers = {}
        for name, (dates, today) in days.items():
            written = day if name == WEEKDAY else read_day(feeds, as_dates(dates))
            guard.require_same(name, today, written, gtfs)
            handovers[name] = handover_of(today, written)
        tables |= of_all_days(handovers)._asdict()
        tables["dates"] = pd.read_csv(
            gtfs / DATES, dtype={"feed": str, "left_out": str}, keep_default_na=False
        )
    _store(job, city, model, BeforeAfter(city.weekday, day), BeforeAfter(city.walks, walks), tables)


def check_feeds(job: Job, city: BuiltCity, gtfs: Path, result: Result) -> None:
    """Route the feeds of a result, as they have been written."""
    model = result.settings.model
    if not isinstance(result, TimetableResult):
        _check_plan(job, city, gtfs, model, None)
    elif result.draft:
        _check_draft(job, city, gtfs, model, result.draft, result.weekday.dates)
    else:
        _check_plan(job, city, gtfs, model, result.plan)


def check(
    job: Job,
    settings: BuildSettings,
    gtfs: Path,
    today: Path,
    network: Path,
    plan: Path,
    destinations: Path | None = None,
) -> None:
    """Route a scenario's feeds."""
    result = load_result(plan)
    built = load_city_network(network, destinations).planned_for(result.settings.model.destination)
    check_feeds(job, BuiltCity(today, built, settings), gtfs, result)

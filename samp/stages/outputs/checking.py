"""The stage that routes a scenario's timetable, from the files as written."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from samp.comparison.side_by_side import SideBySide
from samp.compute.threads import Threads
from samp.config.schema import BuildSettings
from samp.config.sources import Source
from samp.frequency.store import load_network
from samp.inputs.gtfs.containers import each_feed, feed_names
from samp.inputs.gtfs.dates import as_dates
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.notes import Notes
from samp.outputs.feed.writer import DATES
from samp.outputs.tables.handover import handover_of, of_all_days
from samp.outputs.tables.route_statistics import route_statistics, under_other_ids
from samp.results.common import Result
from samp.results.storage import load_result
from samp.results.timetable import Draft, TimetablePlan, TimetableResult
from samp.routing.door_to_door import open_hours
from samp.stages.network.today import routed_day
from samp.stages.outputs.exporting import ExportGuard
from samp.stages.plans.built_city import BuiltCity
from samp.stages.plans.given_plans import WEEKDAY
from samp.stages.plans.problem_builder import service_days
from samp.stages.workflow.job import Job


def written_feeds(sources: list[Source], folder: Path) -> list[Source]:
    """The sources, pointed at the feeds that have been written into a folder."""
    return [
        source.model_copy(update={"path": str(folder / f"{name}.zip"), "member": None})
        for source, name in zip(each_feed(sources), feed_names(sources), strict=True)
    ]


def _check_draft(
    job: Job, city: BuiltCity, gtfs: Path, draft: Draft, dates: list[str | None]
) -> None:
    settings = city.settings
    clock = open_feeds(settings.gtfs, Notes(quiet=True))[0].zone
    feeds = open_feeds(written_feeds(draft.gtfs, gtfs), Notes(quiet=True), clock)
    day = read_day(feeds, as_dates(dates))
    both = SideBySide(city.weekday, day)
    walks = city.walks_for(both.today, neighbours=True)
    routed = routed_day(both.draft, walks, city.network.facilities, settings, job.threads)
    tables, info = routed.stored()
    day = replace(day, runs=day.runs.assign(day=both.draft.runs["day"]))
    statistics = under_other_ids(route_statistics(day, feeds), draft.route_ids)
    job.save(tables | {"route_statistics": statistics}, **info)


def _check_plan(job: Job, city: BuiltCity, gtfs: Path, plan: TimetablePlan | None) -> None:
    """A `plan` of changes must also be just what was written."""
    settings = city.settings
    network = city.network
    feeds = open_feeds(written_feeds(settings.gtfs, gtfs), Notes(quiet=True))
    day = read_day(feeds, as_dates(network.info.check_dates or []))
    has_drawings = bool(plan and plan.drawings)
    walks = city.walks_for(day, neighbours=True) if has_drawings else city.walks
    tables, info = routed_day(day, walks, network.facilities, settings, job.threads).stored()
    tables["route_statistics"] = route_statistics(day, feeds)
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
    job.save(tables, **info)


def check_feeds(job: Job, city: BuiltCity, gtfs: Path, result: Result) -> None:
    """Route the feeds of a result, as they have been written."""
    if not isinstance(result, TimetableResult):
        _check_plan(job, city, gtfs, None)
    elif result.draft:
        _check_draft(job, city, gtfs, result.draft, result.weekday.dates)
    else:
        _check_plan(job, city, gtfs, result.plan)


def check(
    job: Job, settings: BuildSettings, gtfs: Path, today: Path, network: Path, plan: Path
) -> None:
    """Route a scenario's feeds."""
    check_feeds(job, BuiltCity(today, load_network(network), settings), gtfs, load_result(plan))

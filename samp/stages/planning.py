"""The stages that plan on the timetable, or score a plan of trips."""

import datetime
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from samp.config.building import Service
from samp.config.schema import BuildSettings, SearchSettings
from samp.errors import SampError
from samp.files import read_json, write_json
from samp.inputs.gtfs.archive import Archive
from samp.inputs.gtfs.calendars import Calendar
from samp.inputs.gtfs.dates import dates_like
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.inputs.periods import read_periods
from samp.inputs.plans import read_plan
from samp.network.graph import Network
from samp.network.store import load_network
from samp.notes import Notes, log
from samp.outputs.feed.edits import edits_of
from samp.outputs.feed.trips import PlannedDay, changed_files
from samp.outputs.feed.writer import Files, write_scenario_feeds
from samp.outputs.plan.record import Record, gain_bound, headline
from samp.outputs.plan.trips import causes, day_record, trip_record
from samp.routing.walks import Walks
from samp.search.studies import trip_series
from samp.search.trips import planner
from samp.search.trips.bound import highest_objective
from samp.search.trips.problem import DayToPlan, TripProblem
from samp.search.trips.what_if import from_fleet, from_periods
from samp.service.plan import Plan, restored
from samp.service.timetable import Timetable
from samp.service_day import ServiceDay
from samp.stages.job import Job
from samp.tables import read_tables

WEEKDAY = "weekday"  # the service date, whichever day of the week that is
Dates = list[str | None]


def _days(
    city: BuildSettings, network: Network, today: Path, wanted: Sequence[str]
) -> dict[str, tuple[Dates, ServiceDay]]:
    dates = network.info.check_dates or []
    stored = read_tables(today, [part.name for part in fields(ServiceDay)])[0]
    days = {WEEKDAY: (dates, ServiceDay(**stored))}
    if weekend := [day for day in dict.fromkeys(wanted) if day != WEEKDAY]:
        if None in dates:
            raise SampError(
                "service.days: the feeds have no calendar to find a weekend in. Leave it out."
            )
        feeds = open_feeds(city.gtfs, Notes(quiet=True))
        calendars = [Calendar(feed.archive, feed.departures_by_service) for feed in feeds]
        for day in weekend:
            found = dates_like(calendars, [datetime.date.fromisoformat(str(d)) for d in dates], day)
            days[day] = [*map(str, found)], read_day(feeds, found)
    return days


def _problem(
    network: Network, settings: SearchSettings, today: Path, day: ServiceDay, threads: int | None
) -> TripProblem:
    walks = Walks(**read_tables(today, [part.name for part in fields(Walks)])[0])
    city = settings.city
    given = DayToPlan(day, walks, city.service.planned_periods, city.routing, city.walking.speed)
    return TripProblem(network, given, settings, threads)


def weekday_problem(
    network: Network, settings: SearchSettings, today: Path, threads: int | None
) -> tuple[TripProblem, Dates]:
    dates, day = _days(settings.city, network, today, [])[WEEKDAY]
    return _problem(network, settings, today, day, threads), dates


def given_plan(
    source: Path, problem: TripProblem, day: str, service: Service, notes: Notes
) -> tuple[Plan, np.ndarray | None]:
    """The plan in a file or another scenario's record; and its fleet, if it is one of fleets."""
    timetable, network = problem.timetable, problem.network
    if source.suffix == ".json":
        return restored(read_json(source)["trips"]["days"][day]["plan"]), None
    days = list(dict.fromkeys([WEEKDAY, *service.days]))
    if (rows := read_periods(source, network.lines, [*timetable.periods], days, notes)) is not None:
        return from_periods(timetable, network, rows[rows["day"] == day]), None
    fleet = read_plan(source, network.lines, notes)
    return from_fleet(timetable, network, fleet) if day == WEEKDAY else {}, fleet


def _note_unused(settings: SearchSettings, notes: Notes) -> None:
    defaults = SearchSettings()
    unused = [
        f"search.{key}"
        for key in ("method", "express_stops", "tabu", "guided")
        if getattr(settings.search, key) != getattr(defaults.search, key)
    ]
    unused += [
        f"model.{key}"
        for key in ("waiting", "wait_factor", "cost_weights")
        if getattr(settings.model, key) != getattr(defaults.model, key)
    ]
    if unused:
        notes.warn(
            ", ".join(unused),
            "a plan on the timetable does not use this. For the frequency model, set "
            "conventions: standard.",
        )


def solve(
    job: Job,
    settings: SearchSettings,
    network: Path,
    today: Path,
    source: Path | None,
    checkpoint: Path,
    alone: bool,
) -> None:
    """A plan that stands `alone`, and not as one of a sweep, also gets what its report needs."""
    built, days, first = load_network(network), {}, None
    _note_unused(settings, job.notes)
    for name, (dates, day) in _days(
        settings.city, built, today, settings.city.service.days
    ).items():
        problem = _problem(built, settings, today, day, job.threads)
        problem.note_short_service(job.notes)
        plan, fleet = (
            given_plan(source, problem, name, settings.city.service, job.notes)
            if source
            else ({}, None)
        )
        found = planner.Found(plan)
        if not settings.score_only:
            found, fleet = (
                planner.search(problem, plan, 1, checkpoint.with_suffix(f".{name}.json"), alone),
                None,
            )
        days[name] = day_record(problem, found.plan, dates, alone)
        first = first or (problem, found, fleet)
    assert first is not None
    problem, found, fleet = first
    record = trip_record(
        problem, found.plan, days, found.history, found.finished, job.notes, fleet, alone
    )
    if alone:
        record["trips"]["causes"] = causes(problem, found.plan)
        if found.history:
            highest = highest_objective(problem)
            record["summary"]["gain_bound"] = gain_bound(problem.today.objective, highest)
        searched = found.history and found.finished
        record["summary"]["eased"] = planner.eased(problem, found) if searched else []
    write_json(job.output, record, indent=None)
    for name in days:
        checkpoint.with_suffix(f".{name}.json").unlink(missing_ok=True)
    log.info(headline(record))


def _brief(problem: TripProblem, dates: Dates, found: planner.Found) -> Record:
    days = {WEEKDAY: day_record(problem, found.plan, dates, False)}
    return trip_record(problem, found.plan, days, found.history, found.finished)


def case(
    job: Job, settings: SearchSettings, network: Path, today: Path, source: Path, home: Path
) -> None:
    problem, dates = weekday_problem(load_network(network), settings, today, job.threads)
    record, original = read_json(source), load_network(home)
    plan = trip_series.carried_over(
        restored(record["trips"]["days"][WEEKDAY]["plan"]), original, problem
    )
    records: dict[str, Any] = {"case": job.output.stem, "solved": None}
    records["rescored"] = _brief(problem, dates, planner.Found(plan))
    records["same_network"] = problem.network.stops.equals(original.stops)
    if settings.solve:
        records["solved"] = _brief(problem, dates, trip_series.solve_quickly(problem))
    write_json(job.output, records, indent=None)


def curve(job: Job, settings: SearchSettings, network: Path, today: Path, main: Path) -> None:
    problem, dates = weekday_problem(load_network(network), settings, today, job.threads)
    plan, points = restored(read_json(main)["trips"]["days"][WEEKDAY]["plan"]), []
    for value, found in trip_series.trade_off(problem, job.output.stem, settings.points, plan):
        record = None if isinstance(found, str) else _brief(problem, dates, found)
        log.info(f"{job.output.stem} {value:g}: {headline(record) if record else found}")
        points.append({"value": value, "record": record})
    write_json(job.output, {"points": points}, indent=None)


def feeds(job: Job, city: BuildSettings, network: Network, record: Record, today: Path) -> None:
    planned, edits = record["trips"]["days"], {}
    keep_ends = record["settings"]["limits"]["first_and_last"] == "keep"
    for name, (_, day) in _days(city, network, today, list(planned)).items():
        timetable = Timetable(day, network, city.service.planned_periods, keep_ends)
        edits[name] = edits_of(timetable, restored(planned[name]["plan"]), name, network.is_express)

    def changed(feed: int, archive: Archive) -> Files:
        dates = {name: planned[name]["dates"][feed] for name in edits}
        days = {
            name: PlannedDay(date and datetime.date.fromisoformat(date), edits[name])
            for name, date in dates.items()
        }
        return changed_files(archive, feed, days, network.lines, job.output.parent.name)

    about = "The plan holds on the dates that run the same services as: " + ", ".join(
        dict.fromkeys(str(date) for day in planned.values() for date in day["dates"])
    )
    write_scenario_feeds(city.gtfs, changed, [f"{about}.", *network.info.labels], job.output)

"""The stages that plan on the timetable, or score a plan of changes."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from samp.city.network import Network
from samp.config.schema import BuildSettings, SearchSettings
from samp.errors import SampError
from samp.frequency.store import load_network
from samp.inputs.gtfs.calendars import Calendar
from samp.inputs.gtfs.dates import dates_like
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.notes import Notes, log
from samp.outputs.plan.day_record import PlannedTrial, day_record, plan_record
from samp.outputs.plan.record import Record, gain_bound, headline, write_record
from samp.planner import trade_offs
from samp.planner.day_problem import DayProblem, DayToPlan
from samp.planner.search import Found, Watch, search
from samp.planner.upper_bound import highest_objective
from samp.routing.walks import Walks
from samp.service_day import ServiceDay
from samp.stages.given_plans import WEEKDAY, DayPlan, GivenPlan
from samp.stages.job import Job
from samp.tables import read_tables
from samp.timetable.changes import Change, Changes
from samp.timetable.day_timetable import Timetable

Dates = list[str | None]


def service_days(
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


def stored_walks(today: Path) -> Walks:
    return Walks(**read_tables(today, [part.name for part in fields(Walks)])[0])


def day_problem(
    network: Network,
    settings: SearchSettings,
    today: Path,
    day: ServiceDay,
    threads: int | None,
    expected: Iterable[Change] = (),
) -> DayProblem:
    city = settings.city
    given = DayToPlan(
        day, stored_walks(today), city.service.planned_periods, city.routing, city.walking.speed
    )
    return DayProblem(network, given, settings, threads, settings.stated, expected)


def weekday_problem(
    network: Network,
    settings: SearchSettings,
    today: Path,
    threads: int | None,
    expected: Iterable[Change] = (),
) -> tuple[DayProblem, Dates]:
    dates, day = service_days(settings.city, network, today, [])[WEEKDAY]
    return day_problem(network, settings, today, day, threads, expected), dates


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


def _planned(
    problem: DayProblem, found: Found, dates: Dates, fleet: np.ndarray | None = None
) -> PlannedTrial:
    changes = problem.timetable.in_order(found.changes)
    return PlannedTrial(
        problem, problem.trial(changes), found.rules, dates, found.history, found.finished, fleet
    )


class Start(Protocol):
    """A plan to score, or to search from."""

    listed: Changes

    def on(self, timetable: Timetable, day: str) -> DayPlan: ...


def planned_record(
    job: Job,
    settings: SearchSettings,
    network: Network,
    today: Path,
    start: Start | None,
    watch: Watch,
    alone: bool,
) -> Record:
    """A plan that stands `alone`, and not as one of a sweep, also gets what its report needs."""
    _note_unused(settings, job.notes)
    days = {}
    first = None
    for name, (dates, day) in service_days(
        settings.city, network, today, settings.city.service.days
    ).items():
        problem = day_problem(
            network, settings, today, day, job.threads, start.listed if start else ()
        )
        problem.note_short_service(job.notes)
        given = start.on(problem.timetable, name) if start else DayPlan(())
        found = Found(given.changes, problem.rules)
        if not settings.score_only:
            problem.note_what_stays(job.notes)
            own = replace(
                watch, checkpoint=watch.checkpoint and watch.checkpoint.with_suffix(f".{name}.json")
            )
            found = search(problem, given.changes, watch=own, notes=job.notes)
        planned = _planned(problem, found, dates, given.fleet if settings.score_only else None)
        days[name] = day_record(planned, name, alone)
        first = first or (planned, found)
    assert first is not None
    planned, found = first
    record = plan_record(planned, days, job.notes, alone)
    problem = planned.problem
    if alone and found.history:
        longest_min = settings.city.routing.longest_trip_min
        highest = highest_objective(
            problem.yardstick, problem.journey, problem.timetable.day, problem.trips, longest_min
        )
        record["summary"]["gain_bound"] = gain_bound(problem.yardstick.today_value, highest)
    if alone:
        record["summary"]["eased"] = (
            trade_offs.eased(problem, found) if found.history and found.finished else []
        )
    return record


def solve(
    job: Job,
    settings: SearchSettings,
    network: Path,
    today: Path,
    source: Path | None,
    checkpoint: Path,
    alone: bool,
) -> None:
    built = load_network(network)
    start = GivenPlan(source, built, settings.city.service, job.notes) if source else None
    record = planned_record(job, settings, built, today, start, Watch(checkpoint, alone), alone)
    write_record(job.output, record)
    for day in record["trips"]["days"]:
        for suffix in ("", ".0", ".1", ".2"):  # a search begins anew whenever defaults give way
            checkpoint.with_suffix(f".{day}{suffix}.json").unlink(missing_ok=True)
    log.info(headline(record))


def _brief(problem: DayProblem, dates: Dates, found: Found) -> Record:
    planned = _planned(problem, found, dates)
    return plan_record(planned, {WEEKDAY: day_record(planned, WEEKDAY, False)})


def case(
    job: Job, settings: SearchSettings, network: Path, today: Path, source: Path, home: Path
) -> None:
    built = load_network(network)
    given = GivenPlan(source, built, settings.city.service, job.notes)
    problem, dates = weekday_problem(built, settings, today, job.threads, given.listed)
    # Another clustering may leave a route out, or offer it no express run.
    given.listed = tuple(change for change in given.listed if not problem.timetable.misfit(change))
    records: dict[str, Any] = {"case": job.output.stem, "solved": None}
    records["rescored"] = _brief(
        problem, dates, Found(given.on(problem.timetable, WEEKDAY).changes, problem.rules)
    )
    records["same_network"] = built.stops.equals(load_network(home).stops)
    if settings.solve:
        records["solved"] = _brief(problem, dates, search(problem, share=trade_offs.QUICK))
    write_record(job.output, records)


def curve(job: Job, settings: SearchSettings, network: Path, today: Path, main: Path) -> None:
    built = load_network(network)
    given = GivenPlan(main, built, settings.city.service, job.notes)
    problem, dates = weekday_problem(built, settings, today, job.threads, given.listed)
    changes = given.on(problem.timetable, WEEKDAY).changes
    points = []
    for value, found in trade_offs.trade_off(problem, job.output.stem, settings.points, changes):
        record = None if isinstance(found, str) else _brief(problem, dates, found)
        log.info(f"{job.output.stem} {value:g}: {headline(record) if record else found}")
        points.append({"value": value, "record": record})
    write_record(job.output, {"points": points})

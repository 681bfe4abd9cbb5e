"""The stages that plan on the timetable, or score a plan of changes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from samp.city.network import Network
from samp.config.schema import SearchSettings
from samp.frequency.store import load_network
from samp.notes import Notes, log
from samp.outputs.plan.accounts import account_of
from samp.outputs.plan.day_record import PlannedTrial, day_record, plan_record
from samp.outputs.plan.record import Record, headline, write_record
from samp.planner import trade_offs
from samp.planner.problem import DayProblem
from samp.planner.search import Monitor, SearchResult, search
from samp.progress import LongTask
from samp.stages.plans.comparing import draft_record
from samp.stages.plans.given_plans import WEEKDAY, DayPlan, GivenPlan
from samp.stages.plans.new_routes import as_adopted, how_sure, search_with_new_routes
from samp.stages.plans.problem_builder import Dates, ProblemBuilder, service_days
from samp.stages.workflow.job import Job
from samp.timetable.changes import Changes
from samp.timetable.timetable import Timetable

# Shares of the progress bar: of one day's part, and then of the whole.
_SEARCH_BEGINS = 0.05
_SEARCH_ENDS = 0.75
_EASING_ENDS = 0.85
_DAYS_END = 0.95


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
    problem: DayProblem, found: SearchResult, dates: Dates, fleet: np.ndarray | None = None
) -> PlannedTrial:
    changes = problem.timetable.in_order(found.changes)
    return PlannedTrial(
        problem, problem.trial(changes), found.rules, dates, found.history, found.finished, fleet
    )


class Start(Protocol):
    """A plan to score, or to search from."""

    listed: Changes
    where: str  # its name in an error

    def on(self, timetable: Timetable, day: str) -> DayPlan: ...


def _searched(
    builder: ProblemBuilder,
    problem: DayProblem,
    start: Changes,
    day: str,
    monitor: Monitor,
    notes: Notes,
) -> tuple[DayProblem, SearchResult]:
    """Only the weekday's search draws routes."""
    problem.note_what_stays(notes)
    problem.note_fewer_riders(notes)
    if builder.settings.limits.new_routes and day == WEEKDAY:
        return search_with_new_routes(builder, problem, start, monitor, notes)
    return problem, search(problem, start, monitor=monitor, notes=notes)


def _headroom(problem: DayProblem, found: SearchResult, monitor: Monitor) -> dict[str, Any]:
    """What easing a limit would buy. No bound on the gain is near enough to be of use."""
    eased = trade_offs.eased(problem, found, monitor) if found.finished else []
    return {"gain_bound": None, "eased": eased}


@dataclass(frozen=True)
class _DayProgress:
    """One day's part of the progress bar."""

    task: LongTask
    day: int
    days: int

    def reach(self, share: float, step: str | None = None) -> None:
        self.task.reach(_DAYS_END * (self.day + share) / self.days, step)

    def searching(self, share: float) -> bool:
        self.reach(_SEARCH_BEGINS + share * (_SEARCH_ENDS - _SEARCH_BEGINS), "searching")
        return True

    def easing(self, share: float) -> bool:
        self.reach(_SEARCH_ENDS + share * (_EASING_ENDS - _SEARCH_ENDS), "easing the limits")
        return True


def planned_record(
    job: Job,
    settings: SearchSettings,
    network: Network,
    today: Path,
    start: Start | None,
    alone: bool,
    task: LongTask,
    checkpoint: Path | None = None,
) -> Record:
    """A plan that stands `alone`, and not as one of a sweep, also gets what its report needs."""
    _note_unused(settings, job.notes)
    builder = ProblemBuilder(network, settings, today, job.threads)
    listed = start.listed if start else ()
    city = settings.city
    days = {}
    plans = []
    figures: dict[str, Any] = {"eased": []} if alone else {}
    wanted = service_days(city, network, builder.built_city.weekday, city.service.days)
    for number, (name, (dates, day)) in enumerate(wanted.items()):
        progress = _DayProgress(task, number, len(wanted))
        progress.reach(0, "routing today's trips")
        problem = builder.problem(listed, day, start.where if start else "")
        problem.note_short_service(job.notes)
        given = start.on(problem.timetable, name) if start else DayPlan(())
        found = SearchResult(given.changes, problem.rules)
        if not settings.score_only:
            progress.searching(0)
            monitor = Monitor(checkpoint, progress.searching).part(name)
            problem, found = _searched(builder, problem, given.changes, name, monitor, job.notes)
        if name == WEEKDAY and not settings.score_only:
            figures |= _headroom(problem, found, Monitor(go_on=progress.easing)) if alone else {}
            problem, found = as_adopted(builder, problem, found, given.changes)
        progress.reach(_EASING_ENDS, "explaining the plan")
        plans.append(_planned(problem, found, dates, given.fleet if settings.score_only else None))
        if name == WEEKDAY and problem.given.drawings:
            figures |= how_sure(builder, problem, plans[0].trial, job.notes)
        days[name] = day_record(plans[-1], account_of(problem, plans[-1].trial, name, alone), alone)
    task.reach(_DAYS_END, "counting the riders by line")
    record = plan_record(plans[0], days, job.notes, alone)
    record["summary"] |= figures
    drawings = {(d.route, d.course): d for own in plans for d in own.problem.given.drawings}
    record["trips"]["drawings"] = [own.model_dump(mode="json") for own in drawings.values()]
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
    if settings.draft:
        record = draft_record(
            ProblemBuilder(built, settings, today, job.threads), settings.draft, job.notes
        )
    else:
        start = GivenPlan(source, built, settings.city.service, job.notes) if source else None
        with LongTask("timetable", shown=alone) as task:
            record = planned_record(job, settings, built, today, start, alone, task, checkpoint)
    write_record(job.output, record)
    for day in record["trips"]["days"]:
        Monitor(checkpoint).part(day).clear()
    log.info(headline(record))


def _brief(problem: DayProblem, dates: Dates, found: SearchResult) -> Record:
    planned = _planned(problem, found, dates)
    account = account_of(problem, planned.trial, WEEKDAY, False)
    return plan_record(planned, {WEEKDAY: day_record(planned, account, False)})


def case(
    job: Job, settings: SearchSettings, network: Path, today: Path, source: Path, home: Path
) -> None:
    built = load_network(network)
    given = GivenPlan(source, built, settings.city.service, job.notes)
    builder = ProblemBuilder(built, settings, today, job.threads)
    problem = builder.problem(given.listed)
    dates = builder.dates
    # Another clustering may leave a route out, or offer it no express run.
    given.listed = tuple(change for change in given.listed if not problem.timetable.misfit(change))
    records: dict[str, Any] = {"case": job.output.stem, "solved": None}
    records["rescored"] = _brief(
        problem, dates, SearchResult(given.on(problem.timetable, WEEKDAY).changes, problem.rules)
    )
    records["same_network"] = built.stops.equals(load_network(home).stops)
    if settings.solve:
        records["solved"] = _brief(problem, dates, search(problem, share=trade_offs.QUICK))
    write_record(job.output, records)


def curve(job: Job, settings: SearchSettings, network: Path, today: Path, main: Path) -> None:
    built = load_network(network)
    given = GivenPlan(main, built, settings.city.service, job.notes)
    builder = ProblemBuilder(built, settings, today, job.threads)
    problem = builder.problem(given.listed)
    dates = builder.dates
    changes = given.on(problem.timetable, WEEKDAY).changes
    points = []
    for value, found in trade_offs.trade_off(problem, job.output.stem, settings.points, changes):
        record = None if isinstance(found, str) else _brief(problem, dates, found)
        log.info(f"{job.output.stem} {value:g}: {headline(record) if record else found}")
        points.append({"value": value, "record": record})
    write_record(job.output, {"points": points})

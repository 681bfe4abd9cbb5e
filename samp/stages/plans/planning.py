"""Plan each type of day on the timetable, or score a plan of changes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from samp.config.schema import SearchSettings
from samp.notes import Notes
from samp.planner import trade_offs
from samp.planner.easing import Easing
from samp.planner.problem import DayProblem
from samp.planner.running import Monitor, SearchResult
from samp.planner.search import search
from samp.progress import LongTask
from samp.results.planned_days import ScoredDay, planned_day, timetable_result
from samp.results.timetable import TimetableResult
from samp.stages.plans.given_plans import WEEKDAY, DayPlan
from samp.stages.plans.new_routes import as_adopted, how_sure, search_with_new_routes
from samp.stages.plans.problem_builder import DayToPose, ProblemBuilder, service_days
from samp.timetable.changes import Changes
from samp.timetable.timetable import Timetable

# Shares of one day's part of the progress bar.
_SEARCH_BEGINS = 0.05
_SEARCH_ENDS = 0.75
_EASING_ENDS = 0.85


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


class Start(Protocol):
    """A plan to score, or to search from."""

    listed: Changes
    where: str  # its name in an error

    def on(self, timetable: Timetable, day: str) -> DayPlan:
        """The changes of one type of day."""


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
    limits = builder.settings.limits
    if limits.new_routes and day == WEEKDAY and not limits.is_cut:
        return search_with_new_routes(builder, problem, start, monitor, notes)
    return problem, search(problem, start, monitor=monitor, notes=notes)


@dataclass(frozen=True)
class _DayProgress:
    """One day's part of the progress bar."""

    task: LongTask
    day: int
    days: int

    def reach(self, share: float, step: str | None = None) -> None:
        """Show that this share of the day's work is done."""
        self.task.reach((self.day + share) / self.days, step)

    def searching(self, share: float) -> bool:
        self.reach(_SEARCH_BEGINS + share * (_SEARCH_ENDS - _SEARCH_BEGINS), "searching")
        return True

    def easing(self, share: float) -> bool:
        self.reach(_SEARCH_ENDS + share * (_EASING_ENDS - _SEARCH_ENDS), "easing the limits")
        return True


def planned_result(
    builder: ProblemBuilder,
    start: Start | None,
    alone: bool,
    task: LongTask,
    notes: Notes,
    checkpoint: Path | None = None,
) -> TimetableResult:
    """Search for a plan, or score the `start`, on each type of day.

    A plan that stands `alone`, and not as one of a sweep, also gets what its report needs.
    """
    settings = builder.settings
    _note_unused(settings, notes)
    listed = start.listed if start else ()
    city = settings.city
    days: dict[str, ScoredDay] = {}
    eased: list[Easing] = []
    drawn = None
    wanted = service_days(city, builder.network, builder.built_city.weekday, city.service.days)
    for number, (name, (dates, day)) in enumerate(wanted.items()):
        progress = _DayProgress(task, number, len(wanted))
        progress.reach(0, "routing today's trips")
        posed = DayToPose(name, day, builder.network_on(name, day, notes))
        problem = builder.problem(listed, posed, start.where if start else "")
        problem.note_short_service(notes)
        given = start.on(problem.timetable, name) if start else DayPlan(())
        found = SearchResult(given.changes, problem.rules)
        if not settings.score_only:
            progress.searching(0)
            monitor = Monitor(checkpoint, progress.searching).part(name)
            problem, found = _searched(builder, problem, given.changes, name, monitor, notes)
        if name == WEEKDAY and not settings.score_only:
            if alone and found.finished:
                eased = trade_offs.eased(problem, found, Monitor(go_on=progress.easing))
            problem, found = as_adopted(builder, problem, found, given.changes)
        progress.reach(_EASING_ENDS, "explaining the plan")
        days[name] = planned_day(problem, found, name, dates, in_full=alone)
        if name == WEEKDAY:
            weekday = found
            given_fleet = given.fleet if settings.score_only else None
            if problem.given.drawings:
                drawn = how_sure(builder, problem, days[name].trial, notes)
    result = timetable_result(days, weekday, notes)
    return result.but(eased=eased if alone else None, drawn=drawn, given_fleet=given_fleet)

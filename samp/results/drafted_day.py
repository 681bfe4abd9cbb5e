"""A draft's day told route by route, as a plan's is told change by change."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from samp.city.equity.people_trips import PeopleTrips
from samp.comparison.differences import difference_of
from samp.comparison.draft_trial import DraftTrial
from samp.comparison.pairing import RoutePair
from samp.comparison.undoing import access_without
from samp.planner.problem import DayProblem
from samp.results.boardings_change import RidershipEstimator
from samp.results.day import ChangeAccount, ChangeFigures, DayAccount, DayResult
from samp.results.day_account import costs_of, day_account, day_figures, stop_changes
from samp.results.pictures import picture_of
from samp.results.planned_days import ScoredDay
from samp.results.records import BeforeAfter
from samp.timetable.changes.period_row import PeriodRow, mean_headway
from samp.timetable.lines.line_day import LineDay
from samp.timetable.lines.patterns import Line, line_of
from samp.timetable.lines.route_service import RouteChange, route_change
from samp.timetable.runs import LINE, SLOT, within
from samp.timetable.timetable import Timetable


def route_changes(pairs: list[RoutePair], people: PeopleTrips | None) -> list[RouteChange]:
    """How the service of each of some routes differs in a draft."""
    return [route_change(pair.key, pair.name, pair.before, pair.after, people) for pair in pairs]


def _as_line(timetable: Timetable, runs: np.ndarray) -> LineDay:
    directions = timetable.day.trips["direction_id"].to_numpy()
    line = (
        line_of(runs, directions, timetable.clock, timetable.points) if len(runs) else Line([], [])
    )
    return LineDay("", "", line, next(iter(timetable.lines.values())).around, False)


def _hours_in(line: LineDay, span: tuple[float, float]) -> float:
    return line.clock.hours(line.today[within(line.today[:, SLOT], span)]).sum()


def _period_rows(timetable: Timetable, draft: DraftTrial) -> Iterator[dict[str, Any]]:
    running = np.union1d(timetable.today[:, LINE], draft.runs[:, LINE])
    for number in running[running >= 0].tolist():
        today = _as_line(timetable, timetable.today[timetable.today[:, LINE] == number])
        drafted = (
            _as_line(timetable, draft.driven(number)) if number in draft.changed_lines else today
        )
        for name, span in timetable.periods.items():
            before = today.trips_in(span)
            after = drafted.trips_in(span)
            if before or after:
                row = PeriodRow(
                    trips_initial=before,
                    trips=after,
                    change=after - before,
                    headway_initial_min=mean_headway(today.minutes_served(span), before),
                    headway_min=mean_headway(drafted.minutes_served(span), after),
                    hours_initial=_hours_in(today, span),
                    hours=_hours_in(drafted, span),
                )
                yield {"line": number, "period": name} | row.columns()


def _account(
    problem: DayProblem, draft: DraftTrial, changes: list[RouteChange], day: str
) -> DayAccount:
    access = problem.access(draft)
    without = access_without(problem, draft)
    causes = {line: access - undone for line, undone in without.items()}
    stops = stop_changes(problem, draft)
    estimator = RidershipEstimator(problem, draft)
    today = problem.timetable.today
    accounts = []
    for pair, change in zip(draft.pairs, changes, strict=True):
        service = BeforeAfter(pair.before, pair.after)
        picture = picture_of(pair.line, service, problem.timetable.points, stops)
        difference = difference_of(pair, change, day)
        gain = problem.objective.rise(access) - problem.objective.rise(without[pair.line])
        runs = BeforeAfter(today[today[:, LINE] == pair.line], draft.driven(pair.line))
        figures = ChangeFigures(
            kind=difference.kind,
            route=difference.route,
            description=difference.description,
            hours=round(change["hours"] - change["hours_initial"], 2),
            gain=round(gain, 6),
            day=day,
            route_name=pair.name,
            trips_changed=len(pair.before.runs) - pair.kept,
            gain_is_estimated=True,
            costs=costs_of(problem, picture, causes[pair.line]),
            ridership=estimator.of_runs(pair.line, runs, None),
        )
        accounts.append(ChangeAccount(figures=figures, picture=picture))
    return day_account(problem, draft, problem.rules, stops, accounts, causes)


def drafted_day(
    problem: DayProblem, draft: DraftTrial, day: str, dates: list[str | None], stranded: int
) -> ScoredDay:
    """Score one day of a draft, which leaves so many riders' trips `stranded` with no stop."""
    changes = route_changes(draft.pairs, problem.people)
    result = DayResult(
        dates=dates,
        changes=(),
        periods=pd.DataFrame(_period_rows(problem.timetable, draft)),
        limits=problem.rules.findings(draft),
        figures=day_figures(problem, draft, len(draft.pairs)),
        account=_account(problem, draft, changes, day).but(riders_without_a_stop=stranded),
    )
    return ScoredDay(problem, draft, result, changes)

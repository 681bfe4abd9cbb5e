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
from samp.outputs.plan.accounts import Account, card_of, costs_of, stop_changes
from samp.planner.problem import DayProblem
from samp.timetable.lines.line_day import LineDay
from samp.timetable.lines.patterns import Line, line_of
from samp.timetable.lines.route_service import RouteChange, route_change
from samp.timetable.runs import LINE, SLOT, within
from samp.timetable.timetable import Timetable


def route_changes(pairs: list[RoutePair], people: PeopleTrips | None) -> list[RouteChange]:
    return [route_change(own.key, own.name, own.before, own.after, people) for own in pairs]


def _as_line(timetable: Timetable, runs: np.ndarray) -> LineDay:
    directions = timetable.day.trips["direction_id"].to_numpy()
    line = (
        line_of(runs, directions, timetable.clock, timetable.points) if len(runs) else Line([], [])
    )
    return LineDay("", "", line, next(iter(timetable.lines.values())).around, False)


def _period_rows(timetable: Timetable, draft: DraftTrial) -> Iterator[dict[str, Any]]:
    running = np.union1d(timetable.today[:, LINE], draft.runs[:, LINE])
    for number in running[running >= 0].tolist():
        today = _as_line(timetable, timetable.today[timetable.today[:, LINE] == number])
        drafted = (
            _as_line(timetable, draft.driven(number)) if number in draft.changed_lines else today
        )
        for name, span in timetable.periods.items():
            before, after = (own.trips_in(span) for own in (today, drafted))
            if before or after:
                hours = [
                    own.clock.hours(own.today[within(own.today[:, SLOT], span)]).sum()
                    for own in (today, drafted)
                ]
                yield {
                    "line": number,
                    "period": name,
                    "trips_initial": before,
                    "trips": after,
                    "change": after - before,
                    "headway_initial_min": today.minutes_served(span) / before
                    if before
                    else np.nan,
                    "headway_min": drafted.minutes_served(span) / after if after else np.nan,
                    "hours_initial": hours[0],
                    "hours": hours[1],
                    **dict.fromkeys(("shift_0_min", "shift_1_min", "extended"), 0),
                    "spaced": 1,
                }


def draft_account(problem: DayProblem, draft: DraftTrial, day: str) -> Account:
    changes = route_changes(draft.pairs, problem.people)
    access = problem.access(draft)
    without = access_without(problem, draft)
    stops = stop_changes(problem, draft)
    points = problem.timetable.points
    cards = [card_of(pair.line, pair.before, pair.after, points, stops) for pair in draft.pairs]
    earnings = []
    for pair, change, card in zip(draft.pairs, changes, cards, strict=True):
        difference = difference_of(pair, change, day)
        gain = problem.objective.rise(access) - problem.objective.rise(without[pair.line])
        earnings.append(
            {
                "kind": difference.kind,
                "route": difference.route,
                "description": difference.description,
                "hours": round(change["hours"] - change["hours_initial"], 2),
                "gain": round(gain, 6),
                "day": day,
                "route_name": pair.name,
                "trips_changed": len(pair.before.runs) - pair.kept,
                "gain_is_estimated": True,
                **costs_of(problem, card, access - without[pair.line]),
            }
        )
    return Account(
        changes=[],
        periods=pd.DataFrame(_period_rows(problem.timetable, draft)),
        route_changes=changes,
        earnings=earnings,
        cards=cards,
        stops=stops.table(problem.network.route_names),
        causes={line: access - own for line, own in without.items()},
    )

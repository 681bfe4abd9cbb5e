"""A day's plan told change by change: what each is, what it earns, and whom it touches."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from samp.outputs.plan.cut_costs import CutCosts, cut_costs
from samp.outputs.plan.stop_changes import StopChanges, StopLoss
from samp.planner.explanation import Explainer
from samp.planner.problem import DayProblem
from samp.planner.trial import Trial
from samp.timetable.changes import Change, Changes, DrawnChange, drawn_among
from samp.timetable.changes.effect import Effect
from samp.timetable.lines.route_service import RouteChange, RouteService, route_change
from samp.timetable.plan_forms.by_period import period_table
from samp.timetable.plan_forms.records import ChangeRecord, records_of
from samp.timetable.runs import LAST, START

Rows = list[dict[str, Any]]
_MOST_PATHS = 4
_BESIDE_M = 120


class Card(TypedDict):
    """What the report draws of one change."""

    line: int
    departures: list[list[int]]  # today's minutes, and the plan's, in one direction
    leaving: str  # the stop at which those are
    paths: list[list[list[float]]]  # where it changes something: lon, lat
    new_stops: list[list[float]]
    losses: list[StopLoss]


@dataclass(frozen=True)
class Account:
    changes: list[ChangeRecord]
    periods: pd.DataFrame
    route_changes: list[RouteChange]
    earnings: Rows = field(default_factory=list)
    cards: list[Card] = field(default_factory=list)
    causes: dict[int, np.ndarray] = field(default_factory=dict)  # as the `Explainer` gives them
    stops: pd.DataFrame | None = None


def _passing(
    service: RouteService, points: np.ndarray, stop: int, heading: np.ndarray
) -> list[int]:
    """The minutes at which its trips leave a stop, or one just beside it, going that way."""
    clock = service.clock
    call, row = clock.calls_of(service.runs)
    leaving = call < service.runs[row, LAST]
    call, row = call[leaving], row[leaving]
    here = points[clock.stop[call]]
    is_beside = np.linalg.norm(here - points[stop], axis=1) <= _BESIDE_M
    fits = np.flatnonzero(is_beside & ((points[clock.stop[call + 1]] - here) @ heading > 0))
    fits = fits[np.unique(row[fits], return_index=True)[1]]
    return sorted(((service.runs[row[fits], START] + clock.departure[call[fits]]) // 60).tolist())


def _changed_hops(before: RouteService, after: RouteService) -> Counter[tuple[int, int]]:
    """By how many trips each hop's service changes, either way."""
    hops = Counter[tuple[int, int]]()
    for sign, service in ((-1, before), (1, after)):
        for path, trips in service.paths.items():
            hops.update(dict.fromkeys(pairwise(path), sign * trips))
    return Counter({hop: abs(trips) for hop, trips in hops.items() if trips})


def card_of(
    line: int, before: RouteService, after: RouteService, points: np.ndarray, stops: StopChanges
) -> Card:
    """Its departures are shown at a stop where they change most."""
    changed = _changed_hops(before, after)
    paths = [path for path, _ in (after.paths + before.paths).most_common()]
    hop = changed.most_common(1)[0][0] if changed else paths[0][:2]
    stretches = [
        [own[0][0], *(head for _, head in own)]
        for path in paths[:_MOST_PATHS]
        for differs, hops in groupby(pairwise(path), lambda own: not changed or own in changed)
        if differs and (own := list(hops))
    ]
    heading = points[hop[1]] - points[hop[0]]
    return Card(
        line=line,
        departures=[_passing(own, points, hop[0], heading) for own in (before, after)],
        leaving=before.day.stops["name"][hop[0]],
        paths=[
            before.degrees(own).round(5).tolist() for own in dict.fromkeys(map(tuple, stretches))
        ],
        new_stops=[],
        losses=stops.losses(line, before.runs, after.runs),
    )


def service_of(problem: DayProblem, runs: np.ndarray) -> RouteService:
    return RouteService(runs, problem.timetable.day, problem.timetable.clock)


def stop_changes(problem: DayProblem, trial: Trial) -> StopChanges:
    return StopChanges(problem.timetable, problem.stops.boardings, trial.own_runs, trial.places)


def costs_of(problem: DayProblem, card: Card, effect: np.ndarray) -> CutCosts:
    """`effect` is what the card's change does to each community's access."""
    population = problem.network.communities["population"].to_numpy()
    return cut_costs(card["losses"], effect, problem.objective.today, population)


def _card(problem: DayProblem, change: Change, effect: Effect, stops: StopChanges) -> Card:
    timetable = problem.timetable
    number = timetable.line_of(change)
    before = service_of(problem, effect.before)
    after = service_of(problem, effect.after)
    card = card_of(number, before, after, timetable.points, stops)
    for drawn in drawn_among([change]):
        drawing = drawn.path(timetable.lines[number]).drawing
        card["paths"] = [[*map(list, way.shape)] for way in drawing.ways]
        card["new_stops"] = [[stop.lon, stop.lat] for stop in drawing.new_stops]
    return card


def _with_no_cuts(problem: DayProblem, change: DrawnChange) -> dict[str, Any]:
    """What it would gain and cost on top of today's service, as a grant application asks."""
    alone = problem.trial((change,))
    line = problem.timetable.lines[problem.timetable.line_of(change)]
    today = problem.today.usage
    return {
        "new_stops": len(change.path(line).drawing.new_stops),
        "gain_alone": problem.gain(alone),
        "hours_alone": round(float((alone.usage - today).paid_hours.sum()), 2),
        "vehicles_alone": alone.usage.most_out_of_garage - today.most_out_of_garage,
    }


def _earnings(
    problem: DayProblem, explainer: Explainer, described: Changes, cards: list[Card], day: str
) -> Rows:
    timetable = problem.timetable
    rows = []
    for earning, change, card in zip(explainer.earnings(), described, cards, strict=True):
        line = timetable.line_of(change)
        row = {
            "kind": change.kind,
            "route": problem.network.lines["route_id"][line],
            "description": change.description,
            "hours": round(earning.hours, 2),
            "gain": round(earning.gain, 6),
            "day": day,
            "route_name": timetable.lines[line].name,
            "hours_with_layover": round(earning.hours_with_layover, 2),
            "trips_changed": earning.trips_changed,
            "gain_is_estimated": earning.is_estimate,
            "paid_hours": round(earning.paid_hours, 2),
            **costs_of(problem, card, earning.access),
        }
        for drawn in drawn_among([earning.change]):
            row |= _with_no_cuts(problem, drawn)
        rows.append(row)
    return rows


def _route_changes(problem: DayProblem, trial: Trial) -> list[RouteChange]:
    lines = problem.timetable.lines
    return [
        route_change(
            problem.network.lines["line"][number],
            lines[number].name,
            service_of(problem, lines[number].today),
            service_of(problem, trial.line_runs(number)),
            problem.people,
        )
        for number in (trial.by_line if problem.people else ())
    ]


def account_of(problem: DayProblem, trial: Trial, day: str, thorough: bool) -> Account:
    timetable = problem.timetable
    described = timetable.described(trial.changes, day)
    account = Account(
        records_of(described),
        period_table(timetable, timetable.described(trial.changes)),
        _route_changes(problem, trial),
    )
    if not thorough:
        return account
    explainer = Explainer(problem, trial)
    stops = stop_changes(problem, trial)
    cards = [_card(problem, c, timetable.effect(c, trial.changes), stops) for c in trial.changes]
    return replace(
        account,
        earnings=_earnings(problem, explainer, described, cards, day),
        cards=cards,
        stops=stops.table(problem.network.route_names),
        causes=explainer.causes(),
    )

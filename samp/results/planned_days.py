"""From the days that the planner has scored to their result."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from samp.city.access.access_objective import relative_gain
from samp.city.access.objective import objective_of
from samp.city.findings import Finding
from samp.city.line_settings import hourly_costs
from samp.notes import Note
from samp.planner.explanation import Earning, Explainer
from samp.planner.problem import DayProblem
from samp.planner.running import SearchResult
from samp.planner.trial import Trial
from samp.results.boardings_change import RidershipEstimator
from samp.results.budget import CutHarm
from samp.results.common import Lines
from samp.results.cut_ranking import cut_harms, thinned_evenly
from samp.results.day import (
    ChangeAccount,
    ChangeFigures,
    ChangePicture,
    DayAccount,
    DayResult,
    DrawnAlone,
)
from samp.results.day_account import costs_of, day_account, day_figures, ridership_on, stop_changes
from samp.results.grant_ranking import grant_steps
from samp.results.pictures import picture_of
from samp.results.records import BeforeAfter
from samp.results.residents import ResidentTrips
from samp.results.stop_changes import StopChanges
from samp.results.timetable import TimetableResult
from samp.timetable.changes import Change, Changes, drawn_among
from samp.timetable.lines.route_service import RouteChange, RouteService, route_change
from samp.timetable.new_trips.drawings import Drawing, new_lines_of
from samp.timetable.plan_forms.by_period import period_table


@dataclass(frozen=True)
class ScoredDay:
    """One type of day's result, with what it was worked out from."""

    problem: DayProblem
    trial: Trial
    result: DayResult
    route_changes: list[RouteChange]


def _service(
    problem: DayProblem, before: np.ndarray, after: np.ndarray
) -> BeforeAfter[RouteService]:
    timetable = problem.timetable
    return BeforeAfter(before, after).each(
        lambda runs: RouteService(runs, timetable.day, timetable.clock)
    )


def _touched_by(changes: list[Change], runs: np.ndarray) -> np.ndarray:
    is_touched = np.full(len(runs), False)
    for change in changes:
        is_touched |= change.touches(runs)
    return runs[is_touched]


def _picture(
    problem: DayProblem, changes: Changes, plan: Changes, stops: StopChanges
) -> ChangePicture:
    """Of some changes that a plan makes to one line in turn."""
    timetable = problem.timetable
    line = timetable.line_of(changes[0])
    effects = {change: timetable.effect(change, plan) for change in changes}
    runs = BeforeAfter(effects[changes[0]].before, effects[changes[-1]].after)
    picture = picture_of(line, _service(problem, *runs), timetable.points, stops)
    if len(changes) > 1:
        # More trips at midday do not make up for those that a stop loses in the peak.
        cuts = [
            c for c, effect in effects.items() if stops.losses(line, effect.before, effect.after)
        ]
        in_their_hours = runs.each(lambda some: _touched_by(cuts, some))
        picture = picture.but(losses=stops.losses(line, *in_their_hours))
    if not (drawings := _drawings(problem, changes)):
        return picture
    paths = [list(way.shape) for drawing in drawings for way in drawing.ways]
    if others := tuple(change for change in changes if not change.is_drawn):
        paths += _picture(problem, others, plan, stops).paths
    new_stops = tuple((stop.lon, stop.lat) for drawing in drawings for stop in drawing.new_stops)
    return picture.but(paths=paths, new_stops=new_stops)


def _drawings(problem: DayProblem, changes: Changes) -> list[Drawing]:
    line = problem.timetable.lines[problem.timetable.line_of(changes[0])]
    return [change.path(line).drawing for change in drawn_among(changes)]


def _with_no_cuts(problem: DayProblem, changes: Changes) -> DrawnAlone | None:
    if not (drawn := drawn_among(changes)):
        return None
    alone = problem.trial(drawn)
    today = problem.today.usage
    return DrawnAlone(
        new_stops=len(
            {stop for drawing in _drawings(problem, drawn) for stop in drawing.new_stops}
        ),
        gain_alone=problem.gain(alone),
        hours_alone=round(float((alone.usage - today).paid_hours.sum()), 2),
        vehicles_alone=alone.usage.most_out_of_garage - today.most_out_of_garage,
    )


def _change_figures(
    problem: DayProblem, earning: Earning, described: list[Change], picture: ChangePicture
) -> ChangeFigures:
    return ChangeFigures(
        kind=" ".join(change.kind for change in described),
        route=problem.network.lines["route_id"][picture.line],
        description=" ".join(change.description for change in described),
        hours=round(earning.hours, 2),
        gain=round(earning.gain, 6),
        day=described[0].day,
        route_name=problem.timetable.lines[picture.line].name,
        hours_with_layover=round(earning.hours_with_layover, 2),
        trips_changed=earning.trips_changed,
        gain_is_estimated=earning.is_estimate,
        paid_hours=round(earning.paid_hours, 2),
        costs=costs_of(problem, picture, earning.access),
        alone=_with_no_cuts(problem, earning.changes),
        annual_cost=earning.annual_cost,
    )


def _account(
    problem: DayProblem, trial: Trial, found: SearchResult, described: Changes, day: str
) -> DayAccount:
    rules = found.rules
    explainer = Explainer(problem, trial)
    stops = stop_changes(problem, trial)
    estimator = RidershipEstimator(problem, trial)
    with_sentence = dict(zip(trial.changes, described, strict=True))

    def told(earning: Earning, sentences: list[Change], harm: CutHarm | None) -> ChangeAccount:
        picture = _picture(problem, earning.changes, trial.changes, stops)
        ridership = estimator.of_changes(earning.changes, trial.changes, earning.annual_cost)
        figures = _change_figures(problem, earning, sentences, picture)
        return ChangeAccount(figures=figures.but(ridership=ridership, harm=harm), picture=picture)

    earnings = explainer.earnings()
    harms = cut_harms(problem, trial, earnings) if rules.settings.is_cut else [None] * len(earnings)
    changes = [
        told(earning, [change], harm)
        for earning, change, harm in zip(earnings, described, harms, strict=True)
    ]
    together = tuple(
        told(earning, [with_sentence[change] for change in earning.changes], None)
        for earning in explainer.earnings_together()
    )
    account = day_account(problem, trial, rules, stops, changes, explainer.causes())
    account = account.but(together=together)
    if rules.settings.is_cut:
        return account.but(even_thinning=thinned_evenly(problem, rules, trial))
    if rules.settings.is_grant:
        pool = found.state.pool if found.state else {}
        return account.but(grant_steps=tuple(grant_steps(problem, rules, trial.changes, pool, day)))
    return account


def _route_changes(problem: DayProblem, trial: Trial) -> list[RouteChange]:
    changes = []
    for number in trial.by_line if problem.people else ():
        line = problem.timetable.lines[number]
        service = _service(problem, line.today, trial.line_runs(number))
        key = problem.network.lines["line"][number]
        changes.append(route_change(key, line.name, *service, problem.people))
    return changes


def planned_day(
    problem: DayProblem, found: SearchResult, day: str, dates: list[str | None], in_full: bool
) -> ScoredDay:
    """Score one day's changes. `in_full` adds the account that a report needs."""
    timetable = problem.timetable
    trial = problem.trial(timetable.in_order(found.changes))
    described = timetable.described(trial.changes, day)
    result = DayResult(
        dates=dates,
        changes=described,
        periods=period_table(timetable, timetable.described(trial.changes)),
        limits=found.rules.findings_with_eased(problem.rules, trial),
        figures=day_figures(problem, trial, len(described)),
        account=_account(problem, trial, found, described, day) if in_full else None,
        gave_way=found.gave_way,
    )
    return ScoredDay(problem, trial, result, _route_changes(problem, trial))


def _limits(days: dict[str, ScoredDay]) -> list[Finding]:
    """Those of any day but the first have its name before their figures."""
    first, *others = days
    limits = list(days[first].result.limits)
    for name in others:
        for found in days[name].result.limits:
            limits.append({**found, "detail": f"{name}: {found['detail']}"})
    return limits


def timetable_result(
    days: dict[str, ScoredDay], found: SearchResult, notes: Iterable[Note] = ()
) -> TimetableResult:
    """The result of some days, the first of which is the weekday, for which `found` is."""
    weekday = next(iter(days.values()))
    problem = weekday.problem
    network = problem.network
    trials = BeforeAfter(problem.today, weekday.trial)
    trips = ResidentTrips.of(problem, weekday.trial)
    flexible = problem.rules.baseline.network.is_flexible
    hours = trials.each(lambda trial: trial.hours_by_line)
    hourly = hourly_costs(network, problem.settings.limits) * flexible
    formula = problem.objective.access.formula
    paper = objective_of(network, formula.population, problem.settings.model)
    competing = trials.each(lambda trial: formula(trial.minutes.of(problem.journey)))
    drawings = (drawing for day in days.values() for drawing in day.problem.given.drawings)
    notes = list(notes)
    in_full = weekday.result.account is not None
    return TimetableResult(
        method="timetable" if found.history else "what-if",
        settings=problem.settings,
        lines=Lines.of(network, flexible),
        communities=network.communities["community"].tolist(),
        access=trips.planned_access,
        objective=trips.objective,
        lowest=paper.lowest,
        user_cost=trials.each(lambda trial: trial.riders_min),
        ridership=trials.each(lambda trial: ridership_on(problem, trial)) if in_full else None,
        vehicle_hours=hours.each(lambda by_line: by_line[flexible].sum()),
        operator_cost=hours.each(lambda by_line: by_line @ hourly),
        route_changes={name: day.route_changes for name, day in days.items()},
        limits=_limits(days),
        history=found.history,
        finished=found.finished,
        labels=network.info.labels + [note["text"] for note in notes if note["level"] == "label"],
        notes=notes,
        days={name: day.result for name, day in days.items()},
        periods=problem.given.periods,
        hours_by_line=hours,
        has_garage=bool(problem.given.garages),
        gain_with_competition=relative_gain(*competing.each(problem.objective.score)),
        paper_gain=relative_gain(*trips.minutes.each(lambda there: float(paper(formula(there))))),
        new_lines=list(new_lines_of(problem.given.drawings)),
        drawings=tuple({(drawing.route, drawing.course): drawing for drawing in drawings}.values()),
    )

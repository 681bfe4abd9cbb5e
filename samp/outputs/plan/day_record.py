"""A plan on the timetable as plain JSON, with all that a plan of fleets has in its record."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.city.access.access_objective import AccessObjective, relative_gain
from samp.city.findings import Finding
from samp.city.line_settings import hourly_costs
from samp.compute.checkpoint import Step
from samp.frequency.problem.problem import FleetProblem
from samp.frequency.search.solution import CheckedFleet
from samp.geodesy import on_sphere
from samp.notes import Note
from samp.outputs.plan.accounts import Account, Card
from samp.outputs.plan.record import NOTICED_ACCESS, Record, assignments, outline
from samp.outputs.plan.stop_changes import anchors_table
from samp.planner.explanation import RidersAffected, riders_affected
from samp.planner.limits.full_trips import past_capacity
from samp.planner.limits.line_hours import VehicleDays, whole_vehicles
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.trial import Trial
from samp.timetable.changes import Aspect
from samp.timetable.lines.route_service import RouteChange
from samp.timetable.new_trips.drawings import new_lines_of
from samp.timetable.plan_forms.records import ChangeRecord


class DayRecord(TypedDict):
    dates: list[str | None]  # by feed
    changes: list[ChangeRecord]
    periods: list[dict[str, Any]]
    figures: dict[str, Any]
    limits: list[Finding]
    route_changes: list[RouteChange]
    cards: NotRequired[list[Card]]
    causes: NotRequired[dict[str, list[float]]]
    earnings: NotRequired[list[dict[str, Any]]]
    who_pays: NotRequired[list[dict[str, Any]]]
    stops: NotRequired[list[dict[str, Any]]]  # all that are served
    anchors: NotRequired[list[dict[str, Any]]]


@dataclass(frozen=True)
class PlannedTrial:
    """A day's plan, and how it came about."""

    problem: DayProblem
    trial: Trial
    rules: LimitSet
    dates: list[str | None]
    history: list[Step] = field(default_factory=list)
    finished: bool = True
    fleet: np.ndarray | None = None  # if the plan was made from one


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _figures(problem: DayProblem, trial: Trial) -> dict[str, Any]:
    upheaval = trial.upheaval
    lost = problem.access(trial) < problem.objective.today - NOTICED_ACCESS * abs(
        problem.objective.today
    )
    worst = problem.objective.worst_served
    figures = {
        "same_people_gain": relative_gain(
            worst @ problem.objective.today, worst @ problem.access(trial)
        ),
        "gain": problem.gain(trial),
        "timetable_gain": problem.gain(trial, "there"),
        "home_gain": problem.gain(trial, "home"),
        "round_trip_gain": problem.gain(trial, "round_trip"),
        "user_cost_change": trial.riders_min / problem.today.riders_min - 1,
        "changes": len(trial.changes),
        "routes_changed": upheaval.routes,
        "trips_changed": upheaval.trips,
        "new_routes": trial.new_routes,
        "people_losing_access": float(problem.network.communities["population"][lost].sum()),
    }
    for when, plan in (("initial", problem.today), ("final", trial)):
        figures[f"hours_with_layover_{when}"] = float(plan.usage.hours_with_layover.sum())
        figures[f"paid_hours_{when}"] = float(plan.usage.paid_hours.sum())
        figures[f"blocks_{when}"] = plan.blocks.count
        figures[f"vehicles_out_{when}"] = plan.usage.most_out_of_garage
    return figures


def _late_gain(problem: DayProblem, trial: Trial) -> float | None:
    before, after = (
        own.of(problem.journey) for own in problem.exact.with_late_buses(problem.today, trial)
    )
    return AccessObjective(problem.objective.access.formula, before, problem.objective.score).gain(
        after
    )


def _what_the_gain_rests_on(problem: DayProblem, trial: Trial, gain: float) -> dict[str, Any]:
    unshifted = tuple(change for change in trial.changes if change.aspect != Aspect.TIMING)
    moving = gain if unshifted == trial.changes else problem.gain(problem.trial(unshifted)) or 0.0
    return {
        "gain_with_late_buses": _late_gain(problem, trial) if trial.changed_lines else 0.0,
        "gain_from_moving_buses": moving,
        "gain_from_retiming": gain - moving,
    }


def _who_pays(problem: DayProblem, affected: RidersAffected) -> pd.DataFrame:
    """By the route that riders board first, and by the community nearest to where they start."""
    network = problem.network
    homes = network.communities
    origins = problem.timetable.points[problem.exact.demand.origin_stops]
    nearest = KDTree(on_sphere(homes["lon"], homes["lat"])).query(origins)[1]
    by_community = [np.bincount(nearest, own, len(homes)) for own in affected.by_origin]
    tables = [
        pd.DataFrame(
            {"by": by, "id": ids, "name": names, "riders_slowed": slowed, "riders_sped": sped}
        )
        .round()
        .query("riders_slowed > 0 or riders_sped > 0")
        .sort_values("riders_slowed", ascending=False, kind="stable")
        for by, ids, names, (slowed, sped) in (
            ("route", network.lines["line"], network.route_names, affected.by_line),
            ("community", homes["community"], homes["name"], by_community),
        )
    ]
    return pd.concat(tables)


def _stop_figures(stops: pd.DataFrame, is_estimated: bool) -> dict[str, Any]:
    losing = stops[stops["departures_final"] < stops["departures_initial"]]
    return {
        "stops_losing_trips": len(losing),
        "boardings_at_those_stops": round(float(losing["boardings"].sum())),
        "boardings_estimated": is_estimated,
    }


def day_record(planned: PlannedTrial, account: Account, thorough: bool) -> DayRecord:
    """`thorough` adds what each change earns, who pays, and the gain with late buses."""
    problem = planned.problem
    trial = planned.trial
    record = DayRecord(
        dates=planned.dates,
        changes=account.changes,
        periods=_rows(account.periods),
        route_changes=account.route_changes,
        figures=_figures(problem, trial),
        limits=planned.rules.findings(trial),
    )
    if account.stops is not None:
        record["stops"] = _rows(account.stops)
        anchors = planned.rules.baseline.anchors
        record["anchors"] = _rows(anchors_table(problem.timetable.day.stops, anchors))
        record["figures"] |= _stop_figures(account.stops, problem.stops.boardings.is_estimated)
    if thorough:
        figures = record["figures"]
        affected = riders_affected(problem, trial)
        figures |= {"riders_slowed": round(affected.slowed), "riders_sped": round(affected.sped)}
        figures["riders"] = round(problem.riders)
        for when, own in (("initial", problem.today), ("final", trial)):
            full = past_capacity(own, problem.network.lines["seats"].to_numpy())
            figures[f"full_trips_{when}"] = int((full > 0).sum())
        if figures["gain"] is not None:
            figures |= _what_the_gain_rests_on(problem, trial, figures["gain"])
        record["earnings"] = account.earnings
        record["cards"] = account.cards
        record["causes"] = {str(line): lost.tolist() for line, lost in account.causes.items()}
        record["who_pays"] = _rows(_who_pays(problem, affected))
    return record


def _service_ratio(problem: DayProblem, trial: Trial, fleet: np.ndarray) -> np.ndarray:
    """The fleets, in fractions, at which the frequency model has the plan's hours."""
    before = problem.today.hours_by_line
    after = trial.hours_by_line
    opened = after * 60 / problem.network.lines["span_min"].to_numpy()
    grown = problem.network.fleet * after / before.clip(1e-9)
    return np.where(before > 0, grown, np.where(after > 0, opened, fleet))


def plan_record(
    planned: PlannedTrial,
    days: dict[str, DayRecord],
    notes: Iterable[Note] = (),
    thorough: bool = False,
) -> Record:
    """The first of the `days` is the one `planned`.

    `thorough` adds each community's causes, and the frequency model's boardings and loads.
    """
    problem = planned.problem
    network = problem.network
    today = problem.today
    trial = planned.trial
    main, *others = days
    limits = days[main]["limits"] + [
        Finding(limit=at["limit"], status=at["status"], detail=f"{day}: {at['detail']}")
        for day in others
        for at in days[day]["limits"]
    ]
    flexible = planned.rules.baseline.flexible
    fleet = planned.fleet
    if fleet is None:
        gained = VehicleDays(today, network.fleet, flexible).gained(trial)
        fleet = np.maximum(network.fleet + whole_vehicles(gained), 0)
    frequency = FleetProblem(network, problem.settings, problem.threads.count)
    figures = (
        problem.objective.today_value,
        problem.objective_value(trial),
        today.riders_min,
        trial.riders_min,
    )
    record = outline(
        CheckedFleet(frequency, fleet, *figures, limits, planned.history, planned.finished), notes
    )
    record["labels"] += [note["text"] for note in record["notes"] if note["level"] == "label"]
    record["access"] = {
        "initial": problem.objective.today.tolist(),
        "final": problem.access(trial).tolist(),
    }
    record["title_vi"] = {day: own["route_changes"] for day, own in days.items()}
    record["new_lines"] = [own.model_dump() for own in new_lines_of(problem.given.drawings)]

    formula = problem.objective.access.formula
    lowest = frequency.scorer.objective
    change = trial.hours_by_line - today.hours_by_line
    summary = record["summary"]
    hourly = hourly_costs(network, problem.settings.limits) * flexible
    for when, own in (("initial", today), ("final", trial)):
        summary[f"vehicle_hours_{when}"] = float(own.hours_by_line[flexible].sum())
        summary[f"operator_cost_{when}"] = float(own.hours_by_line @ hourly)
    shared = (formula(own.minutes.of(problem.journey)) for own in (today, trial))
    summary |= days[main]["figures"] | {
        "gain_with_competition": relative_gain(*map(problem.objective.score, shared)),
        "paper_gain": relative_gain(
            *(float(lowest(formula(own.minutes.there))) for own in (today, trial))
        ),
        "lines_gaining": int((change[~network.is_express] > 1e-6).sum()),
        "lines_losing": int((change[~network.is_express] < -1e-6).sum()),
        "express_runs": int((change[network.is_express] > 0).sum()),
        "method": "timetable" if planned.history else "what-if",
    }
    fractional = _service_ratio(problem, trial, fleet)
    record["trips"] = {
        "days": days,
        "hours_change": change.tolist(),
        "fleet": fractional.tolist(),
        "periods": problem.given.periods,
    }
    if thorough:
        record["flows"] = assignments(frequency, fractional)
        record["trips"]["causes"] = days[main].pop("causes")
    return record

"""A plan of trips as plain JSON, with all that a plan of fleets has in its record."""

from collections.abc import Iterable
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from samp.notes import Note
from samp.outputs.plan.record import Record, assignments, outline
from samp.search.problem.findings import Finding
from samp.search.run.solution import Checked, Step
from samp.search.trips.problem import TripProblem
from samp.search.trips.scorer import relative_gain
from samp.service.plan import Plan, stored, without_retiming


class DayRecord(TypedDict):
    dates: list[str | None]  # by feed
    plan: list
    periods: list[dict[str, Any]]
    figures: dict[str, Any]
    limits: list[Finding]


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def day_record(
    problem: TripProblem, plan: Plan, dates: list[str | None], thorough: bool
) -> DayRecord:
    """`thorough` adds the gain with late buses, and without the re-timing."""
    timetable, today, score = problem.timetable, problem.today, problem.score(plan)
    runs, gain = timetable.runs(plan), relative_gain(today.objective, score.objective)
    figures: dict[str, Any] = {"gain": gain, "user_cost_change": score.riders / today.riders - 1}
    for when, usage in (
        ("initial", problem.resources.today.usage),
        ("final", problem.resources.spending(runs).usage),
    ):
        figures[f"hours_with_layover_{when}"] = float(usage.hours[1].sum())
        figures[f"vehicles_out_{when}"] = int(usage.out[1].sum(axis=0).max())
    if thorough and gain is not None:
        moving = problem.gain(without_retiming(plan)) or 0.0
        figures["gain_with_late_buses"] = (
            problem.exact.late_gain(timetable.today, runs) if plan else 0.0
        )
        figures |= {"gain_from_moving_buses": moving, "gain_from_retiming": gain - moving}
    periods = _rows(timetable.table(plan))
    return DayRecord(
        dates=dates,
        plan=stored(plan),
        periods=periods,
        figures=figures,
        limits=problem.findings(plan),
    )


def _service_ratio(problem: TripProblem, plan: Plan, fleet: np.ndarray) -> np.ndarray:
    """The fleets, in fractions, at which the frequency model has the plan's hours."""
    resources, today = problem.resources, problem.network.fleet
    before, after = (
        resources.today.by_line,
        resources.spending(problem.timetable.runs(plan)).by_line,
    )
    opened = after * 60 / problem.network.lines["span_min"].to_numpy()
    return np.where(
        before > 0, today * after / before.clip(1e-9), np.where(after > 0, opened, fleet)
    )


def causes(problem: TripProblem, plan: Plan) -> dict[str, list[float]]:
    """By changed line: the access that each community would lose, were that change alone undone."""
    quick, held, timetable = problem.explainer, problem.exact.held, problem.timetable
    lines, minutes = sorted({cell.line for cell in plan}), problem.score(plan).minutes
    planned = quick(timetable.runs(plan))

    def undone(line: int) -> list[float]:
        rest = timetable.runs({cell: change for cell, change in plan.items() if cell.line != line})
        return (held(minutes) - held(minutes + quick(rest) - planned)).tolist()

    return dict(zip(map(str, lines), problem.threads.map(undone, lines), strict=True))


def trip_record(
    problem: TripProblem,
    plan: Plan,
    days: dict[str, DayRecord],
    history: list[Step],
    finished: bool = True,
    notes: Iterable[Note] = (),
    fleet: np.ndarray | None = None,
    assigned: bool = False,
) -> Record:
    """The first of the `days` is the problem's. `fleet` is given if the plan was made from one.

    `assigned` adds boardings and loads, from the frequency model.
    """
    today, score, resources = problem.today, problem.score(plan), problem.resources
    spent, (main, *others) = resources.spending(problem.timetable.runs(plan)), days
    limits = days[main]["limits"] + [
        Finding(limit=at["limit"], status=at["status"], detail=f"{day}: {at['detail']}")
        for day in others
        for at in days[day]["limits"]
    ]
    fleet = resources.fleet(spent) if fleet is None else fleet
    result = Checked(
        problem.frequency,
        fleet,
        today.objective,
        score.objective,
        today.riders,
        score.riders,
        limits,
        history,
        finished,
    )
    fractional = _service_ratio(problem, plan, fleet)
    record = outline(result, notes)
    if assigned:
        record["flows"] = assignments(problem.frequency, fractional)
    record["access"] = {"initial": today.access.tolist(), "final": score.access.tolist()}
    record["people_trips"] = problem.nearby and problem.nearby.changes(plan).tolist()
    formula, lowest = problem.exact.held.formula, problem.frequency.scorer.objective
    paper = relative_gain(*(float(lowest(formula(s.minutes))) for s in (today, score)))
    flexible, change = (
        problem.frequency.space.bounds.flexible,
        spent.by_line - resources.today.by_line,
    )
    express, summary = problem.network.is_express, record["summary"]
    for when, used in (("initial", resources.today), ("final", spent)):
        summary[f"vehicle_hours_{when}"] = float(used.by_line[flexible].sum())
        summary[f"operator_cost_{when}"] = resources.operator_cost(used)
    summary |= days[main]["figures"] | {
        "paper_gain": paper,
        "lines_gaining": int((change[~express] > 1e-6).sum()),
        "lines_losing": int((change[~express] < -1e-6).sum()),
        "express_runs": int((change[express] > 0).sum()),
        "method": "timetable" if history else "what-if",
    }
    record["trips"] = {
        "days": days,
        "hours_change": change.tolist(),
        "fleet": fractional.tolist(),
        "periods": problem.given.periods,
    }
    return record

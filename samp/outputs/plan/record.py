"""A result as plain JSON: all that the outputs need without another assignment."""

from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from samp.city.building.express_runs import stops_of
from samp.config.sources import Source
from samp.files import CHANGES_FORMAT, read_json, write_json
from samp.frequency.model.assignment import Flows
from samp.frequency.problem.problem import FleetProblem
from samp.frequency.problem.relaxation import highest_objective
from samp.frequency.search.solution import Solution
from samp.notes import Note
from samp.timetable.lines.route_service import RouteChange, sparse
from samp.timetable.new_trips.drawings import Drawing, Drawings

Record = dict[str, Any]
NOTICED_ACCESS = 0.01  # of their own: those whose access changes by more gain, or lose
_PACKAGES = ("samp", "numpy", "scipy", "numba", "highspy", "scikit-learn", "snakemake")
EVERY_ARC = (
    "Waiting is charged on every arc of a line, as in the paper. That rewards frequency far more "
    "than riders feel it, so gains and minutes are larger than they would see."
)


def write_record(path: Path, content: Record) -> None:
    write_json(path, content, None, CHANGES_FORMAT)


def read_record(path: Path) -> Record:
    return read_json(path, CHANGES_FORMAT)


def drawings_of(record: Record) -> Drawings:
    return tuple(map(Drawing.model_validate, record.get("trips", {}).get("drawings", ())))


def drafted_sources(record: Record) -> list[Source]:
    """Empty, unless the record is a draft's."""
    return [*map(Source.model_validate, record.get("trips", {}).get("draft", {}).get("gtfs", ()))]


def caveats(problem: FleetProblem) -> list[str]:
    return problem.network.info.labels + [EVERY_ARC] * (
        problem.settings.model.waiting == "every_arc"
    )


def _flows(flows: Flows) -> dict[str, Any]:
    by_line = {"boardings": flows.boardings, "peak_load": flows.peak_load}
    return {
        **flows.minutes(),
        **{name: getattr(flows, name) for name in ("stranded", "relative_gap", "loadings")},
        **{name: None if values is None else values.tolist() for name, values in by_line.items()},
    }


def record_of(result: Solution, notes: Iterable[Note] = ()) -> Record:
    problem = result.problem
    plans = {"initial": problem.network.fleet, "final": result.fleet}
    record = outline(result, notes)
    if record["summary"]["method"] == "guided":
        highest = highest_objective(problem.access, problem.scorer.objective, problem.space)
        record["summary"]["gain_bound"] = gain_bound(result.objective_initial, highest)
    return record | {
        "access": {when: problem.access(plan).tolist() for when, plan in plans.items()},
        "flows": assignments(problem, result.fleet),
        "title_vi": _route_changes(problem, result.fleet),
    }


def gain_bound(today: float, highest: float | None) -> float | None:
    return (highest - today) / abs(today) if today and highest is not None else None


def _route_changes(problem: FleetProblem, fleet: np.ndarray) -> dict[str, list[RouteChange]] | None:
    if not (people := problem.people):
        return None
    network = problem.network
    trips = (fleet - network.fleet)[:, None] * people.per_vehicle(network)
    hours = network.lines["span_min"].to_numpy() / 60
    changes = [
        RouteChange(
            line=network.lines["line"][line],
            route=network.route_names[line],
            hours_initial=float(network.fleet[line] * hours[line]),
            hours=float(fleet[line] * hours[line]),
            nearby=sparse(trips[line]),
        )
        for line in np.flatnonzero(fleet != network.fleet)
    ]
    return {"weekday": changes}


def assignments(problem: FleetProblem, fleet: np.ndarray) -> dict[str, Any]:
    return {"initial": _flows(problem.riders.today), "final": _flows(problem.riders.flows(fleet))}


def outline(result: Solution, notes: Iterable[Note]) -> Record:
    """The part of a record that does not depend on how the plan was scored."""
    problem = result.problem
    fleet = result.fleet
    network = problem.network
    today = problem.network.fleet
    plans = {"initial": today, "final": fleet}
    change = fleet - today
    figures = (
        "objective_initial",
        "objective_final",
        "gain",
        "user_cost_initial",
        "user_cost_final",
    )
    summary = {name: getattr(result, name) for name in (*figures, "user_cost_change", "feasible")}
    for when, plan in plans.items():
        summary[f"vehicle_hours_{when}"] = problem.operator.hours(plan)
        summary[f"operator_cost_{when}"] = problem.operator.cost(plan)
    summary |= {
        "buses": int(today[problem.space.bounds.flexible].sum()),
        "buses_moved": int(-change[change < 0].sum()),
        "buses_added": int(change.sum()),
        "lines_gaining": int((change[~network.is_express] > 0).sum()),
        "lines_losing": int((change[~network.is_express] < 0).sum()),
        "express_runs": int((fleet[network.is_express] > 0).sum()),
        "express_buses": int(fleet[network.is_express].sum()),
        "lowest": problem.scorer.objective.lowest,
        "method": problem.settings.search.method if result.history else "what-if",
        "seed": problem.settings.search.seed,
        "iterations": max(len(result.history) - 1, 0),
        "seconds": result.history[-1]["seconds"] if result.history else 0.0,
        "finished": result.finished,
    }
    return {
        "summary": summary,
        "labels": caveats(problem),
        "lines": network.lines["line"].tolist(),
        "routes": network.route_names.tolist(),
        "initial": today.tolist(),
        "fleet": fleet.tolist(),
        "express_stops": {}
        if network.runs.empty
        else {str(p): s for p, s in stops_of(network).items()},
        "communities": network.communities["community"].tolist(),
        "limits": result.limits,
        "history": result.history,
        "notes": list(notes),
        "settings": problem.settings.model_dump(mode="json"),
        "versions": {package: version(package) for package in _PACKAGES},
    }


def relative(before: Any, after: Any) -> np.ndarray:
    """The change as a share of `before`; NaN for a change from zero."""
    before = np.asarray(before, float)
    after = np.asarray(after, float)
    from_zero = np.where(before == after, 0.0, np.nan)
    return np.divide(after - before, np.abs(before), out=from_zero, where=before != 0)


def headline(record: Record) -> str:
    summary = record["summary"]
    gain = "from zero" if summary["gain"] is None else f"{summary['gain']:+.2%}"
    if summary.get("gain_bound") is not None:
        gain += f"; upper bound {summary['gain_bound']:+.1%}"
    hours = relative(summary["vehicle_hours_initial"], summary["vehicle_hours_final"])
    moved = f"{summary['buses_moved']} vehicles moved"
    if "trips" in record:
        moved = f"{summary['routes_changed']} routes changed"
    lines = [
        f"Objective {summary['objective_initial']:.6g} -> {summary['objective_final']:.6g} "
        f"({gain}); user cost {summary['user_cost_change']:+.3%}; "
        f"{moved}; vehicle hours {hours:+.2%}."
    ]
    lines += [
        f"  {at['status']}: {at['limit']}: {at['detail']}"
        for at in record["limits"]
        if at["status"] != "met"
    ]
    return "\n".join(lines + [f"  note: {label}" for label in record["labels"]])

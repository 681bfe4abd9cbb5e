"""A result as plain JSON: all that the outputs need without another assignment."""

from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

import numpy as np

from samp.model.assignment import Flows
from samp.network.express import stops_of
from samp.outputs.network_tables import labels_of
from samp.search.problem import Problem
from samp.search.result import Result

Record = dict[str, Any]
_PACKAGES = ("samp", "numpy", "scipy", "numba", "highspy", "scikit-learn", "gtfs-kit", "snakemake")
EVERY_ARC = (
    "Waiting is charged on every arc of a line, as in the paper. That rewards frequency far more "
    "than riders feel it, so gains and minutes are larger than they would see."
)


def caveats(problem: Problem) -> list[str]:
    return labels_of(problem.network) + [EVERY_ARC] * (problem._model.waiting == "every_arc")


def _flows(flows: Flows) -> dict[str, Any]:
    by_line = {"boardings": flows.boardings, "peak_load": flows.peak_load}
    return {
        **flows._times(),
        **{name: getattr(flows, name) for name in ("stranded", "relative_gap", "loadings")},
        **{name: None if values is None else values.tolist() for name, values in by_line.items()},
    }


def record_of(result: Result, notes: Iterable[dict[str, str]] = ()) -> Record:
    problem, fleet = result.problem, result.fleet
    network, today = problem.network, problem.network.fleet
    plans, change = {"initial": today, "final": fleet}, fleet - today
    figures = (
        "objective_initial",
        "objective_final",
        "gain",
        "user_cost_initial",
        "user_cost_final",
    )
    summary = {name: getattr(result, name) for name in (*figures, "user_cost_change", "feasible")}
    for when, plan in plans.items():
        summary[f"vehicle_hours_{when}"] = float(problem._hours(plan).sum())
        summary[f"operator_cost_{when}"] = problem._operator_cost(plan)
    summary |= {
        "buses": int(today[problem._bounds.flexible].sum()),
        "buses_moved": int(-change[change < 0].sum()),
        "buses_added": int(change.sum()),
        "lines_gaining": int((change[~network.is_express] > 0).sum()),
        "lines_losing": int((change[~network.is_express] < 0).sum()),
        "express_runs": int((fleet[network.is_express] > 0).sum()),
        "express_buses": int(fleet[network.is_express].sum()),
        "lowest": problem._objective.lowest,
        "method": problem._settings.search.method if result.history else "what-if",
        "seed": problem._settings.search.seed,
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
        "access": {when: problem.access(plan).tolist() for when, plan in plans.items()},
        "flows": {when: _flows(problem.flows(plan)) for when, plan in plans.items()},
        "limits": result.limits,
        "history": result.history,
        "notes": list(notes),
        "settings": problem._settings.model_dump(mode="json"),
        "versions": {package: version(package) for package in _PACKAGES},
    }


def relative(before: Any, after: Any) -> np.ndarray:
    """The change as a share of `before`; NaN for a change from zero."""
    before, after = np.asarray(before, float), np.asarray(after, float)
    from_zero = np.where(before == after, 0.0, np.nan)
    return np.divide(after - before, np.abs(before), out=from_zero, where=before != 0)


def headline(record: Record) -> str:
    summary = record["summary"]
    gain = "from zero" if summary["gain"] is None else f"{summary['gain']:+.2%}"
    hours = relative(summary["vehicle_hours_initial"], summary["vehicle_hours_final"])
    lines = [
        f"Objective {summary['objective_initial']:.6g} -> {summary['objective_final']:.6g} "
        f"({gain}); user cost {summary['user_cost_change']:+.3%}; "
        f"{summary['buses_moved']} vehicles moved; vehicle hours {hours:+.2%}."
    ]
    lines += [
        f"  {at['status']}: {at['limit']}: {at['detail']}"
        for at in record["limits"]
        if at["status"] != "met"
    ]
    return "\n".join(lines + [f"  note: {label}" for label in record["labels"]])

"""`samp evaluate`, `solve` and `export`: the commands that work on a built network."""

import json
import time
from argparse import Namespace
from typing import Any

from samp.config.loading import read_files
from samp.config.presets import merged, nested
from samp.errors import SampError
from samp.files import atomic
from samp.frequency.problem.problem import FleetProblem, settings_for
from samp.frequency.store import load_network
from samp.notes import Notes
from samp.written import delivered

_FLAGS = {
    "waiting": "model.waiting",
    "method": "search.method",
    "seed": "search.seed",
    "time_limit": "search.time_limit_s",
}
_WRITING_S = 5.0  # of a time limit, kept for the tables and the report


def _problem(options: Namespace) -> FleetProblem:
    given = read_files([options.config]) if options.config else {}
    settings = {
        key: given[key] for key in ("model", "limits", "search", "title_vi") if given.get(key)
    }
    changes: dict[str, Any] = {}
    for change in options.set:
        key, equals, changes[key] = change.partition("=")
        if not equals:
            raise SampError(f"--set {change}: needs KEY=VALUE, such as limits.user_cost=2%.")
    changes |= {
        key: v for flag, key in _FLAGS.items() if (v := vars(options).get(flag)) is not None
    }
    network = load_network(options.instance)
    return FleetProblem(
        network, settings_for(network, merged(settings, nested(changes))), options.threads
    )


def _plan(path: Any, problem: FleetProblem) -> Any:
    if path is None:
        return problem.network.fleet
    from samp.inputs.what_ifs.fleet_file import read_plan

    return read_plan(path, problem.network.lines, Notes())


def evaluate(options: Namespace) -> None:
    """Print the figures of one fleet on a built network."""
    from samp.results.fleet import caveats

    problem = _problem(options)
    fleet = _plan(options.fleet, problem)
    flows = problem.riders.flows(fleet)
    costs = {
        "uncongested": problem.riders.assignment.uncongested(fleet).minutes(),
        "congested": flows.minutes(),
    }
    objective = problem.scorer(fleet)
    labels = caveats(problem)
    if options.json:
        costs["congested"] |= {"relative_gap": flows.relative_gap, "loadings": flows.loadings}
        access = problem.access(fleet).tolist()
        extra = {"stranded_trips": flows.stranded, "labels": labels}
        print(json.dumps({"objective": objective, "access": access, **costs, **extra}))
        return
    print(f"objective {objective:.6g} (K = {problem.scorer.objective.lowest})")
    for name, times in costs.items():
        print(f"{name} minutes:", ", ".join(f"{part} {time:,.0f}" for part, time in times.items()))
    for label in [f"{flows.stranded:,.0f} trips have no path."] * (flows.stranded > 0) + labels:
        print(f"note: {label}")


def solve(options: Namespace) -> None:
    """Search for the best fleets on a built network, and write the result."""
    from samp.frequency.search import solver
    from samp.outputs.page.wording import in_brief
    from samp.outputs.scenario import write_scenario
    from samp.results.fleet import fleet_result

    problem = _problem(options)
    start = _plan(options.start, problem)
    checkpoint = options.out / "checkpoint.json"
    with atomic(probe := options.out / ".writable") as scratch:  # find out before the search
        scratch.touch()
    probe.unlink()
    limit = problem.settings.search.time_limit_s or float("inf")
    deadline = max(options.began + limit - min(_WRITING_S, limit / 3), time.monotonic())
    result = solver.solve(problem, start, None, checkpoint, True, deadline)
    write_scenario(result, options.out)
    solver.discard_checkpoints(checkpoint)
    print(in_brief(fleet_result(result)), f"Written to {options.out}", sep="\n")


def export(options: Namespace) -> None:
    """Write a built network in the format of the authors' solver."""
    from samp.frequency.authors import EXTRAS
    from samp.frequency.authors_export import write_instance

    if (folder := options.out / "data").exists() and not (folder / EXTRAS).exists():
        raise SampError(f"{folder}: exists, and is no earlier export. Choose another --out.")
    problem = _problem(options)
    fleet = problem.network.fleet
    bounds = problem.space.bounds
    today = {
        "lowest": problem.scorer.objective.lowest,
        "objective": problem.scorer(fleet),
        "user_cost": problem.riders.cost(fleet),
        "times": problem.riders.flows(fleet).minutes(),
    }
    with delivered(folder) as scratch:
        fleets = bounds.lower, bounds.upper
        write_instance(problem.network, problem.settings, fleets, today, scratch / folder.name)
    print(f"Written to {folder}")

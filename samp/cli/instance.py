"""`samp evaluate`, `solve` and `export`: the commands that work on a built network."""

import json
import time
from argparse import Namespace
from typing import Any

from samp._files import atomic
from samp.config.loading import read_files
from samp.config.presets import merged, nested
from samp.errors import SampError
from samp.network.store import load_network
from samp.notes import Notes
from samp.search.problem import Problem

_FLAGS = {
    "waiting": "model.waiting", "method": "search.method", "seed": "search.seed",
    "time_limit": "search.time_limit_s",
}  # fmt: skip
_WRITING_S = 5.0  # of a time limit, kept for the tables and the report


def _problem(options: Namespace) -> Problem:
    given = read_files([options.config]) if options.config else {}
    settings = {key: given[key] for key in ("model", "limits", "search") if given.get(key)}
    changes: dict[str, Any] = {}
    for change in options.set:
        key, equals, changes[key] = change.partition("=")
        if not equals:
            raise SampError(f"--set {change}: needs KEY=VALUE, such as limits.user_cost=2%.")
    changes |= {
        key: v for flag, key in _FLAGS.items() if (v := vars(options).get(flag)) is not None
    }
    return Problem(
        load_network(options.instance), merged(settings, nested(changes)), threads=options.threads
    )


def _plan(path: Any, problem: Problem) -> Any:
    if path is None:
        return problem.network.fleet
    from samp.inputs.plans import read_plan

    return read_plan(path, problem.network.lines, Notes())


def evaluate(options: Namespace) -> None:
    from samp.outputs.record import caveats

    problem = _problem(options)
    fleet = _plan(options.fleet, problem)
    flows = problem.flows(fleet)
    costs = {
        "uncongested": problem._assignment.uncongested(fleet)._times(),
        "congested": flows._times(),
    }
    objective, labels = problem.objective(fleet), caveats(problem)
    if options.json:
        costs["congested"] |= {"relative_gap": flows.relative_gap, "loadings": flows.loadings}
        access = problem.access(fleet).tolist()
        extra = {"stranded_trips": flows.stranded, "labels": labels}
        print(json.dumps({"objective": objective, "access": access, **costs, **extra}))
        return
    print(f"objective {objective:.6g} (K = {problem._objective.lowest})")
    for name, times in costs.items():
        print(f"{name} minutes:", ", ".join(f"{part} {time:,.0f}" for part, time in times.items()))
    for label in [f"{flows.stranded:,.0f} trips have no path."] * (flows.stranded > 0) + labels:
        print(f"note: {label}")


def solve(options: Namespace) -> None:
    from samp.outputs.record import headline, record_of
    from samp.outputs.scenario import write_result
    from samp.search import solver

    problem = _problem(options)
    start, checkpoint = _plan(options.start, problem), options.out / "checkpoint.json"
    with atomic(probe := options.out / ".writable") as scratch:  # find out before the search
        scratch.touch()
    probe.unlink()
    limit = problem._settings.search.time_limit_s or float("inf")
    deadline = max(options.began + limit - min(_WRITING_S, limit / 3), time.monotonic())
    result = solver.solve_by(deadline, problem, start, None, checkpoint, True)
    write_result(result, options.out)
    solver.discard_checkpoints(checkpoint)
    print(headline(record_of(result)), f"Written to {options.out}", sep="\n")


def export(options: Namespace) -> None:
    from samp.network.authors import EXTRAS
    from samp.network.authors_export import write_instance

    if (folder := options.out / "data").exists() and not (folder / EXTRAS).exists():
        raise SampError(f"{folder}: exists, and is no earlier export. Choose another --out.")
    problem = _problem(options)
    fleet, bounds = problem.network.fleet, problem._bounds
    today = {
        "lowest": problem._objective.lowest, "objective": problem.objective(fleet),
        "user_cost": problem.user_cost(fleet), "times": problem.flows(fleet)._times(),
    }  # fmt: skip
    with atomic(folder) as scratch:
        write_instance(
            problem.network, problem._settings, (bounds.lower, bounds.upper), today, scratch
        )
    print(f"Written to {folder}")

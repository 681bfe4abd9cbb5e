"""The way in to every search."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from samp.frequency.problem.problem import FleetProblem
from samp.frequency.search.engine import search
from samp.frequency.search.express_stops import improve_stops
from samp.frequency.search.solution import Solution
from samp.frequency.search.stopping import Stop


def solve(
    problem: FleetProblem,
    start: np.ndarray | None = None,
    stop: Stop | None = None,
    checkpoint: Path | None = None,
    progress: bool = False,
    deadline: float | None = None,
) -> Solution:
    """Find the best fleets. A `deadline`, on the monotonic clock, replaces the time limit."""
    settings = problem.settings.search
    fleet = problem.space.today if start is None else start
    deadline = deadline or time.monotonic() + (settings.time_limit_s or np.inf)
    with problem.threads.serial_blas():
        result = search(problem, fleet, deadline, stop, checkpoint, progress)
        if settings.express_stops and result.finished:
            second = checkpoint and _second(checkpoint)
            result = _with_better_stops(result, deadline, second, progress)
    return result


def _second(checkpoint: Path) -> Path:
    return checkpoint.with_suffix(".express.json")


def discard_checkpoints(checkpoint: Path) -> None:
    """Remove the checkpoints of a search that has ended."""
    for path in (checkpoint, _second(checkpoint)):
        path.unlink(missing_ok=True)


def _with_better_stops(
    first: Solution, deadline: float, checkpoint: Path | None, progress: bool
) -> Solution:
    """Change the runs' stops, then fit the fleets to them."""
    problem = improve_stops(first.problem, first.fleet, deadline)
    if problem is first.problem:
        return replace(first, finished=time.monotonic() < deadline)
    brief = {"guided": {"restarts": 0}, "tabu": {"iterations": 0}}
    briefly = problem.on(problem.network, {"search": brief})
    result = search(briefly, first.fleet, deadline, None, checkpoint, progress)
    last = first.history[-1]
    later = [step.copy() for step in result.history]
    for step in later:
        step["iteration"] += last["iteration"] + 1
        step["seconds"] += last["seconds"]
        step["phase"] = "express stops"
    return replace(result, problem=problem, history=first.history + later)

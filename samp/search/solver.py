"""The way in to every search."""

import time
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from samp.search.engine import search
from samp.search.express_stops import improve_stops
from samp.search.problem import Problem
from samp.search.result import Result
from samp.search.stopping import Stop


def solve(
    problem: Problem,
    *,
    start: np.ndarray | None = None,
    stop: Stop | None = None,
    checkpoint: str | PathLike | None = None,
    progress: bool = False,
) -> Result:
    """The best plan found that passes the exact check; `SampError` if there is none.

    The problem's `search` settings choose the method, seed and time limit. With a `checkpoint`
    file, an interrupted search resumes and ends on the same plan.
    """
    deadline = time.monotonic() + (problem._settings.search.time_limit_s or np.inf)
    fleet = problem.network.fleet if start is None else problem._valid(start)
    path = None if checkpoint is None else Path(checkpoint)
    return solve_by(deadline, problem, fleet, stop, path, progress)


def solve_by(
    deadline: float,
    problem: Problem,
    fleet: np.ndarray,
    stop: Stop | None,
    path: Path | None,
    progress: bool,
) -> Result:
    with problem._threads.serial_blas():
        result = search(problem, fleet, deadline, stop, path, progress)
        if problem._settings.search.express_stops and result.finished:
            result = _with_better_stops(result, deadline, path and _second(path), progress)
    return result


def _second(checkpoint: Path) -> Path:
    return checkpoint.with_suffix(".express.json")


def discard_checkpoints(checkpoint: Path) -> None:
    for path in (checkpoint, _second(checkpoint)):
        path.unlink(missing_ok=True)


def _with_better_stops(
    first: Result, deadline: float, checkpoint: Path | None, progress: bool
) -> Result:
    """Change the runs' stops, then fit the fleets to them."""
    problem = improve_stops(first.problem, first.fleet, deadline)
    if problem is first.problem:
        return replace(first, finished=time.monotonic() < deadline)
    brief = {"guided": {"restarts": 0}, "tabu": {"iterations": 0}}
    briefly = problem._on(problem.network, {"search": brief})
    result = search(briefly, first.fleet, deadline, None, checkpoint, progress)
    last = first.history[-1]
    later = [
        step | {
            "iteration": last["iteration"] + 1 + step["iteration"], "phase": "express stops",
            "seconds": last["seconds"] + step["seconds"],
        }
        for step in result.history
    ]  # fmt: skip
    return replace(result, problem=problem, history=first.history + later)

"""The way in to every search."""

import time
from os import PathLike
from pathlib import Path

import numpy as np

from samp.search.engine import search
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
    settings = problem._settings.search
    deadline = time.monotonic() + (settings.time_limit_s or np.inf)
    fleet = problem.network.fleet if start is None else problem._valid(start)
    path = None if checkpoint is None else Path(checkpoint)
    with problem._threads.serial_blas():
        result = search(problem, fleet, deadline, stop, path, progress)
    return result

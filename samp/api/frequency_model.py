"""The frequency model's public face: thin covers over the parts that the library works with."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from samp.city.metrics import Metric
from samp.city.network import Network
from samp.errors import SampError
from samp.frequency.model.assignment import Flows
from samp.frequency.problem.assembly import Assembly, settings_for
from samp.frequency.problem.costs import OwnParts
from samp.frequency.search import solution, solver
from samp.frequency.search.solution import Checked, Solution
from samp.frequency.search.stopping import Stop


class Problem:
    """What to optimize in the frequency model. To plan on the timetable, see `load_city`.

    `settings` changes the network's own `model`, `limits` and `search`, as a config would.
    The other arguments replace parts of the model: `metric(minutes, population, capacity)`,
    `assignment(fleet) -> Flows`, `user_cost(flows)` and `operator_cost(fleet, flows)`.
    """

    def __init__(
        self,
        network: Network,
        settings: dict[str, Any] | None = None,
        *,
        metric: Metric | None = None,
        assignment: Callable[[np.ndarray], Flows] | None = None,
        user_cost: Callable[[Flows], float] | None = None,
        operator_cost: Callable[[np.ndarray, Flows], float] | None = None,
        threads: int | None = None,
    ) -> None:
        own = OwnParts(metric, assignment, user_cost, operator_cost)
        self._parts = Assembly(network, settings_for(network, settings), threads, own)

    @property
    def network(self) -> Network:
        return self._parts.network

    def access(self, fleet: np.ndarray) -> np.ndarray:
        """Each community's access."""
        return self._parts.access(_valid(fleet, self.network))

    def objective(self, fleet: np.ndarray) -> float:
        return self._parts.scorer(_valid(fleet, self.network))

    def flows(self, fleet: np.ndarray) -> Flows:
        """The congested assignment, from a cold start."""
        return self._parts.riders.flows(_valid(fleet, self.network))

    def user_cost(self, fleet: np.ndarray) -> float:
        return self._parts.riders.cost(_valid(fleet, self.network))


@dataclass(frozen=True, eq=False)
class Result(Checked[Problem]):
    """A plan, and its exact check."""


def _valid(fleet: Any, network: Network) -> np.ndarray:
    sizes = np.asarray(fleet)
    lines = len(network.lines)
    if sizes.shape != (lines,) or not ((sizes >= 0) & (sizes % 1 == 0)).all():
        raise SampError(f"A fleet must be {lines} whole numbers from 0 up, one for each line.")
    return sizes.astype(np.int64)


def _figures(result: Checked) -> dict[str, Any]:
    return {name: value for name, value in vars(result).items() if name != "problem"}


def _covered(found: Solution, problem: Problem) -> Result:
    if found.problem is not problem._parts:  # the search has moved an express run's stops
        problem = Problem.__new__(Problem)
        problem._parts = found.problem
    return Result(problem, **_figures(found))


def solve(
    problem: Problem,
    *,
    start: np.ndarray | None = None,
    stop: Stop | None = None,
    checkpoint: str | PathLike | None = None,
    progress: bool = False,
) -> Result:
    """The best fleets found in the frequency model; `SampError` if none pass the exact check.

    The problem's `search` settings choose the method, seed and time limit. With a `checkpoint`
    file, an interrupted search resumes and ends on the same plan.
    """
    fleet = None if start is None else _valid(start, problem.network)
    path = None if checkpoint is None else Path(checkpoint)
    return _covered(solver.solve(problem._parts, fleet, stop, path, progress), problem)


def evaluate(problem: Problem, fleet: np.ndarray) -> Result:
    """Score a plan as it stands, whether or not it meets the limits."""
    return _covered(solution.evaluate(problem._parts, _valid(fleet, problem.network)), problem)


def write_result(result: Result, folder: str | PathLike) -> None:
    """The tables, figures and report of a result, and its GeoPackage if it is on a real map."""
    from samp.outputs.scenario import write_scenario  # matplotlib is slow to import

    write_scenario(Checked(result.problem._parts, **_figures(result)), Path(folder))

"""The frequency model's public face: thin covers over the parts that the library works with."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from samp.arguments import as_path, as_settings, as_threads, require
from samp.city.access.metrics import Metric
from samp.city.network import Network
from samp.errors import SampError
from samp.frequency.model.assignment import Flows
from samp.frequency.problem.costs import CustomParts
from samp.frequency.problem.problem import FleetProblem, settings_for
from samp.frequency.search import solution, solver
from samp.frequency.search.solution import CheckedFleet, Solution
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
        require("network", network, Network, "what samp.load_network returns")
        supplied = CustomParts(metric, assignment, user_cost, operator_cost)
        for name, part in vars(supplied).items():
            require(name, part, Callable | None, "a function")
        self.__wrapped__ = FleetProblem(
            network, settings_for(network, as_settings(settings)), as_threads(threads), supplied
        )

    @property
    def network(self) -> Network:
        """The network that the problem is posed on."""
        return self.__wrapped__.network

    def access(self, fleet: np.ndarray) -> np.ndarray:
        """Each community's access."""
        return self.__wrapped__.access(_valid(fleet, self.network))

    def objective(self, fleet: np.ndarray) -> float:
        """The objective's value under a fleet."""
        return self.__wrapped__.scorer(_valid(fleet, self.network))

    def flows(self, fleet: np.ndarray) -> Flows:
        """The congested assignment, from a cold start."""
        return self.__wrapped__.riders.flows(_valid(fleet, self.network))

    def user_cost(self, fleet: np.ndarray) -> float:
        """The riders' weighted minutes under a fleet."""
        return self.__wrapped__.riders.cost(_valid(fleet, self.network))


@dataclass(frozen=True, eq=False)
class Result(CheckedFleet[Problem]):
    """A plan, and its exact check."""


def _valid(fleet: Any, network: Network) -> np.ndarray:
    try:
        sizes = np.asarray(fleet, float)
    except (TypeError, ValueError):
        sizes = np.zeros(0)
    lines = len(network.lines)
    is_whole = (sizes >= 0) & (sizes < 2**31) & (sizes == np.floor(sizes))
    if sizes.shape != (lines,) or not is_whole.all():
        raise SampError(f"A fleet must be {lines} whole numbers from 0 up, one for each line.")
    return sizes.astype(np.int64)


def _figures(result: CheckedFleet) -> dict[str, Any]:
    return {name: value for name, value in vars(result).items() if name != "problem"}


def _covered(found: Solution, problem: Problem) -> Result:
    if found.problem is not problem.__wrapped__:  # the search has moved an express run's stops
        problem = Problem.__new__(Problem)
        problem.__wrapped__ = found.problem
    return Result(problem, **_figures(found))


def solve(
    problem: Problem,
    *,
    start: np.ndarray | None = None,
    stop: Stop | None = None,
    checkpoint: str | PathLike | None = None,
    progress: bool = False,
) -> Result:
    """Find the best fleets in the frequency model; `SampError` if none pass the exact check.

    The problem's `search` settings choose the method, seed and time limit. With a `checkpoint`
    file, an interrupted search resumes and ends on the same plan.
    """
    require("problem", problem, Problem, "a samp.Problem")
    require("stop", stop, Callable | None, "a rule such as samp.MaxIterations(100)")
    fleet = None if start is None else _valid(start, problem.network)
    path = None if checkpoint is None else as_path("checkpoint", checkpoint)
    return _covered(solver.solve(problem.__wrapped__, fleet, stop, path, progress), problem)


def evaluate(problem: Problem, fleet: np.ndarray) -> Result:
    """Score a plan as it stands, whether or not it meets the limits."""
    require("problem", problem, Problem, "a samp.Problem")
    return _covered(solution.evaluate(problem.__wrapped__, _valid(fleet, problem.network)), problem)


def write_result(result: Result, folder: str | PathLike) -> None:
    """Write a result's tables, figures and report, and its GeoPackage if it is on a real map."""
    from samp.outputs.scenario import write_scenario  # matplotlib is slow to import

    require("result", result, Result, "what samp.solve or samp.evaluate returns")
    write_scenario(
        CheckedFleet(result.problem.__wrapped__, **_figures(result)), as_path("folder", folder)
    )

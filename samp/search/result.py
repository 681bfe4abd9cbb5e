"""A plan, and its exact check."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from samp.search.problem import Problem
from samp.search.verdict import findings


@dataclass(frozen=True, eq=False)
class Result:
    problem: Problem = field(repr=False)
    fleet: np.ndarray = field(repr=False)
    objective_initial: float
    objective_final: float
    user_cost_initial: float
    user_cost_final: float
    limits: list[dict[str, str]] = field(repr=False)
    """For each limit: its name, its status (`met`, `binding` or `broken`) and the figures."""
    history: list[dict[str, Any]] = field(default_factory=list, repr=False)
    finished: bool = True
    """False if a time limit or a stopping rule ended the search."""

    @property
    def gain(self) -> float | None:
        """Relative change of the objective; None if it starts from zero."""
        before = self.objective_initial
        return (self.objective_final - before) / abs(before) if before else None

    @property
    def feasible(self) -> bool:
        return all(limit["status"] != "broken" for limit in self.limits)

    @property
    def user_cost_change(self) -> float:
        return self.user_cost_final / self.user_cost_initial - 1 if self.user_cost_initial else 0.0


def evaluate(problem: Problem, fleet: np.ndarray) -> Result:
    """Score a plan as it stands, whether or not it meets the limits."""
    plans = (problem.network.fleet, fleet := problem._valid(fleet))
    objectives, costs = map(problem.objective, plans), map(problem.user_cost, plans)
    limits = [asdict(finding) for finding in findings(problem, fleet)]
    return Result(problem, fleet, *objectives, *costs, limits=limits)  # type: ignore[misc, arg-type]

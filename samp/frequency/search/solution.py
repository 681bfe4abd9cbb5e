"""A plan, and its exact check."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from samp.city.access.access_objective import relative_gain
from samp.city.findings import Finding, growth_of, none_broken
from samp.compute.checkpoint import Step
from samp.frequency.problem.problem import FleetProblem

ProblemT = TypeVar("ProblemT")


@dataclass(frozen=True, eq=False)
class CheckedFleet(Generic[ProblemT]):
    """A fleet with its objective, its cost to riders and its exact check."""

    problem: ProblemT = field(repr=False)
    fleet: np.ndarray = field(repr=False)
    objective_initial: float
    objective_final: float
    user_cost_initial: float
    user_cost_final: float
    limits: list[Finding] = field(repr=False)
    """For each limit: its name, its status (`met`, `binding` or `broken`) and the figures."""
    history: list[Step] = field(default_factory=list, repr=False)
    finished: bool = True
    """False if a time limit or a stopping rule ended the search."""

    @property
    def gain(self) -> float | None:
        """Relative change of the objective; None if it starts from zero."""
        return relative_gain(self.objective_initial, self.objective_final)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every limit."""
        return none_broken(self.limits)

    @property
    def user_cost_change(self) -> float:
        """The growth of the riders' cost, as a share of today's."""
        return growth_of(self.user_cost_initial, self.user_cost_final)


Solution = CheckedFleet[FleetProblem]


def evaluate(problem: FleetProblem, fleet: np.ndarray) -> Solution:
    """Score a plan as it stands, whether or not it meets the limits."""
    today = problem.space.today
    score = problem.scorer
    cost = problem.riders.cost
    limits = problem.judge.findings(fleet)
    return CheckedFleet(
        problem, fleet, score(today), score(fleet), cost(today), cost(fleet), limits
    )

"""The paper's pseudocode, line by line: no estimates, and no limit on user cost.

It shares only the objective with samp's search, so it shows what the algorithm itself finds.
"""

import math

import numpy as np

from samp.config.solving import Tabu
from samp.frequency.problem.problem import FleetProblem

ADD = 1
DROP = -1
Scored = tuple[float, np.ndarray]


class PlainTabu:
    """The tabu search as the paper states it, with no speed-up, to time ours against."""

    def __init__(self, problem: FleetProblem, settings: Tabu, seed: int) -> None:
        self.scorer = problem.scorer
        self.space = problem.space
        self.settings = settings
        self.rng = np.random.default_rng(seed)
        self.fleet = problem.space.today
        self.best: Scored = self.scorer(self.fleet), self.fleet
        self.tabu: dict[tuple[int, int], float] = {}
        self.attractive: list[np.ndarray] = []
        self.tenure = settings.tenure
        self.temperature = settings.temperature
        self.inner = self.outer = 0

    def _singles(self, sign: int, sample: int) -> list[Scored]:
        """The best two of a sample. An ADD needs a spare bus."""
        unit = np.eye(len(self.fleet), dtype=int)
        order = self.rng.permutation(len(unit))
        lines = [line for line in order if self.space.allows(self.fleet + sign * unit[line])]
        found: list[Scored] = []
        while lines and len(found) < sample:
            batch = lines[: sample - len(found)]
            lines = lines[sample - len(found) :]
            plans = self.fleet + sign * unit[batch]
            values = self.scorer.around(self.fleet, plans)
            for line, value, plan in zip(batch, values, plans, strict=True):
                if (line, sign) not in self.tabu or value > self.best[0]:
                    found.append((value, plan))
        return sorted(found, key=lambda scored: -scored[0])[: self.settings.add_keep]

    def _neighbours(self) -> list[Scored]:
        adds = self._singles(ADD, self.settings.add_sample)
        drops = self._singles(DROP, self.settings.drop_sample)
        pairs = [(a + d, more + less - self.fleet) for a, more in adds for d, less in drops]
        plans = [plan for _, plan in sorted(pairs, key=lambda pair: -pair[0])]
        plans = [plan for plan in plans if (plan != self.fleet).any()][: self.settings.swap_keep]
        swaps = [(self.scorer(plan), plan) for plan in plans]
        return sorted(adds + drops + swaps, key=lambda scored: -scored[0])

    def _go_to(self, plan: np.ndarray) -> None:
        for line in np.flatnonzero(plan != self.fleet).tolist():
            self.tabu[line, self.fleet[line] - plan[line]] = self.tenure
        self.fleet = plan

    def iterate(self) -> None:
        settings = self.settings
        while not (neighbours := self._neighbours()):
            self.outer += 1
            del self.tabu[min(self.tabu, key=self.tabu.__getitem__)]
        value, plan = neighbours[0]
        if (rise := value - self.scorer(self.fleet)) > 0:
            self.outer = 0
            self.tenure = settings.tenure
            self._go_to(plan)
            self.best = max(self.best, (value, plan), key=lambda scored: scored[0])
        else:
            self.outer = self.outer + 1
            self.inner = self.inner + 1
            if self.rng.random() < math.exp(rise * settings.objective_scale / self.temperature):
                self.inner = 0
                self.tenure = self.tenure * settings.tenure_growth
                self._go_to(plan)
                self.attractive += [plan for _, plan in neighbours[1:2]]
            else:
                self.attractive.append(plan)
        if self.inner >= settings.inner_limit:
            self.inner = 0
            self.outer = self.outer + 1
            self.fleet = self.attractive.pop(self.rng.integers(len(self.attractive)))
            self.tenure *= settings.tenure_growth
        if self.outer >= settings.outer_limit:
            self.tenure = settings.tenure
        self.tabu = {move: left - 1 for move, left in self.tabu.items() if left > 1}
        self.temperature *= settings.cooling

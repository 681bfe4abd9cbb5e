"""The exact check of a plan against every limit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samp.city.equity.disparity import DISPARITY, of_disparity
from samp.city.findings import NEARLY, Finding, finding, none_broken, of_growth, of_loss
from samp.config.solving import Limits
from samp.errors import SampError, some
from samp.frequency.problem.bounds import Bounds
from samp.frequency.problem.budgets import Budgets
from samp.frequency.problem.costs import Operator, Riders
from samp.frequency.problem.scorer import Scorer
from samp.frequency.problem.space import Space

# Loads on single hops converge more slowly than total time does.
_LOAD_TOLERANCE = 1.02


@dataclass(frozen=True)
class CostLimit:
    """A limit on the growth of a cost that needs an assignment."""

    setting: str
    of: Callable[[np.ndarray], float]
    today: float
    growth: float
    slopes: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]] | None = None

    @property
    def ceiling(self) -> float:
        """The highest cost that is allowed."""
        return (1 + self.growth) * self.today


def _of_bounds(bounds: Bounds, today: np.ndarray, fleet: np.ndarray) -> list[Finding]:
    changed = fleet != today
    found = []
    unopened = (fleet > 0) & (fleet < bounds.opening)
    lower = np.where(unopened, bounds.opening, bounds.lower)
    lower_by = np.where(unopened, "limits.longest_headway_min", bounds.lower_by)
    for setting in sorted({*lower_by, *bounds.upper_by}):
        low = lower_by == setting
        high = bounds.upper_by == setting
        past = [
            f"line {bounds.names[line]} has {fleet[line]} vehicles but {word} {bound[line]}"
            for where, word, bound in (
                (low & (fleet < lower), "needs at least", lower),
                (high & (fleet > bounds.upper), "may have at most", bounds.upper),
            )
            for line in np.flatnonzero(where)
        ]
        reached = bounds.names[changed & (low & (fleet == lower) | high & (fleet == bounds.upper))]
        detail = "; ".join(past) or (
            f"reached on line {some(reached)}" if len(reached) else "on all lines"
        )
        limit = "line bounds" if setting == "the network" else setting
        found.append(finding(limit, bool(past), len(reached) > 0, detail))
    return found


def _of_budgets(budgets: Budgets, today: np.ndarray, fleet: np.ndarray) -> list[Finding]:
    used = budgets.used(fleet)
    room = budgets.room(fleet)
    found = []
    for row, (setting, name) in enumerate(zip(budgets.settings, budgets.names, strict=True)):
        if setting != DISPARITY and (setting != "limits.express" or room[row] < 0):
            weights = budgets.per_vehicle[row] + budgets.per_removal[row]
            one_more = np.median(weights[weights > 0]) if (weights > 0).any() else 0
            amounts = (f"{abs(v):,.1f}".removesuffix(".0") for v in (used[row], budgets.limit[row]))
            detail = "{}: {} against a limit of {}".format(name, *amounts)
            found.append(finding(setting, room[row] < 0, room[row] < one_more, detail))
    if people := budgets.people:
        changes = people.changes((fleet - today)[:, None] * budgets.trips)
        found.append(of_disparity(people, changes.sum(axis=1)))
    return found


class Judge:
    """Checks a fleet against every limit, exactly."""

    def __init__(
        self,
        limits: Limits,
        space: Space,
        scorer: Scorer,
        riders: Riders,
        operator: Operator | None,
        communities: np.ndarray,
        precision: float,
    ) -> None:
        """`operator` is given if no budget holds its cost. Costs are known to `precision`."""
        self._limits = limits
        self._space = space
        self._scorer = scorer
        self._riders = riders
        self._operator = operator
        self._communities = communities
        self.precision = precision

    @cached_property
    def costs(self) -> list[CostLimit]:
        """The limits on riders' cost and on the operator's."""
        riders = self._riders
        today = self._space.today
        costs = []
        if (growth := self._limits.user_cost) is not None:
            slopes = riders.slopes if riders.has_slopes else None
            costs.append(
                CostLimit("limits.user_cost", riders.cost, riders.cost(today), growth, slopes)
            )
        if self._operator and (growth := self._limits.operator_cost) is not None:
            cost = self._operator.cost
            costs.append(CostLimit("limits.operator_cost", cost, cost(today), growth))
        return costs

    @cached_property
    def _load_ceiling(self) -> np.ndarray:
        """The highest peak load allowed on each line."""
        today = self._riders.today.peak_load
        cap = self._limits.crowding
        if today is None or cap is None:
            raise SampError("limits.crowding needs an assignment that returns peak_load.")
        kept = (today > cap) & (self._limits.breaches == "keep")
        ceiling = np.where(kept, today * _LOAD_TOLERANCE, cap)
        return np.where(self._space.bounds.flexible, ceiling, np.inf)

    def loads(self, fleet: np.ndarray) -> np.ndarray:
        """By line: its peak load as a share of its limit; 0 where there is no limit."""
        if self._limits.crowding is None:
            return np.zeros(len(fleet))
        ceiling = self._load_ceiling
        return self._riders.flows(fleet).peak_load / ceiling

    def _of_loss(self, fleet: np.ndarray) -> list[Finding]:
        if (allowed := self._limits.community_loss) is None:
            return []
        before, after = map(self._scorer.access, (self._space.today, fleet))
        return [of_loss(before, after, self._scorer.floor, self._communities, allowed)]

    def _of_riders(self, fleet: np.ndarray) -> list[Finding]:
        flows = self._riders.flows(fleet)
        found = [of_growth(c.setting, c.today, c.of(fleet), c.growth) for c in self.costs]
        if self._limits.crowding is not None and flows.peak_load is not None:
            load = flows.peak_load
            most = self._load_ceiling
            order = np.argsort(-load / most)
            past = int((load > most).sum())
            detail = some(
                f"line {self._space.bounds.names[line]} carries {load[line]:.0%} of "
                f"capacity against a limit of {most[line]:.0%}"
                for line in order[: max(past, 1)]
            )
            found.append(
                finding("limits.crowding", past > 0, (load >= NEARLY * most).any(), detail)
            )
        # A trip that cannot be made costs no time, so a closure would look like a saving.
        if (lost := flows.stranded - self._riders.today.stranded) > 1e-3 + 1e-6 * flows.stranded:
            found.append(
                finding("service", True, False, f"{lost:,.1f} trips can no longer be made")
            )
        return found

    def findings(self, fleet: np.ndarray) -> list[Finding]:
        """How a fleet stands against each limit."""
        return [
            *self._of_riders(fleet),
            *_of_budgets(self._space.budgets, self._space.today, fleet),
            *_of_bounds(self._space.bounds, self._space.today, fleet),
            *self._of_loss(fleet),
        ]

    def needs_flows(self, fleet: np.ndarray) -> bool:
        """Whether a fleet cannot be checked without an assignment."""
        closes = ((fleet == 0) & (self._space.today > 0)).any()
        return bool(self.costs or self._limits.crowding is not None or closes)

    def feasible(self, fleet: np.ndarray) -> bool:
        """Whether a fleet keeps every limit."""
        if not (self._space.allows(fleet) and none_broken(self._of_loss(fleet))):
            return False
        return not self.needs_flows(fleet) or none_broken(self._of_riders(fleet))

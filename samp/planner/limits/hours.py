"""`limits.vehicle_hours` and `limits.operator_cost`: what the day's service takes."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding, finding
from samp.city.line_settings import hourly_costs
from samp.planner.limits.limit import ROUNDING, Baseline, Limit, Needs
from samp.planner.limits.vehicles import flexible_pools, whose
from samp.planner.trial import Trial

_NEARLY_SPENT = 0.005
_UNIT_H = 10


class VehicleHours(Limit):
    """The limit on each agency's paid hours by mode: in service, in layover, and to the garage."""

    setting = "limits.vehicle_hours"
    needs = Needs.BLOCKS

    def __init__(self, today: Trial, pools: np.ndarray, growth: float) -> None:
        self._pools = pools
        self._most = (1 + growth + ROUNDING) * today.usage.paid_hours[pools]

    def excess(self, trial: Trial) -> np.ndarray:
        return (trial.usage.paid_hours[self._pools] - self._most) / _UNIT_H

    def findings(self, trial: Trial) -> list[Finding]:
        found = []
        for pool, most in zip(self._pools, self._most, strict=True):
            hours = trial.usage.paid_hours[pool]
            mode = trial.timetable.depot.pools["mode"][pool]
            detail = (
                f"{mode} hours{whose(trial.timetable, self._pools, pool)}: {hours:,.1f} with "
                f"layover and garage runs, against a limit of {most:,.1f}"
            )
            binds = hours > (1 - _NEARLY_SPENT) * most
            found.append(finding(self.setting, hours > most, binds, detail))
        return found


class OperatorCost(Limit):
    """The limit on the growth of operating cost."""

    setting = "limits.operator_cost"
    needs = Needs.BLOCKS

    def __init__(self, today: Trial, hourly: np.ndarray, growth: float) -> None:
        self._shares = hourly / (today.hours_by_line @ hourly)
        self._growth = growth

    def excess(self, trial: Trial) -> np.ndarray:
        return np.array([100 * (trial.hours_by_line @ self._shares - 1 - self._growth - ROUNDING)])

    def findings(self, trial: Trial) -> list[Finding]:
        growth = trial.hours_by_line @ self._shares - 1
        detail = f"{growth:+.2%} against a limit of {self._growth:+.2%}"
        return [
            finding(
                self.setting, not self.allows(trial), growth > self._growth - _NEARLY_SPENT, detail
            )
        ]


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    given = baseline.limits
    is_left_to_the_budget = given.budget and "vehicle_hours" not in baseline.stated
    if given.vehicle_hours is not None and not is_left_to_the_budget:
        pools = flexible_pools(baseline.timetable, baseline.network.is_flexible)
        yield VehicleHours(baseline.today, pools, given.vehicle_hours)
    hourly = hourly_costs(baseline.network, given) * baseline.network.is_flexible
    if given.operator_cost is not None and baseline.today.hours_by_line @ hourly:
        yield OperatorCost(baseline.today, hourly, given.operator_cost)

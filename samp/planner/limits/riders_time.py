"""`limits.user_cost`: today's riders' total time."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding, of_growth
from samp.planner.limits.limit import Baseline, Limit, Needs
from samp.planner.trial import Trial


class RidersTime(Limit):
    """The limit on the growth of today's riders' total time."""

    setting = "limits.user_cost"
    needs = Needs.RIDERS

    def __init__(self, today_min: float, growth: float) -> None:
        self._today_min = today_min
        self._growth = growth

    def excess(self, trial: Trial) -> np.ndarray:
        return np.array(
            [100 * (trial.riders_min - (1 + self._growth) * self._today_min) / self._today_min]
        )

    def findings(self, trial: Trial) -> list[Finding]:
        return [of_growth(self.setting, self._today_min, trial.riders_min, self._growth)]


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.user_cost is not None:
        yield RidersTime(baseline.today.riders_min, baseline.limits.user_cost)

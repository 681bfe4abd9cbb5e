"""`limits.either_way_loss`: neither the way there nor the way home gets worse."""

from collections.abc import Iterator

import numpy as np

from samp.city.access.access_objective import AccessObjective
from samp.city.findings import Finding, finding
from samp.planner.limits.limit import ROUNDING, Baseline, Limit, Needs
from samp.planner.trial import Trial


class NeitherWayWorse(Limit):
    """The limit on what the worst-served may lose on the way there, and on the way home."""

    setting = "limits.either_way_loss"
    needs = Needs.RESIDENTS

    def __init__(self, there: AccessObjective, home: AccessObjective, most: float) -> None:
        self._there = there
        self._home = home
        self._most = most

    def _gains(self, trial: Trial) -> np.ndarray:
        there = self._there.rise(self._there.access(trial.minutes.there))
        return np.array([there, self._home.rise(self._home.access(trial.minutes.home))])

    def excess(self, trial: Trial) -> np.ndarray:
        return -100 * (self._gains(trial) + self._most + ROUNDING)

    def findings(self, trial: Trial) -> list[Finding]:
        there, home = self._gains(trial)
        detail = (
            f"the worst-served's access changes by {there:+.2%} on the way there and {home:+.2%} "
            "on the way home"
        )
        return [finding(self.setting, not self.allows(trial), False, detail)]


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.either_way_loss is not None:
        objectives = baseline.objectives
        yield NeitherWayWorse(
            objectives["there"], objectives["home"], baseline.limits.either_way_loss
        )

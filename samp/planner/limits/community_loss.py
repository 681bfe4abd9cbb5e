"""`limits.community_loss`: the most access that any one community may lose."""

from collections.abc import Iterator

import numpy as np

from samp.city.access.access_objective import AccessObjective
from samp.city.access.objective import access_floor
from samp.city.findings import Finding, of_loss
from samp.config.solving import Journey
from samp.planner.limits.limit import Baseline, Limit, Needs
from samp.planner.trial import Trial


class CommunityLoss(Limit):
    """The limit on the share of its access that any one community may lose."""

    setting = "limits.community_loss"
    needs = Needs.RESIDENTS

    def __init__(
        self, objective: AccessObjective, journey: Journey, most: float, names: np.ndarray
    ) -> None:
        self._objective = objective
        self._journey = journey
        self._most = most
        self._names = names
        self._counted = np.flatnonzero(objective.score.people > 0)
        self._floor = access_floor(objective.today, self._counted, most)

    def _access(self, trial: Trial) -> np.ndarray:
        return self._objective.access(trial.minutes.of(self._journey))

    def excess(self, trial: Trial) -> np.ndarray:
        short = (self._floor - self._access(trial))[self._counted]
        return 100 * short / abs(self._objective.today[self._counted]).clip(1e-300)

    def community_of(self, bound: int) -> int:
        """The community that one of the limit's bounds is about."""
        return int(self._counted[bound])

    def findings(self, trial: Trial) -> list[Finding]:
        return [
            of_loss(
                self._objective.today, self._access(trial), self._floor, self._names, self._most
            )
        ]


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.community_loss is not None:
        names = baseline.network.communities["name"].to_numpy()
        objective = baseline.objectives[baseline.journey]
        yield CommunityLoss(objective, baseline.journey, baseline.limits.community_loss, names)

"""`limits.either_way_loss`: neither the way there nor the way home gets worse."""

from collections.abc import Iterator, Mapping

import numpy as np

from samp.city.access.access_objective import AccessObjective
from samp.city.findings import NEARLY, Finding, finding
from samp.config.solving import Journey
from samp.planner.limits.limit import ROUNDING, Baseline, Limit, Needs
from samp.planner.trial import Trial

_IN_A_CUT = 0.01


class NeitherWayWorse(Limit):
    """The limit on what the worst-served may lose on the way there, and on the way home."""

    setting = "limits.either_way_loss"
    needs = Needs.RESIDENTS

    def __init__(self, objectives: Mapping[Journey, AccessObjective], most: float) -> None:
        """There is an objective for each way, and for the round trip if that must hold too."""
        self._objectives = objectives
        self._most = most

    def _gains(self, trial: Trial) -> np.ndarray:
        ways = self._objectives.items()
        return np.array([goal.rise(goal.access(trial.minutes.of(way))) for way, goal in ways])

    def excess(self, trial: Trial) -> np.ndarray:
        return -100 * (self._gains(trial) + self._most + ROUNDING)

    def findings(self, trial: Trial) -> list[Finding]:
        there, home, *_ = gains = self._gains(trial)
        detail = (
            f"the worst-served's access changes by {there:+.2%} on the way there and {home:+.2%} "
            "on the way home"
        )
        detail += f", against a limit of {-self._most:.2%}" * bool(self._most)
        binds = bool(self._most) and gains.min() < -NEARLY * self._most
        return [finding(self.setting, not self.allows(trial), binds, detail)]


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if (most := baseline.limits.either_way_loss) is None:
        return
    ways: list[Journey] = ["there", "home"]
    if baseline.limits.is_cut:  # then the search does not itself work for the worst-served
        ways.append("round_trip")
        most = most if "either_way_loss" in baseline.stated else _IN_A_CUT
    yield NeitherWayWorse({way: baseline.objectives[way] for way in ways}, most)

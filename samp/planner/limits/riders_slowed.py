"""`limits.riders_slowed`: the share of today's riders' trips that get noticeably slower."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import NEARLY, Finding, finding
from samp.planner.limits.limit import Baseline, Limit, Needs
from samp.planner.trial import NOTICED_MIN, Trial

_UNIT = 0.002  # of the trips


class RidersSlowed(Limit):
    """The limit on the share of riders' trips that get slower. Faster ones do not offset them."""

    setting = "limits.riders_slowed"
    needs = Needs.LOADS

    def __init__(self, riders: float, most: float) -> None:
        self._riders = riders
        self._most = most

    def excess(self, trial: Trial) -> np.ndarray:
        return np.array([(trial.riding.slowed / self._riders - self._most) / _UNIT])

    def findings(self, trial: Trial) -> list[Finding]:
        slowed = trial.riding.slowed
        share = slowed / self._riders
        detail = (
            f"{slowed:,.0f} of {self._riders:,.0f} trips take at least {NOTICED_MIN} minutes "
            f"longer: {share:.2%} against a limit of {self._most:.2%}"
        )
        return [finding(self.setting, share > self._most, share > NEARLY * self._most, detail)]


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.riders_slowed is not None and baseline.riders:
        yield RidersSlowed(baseline.riders, baseline.limits.riders_slowed)

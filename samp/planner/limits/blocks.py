"""`limits.blocks`: how many more times a vehicle may leave the garage."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding, finding
from samp.planner.limits.limit import ROUNDING, Baseline, Limit, Needs
from samp.planner.trial import Trial

_UNIT_BLOCKS = 2


class BlockCount(Limit):
    """A limit on blocks, so that a plan does not buy hours by chopping up the vehicles' work."""

    setting = "limits.blocks"
    needs = Needs.BLOCKS

    def __init__(self, today: int, growth: float, buses_added: int) -> None:
        self._today = today
        self._most = int((1 + growth + ROUNDING) * today) + max(buses_added, 0)

    def excess(self, trial: Trial) -> np.ndarray:
        return np.array([(trial.usage.blocks - self._most) / _UNIT_BLOCKS])

    def findings(self, trial: Trial) -> list[Finding]:
        count = trial.usage.blocks
        detail = f"{count:,} blocks, against {self._today:,} today and a limit of {self._most:,}"
        return [finding(self.setting, count > self._most, count == self._most, detail)]


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    given = baseline.limits
    if given.blocks is not None:
        yield BlockCount(baseline.today.usage.blocks, given.blocks, given.buses)

"""`limits.buses`: each agency's vehicles of each mode, at the busiest minute."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding, finding
from samp.planner.limits.limit import Baseline, Limit, Needs
from samp.planner.trial import Trial
from samp.timetable.runs import LINE, TRIP
from samp.timetable.timetable import Timetable

_COUNTS = ("in service", "out of the garage")
_SPELL_MIN = 5


def flexible_pools(timetable: Timetable, flexible: np.ndarray) -> np.ndarray:
    runs = timetable.today[timetable.today[:, LINE] >= 0]
    return np.unique(timetable.depot.pool_of_trip[runs[flexible[runs[:, LINE]], TRIP]])


def whose(timetable: Timetable, pools: np.ndarray, pool: int) -> str:
    table = timetable.depot.pools
    return f" of agency {table['agency'][pool] or table['feed'][pool] + 1}" * (len(pools) > 1)


class Vehicles(Limit):
    setting = "limits.buses"
    needs = Needs.BLOCKS

    def __init__(self, today: Trial, pools: np.ndarray, added: int) -> None:
        self._pools = pools
        self._most = today.usage.peak[:, pools]
        if len(pools):
            self._most[:, self._most[0].argmax()] += added

    def excess(self, trial: Trial) -> np.ndarray:
        out = trial.usage.out[:, self._pools]
        spells = np.maximum.reduce([out[..., first::_SPELL_MIN] for first in range(_SPELL_MIN)])
        return (spells - self._most[..., None]).ravel()

    def findings(self, trial: Trial) -> list[Finding]:
        found = []
        for pool, most in zip(self._pools, self._most.T, strict=True):
            out = trial.usage.peak[:, pool]
            counts = "; ".join(
                f"{count:,} {how} against a limit of {limit:,}"
                for count, how, limit in zip(out, _COUNTS, most, strict=True)
            )
            mode = trial.timetable.depot.pools["mode"][pool]
            detail = (
                f"{mode} vehicles{whose(trial.timetable, self._pools, pool)} at the busiest: "
                f"{counts}"
            )
            found.append(finding(self.setting, (out > most).any(), (out == most).any(), detail))
        return found


def limits(baseline: Baseline) -> Iterator[Limit]:
    pools = flexible_pools(baseline.timetable, baseline.flexible)
    yield Vehicles(baseline.today, pools, baseline.limits.buses)

"""`limits.buses`: each agency's vehicles of each mode, at the busiest minute."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding, finding
from samp.planner.limits.limit import Baseline, Limit, Needs
from samp.planner.trial import Trial
from samp.timetable.runs import LINE, TRIP
from samp.timetable.timetable import Timetable

_SPELL_MIN = 5


def flexible_pools(timetable: Timetable, flexible: np.ndarray) -> np.ndarray:
    """The pools whose vehicles run the lines that may change."""
    runs = timetable.today[timetable.today[:, LINE] >= 0]
    return np.unique(timetable.depot.pool_of_trip[runs[flexible[runs[:, LINE]], TRIP]])


def whose(timetable: Timetable, pools: np.ndarray, pool: int) -> str:
    """The words that name a pool's agency, where there are several pools."""
    table = timetable.depot.pools
    return f" of agency {table['agency'][pool] or table['feed'][pool] + 1}" * (len(pools) > 1)


def _by_spell(vehicles: np.ndarray) -> np.ndarray:
    """From `[pool, minute]`: the most in each few minutes."""
    return np.maximum.reduce([vehicles[:, first::_SPELL_MIN] for first in range(_SPELL_MIN)])


class Vehicles(Limit):
    """The limit on each pool's vehicles at its busiest minute."""

    setting = "limits.buses"
    needs = Needs.BLOCKS

    def __init__(self, today: Trial, pools: np.ndarray, added: int) -> None:
        self._pools = pools
        self._most_in_service = today.usage.in_service[pools].max(axis=1)
        self._most_out = today.usage.out_of_garage[pools].max(axis=1)
        if len(pools):
            largest = self._most_in_service.argmax()
            self._most_in_service[largest] += added
            self._most_out[largest] += added

    def excess(self, trial: Trial) -> np.ndarray:
        in_service = _by_spell(trial.usage.in_service[self._pools]) - self._most_in_service[:, None]
        out = _by_spell(trial.usage.out_of_garage[self._pools]) - self._most_out[:, None]
        return np.concatenate([in_service, out]).ravel()

    def findings(self, trial: Trial) -> list[Finding]:
        found = []
        limits = zip(self._pools, self._most_in_service, self._most_out, strict=True)
        for pool, most_in_service, most_out in limits:
            in_service = trial.usage.in_service[pool].max()
            out = trial.usage.out_of_garage[pool].max()
            mode = trial.timetable.depot.pools["mode"][pool]
            detail = (
                f"{mode} vehicles{whose(trial.timetable, self._pools, pool)} at the busiest: "
                f"{in_service:,} in service against a limit of {most_in_service:,}; "
                f"{out:,} out of the garage against a limit of {most_out:,}"
            )
            is_broken = in_service > most_in_service or out > most_out
            binds = in_service == most_in_service or out == most_out
            found.append(finding(self.setting, is_broken, binds, detail))
        return found


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    pools = flexible_pools(baseline.timetable, baseline.network.is_flexible)
    yield Vehicles(baseline.today, pools, baseline.limits.buses)

"""`limits.routes_changed` and `limits.trips_changed`: how much of the timetable is touched."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import NEARLY, Finding, finding
from samp.config.values import amount
from samp.planner.limits.limit import Baseline, Limit, Needs
from samp.planner.trial import Trial
from samp.timetable.timetable import Timetable

_USUAL_SHARE = 0.25
_FEWEST_ROUTES = 6
_UNIT_TRIPS = 10


class RoutesChanged(Limit):
    """The limit on how many routes a plan changes."""

    setting = "limits.routes_changed"
    needs = Needs.BLOCKS

    def __init__(self, timetable: Timetable, limit: int | float | str) -> None:
        self._running = timetable.route_ids(timetable.on_the_day(timetable.today))
        usual = max(amount(_USUAL_SHARE, self._running), _FEWEST_ROUTES)
        self.most = usual if isinstance(limit, str) else amount(limit, self._running)

    def excess(self, trial: Trial) -> np.ndarray:
        return np.array([trial.upheaval.routes - self.most])

    def findings(self, trial: Trial) -> list[Finding]:
        routes = trial.upheaval.routes
        detail = f"{routes} of {self._running} routes change, against a limit of {self.most}"
        return [finding(self.setting, routes > self.most, routes == self.most, detail)]


class TripsChanged(Limit):
    """The limit on how many of today's trips a plan moves or drops."""

    setting = "limits.trips_changed"
    needs = Needs.BLOCKS

    def __init__(self, timetable: Timetable, limit: int | float) -> None:
        self._today = len(timetable.on_the_day(timetable.today))
        self.most = amount(limit, self._today)

    def excess(self, trial: Trial) -> np.ndarray:
        return np.array([(trial.upheaval.trips - self.most) / _UNIT_TRIPS])

    def findings(self, trial: Trial) -> list[Finding]:
        trips = trial.upheaval.trips
        detail = (
            f"{trips:,} of today's {self._today:,} trips are removed or moved, "
            f"against a limit of {self.most:,}"
        )
        return [finding(self.setting, trips > self.most, trips >= NEARLY * self.most, detail)]


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.routes_changed is not None:
        yield RoutesChanged(baseline.timetable, baseline.limits.routes_changed)
    if baseline.limits.trips_changed is not None:
        yield TripsChanged(baseline.timetable, baseline.limits.trips_changed)

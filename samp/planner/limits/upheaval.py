"""`limits.routes_changed` and `limits.trips_changed`: how much of the timetable is touched."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from samp.city.findings import NEARLY, Finding, finding
from samp.config.values import amount
from samp.planner.limits.limit import Baseline, Limit, Needs
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.day_timetable import Timetable
from samp.timetable.runs import TRIP

_USUAL_SHARE = 0.25
_FEWEST_ROUTES = 6
_UNIT_TRIPS = 10


@dataclass(frozen=True)
class Upheaval:
    routes: int  # with a trip that is added, removed or moved
    trips: int  # of today's, removed or moved


def _route_ids(timetable: Timetable, runs: np.ndarray) -> int:
    return len(np.unique(timetable.day.trips["route"].to_numpy()[runs[:, TRIP]]))


def upheaval_of(trial: Trial) -> Upheaval:
    routes = trips = 0
    for line, changes in trial.by_line.items():
        gone, new = trial.timetable.gone_and_new(line, changes)
        if line not in trial.timetable.new_lines:
            routes += _route_ids(trial.timetable, np.concatenate([gone, new]))
        trips += len(gone)
    return Upheaval(routes, trips)


class RoutesChanged(Limit):
    setting = "limits.routes_changed"
    needs = Needs.BLOCKS
    adds_up = False

    def __init__(self, timetable: Timetable, limit: int | float | str) -> None:
        self._running = _route_ids(timetable, timetable.own_day(timetable.today))
        usual = max(amount(_USUAL_SHARE, self._running), _FEWEST_ROUTES)
        self.most = usual if isinstance(limit, str) else amount(limit, self._running)
        # A line whose directions have a route_id each counts twice.
        self.routes_of_line = {
            n: _route_ids(timetable, line.today) or 1 for n, line in timetable.lines.items()
        }
        self.routes_of_line |= dict.fromkeys(timetable.new_lines, 0)

    def excess(self, trial: Trial) -> np.ndarray:
        return np.array([upheaval_of(trial).routes - self.most])

    def findings(self, trial: Trial) -> list[Finding]:
        routes = upheaval_of(trial).routes
        detail = f"{routes} of {self._running} routes change, against a limit of {self.most}"
        return [finding(self.setting, routes > self.most, routes == self.most, detail)]


class TripsChanged(Limit):
    setting = "limits.trips_changed"
    needs = Needs.BLOCKS

    def __init__(self, timetable: Timetable, limit: int | float) -> None:
        self._timetable = timetable
        self._today = len(timetable.own_day(timetable.today))
        self._most = amount(limit, self._today)
        self._known: dict[tuple[int, Changes], int] = {}

    def _count(self, trial: Trial) -> int:
        for line, changes in trial.by_line.items():
            if (line, changes) not in self._known:
                gone, _ = self._timetable.gone_and_new(line, changes)
                self._known[line, changes] = len(gone)
        return sum(self._known[own] for own in trial.by_line.items())

    def excess(self, trial: Trial) -> np.ndarray:
        return np.array([(self._count(trial) - self._most) / _UNIT_TRIPS])

    def findings(self, trial: Trial) -> list[Finding]:
        trips = self._count(trial)
        detail = (
            f"{trips:,} of today's {self._today:,} trips are removed or moved, "
            f"against a limit of {self._most:,}"
        )
        return [finding(self.setting, trips > self._most, trips >= NEARLY * self._most, detail)]


def limits(baseline: Baseline) -> Iterator[Limit]:
    if baseline.limits.routes_changed is not None:
        yield RoutesChanged(baseline.timetable, baseline.limits.routes_changed)
    if baseline.limits.trips_changed is not None:
        yield TripsChanged(baseline.timetable, baseline.limits.trips_changed)

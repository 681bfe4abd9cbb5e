"""Quick estimates around one plan that has been routed in full.

They use fewer changes of vehicle, fewer zones of riders, and only the hours that differ. Their own
errors cancel, since only their differences are added to the exact figures.
"""

import numpy as np

from samp.city.held import BothWays
from samp.compute.threads import Threads
from samp.planner.meters import Meter, Scheduler, residents_meter, thinned
from samp.planner.trial import Riding, Trial
from samp.planner.waiting import LongerWaits
from samp.planner.zones import ZoneTrips
from samp.routing.door_to_door import DoorToDoor, Hours
from samp.timetable.day_timetable import Timetable
from samp.timetable.runs import HEADWAY, LINE, NO_RUNS, START, differing

_LATE_MARGIN_S = 60  # estimates count on no connection that is tighter than this


class QuickMeters:
    def __init__(
        self,
        timetable: Timetable,
        trips: DoorToDoor,
        hours: Hours,
        demand: ZoneTrips,
        waits: LongerWaits,
        way_home_min: int,
    ) -> None:
        """The way home of the worst-served takes about `way_home_min`."""
        self.waits = waits
        changes = thinned(trips.interchanges, timetable, _LATE_MARGIN_S)
        self.forwards = Scheduler(timetable, changes)
        self.backwards = Scheduler(timetable, changes, backwards=True)
        router = trips.to_facilities()
        self.there = residents_meter(router, hours)
        # With time in reverse the way home leads to the facilities, which are the fewer lanes.
        home_by = Hours(1 - hours.closes - way_home_min, 1 - hours.opens - way_home_min)
        self.home = residents_meter(router, home_by)
        self.riders = Meter(
            trips.router(demand.access, demand.egress, demand.on_foot), demand.edges, demand.trips
        )


class Estimator:
    def __init__(self, meters: QuickMeters, base: Trial, threads: Threads) -> None:
        self._meters = meters
        self.base = base
        forwards = meters.forwards(base.runs, base.seats)
        scans = [(meters.riders, forwards), (meters.there, forwards)]
        scans.append((meters.home, meters.backwards(base.runs, base.seats)))
        self._riders, self._there, self._home = threads.map(
            lambda scan: scan[0].by_period(scan[1], Threads(1)), scans
        )

    def _lines_that_differ(self, trial: Trial) -> list[int]:
        ours = self.base.by_line
        return sorted(n for n in {*ours, *trial.by_line} if ours.get(n) != trial.by_line.get(n))

    def _span(self, trial: Trial) -> tuple[int, int] | None:
        """The minutes within which the two timetables differ."""
        parts = [NO_RUNS]
        for line in self._lines_that_differ(trial):
            parts += differing(self.base.line_runs(line), trial.line_runs(line))
        if not len(runs := np.concatenate(parts)):
            return None
        clock = trial.timetable.clock
        spread = 2 * runs[:, HEADWAY]
        return int((clock.leaves(runs) - spread).min() // 60), int(
            (clock.ends(runs) + spread).max() // 60 + 1
        )

    def minutes(self, trial: Trial) -> BothWays:
        if not (span := self._span(trial)):
            return self.base.minutes
        meters = self._meters
        begin, end = span
        there = meters.there.change(meters.forwards(trial.runs, trial.seats), self._there, span)
        backwards = meters.backwards(trial.runs, trial.seats)
        home = meters.home.change(backwards, self._home, (-end, -begin))
        return BothWays(self.base.minutes.there + there, self.base.minutes.home + home)

    def riders_min(self, trial: Trial) -> float:
        if not (span := self._span(trial)):
            return self.base.riders_min
        schedule = self._meters.forwards(trial.runs, trial.seats)
        return self.base.riders_min + float(
            self._meters.riders.change(schedule, self._riders, span).sum()
        )

    def riding(self, trial: Trial) -> Riding:
        waits = self._meters.waits
        more = sum(
            waits.on_line(line, trial.by_line) - waits.on_line(line, self.base.by_line)
            for line in self._lines_that_differ(trial)
        )
        return Riding(self._aboard(trial), self.base.riding.slowed + more)

    def _aboard(self, trial: Trial) -> np.ndarray:
        """A line's riders come as they do now, and take its next trip."""
        lines = self._lines_that_differ(trial)
        old = self.base.runs
        new = trial.runs
        aboard = np.zeros(len(new))
        aboard[~np.isin(new[:, LINE], lines)] = self.base.aboard[~np.isin(old[:, LINE], lines)]
        for number in lines:
            line = trial.timetable.lines[number]
            before, after = (np.flatnonzero(runs[:, LINE] == number) for runs in (old, new))
            for side in (0, 1):
                was = _in_turn(old, before[line.side_of(old[before]) == side])
                now = _in_turn(new, after[line.side_of(new[after]) == side])
                if len(was) and len(now):
                    so_far = np.cumsum(self.base.aboard[was])
                    carried = np.interp(new[now, START], old[was, START], so_far, left=0)
                    aboard[now] = np.diff(carried, prepend=0)
        return aboard


def _in_turn(runs: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return rows[np.argsort(runs[rows, START], kind="stable")]

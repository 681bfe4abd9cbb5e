"""What a timetable is worth to the worst-served, and what it costs today's riders."""

from dataclasses import dataclass

import numpy as np

from samp.model.held import HeldAccess, PeopleObjective
from samp.model.kernels.threads import Threads
from samp.routing.router import Schedule
from samp.search.trips.meters import Meter, Scheduler
from samp.service.runs import FIRST, START
from samp.service.timetable import Timetable

_MEAN_DELAY_S, _DRAWS = 120, 5


@dataclass(frozen=True)
class Score:
    minutes: np.ndarray  # [community, facility]
    access: np.ndarray
    objective: float
    riders: float  # minutes, door to door


class ExactScorer:
    def __init__(
        self,
        schedule: Scheduler,
        residents: Meter,
        riders: Meter,
        held: HeldAccess,
        objective: PeopleObjective,
        threads: Threads,
    ) -> None:
        self._schedule, self._residents, self._riders = schedule, residents, riders
        self.held, self.objective, self._threads = held, objective, threads

    def minutes(self, runs: np.ndarray, late_s: np.ndarray | int = 0) -> np.ndarray:
        meter = self._residents
        return meter.total(meter.by_period(self._schedule(runs, late_s), self._threads))

    def __call__(self, runs: np.ndarray) -> Score:
        access = self.held(minutes := self.minutes(runs))
        riders = self._riders.total(self._riders.by_period(self._schedule(runs), self._threads))
        return Score(minutes, access, self.objective(access), float(riders.sum()))

    def late_gain(self, today: np.ndarray, planned: np.ndarray) -> float | None:
        """With each run late at random; a run that both timetables have is as late in both."""
        key = [
            runs[:, FIRST].astype(np.int64) << 32 | runs[:, START] % 2**20
            for runs in (today, planned)
        ]
        distinct, number = np.unique(np.concatenate(key), return_inverse=True)
        draws = np.random.default_rng(0).exponential(_MEAN_DELAY_S, (_DRAWS, len(distinct)))
        delays = np.split(draws.astype(np.int32)[:, number], [len(today)], axis=1)
        before, after = (
            np.mean([self.minutes(runs, late) for late in own], axis=0)
            for runs, own in zip((today, planned), delays, strict=True)
        )
        held = HeldAccess(self.held.formula, before)
        return relative_gain(self.objective(held(before)), self.objective(held(after)))


def relative_gain(before: float, after: float) -> float | None:
    return (after - before) / abs(before) if before else None


class QuickScorer:
    """Estimates around one plan: on fewer changes of vehicle, and only the hours that differ.

    Its own errors cancel, since only its differences are added to the last exact score.
    """

    def __init__(
        self,
        timetable: Timetable,
        schedule: Scheduler,
        residents: Meter,
        watched: np.ndarray,
        riders: Meter,
    ) -> None:
        """`residents` covers only the `watched` communities."""
        self._clock, self._watched = timetable.clock, watched
        self.schedule, self._meters = schedule, (residents, riders)

    def stand_at(self, runs: np.ndarray, threads: Threads) -> tuple[np.ndarray, float]:
        """Returns the watched communities' minutes, and the riders'."""
        schedule = self.schedule(runs)
        self._seconds = threads.map(
            lambda meter: meter.by_period(schedule, Threads(1)), self._meters
        )
        minutes, riders = (m.total(s) for m, s in zip(self._meters, self._seconds, strict=True))
        return minutes, float(riders.sum())

    def widened(self, minutes: np.ndarray, change: np.ndarray) -> np.ndarray:
        """All communities' minutes, after a change to those of the watched."""
        minutes = minutes.copy()
        minutes[self._watched] += change
        return minutes

    def span(self, old: np.ndarray, new: np.ndarray) -> tuple[int, int]:
        """The minutes within which two sets of runs differ."""
        both = np.concatenate([old, new])
        key = (
            both[:, FIRST].astype(np.int64) << 40
            | (both[:, START].astype(np.int64) + 2**19) << 20
            | self._clock.ends(both) % 2**20
        )
        _, number, count = np.unique(key, return_inverse=True, return_counts=True)
        differ = both[count[number] == 1]
        if not len(differ):
            return 0, 0
        return int(self._clock.leaves(differ).min() // 60), int(
            self._clock.ends(differ).max() // 60 + 1
        )

    def residents_change(self, schedule: Schedule, span: tuple[int, int]) -> np.ndarray:
        return self._meters[0].change(schedule, self._seconds[0], span)

    def riders_change(self, schedule: Schedule, span: tuple[int, int]) -> float:
        return float(self._meters[1].change(schedule, self._seconds[1], span).sum())

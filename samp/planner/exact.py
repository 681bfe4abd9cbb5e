"""A plan routed in full: the residents' trips both ways, and today's riders' trips and loads."""

import numpy as np

from samp.city.access.trip_minutes import BothWays
from samp.compute.threads import Threads
from samp.planner.scheduling import Scheduler
from samp.planner.trial import NOTICED_MIN, Riding, Trial
from samp.planner.zones import ZoneTrips
from samp.routing.door_to_door import DoorToDoor, Hours
from samp.routing.mean_trips import ResidentsRouter
from samp.routing.router import Loads, Schedule, Trips
from samp.timetable.runs import START
from samp.timetable.timetable import Timetable

_MEAN_DELAY_S = 120
_DRAWS = 5
_FEWEST_TRAVELLERS = 20_000
_USUAL_MOST_TRAVELLERS = 100_000
_MOST_RIDERS_EACH = 3
_TRAVELLERS_PER_TRIP = 2


def travellers_of(demand: ZoneTrips) -> Trips:
    """An even sample of the riders' trips. Every timetable carries the very same ones."""
    running = np.cumsum(demand.trips.ravel())
    most = max(_USUAL_MOST_TRAVELLERS, running[-1] / _MOST_RIDERS_EACH)
    count = int(np.clip(_TRAVELLERS_PER_TRIP * running[-1], _FEWEST_TRAVELLERS, most))
    rng = np.random.default_rng(0)
    cell = np.searchsorted(running, (np.arange(count) + rng.random(count)) * running[-1] / count)
    origin, destination, period = np.unravel_index(
        cell.clip(max=len(running) - 1), demand.trips.shape
    )
    minute = rng.integers(demand.edges[period], demand.edges[period + 1])
    return Trips(origin, destination, minute)


def _mean(days: list[BothWays]) -> BothWays:
    there = np.mean([ways.there for ways in days], axis=0)
    return BothWays(there, np.mean([ways.home for ways in days], axis=0))


class ExactRouter:
    """Routes every resident and every rider on a plan's runs, with no estimate."""

    def __init__(
        self,
        timetable: Timetable,
        trips: DoorToDoor,
        hours: Hours,
        demand: ZoneTrips,
        threads: Threads,
    ) -> None:
        self.demand = demand
        self.travellers = travellers_of(demand)
        self.riders_each = float(demand.trips.sum()) / len(self.travellers.minute)
        self._clock = timetable.clock
        self._threads = threads
        self._schedule = Scheduler(timetable, trips.interchanges)
        self._residents = ResidentsRouter(trips, hours)
        self.riders_router = trips.router(demand.access, demand.egress, demand.on_foot)
        self._riders_a_second = (demand.trips / (60 * np.diff(demand.edges))).astype(np.float32)
        self.today = Trial(timetable, (), self)

    def schedule(self, trial: Trial) -> Schedule:
        """A plan's runs as the router scans them."""
        return self._schedule(trial.runs, trial.seats)

    def minutes(self, trial: Trial) -> BothWays:
        return self._residents.minutes(self.schedule(trial), self._threads)

    def riders_min(self, trial: Trial) -> float:
        schedule = self.schedule(trial)
        seconds = self.riders_router.total_seconds(schedule, self.demand.edges, self._threads)
        return float(np.einsum("odp,odp->od", seconds, self._riders_a_second, dtype=float).sum())

    def loads(self, trial: Trial) -> Loads:
        return self.riders_router.loads(self.schedule(trial), self.travellers, self._threads)

    def riding(self, trial: Trial) -> Riding:
        is_slowed = trial.loads.seconds - self.today.loads.seconds >= 60 * NOTICED_MIN
        return Riding(self.riders_each * trial.loads.peak, self.riders_each * int(is_slowed.sum()))

    def _delayed(self, trial: Trial, late_s: np.ndarray) -> BothWays:
        runs = trial.runs.copy()
        runs[:, START] += late_s
        # One cannot stay aboard for a run that leaves before one has arrived.
        first, second = trial.seats.T
        holds = self._clock.leaves(runs)[second] >= self._clock.ends(runs)[first]
        return self._residents.minutes(self._schedule(runs, trial.seats[holds]), Threads(1))

    def with_late_buses(self, today: Trial, planned: Trial) -> list[BothWays]:
        """The minutes today and with a plan, if buses ran late.

        Each run is late at random; one that both timetables have is as late in both.
        """
        keys = np.r_[today.run_keys, planned.run_keys]
        distinct, number = np.unique(keys, return_inverse=True)
        draws = np.random.default_rng(0).exponential(_MEAN_DELAY_S, (_DRAWS, len(distinct)))
        delays = np.split(draws.astype(np.int32)[:, number], [len(today.runs)], axis=1)
        tasks = [(today, late_s) for late_s in delays[0]]
        tasks += [(planned, late_s) for late_s in delays[1]]
        # Threads that share one day each scan the hours in which their parts overlap.
        days = self._threads.map(lambda task: self._delayed(*task), tasks)
        return [_mean(days[:_DRAWS]), _mean(days[_DRAWS:])]

"""How much each of some candidates would help a community, by the search's quick prices."""

from functools import cached_property

import numpy as np

from samp.diagnosis.candidates import Candidate
from samp.diagnosis.standing import DestinationRouter
from samp.geodesy import on_sphere
from samp.planner.panel import Sample
from samp.planner.pricing import timetables_of
from samp.planner.scheduling import Scheduler, thinned
from samp.routing.door_to_door import DoorToDoor
from samp.routing.kernels.clocks import MOST_LANES
from samp.routing.line_prices import TripPrices
from samp.routing.router import Schedule
from samp.timetable.changes import Changes
from samp.timetable.timetable import Timetable

_LEAST_MIN = 1
_LEAST_SHARE = 0.01  # of a count
# The work is bounded by counts and not by times, so that no machine differs.
_MOST_RIDES_PRICED = 2_400_000  # in the scans that are held at once, each way; 256 bytes each
_MOST_COMMUNITIES = 1280  # that are priced at once
_MOST_CELLS = 200_000_000  # their trips, to each place and at each minute


class Schedules:
    """One plan's timetable as the search's pricing scans it, and any as a full score does."""

    def __init__(self, timetable: Timetable, trips: DoorToDoor, plan: Changes = ()) -> None:
        self.timetable = timetable
        self._exact = Scheduler(timetable, trips.interchanges)
        transfers = thinned(trips.interchanges, timetable)
        runs_and_seats = self._runs_and_seats(plan)
        self.forwards = Scheduler(timetable, transfers)(*runs_and_seats)
        self.backwards = Scheduler(timetable, transfers, backwards=True)(*runs_and_seats)

    def _runs_and_seats(self, changes: Changes) -> tuple[np.ndarray, np.ndarray]:
        depot = self.timetable.depot
        runs = self.timetable.runs(changes)
        return runs, depot.seats(runs, depot.blocks(self.timetable.on_the_day(runs)))

    def in_full(self, plan: Changes) -> Schedule:
        """The schedule of a plan."""
        return self._exact(*self._runs_and_seats(plan))


class HelpPricer:
    """Prices added trips beside one plan, in minutes saved or in what they bring within reach."""

    def __init__(
        self, router: DestinationRouter, schedules: Schedules, minutes: np.ndarray
    ) -> None:
        """All three are of that plan. The `minutes` are by `[community, place]`."""
        self._router = router
        self._schedules = schedules
        self._network = router.network
        self._minutes = minutes
        self._within_min = router.network.destination.within_min
        self.rides = max(len(router.there().rides(router.schedule, router.hours.span)), 1)
        self._most_lanes = MOST_LANES * max(_MOST_RIDES_PRICED // self.rides, 1)
        self.at_once = min(self._most_lanes, _MOST_COMMUNITIES, len(minutes))
        self.before = self.figure(minutes)

    def figure(self, minutes: np.ndarray) -> np.ndarray:
        """By row of the minutes: the set's own figure, signed so that more is better."""
        if self._within_min:
            return (minutes <= self._within_min) @ self._network.facilities["capacity"].to_numpy()
        return -self._network.nearest_trips.minutes(minutes)

    def least(self, figure: float) -> float:
        """The least help that is worth offering to those who have some figure."""
        return _LEAST_SHARE * figure if self._within_min else _LEAST_MIN

    @cached_property
    def _places(self) -> Sample:
        """All of them or, if they are too many to price, some that stand for those around them."""
        places = self._network.facilities
        cells = self.at_once * len(self._router.hours.span)
        most = int(np.clip(_MOST_CELLS // cells, MOST_LANES, self._most_lanes))
        weights = np.sqrt(places["capacity"].to_numpy())
        return Sample.of(on_sphere(places["lon"], places["lat"]), weights, most)

    def __call__(self, by_line: list[list[Candidate]], communities: np.ndarray) -> np.ndarray:
        """`[candidate, community]`: the help, for no more communities than `at_once`."""
        router = self._router
        chosen = self._places.chosen
        hours = router.hours.of(chosen)
        prices = TripPrices(
            router.there(communities, chosen),
            router.trips.from_facilities(communities, router.rows[chosen]),
            self._schedules.forwards,
            self._schedules.backwards,
            hours.opens[None],
            hours.closes[None],
            router.threads,
        )
        minutes = self._minutes[communities]

        def price(candidates: list[Candidate]) -> list[np.ndarray]:
            timetables = timetables_of([candidate.runs for candidate in candidates])[0]
            return [
                self.figure(minutes - saved[:, self._places.stand_in])
                for saved in prices.minutes_saved(timetables)
            ]

        return np.concatenate(router.threads.map(price, by_line)) - self.before[communities]

"""Trips leg by leg, to explain the times that the router has found."""

from typing import NamedTuple

import numpy as np

from samp.compute.threads import Threads
from samp.routing.router import Router, Schedule, Trips


class Ride(NamedTuple):
    """One leg of a journey, with the walk that leads to it."""

    run: int
    board: int  # calls
    alight: int
    leaves: int  # seconds since midnight
    arrives: int
    walk_s: int  # to it; with the slack, at a change
    stayed_aboard: bool


class Journey(NamedTuple):
    """A trip from door to door, leg by leg. One with no rides is walked all the way."""

    minute: int  # at which it begins
    rides: list[Ride]
    seconds: int

    @property
    def last_walk_s(self) -> int:
        """The walk with which it ends."""
        begins = 60 * self.minute
        return begins + self.seconds - (self.rides[-1].arrives if self.rides else begins)


class Parts(NamedTuple):
    """By traveller: the seconds that add up to the trip."""

    walk: np.ndarray  # to the first stop and from the last, or all the way
    wait: np.ndarray  # for the first vehicle
    ride: np.ndarray
    change: np.ndarray  # from getting off one vehicle until the next one leaves


class Journeys:
    """Some travellers' quickest trips. Of equally quick ones, each takes the last to leave."""

    def __init__(self, router: Router, schedule: Schedule, trips: Trips, threads: Threads) -> None:
        loads = router.loads(schedule, trips, threads)
        self.trips = trips
        self.seconds = loads.seconds
        """By traveller. A trip that cannot be made counts as the longest."""
        self.legs = legs = loads.legs
        self.is_first = np.diff(legs.traveller, prepend=-1) != 0
        """By leg, as are `walk_s` and `stays_aboard`."""
        self._arrives = legs.ready + legs.waiting_s + legs.riding_s
        sets_out = 60 * trips.minute[legs.traveller]
        self.walk_s = legs.ready - np.where(self.is_first, sets_out, np.roll(self._arrives, 1))
        self.stays_aboard = ~self.is_first & (self.walk_s == 0) & self._is_onward(schedule)
        rides = self._by_traveller(self.is_first) > 0
        self.is_made = rides | (self.seconds < router.longest_s)
        """By traveller."""

    def _is_onward(self, schedule: Schedule) -> np.ndarray:
        """By leg: whether riders may stay aboard for its run from that of the leg before."""
        runs = schedule.runs
        count = np.int64(len(runs.first))
        seats = count * np.repeat(np.arange(count), np.diff(runs.onward_start)) + runs.onward
        return np.isin(count * np.roll(self.legs.run, 1) + self.legs.run, seats)

    def _by_traveller(self, of_legs: np.ndarray) -> np.ndarray:
        return np.bincount(self.legs.traveller, of_legs, len(self.seconds))

    @property
    def is_change(self) -> np.ndarray:
        """By leg: whether it begins with a change of vehicle."""
        return ~self.is_first & ~self.stays_aboard

    def parts(self) -> Parts:
        """How each trip's time is spent. Standing in a vehicle that goes on counts as riding."""
        legs = self.legs
        wait = self._by_traveller(legs.waiting_s * self.is_first)
        ride = self._by_traveller(legs.riding_s + legs.waiting_s * self.stays_aboard)
        change = self._by_traveller((self.walk_s + legs.waiting_s) * self.is_change)
        return Parts(self.seconds - wait - ride - change, wait, ride, change)

    def _ride(self, leg: int) -> Ride:
        legs = self.legs
        return Ride(
            run=int(legs.run[leg]),
            board=int(legs.call[leg]),
            alight=int(legs.call[leg] + legs.hops[leg]),
            leaves=int(legs.ready[leg] + legs.waiting_s[leg]),
            arrives=int(self._arrives[leg]),
            walk_s=int(self.walk_s[leg]),
            stayed_aboard=bool(self.stays_aboard[leg]),
        )

    def of(self, travellers: np.ndarray) -> list[Journey | None]:
        """Some travellers' journeys, with None for a trip that cannot be made."""
        rides: dict[int, list[Ride]] = {traveller: [] for traveller in travellers.tolist()}
        for leg in np.flatnonzero(np.isin(self.legs.traveller, travellers)).tolist():
            rides[self.legs.traveller[leg]].append(self._ride(leg))
        return [
            Journey(int(self.trips.minute[n]), rides[n], int(self.seconds[n]))
            if self.is_made[n]
            else None
            for n in travellers.tolist()
        ]

"""The one change that would help each community most for its hours."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from samp.compute.rounding import rounded
from samp.compute.threads import Threads
from samp.diagnosis.candidates import Candidate
from samp.diagnosis.standing import DestinationRouter
from samp.geodesy import on_sphere
from samp.planner.panel import Sample
from samp.planner.pricing import timetables_of
from samp.planner.scheduling import Scheduler, thinned
from samp.routing.door_to_door import DoorToDoor
from samp.routing.kernels.clocks import MOST_LANES
from samp.routing.line_prices import TripPrices
from samp.routing.mean_trips import minutes_there
from samp.routing.router import Schedule
from samp.timetable.changes import Change
from samp.timetable.timetable import Timetable

_WORTH_A_LOOK = 0.5  # of the largest help that any change gives
_LEAST_MIN = 1
_LEAST_HOURS = 1 / 60  # a feed may give a trip no running time
_LEAST_SHARE = 0.01  # of a count
_OF_THE_WORST_SERVED = 0.1  # one route seldom reaches more than some of them
# The work is bounded by counts and not by times, so that no machine differs.
_MOST_RIDES_PRICED = 2_400_000  # in the scans that are held at once, each way; 256 bytes each
_MOST_COMMUNITIES = 1280  # that are priced at once
_MOST_CELLS = 200_000_000  # their trips, to each place and at each minute
_MOST_RIDES_SCORED = 20_000_000  # in all of a set's full scores


class Remedy(NamedTuple):
    """A change that only adds trips, and how much it helps."""

    change: Change  # with its sentence
    hours: float  # in service, a day
    help: float  # the minutes that it saves, or what it brings within reach
    is_checked: bool  # by a full score; else the help is the search's price


@dataclass(frozen=True)
class Remedies:
    """The best remedy for each community, and for the worst-served together, where there is one."""

    by_community: list[Remedy | None]
    for_worst_served: Remedy | None


class Schedules:
    """Today's timetable as the search's pricing scans it, and any plan's as a full score does."""

    def __init__(self, timetable: Timetable, trips: DoorToDoor) -> None:
        self.timetable = timetable
        self._exact = Scheduler(timetable, trips.interchanges)
        transfers = thinned(trips.interchanges, timetable)
        today = self._runs_and_seats(())
        self.forwards = Scheduler(timetable, transfers)(*today)
        self.backwards = Scheduler(timetable, transfers, backwards=True)(*today)

    def _runs_and_seats(self, changes: tuple[Change, ...]) -> tuple[np.ndarray, np.ndarray]:
        depot = self.timetable.depot
        runs = self.timetable.runs(changes)
        return runs, depot.seats(runs, depot.blocks(self.timetable.on_the_day(runs)))

    def with_change(self, change: Change) -> Schedule:
        """The schedule of a plan that has just one change."""
        return self._exact(*self._runs_and_seats((change,)))


def best_for_its_hours(helps: np.ndarray, hours: np.ndarray, least: float) -> int | None:
    """Of the changes that help at least half as much as any does, the best for each hour."""
    helps = rounded(helps)
    if not len(helps) or helps.max() < least or helps.max() <= 0:
        return None
    is_worth_a_look = helps >= max(_WORTH_A_LOOK * helps.max(), least)
    return int(np.argmax(is_worth_a_look * helps / np.maximum(hours, _LEAST_HOURS)))


class RemedyFinder:
    """Prices some candidates for every community, picks the best, and scores those in full."""

    def __init__(
        self, router: DestinationRouter, schedules: Schedules, by_line: list[list[Candidate]]
    ) -> None:
        self._router = router
        self._schedules = schedules
        self._by_line = by_line
        self._candidates = [candidate for of_line in by_line for candidate in of_line]
        self._network = router.network
        self._minutes = router.mean_trips.minutes
        self._within_min = router.network.destination.within_min
        self._there = router.there()
        self._rides = max(len(self._there.rides(router.schedule, router.hours.span)), 1)
        self._most_lanes = MOST_LANES * max(_MOST_RIDES_PRICED // self._rides, 1)
        self._at_once = min(self._most_lanes, _MOST_COMMUNITIES, len(self._minutes))
        self._today = self._figure(self._minutes)

    def _figure(self, minutes: np.ndarray) -> np.ndarray:
        """By row of the minutes: the set's own figure, signed so that more is better."""
        if self._within_min:
            return (minutes <= self._within_min) @ self._network.facilities["capacity"].to_numpy()
        return -self._network.nearest_trips.minutes(minutes)

    def _least(self, today: float) -> float:
        """The least help that is worth offering."""
        return _LEAST_SHARE * today if self._within_min else _LEAST_MIN

    @cached_property
    def _places(self) -> Sample:
        """All of them or, if they are too many to price, some that stand for those around them."""
        places = self._network.facilities
        cells = self._at_once * len(self._router.hours.span)
        most = int(np.clip(_MOST_CELLS // cells, MOST_LANES, self._most_lanes))
        weights = np.sqrt(places["capacity"].to_numpy())
        return Sample.of(on_sphere(places["lon"], places["lat"]), weights, most)

    def _priced(self, communities: np.ndarray) -> np.ndarray:
        """`[candidate, community]`: the help, by the search's prices."""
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
                self._figure(minutes - saved[:, self._places.stand_in])
                for saved in prices.minutes_saved(timetables)
            ]

        by_line = router.threads.map(price, self._by_line)
        return np.concatenate(by_line) - self._today[communities]

    def _scored(self, numbers: list[int]) -> dict[int, np.ndarray]:
        """By candidate: its help to each community in a full score, for as many as can be had."""
        router = self._router
        each = len(self._there.blocks) * self._rides
        numbers = numbers[: max(_MOST_RIDES_SCORED // each, 1)]

        def score(number: int) -> np.ndarray:
            schedule = self._schedules.with_change(self._candidates[number].change)
            minutes = minutes_there(self._there, schedule, router.hours, Threads(1))
            return self._figure(minutes) - self._today

        return dict(zip(numbers, router.threads.map(score, numbers), strict=True))

    def find(self, worst_served: np.ndarray) -> Remedies:
        """The remedies. Those of the `worst_served` people, by community, are checked first."""
        if not self._candidates:
            return Remedies([None] * len(self._today), None)
        everyone = np.arange(len(self._today))
        batches = np.split(everyone, everyone[self._at_once :: self._at_once])
        helps = np.hstack([self._priced(communities) for communities in batches])
        hours = np.array([candidate.hours for candidate in self._candidates])
        shares = worst_served / worst_served.sum()
        least = [*map(self._least, self._today)]
        picks = [best_for_its_hours(helps[:, n], hours, least[n]) for n in everyone]
        least_together = _OF_THE_WORST_SERVED * self._least(self._today @ shares)
        together = best_for_its_hours(helps @ shares, hours, least_together)

        neediest_first = np.lexsort((self._today, worst_served == 0))
        wanted = dict.fromkeys([together, *(picks[n] for n in neediest_first)])
        picked = [number for number in wanted if number is not None]
        scored = self._scored(picked)
        helps[list(scored)] = np.reshape(list(scored.values()), (len(scored), len(everyone)))
        timetable = self._schedules.timetable
        described = {n: timetable.described([self._candidates[n].change])[0] for n in picked}

        def remedy(number: int | None, by_candidate: np.ndarray, least: float) -> Remedy | None:
            """A pick that the full score does not bear out is not offered."""
            if (
                number is None
                or (found := float(rounded(by_candidate[number]))) < least
                or found <= 0
            ):
                return None
            return Remedy(described[number], hours[number], found, number in scored)

        return Remedies(
            [remedy(picks[n], helps[:, n], least[n]) for n in everyone],
            remedy(together, helps @ shares, least_together),
        )

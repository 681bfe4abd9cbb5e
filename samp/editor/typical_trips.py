"""A community's typical trips, which show why it is served as it is."""

from dataclasses import dataclass

import numpy as np

from samp.city.access.destination import NEAREST
from samp.compute.threads import Threads
from samp.config.values import clock
from samp.diagnosis.names import RunNames
from samp.editor.scoring import Scored
from samp.routing.journeys import Journey, Journeys
from samp.routing.router import Trips


@dataclass(frozen=True)
class Trip:
    """A typical trip from a community to a facility, leg by leg."""

    facility: str
    mean_min: float
    leaves: str
    minutes: float
    legs: list[str]


class TypicalTrips:
    """One community's trips under a draft, to each of its nearest facilities."""

    def __init__(self, scored: Scored, community: int) -> None:
        self._scored = scored
        self._problem = problem = scored.problem
        minutes = scored.trips.minutes.final
        self._means = minutes[community]
        reported = np.unique(problem.network.nearest_trips.places(minutes)[community])
        soonest = np.argsort(self._means[reported], kind="stable")[:NEAREST]
        self._shown = np.sort(reported[soonest])  # as the router needs them
        self._router = problem.trips.to_facilities(np.array([community]), self._shown)
        self._hours = problem.hours.of(self._shown)
        self._schedule = problem.exact.schedule(scored.trial)

    def _typical_trip(self, column: int) -> tuple[int, Journey | None]:
        """A minute at which the trip is of usual length, and that trip."""
        minutes = np.arange(self._hours.opens[column], self._hours.closes[column])
        trips = Trips(np.zeros_like(minutes), np.full_like(minutes, column), minutes)
        journeys = Journeys(self._router, self._schedule, trips, Threads(1))
        apart = abs(journeys.seconds / 60 - self._means[self._shown[column]]).round()
        row = np.lexsort((abs(minutes - minutes.mean()), apart))[:1]
        return int(minutes[row[0]]), journeys.of(row)[0]

    def trips(self) -> list[Trip]:
        """A typical trip to each of the nearest facilities."""
        problem = self._problem
        names = RunNames(problem.timetable, problem.network, self._scored.trial.runs)
        typical = map(self._typical_trip, range(len(self._shown)))
        trips = [
            Trip(
                facility=problem.network.facilities["name"][facility],
                mean_min=float(self._means[facility]),
                leaves=clock(minute),
                minutes=(found.seconds if found else self._router.longest_s) / 60,
                legs=names.legs(found) if found else ["No trip gets there in time"],
            )
            for facility, (minute, found) in zip(self._shown, typical, strict=True)
        ]
        return sorted(trips, key=lambda trip: trip.mean_min)

"""Today's access to every set of places: how good it is, why, when, and what would mend it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.solving import Settings
from samp.diagnosis.candidates import Candidates
from samp.diagnosis.causes import Names, Reason, reasons
from samp.diagnosis.departures import Departures
from samp.diagnosis.names import RunNames
from samp.diagnosis.prices import Schedules
from samp.diagnosis.remedies import Remedies, RemedyFinder
from samp.diagnosis.standing import DestinationRouter, Standing
from samp.diagnosis.trip_parts import mean_parts, trip_parts
from samp.routing.door_to_door import DoorToDoor
from samp.routing.journeys import Journey
from samp.routing.mean_trips import minutes_by_hour
from samp.routing.routed_day import charted_edges
from samp.timetable.timetable import Timetable


class TypicalTrip(NamedTuple):
    """One of a community's trips that is of about the mean length, in words."""

    place: str
    minute: int
    minutes: float
    steps: list[str]


@dataclass(frozen=True)
class Diagnosis:
    """How every community is served with one set of places."""

    network: Network  # planned for that set
    hours: range  # in which trips count
    pair_minutes: np.ndarray  # [community, place]
    figures: pd.DataFrame  # by community: those of `Standing` and of `mean_parts`
    worst_served: np.ndarray  # by community: its people among them
    by_hour: dict[int, pd.DataFrame]  # by the hour of leaving, as `Standing.of_minutes`
    reasons: list[Reason]
    remedies: Remedies
    typical: list[TypicalTrip | None]


def _by_hour(router: DestinationRouter, standing: Standing) -> dict[int, pd.DataFrame]:
    """As if the places were open at every hour."""
    edges = charted_edges(router.hours, router.network.info.window)
    seconds = router.there().total_seconds(router.schedule, edges, router.threads)
    return {hour: standing.of_minutes(minutes) for hour, minutes in minutes_by_hour(seconds, edges)}


class Diagnoser:
    """Diagnoses today's timetable, for one set of places after another."""

    def __init__(
        self,
        network: Network,
        timetable: Timetable,
        trips: DoorToDoor,
        settings: Settings,
        threads: Threads,
    ) -> None:
        """The walks of the `trips` lead to the network's `all_places`."""
        self._network = network
        self._timetable = timetable
        self._trips = trips
        self._model = settings.model
        self._threads = threads
        self._names = RunNames(timetable, network, timetable.today)
        _, self._run_of_route, self._route_of_run = np.unique(
            self._names.route, return_index=True, return_inverse=True
        )
        self._departures = Departures(timetable, self._route_of_run)
        self._candidates = Candidates(timetable, network, settings.limits)
        self._schedules = Schedules(timetable, trips)

    def _in_words(self, place: str, journey: Journey) -> TypicalTrip:
        return TypicalTrip(place, journey.minute, journey.seconds / 60, self._names.legs(journey))

    def __call__(self, name: str, place_names: np.ndarray) -> Diagnosis:
        """Diagnose one set. Its sentences call the places by these names."""
        router = DestinationRouter.today(self._network, name, self._trips, self._threads)
        hours = router.hours.span
        standing = Standing(router.network, self._model, router.mean_trips.minutes)
        worst_served = standing.objective.worst_served
        parts = trip_parts(router, self._timetable.clock.stop, self._route_of_run)
        routes = self._names.route[self._run_of_route], self._names.vehicle[self._run_of_route]
        names = Names(self._names.stop, *routes, place_names)
        served = self._timetable.day.served
        finder = RemedyFinder(router, self._schedules, self._candidates.by_line(hours))
        return Diagnosis(
            network=router.network,
            hours=hours,
            pair_minutes=router.mean_trips.minutes,
            figures=standing(router.mean_trips).join(mean_parts(parts.pairs)),
            worst_served=worst_served,
            by_hour=_by_hour(router, standing),
            reasons=reasons(
                parts, self._trips.walks, router.rows, served, self._departures, names, hours
            ),
            remedies=finder.find(worst_served),
            typical=[
                trip and self._in_words(place_names[trip[0]], trip[1]) for trip in parts.typical
            ],
        )

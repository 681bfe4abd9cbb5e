"""How well each community is served with one set of places."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from samp.city.access.access_objective import AccessObjective
from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.solving import Model
from samp.routing.door_to_door import DoorToDoor, Hours, open_hours
from samp.routing.mean_trips import MeanTrips, trips_there
from samp.routing.router import Router, Schedule


@dataclass(frozen=True)
class DestinationRouter:
    """Times the residents' trips to one set of places, on one timetable."""

    network: Network  # planned for that set
    trips: DoorToDoor
    rows: np.ndarray  # of its places, among those that the walks of the `trips` lead to
    schedule: Schedule
    threads: Threads

    @classmethod
    def today(
        cls, network: Network, name: str, trips: DoorToDoor, threads: Threads
    ) -> "DestinationRouter":
        """The router for one of a network's sets. The `trips` lead to its `all_places`."""
        rows = network.rows_of(name)
        return cls(network.planned_for(name), trips, rows, trips.schedule(), threads)

    @cached_property
    def hours(self) -> Hours:
        """When the trips to each place count."""
        return open_hours(self.network.facilities, self.network.info.window)

    def there(
        self, communities: np.ndarray | None = None, places: np.ndarray | None = None
    ) -> Router:
        """A router from the communities to the set's places, or between only some of them."""
        return self.trips.to_facilities(
            communities, self.rows if places is None else self.rows[places]
        )

    @cached_property
    def mean_trips(self) -> MeanTrips:
        """The trips from every community to every place."""
        return trips_there(self.there(), self.schedule, self.hours, self.threads)


class Standing:
    """Measures each community's access to one set of places, as a plan for that set would."""

    def __init__(self, network: Network, model: Model, today_min: np.ndarray) -> None:
        """The `network` is planned for the set."""
        self._nearest = network.nearest_trips
        self._is_count = bool(network.destination.within_min)
        self.objective = AccessObjective.of(network, model, today_min)

    def of_minutes(self, minutes: np.ndarray) -> pd.DataFrame:
        """By community: its `access`, and either its `minutes` or what is `within_reach`."""
        access = self.objective.access(minutes)
        return pd.DataFrame(
            {
                "access": access,
                "minutes": np.nan if self._is_count else self._nearest.minutes(minutes),
                "within_reach": access if self._is_count else np.nan,
            }
        )

    def __call__(self, trips: MeanTrips) -> pd.DataFrame:
        """As `of_minutes`, with the share of its nearest trips that cannot be made."""
        no_trip = np.take_along_axis(trips.no_trip, self._nearest.places(trips.minutes), axis=1)
        return self.of_minutes(trips.minutes).assign(no_trip_share=no_trip.mean(axis=1))

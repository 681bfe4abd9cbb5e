"""A plan's exported feeds beside today's, as the router has timed them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from samp.outputs.tables.handover import Handover
from samp.results.records import BeforeAfter, Record
from samp.results.residents import ResidentTrips
from samp.routing.door_to_door import Hours
from samp.routing.mean_trips import minutes_by_hour
from samp.routing.routed_day import RoutedDay


class ServiceTotals(Record):
    """The hours from first stop to last, and the most trips under way at once, of every mode."""

    timetable_hours: BeforeAfter[float]
    peak_vehicles: BeforeAfter[int]


@dataclass(frozen=True)
class RoutedFeeds:
    """Today's feeds and a plan's, once it has been exported."""

    days: BeforeAfter[RoutedDay]
    hours: Hours
    routes: pd.DataFrame  # as in routes.csv
    dates: pd.DataFrame | None  # on which the plan holds
    landmarks: pd.DataFrame
    handover: Handover | None  # of a plan of changes
    destinations: pd.DataFrame  # as `by_destination` gives it
    longest_trip_min: int

    @property
    def totals(self) -> ServiceTotals:
        """The hours and the peak of trips in the two timetables."""
        return ServiceTotals(
            timetable_hours=self.days.each(lambda day: day.vehicle_hours),
            peak_vehicles=self.days.each(lambda day: day.peak_vehicles),
        )

    def by_hour(self, trips: ResidentTrips, population: np.ndarray) -> pd.DataFrame:
        """Access and minutes for trips that start in each hour, as if the facilities were open."""
        rows: dict[int, dict[str, float]] = {}
        for when, day in self.days.named().items():
            for hour, minutes in minutes_by_hour(day.seconds, day.edges):
                row = rows.setdefault(hour, {"hour": hour})
                access = trips.there.access(minutes)
                nearest = trips.nearest_trips.minutes(minutes)
                for who, people in (("lowest", trips.worst_served), ("everyone", population)):
                    row[f"{who}_access_{when}"] = np.average(access, weights=people)
                    row[f"{who}_{when}_min"] = round(np.average(nearest, weights=people), 2)
        return pd.DataFrame(list(rows.values()), columns=None if rows else ["hour"])

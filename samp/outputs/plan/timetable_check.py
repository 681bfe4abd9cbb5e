"""A plan on its own timetable, beside today's: what riders get."""

import numpy as np
import pandas as pd

from samp.city.access.access_objective import AccessObjective
from samp.city.access.trip_minutes import to_nearest
from samp.city.access.worst_served import worst_served
from samp.config.solving import Journey
from samp.routing.door_to_door import Hours
from samp.routing.routed_day import RoutedDay


class TimetableCheck:
    def __init__(
        self,
        today: RoutedDay,
        plan: RoutedDay,
        hours: Hours,
        objectives: dict[Journey, AccessObjective],
        journey: Journey,
    ) -> None:
        """The objective is on that `journey`. Minutes, maps and tables follow the way there."""
        self.routed = {"initial": today, "final": plan}
        self.hours = hours
        self.journey = journey
        there = objectives["there"]
        self.share = there.score.share
        ways = {when: found.both_ways(hours) for when, found in self.routed.items()}
        self.minutes = {when: own.there for when, own in ways.items()}
        self._access = there.access
        self.access = {when: self._access(minutes) for when, minutes in self.minutes.items()}
        self.nearest = {when: to_nearest(minutes) for when, minutes in self.minutes.items()}
        self.nearest_home = {when: to_nearest(own.home) for when, own in ways.items()}
        self.saved_each_way = ways["initial"].nearest_each_way - ways["final"].nearest_each_way
        self.worst_served = there.worst_served
        self.gains = {name: own.gain(ways["final"].of(name)) for name, own in objectives.items()}
        score = there.score
        self.worst_after = worst_served(self.access["final"], score.people, self.share)
        main = objectives[journey]
        self.objective = {
            f"objective_{when}": main.score(main.access(own.of(journey)))
            for when, own in ways.items()
        }

    def figures(self, population: np.ndarray) -> dict[str, float | None]:
        figures = {
            "timetable_gain": self.gains["there"],
            "home_gain": self.gains["home"],
            "round_trip_gain": self.gains["round_trip"],
            "lowest_people": float(self.worst_served.sum()),
            # The worst-served afterwards may be other people.
            "lowest_after_minutes": float(
                np.average(self.nearest["final"], weights=self.worst_after)
            ),
            "newly_lowest_people": float((self.worst_after - self.worst_served).clip(0).sum()),
        }
        for when, routed in self.routed.items():
            nearest = self.nearest[when]
            figures |= {
                f"lowest_minutes_{when}": float(np.average(nearest, weights=self.worst_served)),
                f"lowest_home_minutes_{when}": float(
                    np.average(self.nearest_home[when], weights=self.worst_served)
                ),
                f"everyone_minutes_{when}": float(np.average(nearest, weights=population)),
                f"timetable_hours_{when}": routed.vehicle_hours,
                f"peak_vehicles_{when}": routed.peak_vehicles,
            }
        return figures

    def by_hour(self, population: np.ndarray) -> pd.DataFrame:
        """For trips that start in each hour, as if the facilities were open then."""
        edges = self.routed["initial"].edges
        facilities = len(self.hours.opens)
        rows = []
        for hour in range(-(-edges[0] // 60), edges[-1] // 60):
            row: dict[str, float] = {"hour": hour}
            hours = Hours(np.full(facilities, 60 * hour), np.full(facilities, 60 * hour + 60))
            for when, routed in self.routed.items():
                minutes = routed.minutes(hours)
                access = self._access(minutes)
                nearest = to_nearest(minutes)
                for who, people in (("lowest", self.worst_served), ("everyone", population)):
                    row[f"{who}_access_{when}"] = np.average(access, weights=people)
                    row[f"{who}_{when}_min"] = round(np.average(nearest, weights=people), 2)
            rows.append(row)
        return pd.DataFrame(rows, columns=None if rows else ["hour"])

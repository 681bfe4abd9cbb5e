"""A plan on its own timetable, beside today's: what riders get."""

import numpy as np
import pandas as pd

from samp.model.access import Formula
from samp.model.held import HeldAccess, PeopleObjective, to_nearest, worst_served
from samp.routing.measures import Measures
from samp.routing.trips import Hours


class TimetableCheck:
    def __init__(
        self,
        today: Measures,
        plan: Measures,
        hours: Hours,
        formula: Formula,
        objective: PeopleObjective,
    ) -> None:
        self.measures = {"initial": today, "final": plan}
        self.hours, self.share = hours, objective.share
        self.minutes = {when: found.minutes(hours) for when, found in self.measures.items()}
        self._held = HeldAccess(formula, self.minutes["initial"])
        self.access = {when: self._held(minutes) for when, minutes in self.minutes.items()}
        self.nearest = {when: to_nearest(minutes) for when, minutes in self.minutes.items()}
        self.worst_served = worst_served(self.access["initial"], objective.people, self.share)
        self.objective = {f"objective_{w}": objective(access) for w, access in self.access.items()}

    def figures(self, population: np.ndarray) -> dict[str, float | None]:
        before, after = self.objective.values()
        gain = (after - before) / abs(before) if before else None
        figures = {"timetable_gain": gain, "lowest_people": float(self.worst_served.sum())}
        for when, measures in self.measures.items():
            nearest = self.nearest[when]
            figures |= {
                f"lowest_minutes_{when}": float(np.average(nearest, weights=self.worst_served)),
                f"everyone_minutes_{when}": float(np.average(nearest, weights=population)),
                f"timetable_hours_{when}": measures.vehicle_hours,
                f"peak_vehicles_{when}": measures.peak_vehicles,
            }
        return figures

    def by_hour(self, population: np.ndarray) -> pd.DataFrame:
        """For trips that start in each hour, as if the facilities were open then."""
        edges, facilities, rows = self.measures["initial"].edges, len(self.hours.opens), []
        for hour in range(-(-edges[0] // 60), edges[-1] // 60):
            row: dict[str, float] = {"hour": hour}
            hours = Hours(np.full(facilities, 60 * hour), np.full(facilities, 60 * hour + 60))
            for when, measures in self.measures.items():
                minutes = measures.minutes(hours)
                access, nearest = self._held(minutes), to_nearest(minutes)
                for who, people in (("lowest", self.worst_served), ("everyone", population)):
                    row[f"{who}_access_{when}"] = np.average(access, weights=people)
                    row[f"{who}_{when}_min"] = round(np.average(nearest, weights=people), 2)
            rows.append(row)
        return pd.DataFrame(rows, columns=None if rows else ["hour"])

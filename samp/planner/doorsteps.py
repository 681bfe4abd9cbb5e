"""The trips that a plan brings to, and takes from, each community's doorstep."""

import numpy as np

from samp.city.people_trips import PeopleTrips
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.day_timetable import Timetable
from samp.timetable.runs import FIRST, LAST


class TripsNearby:
    def __init__(self, timetable: Timetable, people: PeopleTrips) -> None:
        self._timetable = timetable
        self.people = people
        self._of_path: dict[bytes, np.ndarray] = {}
        self._of_line: dict[tuple[int, Changes], np.ndarray] = {}

    def _served(self, run: np.ndarray) -> np.ndarray:
        stops = self._timetable.clock.stop[run[FIRST] : run[LAST] + 1]
        if (path := stops.tobytes()) not in self._of_path:
            self._of_path[path] = self.people.served(self._timetable.points[stops])
        return self._of_path[path]

    def _trips(self, line: int, changes: Changes) -> np.ndarray:
        if (line, changes) not in self._of_line:
            served = map(self._served, self._timetable.line_runs(line, changes))
            self._of_line[line, changes] = sum(served, np.zeros(len(self.people.people)))
        return self._of_line[line, changes]

    def changes(self, trial: Trial) -> np.ndarray:
        """`[(gained, lost), line, people]`. Trips that move between a line's periods cancel."""
        trips = np.zeros((self._timetable.line_count, len(self.people.people)))
        for line, changes in trial.by_line.items():
            trips[line] = (self._trips(line, changes) - self._trips(line, ())).round(9)
        return self.people.changes(trips)

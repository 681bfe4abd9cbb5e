"""The trips that a plan brings to, and takes from, the stops near each community."""

import numpy as np

from samp.city.equity.people_trips import PeopleTrips
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.runs import FIRST, LAST, LINE
from samp.timetable.timetable import Timetable


class TripsNearby:
    """Counts the trips that a plan brings to, and takes from, the stops near each community."""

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

    def _trips(self, runs: np.ndarray) -> np.ndarray:
        return sum(map(self._served, runs), np.zeros(len(self.people.people)))

    def _more_trips(self, trial: Trial, line: int) -> np.ndarray:
        key = line, trial.by_line.get(line, ())
        if key not in self._of_line:
            today = self._timetable.today
            before = self._trips(today[today[:, LINE] == line])
            self._of_line[key] = (self._trips(trial.driven(line)) - before).round(9)
        return self._of_line[key]

    def changes(self, trial: Trial) -> np.ndarray:
        """The people-trips that a plan gains and loses.

        `[(gained, lost), line, people]`. Trips that move between a line's periods cancel.
        """
        trips = np.zeros((self._timetable.line_count, len(self.people.people)))
        for line in trial.changed_lines:
            trips[line] = self._more_trips(trial, line)
        return self.people.changes(trips)

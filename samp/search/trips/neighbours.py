"""The trips that a plan brings to, and takes from, each community's doorstep."""

import numpy as np

from samp.model.title_vi import PeopleTrips
from samp.service.plan import UNCHANGED, Cell, Change, Plan
from samp.service.runs import FIRST, LAST
from samp.service.timetable import Timetable


class TripsNearby:
    def __init__(self, timetable: Timetable, people: PeopleTrips, lines: int) -> None:
        self._timetable, self.people, self._lines = timetable, people, lines
        self._of_path: dict[bytes, np.ndarray] = {}
        self._of_cell: dict[tuple[Cell, Change], np.ndarray] = {}

    def _served(self, run: np.ndarray) -> np.ndarray:
        stops = self._timetable.clock.stop[run[FIRST] : run[LAST] + 1]
        if (path := stops.tobytes()) not in self._of_path:
            self._of_path[path] = self.people.served(self._timetable.points[stops])
        return self._of_path[path]

    def _trips(self, cell: Cell, change: Change) -> np.ndarray:
        if (cell, change) not in self._of_cell:
            served = map(self._served, self._timetable.of_cell(cell, change))
            self._of_cell[cell, change] = sum(served, np.zeros(len(self.people.people)))
        return self._of_cell[cell, change]

    def changes(self, plan: Plan) -> np.ndarray:
        """`[(gained, lost), line, people]`. Trips that move between a line's periods cancel."""
        trips = np.zeros((self._lines, len(self.people.people)))
        for cell in sorted(plan):
            trips[cell.line] += self._trips(cell, plan[cell]) - self._trips(cell, UNCHANGED)
        return self.people.changes(trips)

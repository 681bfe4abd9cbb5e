"""Which other lines serve a line's stops."""

import numpy as np

from samp.timetable.day_timetable import Timetable
from samp.timetable.runs import LAST, LINE, START


class Cover:
    def __init__(self, timetable: Timetable) -> None:
        runs = timetable.own_day(timetable.today)
        call, row = timetable.clock.calls_of(runs)
        leaving = call < runs[row, LAST]
        order = np.argsort(timetable.clock.stop[call[leaving]], kind="stable")
        call = call[leaving][order]
        row = row[leaving][order]
        self._stop = timetable.clock.stop[call]
        self._line = runs[row, LINE]
        self._time = runs[row, START] + timetable.clock.departure[call]

    def others_at(self, line: int, stop: int) -> np.ndarray:
        """Today's departures of the lines that call more often, so no two lines rely on each
        other."""
        own = slice(*np.searchsorted(self._stop, [stop, stop + 1]))
        lines, calls = np.unique(self._line[own], return_counts=True)
        busier = lines[calls > calls[lines == line].sum()]
        return self._time[own][np.isin(self._line[own], busier)]

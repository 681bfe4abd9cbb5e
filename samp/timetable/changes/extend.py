"""Let the trips that turn short go the whole way."""

from typing import ClassVar

import numpy as np

from samp.timetable.changes.change import ChangeDuring, Stage
from samp.timetable.line_day import LineDay
from samp.timetable.runs import FIRST, NEW, ORIGIN, SLOT


class ExtendTrips(ChangeDuring):
    kind: ClassVar = "extend"
    stage: ClassVar = Stage.REACH

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        longer = line.longer
        patterns = line.pattern_of(runs)
        leaves = line.clock.leaves(runs)
        runs = runs.copy()
        for row in np.flatnonzero(self.touches(runs) & np.isin(patterns, list(longer))):
            whole = line.patterns[longer[patterns[row]]]
            place = int(np.argmax(whole.stops == line.clock.stop[runs[row, FIRST]]))
            run = whole.run_at(leaves[row], line.clock, place)
            run[FIRST] -= place
            run[ORIGIN] = NEW
            run[SLOT] = runs[row, SLOT]
            runs[row] = run
        return runs

    def sentence(self, line: LineDay) -> str:
        return f"Route {line.name}'s short trips go the whole way, {self.hours_in_words}."

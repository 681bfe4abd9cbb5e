"""Let the trips that turn short go the whole way."""

from typing import ClassVar

import numpy as np

from samp.timetable.changes.change import (
    Aspect,
    ChangeDuring,
    Span,
)
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.period_row import PeriodRow
from samp.timetable.changes.words import counted
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import FIRST, NEW, ORIGIN, SLOT


class ExtendTrips(ChangeDuring):
    """The trips that turn short in some hours follow a longer pattern of their route."""

    kind: ClassVar = "extend"
    aspect: ClassVar = Aspect.REACH
    form_title: ClassVar = "short trips that go all the way"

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

    def idle_since(self) -> str:
        return "as they are, since none turns short. Choose other hours"

    def sentence(self, effect: Effect) -> str:
        line = effect.line
        trips = counted(len(effect.new), "short trip")
        verb = "go" if len(effect.new) > 1 else "goes"
        is_still_short = np.isin(line.pattern_of(effect.new), list(line.longer)).any()
        how_far = "further" if is_still_short else "the whole way"
        return f"On route {line.name}, {trips} {verb} {how_far}, {self.hours_in_words}."

    def show_in(self, row: PeriodRow, line: LineDay, period: Span) -> None:
        row.extended = 1

"""Turn some trips short of a route's end."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from samp.timetable.changes.change import ChangeDuring, Misfit, Stage, one_trip_in
from samp.timetable.line_day import LineDay
from samp.timetable.runs import FIRST, LAST, START


class CutTail(ChangeDuring):
    """First and last trips that must be kept still go the whole way."""

    kind: ClassVar = "tail"
    stage: ClassVar = Stage.REACH

    end_stop: str
    """Where the trips on the way out now end."""
    start_stop: str
    """Where those on the way back now begin."""
    direction: int = Field(0, ge=0, le=1)
    """Which is the way out."""
    every: int = Field(2, ge=1, le=12)
    """One trip in this many turns short."""
    skip: tuple[int, int] = (0, 0)
    """How many trips go the whole way before the first that does not: out, and back."""

    def _places(self, line: LineDay, runs: np.ndarray, outward: bool) -> np.ndarray:
        """By run: the call at which it would turn, or -1."""
        wanted = self.end_stop if outward else self.start_stop
        own = self.touches(runs) & ((line.side_of(runs) == self.direction) == outward)
        calls = np.full(len(runs), -1)
        for row in np.flatnonzero(own):
            between = line.clock.stop[runs[row, FIRST] + 1 : runs[row, LAST]]
            if len(at := np.flatnonzero(line.around.stop_ids[between] == wanted)):
                calls[row] = runs[row, FIRST] + 1 + at[0 if outward else -1]
        return calls

    def check(self, line: LineDay) -> None:
        for outward, stop in ((True, self.end_stop), (False, self.start_stop)):
            if (self._places(line, line.today, outward) < 0).all():
                way = "out" if outward else "back"
                raise Misfit(
                    f"no trip passes stop {stop} on the way {way} during {self.during}. "
                    "Name a stop before the end"
                )

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        cut = runs.copy()
        for outward, column, skip in ((True, LAST, self.skip[0]), (False, FIRST, self.skip[1])):
            calls = self._places(line, runs, outward)
            rows = np.flatnonzero(calls >= 0)
            passes = runs[rows, START] + line.clock.departure[calls[rows]]
            rows = rows[np.argsort(passes, kind="stable")][skip :: self.every]
            rows = rows[~line.is_pinned(runs[rows])]
            cut[rows, column] = calls[rows]
        return cut

    def sentence(self, line: LineDay) -> str:
        calls = self._places(line, line.today, True)
        row = int(np.argmax(calls >= 0))
        turn, end = line.around.stop_names[line.clock.stop[[calls[row], line.today[row, LAST]]]]
        trips = one_trip_in(self.every)
        return (
            f"On route {line.name}, {trips} turns at {turn}, short of {end}, {self.hours_in_words}."
        )

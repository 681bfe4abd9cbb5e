"""Run a route on, past one of its ends."""

from typing import ClassVar

import numpy as np

from samp.timetable.changes.change import one_trip_in
from samp.timetable.changes.drawn import Reroute
from samp.timetable.line_day import LineDay

_LEAST_LAYOVER_S = 180
_LONGEST_WAIT_S = 3600


class ExtendRoute(Reroute):
    """Today's stops keep their times. Each vehicle comes back as the first trip that it can
    make."""

    kind: ClassVar = "extension"
    course_fields: ClassVar = ("from_stop", "via")

    from_stop: str
    """Where the trips end today. The last place of `via` is the new end."""

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        drawing = self.path(line).drawing
        out = self.able(line, runs, 0)
        out = out[self.touches(runs[out])][self.skip :: self.every]
        back = self.able(line, runs, 1)
        runs = runs.copy()
        runs[out] = self.rerouted(line, runs[out])
        returning = self.rerouted(line, runs[back])
        leaves = line.clock.leaves(returning)
        added_s = sum(sum(way.seconds) for way in drawing.ways)
        layover_s = max(drawing.layover_share * added_s, _LEAST_LAYOVER_S)
        is_free = np.full(len(back), True)
        for ready in np.sort(line.clock.ends(runs[out])) + layover_s:
            fits = np.flatnonzero(is_free & (leaves >= ready) & (leaves <= ready + _LONGEST_WAIT_S))
            is_free[fits[np.argsort(leaves[fits], kind="stable")[:1]]] = False
        runs[back[~is_free]] = returning[~is_free]
        return runs

    def sentence(self, line: LineDay) -> str:
        way = self.path(line).drawing.ways[0]
        return (
            f"On route {line.name}, {one_trip_in(self.every)} runs on from {way.stops[0].name} to "
            f"{way.stops[-1].name}, {way.metres / 1000:.1f} km further, {self.hours_in_words}. "
            f"{self._new_stops_in_words(line)}"
        )

"""Run a route on, past one of its ends."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from samp.timetable.changes.drawn import Pathfinder, Reroute, Ways
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import FormField, every_field, hours_fields
from samp.timetable.lines.line_day import LineDay

_LEAST_LAYOVER_S = 180
_LONGEST_WAIT_S = 3600


class ExtendRoute(Reroute):
    """Some trips run on past a terminus, and today's stops keep their times.

    Each vehicle comes back as the first trip that it can make.
    """

    kind: ClassVar = "extension"
    course_fields: ClassVar = ("from_stop", "via")
    remark: ClassVar = "extended"
    form_title: ClassVar = "an extension"
    form_fields: ClassVar = (
        FormField("from_stop", "Run on from", "terminus"),
        *hours_fields(),
        every_field(1),
    )

    from_stop: str
    """Where the trips end today. The last place of `via` is the new end."""

    @classmethod
    def form_examples(cls, line: LineDay) -> Iterator[dict[str, Any]]:
        return ({"from_stop": line.around.stop_ids[stop]} for stop in line.termini)

    def ways(self, roads: Pathfinder[Ways]) -> Ways:
        return roads.onward(self.route, self.from_stop, self.via)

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

    def strays(self, effect: Effect) -> np.ndarray:
        """The runs outside its hours. A vehicle that goes out in them may come back later."""
        out = effect.before[self._taking(effect, 0)]
        return out[~self.touches(out)]

    def sentence(self, effect: Effect) -> str:
        line = effect.line
        way = self.path(line).drawing.ways[0]
        return (
            f"On route {line.name}, {self._trips_that(('runs', 'run'), effect)} on from "
            f"{way.stops[0].name} to {way.stops[-1].name}, {way.metres / 1000:.1f} km further, "
            f"{self.hours_in_words}.{self._way_back_in_words(effect)} "
            f"{self._new_stops_in_words(line)}"
        )

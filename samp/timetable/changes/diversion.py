"""Take a route's trips another way between two of its stops."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal, Self

import numpy as np

from samp.timetable.changes.drawn import Pathfinder, Reroute, Ways
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import DIRECTION_FIELD, FormField, every_field, hours_fields
from samp.timetable.changes.words import counted
from samp.timetable.lines.line_day import LineDay


class DivertTrips(Reroute):
    """Some trips go another way between two stops, both ways. First and last trips never do."""

    kind: ClassVar = "diversion"
    course_fields: ClassVar = ("from_stop", "to_stop", "via")
    remark: ClassVar = "diverted"
    form_title: ClassVar = "a diversion"
    form_fields: ClassVar = (
        DIRECTION_FIELD,
        FormField("from_stop", "Leave at", "stop"),
        FormField("to_stop", "Rejoin at", "later_stop"),
        *hours_fields(),
        every_field(1),
    )

    from_stop: str
    to_stop: str
    """The stops between the two are left out."""
    on_time: Literal["before", "after"] = "before"
    """Which part of the route keeps today's times, both ways: before `from_stop`, or after."""

    @classmethod
    def form_examples(cls, line: LineDay) -> Iterator[dict[str, Any]]:
        if len(ids := line.stop_ids(line.main_pattern(0))) > 2:
            yield {"from_stop": ids[len(ids) // 4], "to_stop": ids[3 * len(ids) // 4]}

    def ways(self, roads: Pathfinder[Ways]) -> Ways:
        return roads.detour(self.route, self.from_stop, self.to_stop, self.via)

    def alternatives(self) -> list[Self]:
        return [self.but(on_time="before"), self.but(on_time="after")]

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        diverted = runs.copy()
        for way in (0, 1):
            rows = self.able(line, runs, way)
            rows = rows[self.touches(runs[rows])][self.skip :: self.every]
            rows = rows[~line.is_pinned(runs[rows])]
            keeps_end = (self.on_time == "after") == (way == 0)
            diverted[rows] = self.rerouted(line, runs[rows], keeps_end)
        return diverted

    def sentence(self, effect: Effect) -> str:
        line = effect.line
        stops = self.path(line).drawing.ways[0].stops
        hours = line.clock.hours(effect.after) - line.clock.hours(effect.before)
        minutes = round(60 * np.median(hours[effect.is_altered]))
        time = f"{'adds' if minutes >= 0 else 'saves'} {counted(abs(minutes), 'minute')}"
        others = [stop.name for stop in stops if stop.name not in (stops[0].name, stops[-1].name)]
        way = f"by {others[len(others) // 2]}" if others else "another way"
        return (
            f"On route {line.name}, {self._trips_that(('goes', 'go'), effect)} {way} "
            f"between {stops[0].name} and {stops[-1].name}, {self.hours_in_words}, which {time}."
            f"{self._way_back_in_words(effect)}{self._left_out_in_words(effect)} "
            f"{self._new_stops_in_words(line)}"
        )

    def _left_out_in_words(self, effect: Effect) -> str:
        clock = effect.line.clock
        old, new = (clock.stop[clock.calls_of(runs)[0]] for runs in (effect.gone, effect.new))
        count = len(np.setdiff1d(old, new))
        return f" Those trips leave out {counted(count, 'stop')}." * bool(count)

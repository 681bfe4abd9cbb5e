"""Take a route's trips another way between two of its stops."""

from typing import ClassVar, Literal

import numpy as np

from samp.timetable.changes.change import counted, one_trip_in
from samp.timetable.changes.drawn import Reroute
from samp.timetable.line_day import LineDay


class DivertTrips(Reroute):
    """The way back is diverted too. First and last trips that must be kept are not."""

    kind: ClassVar = "diversion"
    course_fields: ClassVar = ("from_stop", "to_stop", "via")

    from_stop: str
    to_stop: str
    """The stops between the two are left out."""
    on_time: Literal["before", "after"] = "before"
    """Which part of the route keeps today's times, both ways: before `from_stop`, or after."""

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        diverted = runs.copy()
        for way in (0, 1):
            rows = self.able(line, runs, way)
            rows = rows[self.touches(runs[rows])][self.skip :: self.every]
            rows = rows[~line.is_pinned(runs[rows])]
            keeps_end = (self.on_time == "after") == (way == 0)
            diverted[rows] = self.rerouted(line, runs[rows], keeps_end)
        return diverted

    def sentence(self, line: LineDay) -> str:
        path = self.path(line)
        stops = path.drawing.ways[0].stops
        later_s = [-other.start_moves_s[1] for other in path.other_ways.values() if other.way == 0]
        minutes = round(np.median(later_s) / 60)
        time = f"{'adds' if minutes >= 0 else 'saves'} {counted(abs(minutes), 'minute')}"
        return (
            f"On route {line.name}, "
            f"{one_trip_in(self.every)} goes by {stops[len(stops) // 2].name} "
            f"between {stops[0].name} and {stops[-1].name}, {self.hours_in_words}, which {time}. "
            f"{self._new_stops_in_words(line)}"
        )

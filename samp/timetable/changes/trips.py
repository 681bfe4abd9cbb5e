"""Add round trips in some hours, or take some away."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from samp.timetable.changes.change import ChangeDuring, Misfit, Stage, counted
from samp.timetable.line_day import LineDay
from samp.timetable.respacing import left_by_dropping, respaced


class ChangeTrips(ChangeDuring):
    kind: ClassVar = "trips"
    stage: ClassVar = Stage.SERVICE

    change: int = Field(ge=-1440, le=1440)
    """Round trips added or, if negative, removed."""
    respace: bool = True
    """Space the trips evenly. Else a cut drops some of today's, and leaves the rest."""

    def check(self, line: LineDay) -> None:
        super().check(line)
        if self.change < -(today := line.trips_in(self.span_min)):
            raise Misfit(
                f"the route has only {counted(today, 'trip')} during {self.during}. Remove fewer"
            )

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        parts = [runs[~self.touches(runs)]]
        growth = 1 + self.change / line.trips_in(self.span_min)
        for number, side in enumerate(line.sides):
            own = np.flatnonzero(self.touches(side.runs))
            count = round(len(own) * growth)
            if len(own) and (self.change > 0 or (self.change and self.respace)):
                parts.append(respaced(line, number, own, count))
            else:
                parts.append(side.runs[left_by_dropping(line, number, own, count)])
        return np.concatenate(parts)

    def sentence(self, line: LineDay) -> str:
        today = line.trips_in(self.span_min)
        runs = self.apply(line, line.today)
        planned = int(np.bincount(line.side_of(runs[self.touches(runs)]), minlength=1).max())
        trips = f"Route {line.name} runs {counted(planned, 'trip')} each way, not {today}"
        if not planned:
            return f"Route {line.name} no longer runs {self.hours_in_words}."
        headway = line.minutes_served(self.span_min) / planned
        return f"{trips}, {self.hours_in_words}: about one every {headway:.0f} minutes."

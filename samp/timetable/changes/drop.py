"""Drop some of today's trips, and leave the rest as they are."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from samp.config.values import Section, TimeOfDay, clock, minutes_of
from samp.errors import some
from samp.timetable.changes.change import Change, Misfit, Stage, counted, time_of_day
from samp.timetable.line_day import LineDay
from samp.timetable.runs import FIRST, ORIGIN


class Departure(Section):
    """A trip, by where and when it begins. Those outlast its ID when a feed is updated."""

    stop: str
    at: TimeOfDay


class DropTrips(Change):
    kind: ClassVar = "drop"
    stage: ClassVar = Stage.SERVICE

    departures: tuple[Departure, ...] = Field(min_length=1)

    @classmethod
    def of(cls, line: LineDay, runs: np.ndarray) -> "DropTrips":
        stops = line.around.stop_ids[line.clock.stop[runs[:, FIRST]]]
        leaving = sorted(zip((line.clock.leaves(runs) // 60).tolist(), stops, strict=True))
        departures = tuple(Departure(stop=stop, at=clock(minute)) for minute, stop in leaving)
        return cls(route=line.key, departures=departures)

    @property
    def span_min(self) -> tuple[float, float]:
        minutes = [minutes_of(departure.at) for departure in self.departures]
        return min(minutes), max(minutes) + 1

    def _dropped(self, line: LineDay) -> list[int]:
        stops = line.around.stop_ids[line.clock.stop[line.today[:, FIRST]]]
        minutes = line.clock.leaves(line.today) // 60
        rows: list[int] = []
        for departure in self.departures:
            fits = (stops == departure.stop) & (minutes == minutes_of(departure.at))
            fits[rows] = False
            if not fits.any():
                raise Misfit(
                    f"no trip leaves stop {departure.stop} at {departure.at}. "
                    "Correct that departure"
                )
            rows.append(int(fits.argmax()))
        return rows

    def check(self, line: LineDay) -> None:
        self._dropped(line)

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        return runs[~np.isin(runs[:, ORIGIN], line.today[self._dropped(line), ORIGIN])]

    def sentence(self, line: LineDay) -> str:
        times = [time_of_day(minutes_of(departure.at)) for departure in self.departures]
        return f"Route {line.name} drops {counted(len(times), 'trip')}, at {some(times, 8)}."

"""Drop some of today's trips, and leave the rest as they are."""

from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field

from samp.config.values import DAY_MIN, Section, TimeOfDay, clock, minutes_of
from samp.errors import some
from samp.timetable.changes.change import Aspect, Change, Misfit, Span, spans_overlap
from samp.timetable.changes.choices import Choices
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import FormField
from samp.timetable.changes.words import counted, time_of_day
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import FIRST, ORIGIN


class Departure(Section):
    """A trip, by where and when it begins. Those outlast its ID when a feed is updated."""

    stop: str
    at: TimeOfDay


class DropTrips(Change):
    """Some named trips of today no longer run."""

    kind: ClassVar = "drop"
    aspect: ClassVar = Aspect.SERVICE
    form_title: ClassVar = "trips to drop"
    form_fields: ClassVar = (FormField("departures", "Departures", "departures"),)

    departures: tuple[Departure, ...] = Field(min_length=1)

    @classmethod
    def of(cls, line: LineDay, runs: np.ndarray) -> "DropTrips":
        """The change that drops these runs of a line."""
        stops = line.around.stop_ids[line.clock.stop[runs[:, FIRST]]]
        leaving = sorted(zip((line.clock.leaves(runs) // 60).tolist(), stops, strict=True))
        departures = tuple(Departure(stop=stop, at=clock(minute)) for minute, stop in leaving)
        return cls(route=line.key, departures=departures)

    @classmethod
    def form_examples(cls, line: LineDay) -> Iterator[dict[str, Any]]:
        in_order = line.today[np.argsort(line.clock.leaves(line.today), kind="stable")]
        yield {"departures": cls.of(line, in_order[[len(in_order) // 2]]).departures}

    @property
    def span_min(self) -> Span:
        minutes = [minutes_of(departure.at) for departure in self.departures]
        return min(minutes), max(minutes) + 1

    @property
    def spans_min(self) -> list[Span]:
        return [(minutes_of(trip.at), minutes_of(trip.at) + 1) for trip in self.departures]

    def _dropped(self, line: LineDay) -> list[int]:
        """A time after midnight may be written either way, and a stop's station will do."""
        stops = line.clock.stop[line.today[:, FIRST]]
        minutes = line.clock.leaves(line.today) // 60
        rows: list[int] = []
        for departure in self.departures:
            apart = abs(minutes - minutes_of(departure.at))
            fits = line.is_at(departure.stop)[stops] & (apart % DAY_MIN == 0)
            fits[rows] = False
            if not fits.any():
                raise Misfit(
                    f"no trip leaves stop {departure.stop} at {departure.at}. "
                    "Correct that departure"
                )
            is_other_bay = line.around.stop_ids[stops] != departure.stop
            rows.append(int(np.where(fits, apart + is_other_bay, np.inf).argmin()))
        return rows

    def check(self, line: LineDay) -> None:
        self._dropped(line)

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        return runs[~np.isin(runs[:, ORIGIN], line.today[self._dropped(line), ORIGIN])]

    def check_whole(self, effect: Effect) -> None:
        if len(effect.gone) < len(self.departures):
            raise Misfit("another change drops some of the same trips. Name each trip once")

    def sentence(self, effect: Effect) -> str:
        times = [*map(time_of_day, np.sort(effect.line.clock.leaves(effect.gone)) // 60)]
        return f"Route {effect.line.name} drops {counted(len(times), 'trip')}, at {some(times, 8)}."

    def outside(self, line: LineDay, span: Span) -> list[Self]:
        trips = zip(self.departures, self.spans_min, strict=True)
        left = tuple(departure for departure, minute in trips if not spans_overlap(minute, span))
        return [self.but(departures=left)] if left else []

    def variations(self, choices: Choices) -> Iterator[Self]:
        """The change with one of its trips kept."""
        trips = self.departures
        if len(trips) > 1:
            yield from (self.but(departures=trips[:n] + trips[n + 1 :]) for n in range(len(trips)))

    def merged_with(self, other: Change) -> Self | None:
        if not isinstance(other, DropTrips):
            return None
        both = {*self.departures, *other.departures}
        in_order = sorted(both, key=lambda trip: (minutes_of(trip.at), trip.stop))
        return self.but(departures=tuple(in_order))

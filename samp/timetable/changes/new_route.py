"""Open a route where there is none."""

from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np
from pydantic import Field

from samp.config.values import Window
from samp.timetable.changes.change import Aspect, Span
from samp.timetable.changes.choices import Choices, beside, either_way, steps_within
from samp.timetable.changes.drawn import DrawnChange, Pathfinder, Waypoint, Ways
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import FormField, headway_field, hours_fields
from samp.timetable.changes.period_row import PeriodRow
from samp.timetable.changes.words import time_of_day
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import SLOT, within

_LEAST_LAYOVER_S = 180  # at each end


class NewRoute(DrawnChange):
    """A route between some places. `route` is its ID and its name, which no other may have."""

    kind: ClassVar = "new_route"
    aspect: ClassVar = Aspect.ADDED
    course_fields: ClassVar = ("stops",)
    places_field: ClassVar = "stops"
    opens_route: ClassVar = True
    form_title: ClassVar = "a new route"
    form_fields: ClassVar = (
        FormField("route", "Called", "text", "N1"),
        *hours_fields("07:00", "19:00"),
        headway_field(),
    )

    stops: tuple[Waypoint, ...] = Field(min_length=2, max_length=100)
    """Its two ends, and any places between them that it must pass."""
    during: Window = "07:00-19:00"
    headway_min: int = Field(30, ge=1, le=1440)
    later_min: int = Field(0, ge=0, le=1440)
    """How long after its hours begin the first trip leaves."""
    wait_min: int = Field(0, ge=0, le=1440)
    """At the far end, beyond its layover."""

    @property
    def departures_min(self) -> range:
        """From its first place."""
        begin, end = map(int, self.span_min)
        return range(begin + self.later_min % self.headway_min, end, self.headway_min)

    @property
    def regular_headway_min(self) -> float:
        return self.headway_min

    def ways(self, roads: Pathfinder[Ways]) -> Ways:
        return roads.round_trip(self.stops)

    def last_leaves_min(self, longest_trip_min: float) -> float:
        return max(self.departures_min, default=self.span_min[0]) + self.wait_min

    def runs(self, line: LineDay) -> np.ndarray:
        """Each trip out, and then its way back."""
        share = self.path(line).drawing.layover_share
        out, back = line.patterns
        clock = line.clock
        leaves = 60 * np.array(self.departures_min, int)
        there = out.runs_at(leaves, clock)
        arrives = clock.ends(there)
        # The vehicle's next trip out gets the least layover, so the rest of the share is here.
        both_ways_s = 3600 * (clock.hours(there) + clock.hours(back.runs_at(arrives, clock)))
        layover_s = np.maximum(share * both_ways_s - _LEAST_LAYOVER_S, _LEAST_LAYOVER_S)
        returns_min = np.ceil((arrives + layover_s) / 60).astype(int) + self.wait_min
        both = np.stack([there, back.runs_at(60 * returns_min, clock)], axis=1)
        both[:, :, SLOT] = leaves[:, None]
        return np.concatenate([line.today, *both.astype(np.int32)])

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        return np.concatenate([runs, self.runs(line)])

    def why_idle(self, effect: Effect) -> str:
        return (
            f"its first trip would leave after {self.during} has ended. Lower later_min, or "
            "choose longer hours"
        )

    def sentence(self, effect: Effect) -> str:
        line = effect.line
        way = self.path(line).drawing.ways[0]
        out = effect.new[line.side_of(effect.new) == 0]
        when = f"every {self.headway_min} minutes {self.hours_in_words}"
        if len(out) == 1:
            when = f"with one round trip, at {time_of_day(line.clock.leaves(out)[0] // 60)}"
        return (
            f"A new route, {line.name}, runs {way.metres / 1000:.1f} km between "
            f"{way.stops[0].name} and {way.stops[-1].name}, {when}. "
            f"{self._new_stops_in_words(line)}"
        )

    def show_in(self, row: PeriodRow, line: LineDay, period: Span) -> None:
        row.trips += int(within(60 * np.array(self.departures_min, int), period).sum())
        row.change = row.trips
        row.headway_min = self.headway_min

    def variations(self, choices: Choices) -> Iterator[Self]:
        """The change with other hours, other times out and back, and the next headways."""
        yield from super().variations(choices)
        for step in steps_within(self.headway_min):
            yield self.but(later_min=(self.later_min + step) % self.headway_min)
        for step in either_way(2, 6):
            yield self.but(wait_min=max(self.wait_min + step, 0))
        for other in beside(choices.headways, self.headway_min):
            yield self.but(headway_min=other, later_min=self.later_min % other, wait_min=0)

"""Add a regular series of round trips over part of a route, or all of it."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, PositiveInt, model_validator

from samp.config.values import TimeOfDay, clock, minutes_of
from samp.timetable.changes.change import (
    LATEST_MIN,
    Aspect,
    Change,
    Misfit,
    Span,
    parts_outside,
)
from samp.timetable.changes.choices import Choices, beside, either_way, steps_within
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import DIRECTION_FIELD, FormField, headway_field
from samp.timetable.changes.period_row import SERIES_COLUMNS, PeriodRow
from samp.timetable.changes.words import counted, time_of_day
from samp.timetable.lines.line_day import LineDay, Stretch
from samp.timetable.runs import FIRST, HEADWAY, LAST, NEW, ORIGIN, SLOT, START, TRIP

# The least that the search proposes.
FEWEST_HOPS = 3
FEWEST_TRIPS = 2
_WAITS_MIN = np.arange(21)
_LONGEST_WAIT_MIN = 25
SERIES_FIELDS = (
    FormField("start", "First at", "time", "09:00"),
    headway_field(),
    FormField("trips", "Round trips", "number", 6),
)


@lru_cache(16)
def minutes_passing(line: LineDay, stretch: Stretch) -> np.ndarray:
    """The minutes at which today's trips leave a stretch's first stop, going its way."""
    pattern = line.patterns[stretch.pattern]
    runs = line.sides[pattern.side].runs
    call, row = line.clock.calls_of(runs)
    there = (line.clock.stop[call] == pattern.stops[stretch.first]) & (call < runs[row, LAST])
    _, first = np.unique(row[there], return_index=True)
    return np.sort(runs[row[there][first], START] + line.clock.departure[call[there][first]]) // 60


class AddShortTurn(Change):
    """A series of round trips between two of a route's stops, on top of its own trips."""

    kind: ClassVar = "short_turn"
    aspect: ClassVar = Aspect.ADDED
    form_title: ClassVar = "a short turn"
    form_fields: ClassVar[tuple[FormField, ...]] = (
        DIRECTION_FIELD,
        FormField("from_stop", "Start at", "stop"),
        FormField("to_stop", "Turn at", "later_stop"),
        *SERIES_FIELDS,
    )

    from_stop: str
    to_stop: str
    start: TimeOfDay
    """When the first trip leaves."""
    headway_min: int = Field(ge=1, le=2880)
    trips: int = Field(ge=1, le=2880)
    wait_min: int = Field(0, ge=0, le=2880)
    """At the far end, beyond the least layover."""
    like_trip: str | None = None
    """A trip whose path it follows. Default, or if that is gone: the busiest with both stops."""
    visits: tuple[PositiveInt, PositiveInt] = (1, 1)
    """Where the path passes one of the two stops twice: which time is meant."""

    @model_validator(mode="after")
    def _ends_on_the_service_day(self) -> Self:
        if self.span_min[1] > LATEST_MIN:
            raise ValueError("its last trip would leave after 48:00; give fewer trips")
        return self

    @classmethod
    def along(cls, line: LineDay, stretch: Stretch, **series: Any) -> Self:
        """The short turn over one stretch of a line."""
        ids = line.stop_ids(stretch.pattern)
        visits = tuple(
            int((ids[: end + 1] == ids[end]).sum()) for end in (stretch.first, stretch.last)
        )
        ends = {"from_stop": ids[stretch.first], "to_stop": ids[stretch.last], "visits": visits}
        change = cls(route=line.key, **ends, **series)
        if change.stretch(line) == stretch:
            return change
        example = line.patterns[stretch.pattern].examples[0]
        return change.but(like_trip=line.around.trip_ids[example[TRIP]] or None)

    @classmethod
    def form_examples(cls, line: LineDay) -> Iterator[dict[str, Any]]:
        ids = line.stop_ids(line.main_pattern(0))
        yield {"from_stop": ids[0], "to_stop": ids[len(ids) // 2]}

    @property
    def span_min(self) -> tuple[float, float]:
        start = minutes_of(self.start)
        return start, start + (self.trips - 1) * self.headway_min + 1

    @property
    def regular_headway_min(self) -> float:
        return self.headway_min

    def stretch(self, line: LineDay) -> Stretch:
        """The part of the line that the trips run over."""

        def preference(number: int) -> tuple[bool, int]:
            examples = line.patterns[number].examples
            return self.like_trip in line.around.trip_ids[examples[:, TRIP]], len(examples)

        for number in sorted(range(len(line.patterns)), key=preference, reverse=True):
            starts = line.places_of(self.from_stop, number)[self.visits[0] - 1 :]
            ends = line.places_of(self.to_stop, number)[self.visits[1] - 1 :]
            if len(starts) and len(ends := ends[ends > starts[0]]):
                return Stretch(number, int(starts[0]), int(ends[0]))
        raise Misfit(
            f"no trip goes from stop {self.from_stop} to stop {self.to_stop}. Name two of its stops"
        )

    def check(self, line: LineDay) -> None:
        self.stretch(line)

    def runs(self, line: LineDay) -> np.ndarray:
        """Each trip out, and then its way back if there is one."""
        out = self.stretch(line)
        back = line.way_back(out)
        pattern = line.patterns[out.pattern]
        leaves = 60 * (minutes_of(self.start) + self.headway_min * np.arange(self.trips))
        ways = [pattern.runs_at(leaves, line.clock, out.first, out.last)]
        if back:
            home = line.patterns[back.pattern]
            layover = line.around.layover_s(pattern.stops[out.last], home.stops[back.first])
            ready = (line.clock.ends(ways[0]) + layover).astype(int)
            returns = 60 * (-(-ready // 60) + self.wait_min)
            ways.append(home.runs_at(returns, line.clock, back.first, back.last))
        made = np.stack(ways, axis=1).reshape(len(ways) * self.trips, -1).astype(np.int32)
        made[:, SLOT] = np.repeat(leaves, len(ways))
        made[:, ORIGIN] = NEW
        made[:, HEADWAY] = 0
        return made

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        return np.concatenate([runs, self.runs(line)])

    def _series_in_words(self, effect: Effect) -> str:
        line = effect.line
        added = effect.after[len(effect.before) :]
        out = added[:: len(added) // self.trips]
        (begin,), (end,) = (line.names_at(out[:1, column]) for column in (FIRST, LAST))
        first, last = line.clock.leaves(out[[0, -1]]) // 60
        when = f"at {time_of_day(first)}"
        if len(out) > 1:
            when = (
                f"every {self.headway_min} minutes from {time_of_day(first)} to {time_of_day(last)}"
            )
        if len(added) > len(out):
            return f"{counted(len(out), 'round trip')} between {begin} and {end}, {when}"
        return f"{counted(len(out), 'trip')} from {begin} to {end}, {when}"

    def sentence(self, effect: Effect) -> str:
        return f"Route {effect.line.name} adds {self._series_in_words(effect)}."

    def show_in(self, row: PeriodRow, line: LineDay, period: Span) -> None:
        """Show the series in a period's row, which has room only for the first."""
        if row.series:
            return
        out = self.stretch(line)
        timing = minutes_of(self.start), self.headway_min, self.trips, self.wait_min
        row.series = dict(
            zip(SERIES_COLUMNS, (out.pattern, out.first, out.last, *timing), strict=True)
        )
        row.series["extra_from"] = line.stop_name(out.pattern, out.first)
        row.series["extra_to"] = line.stop_name(out.pattern, out.last)

    def outside(self, line: LineDay, span: Span) -> list[Self]:
        leaves = minutes_of(self.start) + self.headway_min * np.arange(self.trips)
        parts = parts_outside(self.span_min, span)
        left = (leaves[(leaves >= begin) & (leaves < end)] for begin, end in parts)
        return [self.but(start=clock(times[0]), trips=len(times)) for times in left if len(times)]

    def timed_back(self, line: LineDay) -> Self:
        """The change with as long a wait at the far end as keeps it from bunching."""
        series = self.but(wait_min=0)
        back = line.way_back(series.stretch(line))
        if not back or not len(others := minutes_passing(line, back)):
            return series
        returns = line.clock.leaves(series.runs(line)[1::2]) // 60 + _WAITS_MIN[:, None]
        apart = np.median(abs(returns[..., None] - others).min(axis=2), axis=1)
        return series.but(wait_min=int(np.argmax(np.minimum(apart, series.headway_min / 3))))

    def _other_series(self, headways: list[int]) -> Iterator[Self]:
        start = minutes_of(self.start)
        headway = self.headway_min
        timings = [(start + step, self.trips) for step in steps_within(headway)]
        for more in either_way(1, 3):
            timings += [(start, self.trips + more), (start - more * headway, self.trips + more)]
        for first, trips in timings:
            if trips >= FEWEST_TRIPS and 0 <= first <= LATEST_MIN - trips * headway:
                yield self.but(start=clock(first), trips=trips)
        for wait_min in {self.wait_min + step for step in either_way(2, 6)} | {0}:
            if 0 <= wait_min <= _LONGEST_WAIT_MIN:
                yield self.but(wait_min=wait_min)
        for other in beside(headways, headway):
            if (trips := self.trips * headway // other) >= FEWEST_TRIPS:
                yield self.but(headway_min=other, trips=trips)

    def _other_stretches(self, choices: Choices) -> Iterator[Self]:
        """One end moves to the next place where a bus can turn."""
        line = choices.line
        out = self.stretch(line)
        places = choices.turning_places(out.pattern).tolist()
        ends = [(first, out.last) for first in beside(places, out.first)]
        ends += [(out.first, last) for last in beside(places, out.last)]
        departure = line.clock.departure[line.patterns[out.pattern].examples[0, FIRST] :]
        series = {"headway_min": self.headway_min, "trips": self.trips}
        for first, last in ends:
            stretch = Stretch(out.pattern, first, last)
            later_s = int(departure[first] - departure[out.first])
            start = minutes_of(self.start) + round(later_s / 60)
            if last - first >= FEWEST_HOPS and start >= 0 and line.way_back(stretch):
                yield self.along(line, stretch, start=clock(start), **series).timed_back(line)

    def variations(self, choices: Choices) -> Iterator[Self]:
        yield from self._other_series(choices.headways)
        if not self.is_express:
            yield from self._other_stretches(choices)

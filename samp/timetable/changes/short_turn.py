"""Add a regular series of round trips over part of a route, or all of it."""

from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, PositiveInt, model_validator

from samp.config.values import TimeOfDay, minutes_of
from samp.timetable.changes.change import LATEST_MIN, Aspect, Change, Misfit
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.words import counted, time_of_day
from samp.timetable.lines.line_day import LineDay, Stretch
from samp.timetable.runs import FIRST, HEADWAY, LAST, NEW, ORIGIN, SLOT, TRIP


class AddShortTurn(Change):
    """A series of round trips between two of a route's stops, on top of its own trips."""

    kind: ClassVar = "short_turn"
    aspect: ClassVar = Aspect.ADDED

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

    @property
    def span_min(self) -> tuple[float, float]:
        start = minutes_of(self.start)
        return start, start + (self.trips - 1) * self.headway_min + 1

    def stretch(self, line: LineDay) -> Stretch:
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

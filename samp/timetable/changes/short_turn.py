"""Add a regular series of round trips over part of a route, or all of it."""

from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field

from samp.config.values import TimeOfDay, minutes_of
from samp.timetable.changes.change import Change, Misfit, Stage, counted, time_of_day
from samp.timetable.line_day import LineDay, Stretch
from samp.timetable.runs import HEADWAY, LAST, NEW, ORIGIN, SLOT, START, TRIP


class AddShortTurn(Change):
    kind: ClassVar = "short_turn"
    stage: ClassVar = Stage.ADDED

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
    visits: tuple[int, int] = (1, 1)
    """Where the path passes one of the two stops twice: which time is meant."""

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
            ids = line.stop_ids(number)
            starts = np.flatnonzero(ids == self.from_stop)[self.visits[0] - 1 :]
            ends = np.flatnonzero(ids == self.to_stop)[self.visits[1] - 1 :]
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
        runs = []
        for trip in range(self.trips):
            leaves = 60 * (minutes_of(self.start) + trip * self.headway_min)
            both = [pattern.run_at(leaves, line.clock, out.first, out.last)]
            if back:
                home = line.patterns[back.pattern]
                layover = line.around.layover_s(pattern.stops[out.last], home.stops[back.first])
                ready = both[0][START] + line.clock.arrival[both[0][LAST]] + layover
                returns = 60 * (-(-int(ready) // 60) + self.wait_min)
                both.append(home.run_at(returns, line.clock, back.first, back.last))
            for run in both:
                run[SLOT] = leaves
            runs += both
        made = np.array(runs, np.int32)
        made[:, ORIGIN] = NEW
        made[:, HEADWAY] = 0
        return made

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        return np.concatenate([runs, self.runs(line)])

    def _series_in_words(self, line: LineDay) -> str:
        out = self.stretch(line)
        begin, end = (line.stop_name(out.pattern, place) for place in (out.first, out.last))
        first, after_last = self.span_min
        when = f"at {time_of_day(first)}"
        if self.trips > 1:
            when = (
                f"every {self.headway_min} minutes from {time_of_day(first)} to "
                f"{time_of_day(after_last - 1)}"
            )
        if line.way_back(out):
            return f"{counted(self.trips, 'round trip')} between {begin} and {end}, {when}"
        return f"{counted(self.trips, 'trip')} from {begin} to {end}, {when}"

    def sentence(self, line: LineDay) -> str:
        return f"Route {line.name} adds {self._series_in_words(line)}."

"""Fill the long gaps in a route's day, such as the one between its peaks."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from samp.service_day import DAY_S
from samp.timetable.changes.change import (
    Aspect,
    Span,
)
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import headway_field, hours_fields
from samp.timetable.changes.period_row import PeriodRow
from samp.timetable.changes.regular import AtHeadway
from samp.timetable.changes.words import counted
from samp.timetable.lines.line_day import LineDay
from samp.timetable.lines.spell import Spell
from samp.timetable.runs import NEW, ORIGIN

_LONG = 1.5  # headways; a shorter gap has no room for a trip


class FillGaps(AtHeadway):
    """A route gets trips at a regular headway wherever it has a long gap. Today's all stay.

    Each direction is filled up to its own next trip, so the new service joins today's.
    """

    kind: ClassVar = "fill"
    aspect: ClassVar = Aspect.SERVICE
    form_title: ClassVar = "trips in its long gaps"
    form_fields: ClassVar = (*hours_fields(), headway_field(60))

    headway_min: int = Field(ge=1, le=1440)
    later_min: tuple[int, int] = (0, 0)
    """By direction: how much later than in step with today's last trip before the gap."""

    @classmethod
    def form_examples(cls, line: LineDay) -> Iterator[dict[str, Any]]:
        yield from ({}, {"headway_min": 30})

    def _times(self, passes: np.ndarray, later_min: int) -> np.ndarray:
        """When a direction's new trips pass its common stop, given when today's do."""
        headway = 60 * self.headway_min
        gaps = zip(np.r_[-DAY_S, passes], np.r_[passes, 2 * DAY_S], strict=True)
        found = [np.zeros(0, int)]
        for before, after in gaps:
            if after - before > _LONG * headway:
                phase = max(before, passes[0]) + 60 * later_min
                earliest = before + headway // 2
                first = earliest + (phase - earliest) % headway
                found.append(np.arange(first, after - headway // 2 + 1, headway))
        return np.concatenate(found)

    def added(self, line: LineDay, number: int) -> np.ndarray:
        """One side's new runs. Each is timed like the nearest trip along its main pattern."""
        spell = Spell.of(line, number, self.span_min)
        times = self._times(spell.passes, line.by_side(self.later_min)[number])
        like = spell.nearest_main(times)
        leaves = spell.leaving(like, times)
        runs = spell.copies(like, leaves)[spell.holds(leaves)]
        runs[:, ORIGIN] = NEW
        return runs

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        return np.concatenate([runs, *(self.added(line, side) for side in range(len(line.sides)))])

    def why_idle(self, effect: Effect) -> str:
        return (
            f"the route has no gap during {self.during} with room for a trip every "
            f"{self.headway_min} minutes. Choose other hours, or a shorter headway"
        )

    def sentence(self, effect: Effect) -> str:
        trips = counted(len(effect.new), "one-way trip")
        return (
            f"Route {effect.line.name} fills its gaps {self.hours_in_words} with a bus every "
            f"{self.headway_min} minutes. That adds {trips}, and removes none."
        )

    def show_in(self, row: PeriodRow, line: LineDay, period: Span) -> None:
        if row.trips > row.trips_initial:
            # Where it only lengthens a peak, that keeps its own headway.
            is_filled = row.trips >= 2 * row.trips_initial
            row.headway_min = self.headway_min if is_filled else row.headway_initial_min

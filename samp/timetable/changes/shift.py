"""Move a route's departures by a few minutes."""

from collections.abc import Iterator
from itertools import product
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field

from samp.timetable.changes.change import (
    Aspect,
    ChangeDuring,
    Misfit,
    Span,
)
from samp.timetable.changes.choices import Choices, either_way
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import FormField, hours_fields
from samp.timetable.changes.period_row import PeriodRow
from samp.timetable.changes.words import counted
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import HEADWAY, START

Minutes = Annotated[int, Field(ge=-120, le=120)]
OneForBoth = BeforeValidator(
    lambda value: value if isinstance(value, list | tuple) else (value, value)
)


class ShiftDepartures(ChangeDuring):
    """The trips of some hours leave a few minutes earlier or later.

    First and last trips that must be kept stay, as do trips that have no set time.
    """

    kind: ClassVar = "shift"
    aspect: ClassVar = Aspect.TIMING
    form_title: ClassVar = "a shift in time"
    form_fields: ClassVar = (
        *hours_fields(),
        FormField("later_min", "Minutes later", "by_direction", 5),
    )

    later_min: Annotated[tuple[Minutes, Minutes], OneForBoth]
    """By direction, or one number for both. Earlier is negative."""

    @property
    def shifts_min(self) -> int:
        return max(map(abs, self.later_min))

    def _later_s(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        return 60 * np.array(line.by_side(self.later_min), np.int32)[line.side_of(runs)]

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        moves = self.touches(runs) & ~line.is_pinned(runs) & (runs[:, HEADWAY] == 0)
        runs = runs.copy()
        runs[moves, START] += self._later_s(line, runs[moves])
        return runs

    def idle_since(self) -> str:
        if not any(self.later_min):
            return "as they are. Give a later_min other than 0"
        return (
            "as they are. First and last trips do not move, nor do trips that have only a "
            "headway and no set time. Choose other hours, or the other direction"
        )

    def check_whole(self, effect: Effect) -> None:
        moved = effect.is_altered
        before = effect.before[moved]
        if (
            effect.after[moved, START] - before[:, START] != self._later_s(effect.line, before)
        ).any():
            raise Misfit("a trip would leave before its service day begins. Choose later hours")

    def _leaves_in_words(self, effect: Effect) -> str:
        line = effect.line
        asked = line.by_side(self.later_min)
        moving = np.unique(line.side_of(effect.before[effect.is_altered])).tolist()
        if len(moving) == len(line.sides) and len({asked[side] for side in moving}) == 1:
            return _in_words(asked[0])
        return " and ".join(
            f"{_in_words(asked[side])} towards {line.destination(side)}" for side in moving
        )

    def sentence(self, effect: Effect) -> str:
        line = effect.line
        moved = effect.is_altered
        words = f"Route {line.name} leaves {self._leaves_in_words(effect)}, {self.hours_in_words}."
        sides = line.side_of(effect.before)
        asked = self.touches(effect.before) & np.isin(sides, sides[moved])
        if stay := int((asked & ~moved).sum()):
            words += f" Of those {asked.sum()} trips, {stay} {'stay' if stay > 1 else 'stays'} put."
        twice = moved & (effect.before[:, START] != effect.before_aspect[:, START])
        in_all = (effect.after[twice, START] - effect.before_aspect[twice, START]) // 60
        for minutes, count in zip(*np.unique(in_all, return_counts=True), strict=True):
            total = f"{_in_words(minutes)} in all" if minutes else "back at today's time"
            words += f" With another shift, that puts {counted(count, 'trip')} {total}."
        return words

    def show_in(self, row: PeriodRow, line: LineDay, period: Span) -> None:
        row.shift_0_min += self.later_min[0]
        row.shift_1_min += self.later_min[1]

    def variations(self, choices: Choices) -> Iterator[Self]:
        yield from super().variations(choices)
        for step, moving in product(either_way(1, 3), choices.directions):
            later = np.add(self.later_min, np.multiply(step, moving))
            if 0 < abs(later).max() <= choices.retiming_min:
                yield self.but(later_min=tuple(later.tolist()))


def _in_words(minutes: int) -> str:
    return f"{counted(abs(minutes), 'minute')} {'earlier' if minutes < 0 else 'later'}"

"""Move a route's departures by a few minutes."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import BeforeValidator, Field

from samp.timetable.changes.change import ChangeDuring, Stage, counted
from samp.timetable.line_day import LineDay
from samp.timetable.runs import HEADWAY, START

Minutes = Annotated[int, Field(ge=-120, le=120)]
BothWays = BeforeValidator(
    lambda value: value if isinstance(value, list | tuple) else (value, value)
)


class ShiftDepartures(ChangeDuring):
    """First and last trips that must be kept stay, as do trips that have no set time."""

    kind: ClassVar = "shift"
    stage: ClassVar = Stage.TIMING

    later_min: Annotated[tuple[Minutes, Minutes], BothWays]
    """By direction, or one number for both. Earlier is negative."""

    @property
    def shifts_min(self) -> int:
        return max(map(abs, self.later_min))

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        moves = self.touches(runs) & ~line.is_pinned(runs) & (runs[:, HEADWAY] == 0)
        runs = runs.copy()
        runs[moves, START] += 60 * np.array(self.later_min, np.int32)[line.side_of(runs[moves])]
        return runs

    def sentence(self, line: LineDay) -> str:
        shifts = self.later_min[: len(line.sides)]
        parts = [
            f"{_in_words(minutes)} towards {line.stop_name(line.main_pattern(side), -1)}"
            for side, minutes in enumerate(shifts)
            if minutes
        ]
        leaves = _in_words(shifts[0]) if len(set(shifts)) == 1 else " and ".join(parts)
        return f"Route {line.name} leaves {leaves}, {self.hours_in_words}."


def _in_words(minutes: int) -> str:
    return f"{counted(abs(minutes), 'minute')} {'earlier' if minutes < 0 else 'later'}"

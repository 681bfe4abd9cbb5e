"""What a change may choose from when the search varies it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from samp.timetable.lines.line_day import LineDay


@dataclass(frozen=True)
class Choices:
    """The values that the variations of one line's changes may take."""

    line: LineDay
    headways: list[int]  # shortest first
    retiming_min: float  # how far a departure may move
    period_edges: list[int]  # the minutes at which the hours of a change may begin and end
    turning_places: Callable[[int], np.ndarray]  # of a pattern

    @property
    def directions(self) -> list[tuple[int, int]]:
        """Each set of the line's directions that may move together, with 1 for one that moves."""
        return [(1, 1), (0, 1), (1, 0)] if len(self.line.sides) > 1 else [(1, 0)]


def either_way(*steps: int) -> list[int]:
    """Each of some steps, forwards and backwards."""
    return [sign * step for step in dict.fromkeys(steps) if step for sign in (1, -1)]


def steps_within(headway: int) -> list[int]:
    """Steps from half a headway down to a minute, so that a few of them lead to any other time."""
    return either_way(headway // 2, headway // 3, headway // 6, min(2, headway // 2), 1)


def beside(values: list[int], value: float) -> list[int]:
    """Of some sorted values, the next below a value and the next above it."""
    return [n for n in values if n < value][-1:] + [n for n in values if n > value][:1]

"""Fill the long gaps in a route's day, such as the one between its peaks."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from samp.service_day import DAY_S
from samp.timetable.changes.change import ChangeDuring, Misfit, Stage, counted
from samp.timetable.line_day import LineDay
from samp.timetable.runs import NEW, ORIGIN, SLOT, START, whole_minutes

_LONG = 1.5  # headways; a shorter gap has no room for a trip


class FillGaps(ChangeDuring):
    """Adds trips at a regular headway wherever a route has a long gap. Today's trips all stay.

    Each direction is filled up to its own next trip, so the new service joins today's.
    """

    kind: ClassVar = "fill"
    stage: ClassVar = Stage.SERVICE

    headway_min: int = Field(ge=1, le=1440)
    later_min: tuple[int, int] = (0, 0)
    """By direction: how much later than in step with today's last trip before the gap."""

    def _times(self, line: LineDay, number: int) -> np.ndarray:
        """When the side's new trips pass its common stop."""
        passes = line.sides[number].passes
        headway = 60 * self.headway_min
        gaps = zip(np.r_[-DAY_S, passes], np.r_[passes, 2 * DAY_S], strict=True)
        found = [np.zeros(0, int)]
        for before, after in gaps:
            if after - before > _LONG * headway:
                phase = max(before, passes[0]) + 60 * self.later_min[number]
                earliest = before + headway // 2
                first = earliest + (phase - earliest) % headway
                found.append(np.arange(first, after - headway // 2 + 1, headway))
        return np.concatenate(found)

    def added(self, line: LineDay, number: int) -> np.ndarray:
        """One side's new runs. Each is timed like the nearest trip along its main pattern."""
        side = line.sides[number]
        times = self._times(line, number)
        main = np.flatnonzero(side.pattern == line.main_pattern(number))
        like = main[abs(times[:, None] - side.passes[main]).argmin(axis=1)]
        runs = side.runs[like]
        runs[:, [START, SLOT]] += whole_minutes(times - side.passes[like])[:, None]
        runs[:, ORIGIN] = NEW
        begin, end = self.span_s(line)
        return runs[(runs[:, SLOT] >= begin) & (runs[:, SLOT] < end)]

    def _all_added(self, line: LineDay) -> list[np.ndarray]:
        return [self.added(line, number) for number in range(len(line.sides))]

    def check(self, line: LineDay) -> None:
        if not any(map(len, self._all_added(line))):
            raise Misfit(
                f"the route has no gap during {self.during} with room for a trip every "
                f"{self.headway_min} minutes. Choose other hours, or a shorter headway"
            )

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        return np.concatenate([runs, *self._all_added(line)])

    def sentence(self, line: LineDay) -> str:
        trips = counted(sum(map(len, self._all_added(line))), "one-way trip")
        return (
            f"Route {line.name} fills its gaps {self.hours_in_words} with a bus every "
            f"{self.headway_min} minutes. That adds {trips}, and removes none."
        )

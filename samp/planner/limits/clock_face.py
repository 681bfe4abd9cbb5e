"""`limits.clock_face`: headways that a rider can remember."""

from collections.abc import Iterator

import numpy as np

from samp.planner.limits.limit import Baseline, Limit, LineRule
from samp.timetable.changes import Changes
from samp.timetable.changes.change import headways_of
from samp.timetable.lines.line_day import LineDay

CLOCK_FACE = (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 40, 45, 60, 90, 120)
_TURN_UP_MIN = 10  # at shorter gaps nobody looks at the timetable
_JOINS = 2  # odd gaps where a new headway meets an old one
_JOINS_SHARE = 0.05  # the same, on a line with many trips


def odd_gaps(times: np.ndarray) -> int:
    """How many are over a minute from any on the clock face. A break in service is no gap."""
    gaps = np.diff(times) / 60
    gaps = gaps[(gaps >= _TURN_UP_MIN) & (gaps <= CLOCK_FACE[-1])]
    return int((abs(gaps[:, None] - CLOCK_FACE).min(axis=1) > 1).sum())


class ClockFace(LineRule):
    """The rule that new headways repeat each hour."""

    setting = "limits.clock_face"
    fault = "gets headways that are off the clock face"

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        count = sum(headway not in CLOCK_FACE for headway in headways_of(changes))
        for side in range(len(line.sides)) if changes else ():
            point = line.busiest_point(side)
            planned = point.gate.sorted_times(runs, line.clock)
            count += odd_gaps(planned) > odd_gaps(point.today) + max(
                _JOINS, _JOINS_SHARE * len(planned)
            )
        return count


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.clock_face:
        yield ClockFace(baseline.timetable)

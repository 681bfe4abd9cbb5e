"""`limits.frequent_min`: riders who need no timetable today will need none."""

from collections.abc import Iterator

import numpy as np

from samp.planner.limits.limit import ROUNDING, Baseline, Limit, LineRule
from samp.timetable.changes import Changes
from samp.timetable.day_timetable import Timetable
from samp.timetable.kernels.spacing import too_long
from samp.timetable.line_day import LineDay
from samp.timetable.runs import within

_NEARLY_MIN = 0.5  # every 15.4 minutes is sold as every 15
_FEWEST_TRIPS = 4
_TRUNK = 0.75  # of a direction's trips pass such a stop; a branch has no promise of its own


class StaysFrequent(LineRule):
    setting = "limits.frequent_min"
    fault = "is frequent today in a period in which it would no longer be"

    def __init__(self, timetable: Timetable, headway_min: float) -> None:
        super().__init__(timetable)
        self._headway_s = 60.0 * headway_min

    def _is_frequent(self, times: np.ndarray) -> bool:
        return (
            len(times) >= _FEWEST_TRIPS
            and np.median(np.diff(times)) <= self._headway_s + 60 * _NEARLY_MIN
        )

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        if not (changes and line.sides):
            return 0
        spans = list(self.timetable.periods.values())
        # A period that is filled with trips stays filled.
        full = np.floor(60 * np.ptp(spans, axis=1) / self._headway_s + ROUNDING)[:, None]
        today, planned = (line.trips_by_side(own, spans) for own in (line.today, runs))
        count = int(((today >= full) & (planned < full)).sum())
        for point in line.timing_points:
            if len(point.today) < _TRUNK * len(line.busiest_point(point.gate.side).today):
                continue
            times = point.gate.sorted_times(runs, line.clock)
            for span in spans:
                if self._is_frequent(own := point.today[within(point.today, span)]):
                    first = max(np.searchsorted(times, own[0], "right") - 1, 0)
                    during = times[first : np.searchsorted(times, own[-1]) + 1]
                    count += too_long(point.today, during, self._headway_s, point.drift_s)
        return count


def limits(baseline: Baseline) -> Iterator[Limit]:
    if baseline.limits.frequent_min:
        yield StaysFrequent(baseline.timetable, baseline.limits.frequent_min)

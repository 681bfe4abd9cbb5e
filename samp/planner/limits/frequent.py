"""`limits.frequent_min`: riders who need no timetable today will need none."""

from collections.abc import Iterator

import numpy as np

from samp.planner.limits.limit import ROUNDING, Baseline, Limit, LineRule
from samp.timetable.changes import Changes
from samp.timetable.day_timetable import Timetable
from samp.timetable.kernels.spacing import too_long
from samp.timetable.line_day import LineDay, TimingPoint
from samp.timetable.runs import within

_NEARLY_MIN = 0.5  # every 15.4 minutes is sold as every 15
_FEWEST_TRIPS = 4
_TRUNK = 0.75  # of a direction's trips pass such a stop; a branch has no promise of its own
Spells = list[tuple[int, int]]  # for each period that is frequent: its first and last departure


class StaysFrequent(LineRule):
    setting = "limits.frequent_min"
    fault = "is frequent today in a period in which it would no longer be"

    def __init__(self, timetable: Timetable, headway_min: float) -> None:
        super().__init__(timetable)
        self._headway_s = 60.0 * headway_min
        self._promises: dict[int, list[tuple[TimingPoint, Spells]]] = {}

    def _is_frequent(self, times: np.ndarray) -> bool:
        return (
            len(times) >= _FEWEST_TRIPS
            and np.median(np.diff(times)) <= self._headway_s + 60 * _NEARLY_MIN
        )

    def _promised(self, line: LineDay) -> Iterator[tuple[TimingPoint, Spells]]:
        for point in line.timing_points:
            if len(point.today) >= _TRUNK * len(line.busiest_point(point.gate.side).today):
                by_period = (
                    point.today[within(point.today, span)]
                    for span in self.timetable.periods.values()
                )
                if spells := [(own[0], own[-1]) for own in by_period if self._is_frequent(own)]:
                    yield point, spells

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        if not (changes and line.sides):
            return 0
        spans = list(self.timetable.periods.values())
        # A period that is filled with trips stays filled.
        full = np.floor(60 * np.ptp(spans, axis=1) / self._headway_s + ROUNDING)[:, None]
        today, planned = (line.trips_by_side(own, spans) for own in (line.today, runs))
        count = int(((today >= full) & (planned < full)).sum())
        if number not in self._promises:
            self._promises[number] = list(self._promised(line))
        for point, spells in self._promises[number]:
            times = point.gate.sorted_times(runs, line.clock)
            for begins, ends in spells:
                first = max(times.searchsorted(begins, "right") - 1, 0)
                during = times[first : times.searchsorted(ends) + 1]
                count += too_long(point.today, during, self._headway_s, point.drift_s)
        return count


def limits(baseline: Baseline) -> Iterator[Limit]:
    if baseline.limits.frequent_min:
        yield StaysFrequent(baseline.timetable, baseline.limits.frequent_min)

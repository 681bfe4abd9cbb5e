"""`limits.frequent_min`: riders who need no timetable today will need none."""

from collections.abc import Iterator

import numpy as np

from samp.planner.limits.limit import Baseline, Limit
from samp.planner.limits.stop_rule import Faults, StopRule, eased_where_quiet, leeway_s
from samp.timetable.changes import Changes
from samp.timetable.kernels.standards import ceases_to_be_frequent
from samp.timetable.stops.service import LineAtStops, StopService


class StaysFrequent(StopRule):
    """The rule that a frequent stop stays frequent. On a quiet stretch its gaps may double."""

    setting = "limits.frequent_min"
    grows_with_hours = True

    def __init__(self, stops: StopService, headway_min: float) -> None:
        super().__init__(stops)
        self._headway_s = 60.0 * headway_min

    def faults(self, service: LineAtStops, changes: Changes) -> Faults:
        def past(rows: np.ndarray, longest_s: float) -> np.ndarray:
            limits = self._headway_s, longest_s, leeway_s(service, changes, rows)
            return ceases_to_be_frequent(
                service.today, service.planned, rows, self.spans_s, *limits
            )

        faults = Faults.of(service.changed_rows, past(service.changed_rows, self._headway_s))
        return eased_where_quiet(service, faults, lambda rows: past(rows, 2 * self._headway_s))

    def example(self, service: LineAtStops, row: int, where: int) -> str:
        minutes = self._headway_s / 60
        return f"no longer has a bus every {minutes:g} minutes ({self.period_names[where]})"


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.frequent_min:
        yield StaysFrequent(baseline.stops, baseline.limits.frequent_min)

"""`limits.period_loss`: the share of its trips that a stop may lose in a period."""

from collections.abc import Iterator

import numpy as np

from samp.planner.limits.limit import Baseline, Limit
from samp.planner.limits.stop_rule import Faults, Restraint, StopRule, eased_where_quiet
from samp.timetable.changes import Changes
from samp.timetable.changes.words import counted
from samp.timetable.kernels.standards import count_within, loses_too_many
from samp.timetable.stops.anchors import Anchor
from samp.timetable.stops.service import LineAtStops, StopService

_USUAL = 1 / 3  # a stricter limit than this holds on quiet stretches too
_WHERE_QUIET = 0.5


class PeriodLoss(StopRule):
    """The rule that no stop loses over a share of a period's trips, or half on a quiet stretch."""

    setting = "limits.period_loss"
    grows_with_hours = True

    def __init__(self, stops: StopService, most: float) -> None:
        super().__init__(stops)
        self._most = float(most)

    def faults(self, service: LineAtStops, changes: Changes) -> Faults:
        def past(rows: np.ndarray, share: float, odd: bool) -> np.ndarray:
            return loses_too_many(service.today, service.planned, rows, self.spans_s, share, odd)

        faults = Faults.of(service.changed_rows, past(service.changed_rows, self._most, odd=False))
        if self._most < _USUAL:
            return faults
        quiet_share = max(self._most, _WHERE_QUIET)
        return eased_where_quiet(service, faults, lambda rows: past(rows, quiet_share, odd=True))

    def example(self, service: LineAtStops, row: int, where: int) -> str:
        before, after = (
            count_within(times.row(row), *self.spans_s[where])
            for times in (service.today, service.planned)
        )
        return (
            f"goes from {counted(before, 'trip')} to {after} ({self.period_names[where]}), "
            f"against a limit of {self._most_at(service, row):.0%} fewer"
        )

    def _most_at(self, service: LineAtStops, row: int) -> float:
        is_eased = self._most >= _USUAL and service.is_quiet(np.array([row]))[0]
        return max(self._most, _WHERE_QUIET) if is_eased else self._most


class AnchorsNotHalved(Restraint, PeriodLoss):
    """A restraint on cuts at anchors.

    An anchor that depends on one line keeps the usual share of its trips, however quiet the
    stretch. Its riders could not tell a thinned line from one that is turned short.
    """

    setting = "limits.anchors"

    def __init__(self, stops: StopService, most: float, anchors: list[Anchor]) -> None:
        super().__init__(stops, most)
        self._anchors = np.unique([anchor.stop for anchor in anchors])

    def faults(self, service: LineAtStops, changes: Changes) -> Faults:
        berths = service.changed
        depends = service.is_main[berths] & np.isin(service.berths.stop[berths], self._anchors)
        rows = berths[depends] + len(service.berths)
        times = service.today, service.planned
        return Faults.of(rows, loses_too_many(*times, rows, self.spans_s, self._most, False))

    def _most_at(self, service: LineAtStops, row: int) -> float:
        return self._most


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if (most := baseline.limits.period_loss) is not None:
        yield PeriodLoss(baseline.stops, most)
        yield AnchorsNotHalved(baseline.stops, most, baseline.anchors)

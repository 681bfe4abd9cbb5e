"""`limits.whole_service`: new trips join up with today's, with no hole and no bunching."""

from collections.abc import Iterator

import numpy as np

from samp.planner.limits.limit import Baseline, Limit
from samp.planner.limits.stop_rule import Faults, Restraint, StopRule, at_time
from samp.timetable.changes import Changes
from samp.timetable.kernels.wholeness import bunches, holes
from samp.timetable.stops.service import LineAtStops

_HOUR_S = 3600
_HOLE = 2.5  # headways of the added service: two of its trips are missing
_LONG_JOIN = 1.5  # one is


class WholeService(StopRule):
    """The rule that a line's departures from each of its stops have no hole and no bunching."""

    setting = "limits.whole_service"

    def faults(self, service: LineAtStops, changes: Changes) -> Faults:
        given = service.berths.today, service.departures, service.changed
        gaps = holes(*given, _HOLE)
        return Faults.of(service.changed, np.where(gaps >= 0, gaps, bunches(*given)))

    def example(self, service: LineAtStops, row: int, where: int) -> str:
        begin, end = service.departures.row(row)[where : where + 2]
        if end - begin > _HOUR_S:
            return f"has no trip between {at_time(begin)} and {at_time(end)}"
        return f"has trips close together, at {at_time(begin)} and {at_time(end)}"


class CloseJoins(Restraint, WholeService):
    """The restraint that not even one trip is missing where added service meets today's."""

    def faults(self, service: LineAtStops, changes: Changes) -> Faults:
        gaps = holes(service.berths.today, service.departures, service.changed, _LONG_JOIN)
        return Faults.of(service.changed, gaps)


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.whole_service:
        yield WholeService(baseline.stops)
    # A grant may be too small to close a gap, and its trips take nothing from anybody.
    if baseline.limits.whole_service and not baseline.limits.is_grant:
        yield CloseJoins(baseline.stops)

"""A plan that differs from a known one on a single line, worked out only where it differs."""

import numpy as np

from samp.planner.trial import Trial, lazy
from samp.timetable.changes import Changes
from samp.timetable.runs import LINE
from samp.timetable.timetable import Upheaval
from samp.timetable.vehicles.blocks import Usage
from samp.timetable.vehicles.line_usage import LineUsage


class Variant(Trial):
    """A plan that differs from a known one on one line. It is blocked, but not routed."""

    def __init__(self, plan: Trial, line_usage: LineUsage, changes: Changes) -> None:
        """The `changes` take the place of the plan's on the `line_usage`'s line."""
        self.timetable = plan.timetable
        self.by_line = plan.by_line_with(line_usage.line, changes)
        self.changes = tuple(change for of_line in self.by_line.values() for change in of_line)
        self._plan = plan
        self._line_usage = line_usage
        self._line_changes = changes
        self._line_runs = plan.timetable.line_runs(line_usage.line, changes)

    @lazy
    def upheaval(self) -> Upheaval:
        line = self._line_usage.line
        before = self.timetable.upheaval(line, self._plan.by_line.get(line, ()))
        after = self.timetable.upheaval(line, self._line_changes)
        return Upheaval(
            routes=self._plan.upheaval.routes + after.routes - before.routes,
            trips=self._plan.upheaval.trips + after.trips - before.trips,
        )

    @lazy
    def usage(self) -> Usage:
        return self._line_usage.usage(self._line_runs)

    @lazy
    def hours_by_line(self) -> np.ndarray:
        hours = self._plan.hours_by_line.copy()
        hours[self._line_usage.line] = self.timetable.clock.hours(self._line_runs).sum()
        return hours


class WithLoads(Trial):
    """A plan in which one line has the runs and the riders that it has in another plan.

    It knows what the limits on full trips ask.
    """

    def __init__(self, plan: Trial, other: Trial, line: int) -> None:
        stays = plan.runs[:, LINE] != line
        comes = other.runs[:, LINE] == line
        self.runs = np.concatenate([plan.runs[stays], other.runs[comes]])
        aboard = np.concatenate([plan.aboard[stays], other.aboard[comes]])
        self.riding = plan.riding._replace(aboard=aboard)

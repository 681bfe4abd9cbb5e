"""`limits.pulses`: a route that meets others at a transfer point goes on meeting them."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding, finding
from samp.errors import some
from samp.planner.limits.limit import Baseline, Limit, LineRule
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.lines.line_day import LineDay
from samp.timetable.lines.transfer_points import departures_from, find_pulses
from samp.timetable.runs import within
from samp.timetable.timetable import Timetable

_ON_TIME_S = 90


class KeepsPulses(LineRule):
    """The rule that in each period a route meets all the pulses that it meets today.

    One that is cut cannot; at least every second trip that it has left meets one.
    """

    setting = "limits.pulses"
    fault = "misses the pulse at a transfer point"
    sees_paths = True

    def __init__(self, timetable: Timetable) -> None:
        super().__init__(timetable)
        self._pulses = find_pulses(timetable)

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        count = 0
        for pulse in self._pulses.get(number, ()) if changes else ():
            today, planned = (
                departures_from(pulse.stops, trips, line.clock)[1] for trips in (line.today, runs)
            )
            met = abs(pulse.times[:, None] - planned).min(axis=1, initial=10**6) <= _ON_TIME_S
            for span in self.timetable.periods.values():
                due = within(pulse.times, span)
                before = within(today, span).sum()
                after = within(planned, span).sum()
                needed = due.sum() if after >= before else due.sum() * after // (2 * before)
                count += met[due].sum() < needed
        return count

    def findings(self, trial: Trial) -> list[Finding]:
        if not self.allows(trial):
            return super().findings(trial)
        names = [self.timetable.lines[number].name for number in sorted(self._pulses)]
        detail = f"kept on line {some(names, 8)}" if names else "the timetable has no pulses"
        return [finding(self.setting, False, False, detail)]


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.pulses:
        yield KeepsPulses(baseline.timetable)

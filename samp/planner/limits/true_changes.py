"""No setting: a search keeps only changes that a plan file would be allowed to hold."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding
from samp.planner.limits.limit import Baseline, Limit, LineRule
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.lines.line_day import LineDay


class TrueChanges(LineRule):
    """The rule that each change does all that it says, beside the line's others."""

    setting = "changes"
    sees_paths = True

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        return sum(bool(self.timetable.refusal(change, changes)) for change in changes)

    def findings(self, trial: Trial) -> list[Finding]:
        """None, since a plan that is given has been refused, or warned of, when it was read."""
        return []


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    yield TrueChanges(baseline.timetable)

"""The lines that the settings do not let change at all."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding
from samp.city.line_settings import named_lines
from samp.city.network import Network
from samp.config.solving import Limits
from samp.planner.limits.limit import Baseline, Limit, LineRule
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.lines.line_day import LineDay
from samp.timetable.timetable import Timetable


def lines_that_stay(network: Network, given: Limits) -> dict[int, str]:
    """The lines that may not change, each with the setting that says so."""
    reasons = {
        "lines.flexible_modes": ~network.is_flexible,
        "limits.locked": named_lines(network, given.locked, "limits.locked"),
    }
    if given.express == "none":
        reasons["limits.express"] = network.is_express
    elif given.express == "own_line":
        has_a_run = np.isin(network.lines.index, network.lines["parent"])
        reasons["limits.express"] = ~network.is_express & ~has_a_run
    return {
        line: setting
        for setting, is_fixed in reasons.items()
        for line in np.flatnonzero(is_fixed).tolist()
    }


class FixedLines(LineRule):
    """The rule that some lines do not change at all."""

    fault = "changes, though it must stay as it is"
    sees_paths = True

    def __init__(self, timetable: Timetable, setting: str, lines: set[int]) -> None:
        super().__init__(timetable)
        self.setting = setting
        self._lines = lines

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        return len(changes) if number in self._lines else 0

    def findings(self, trial: Trial) -> list[Finding]:
        return [] if self.allows(trial) else super().findings(trial)


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    stay = lines_that_stay(baseline.network, baseline.limits)
    for setting in dict.fromkeys(stay.values()):
        yield FixedLines(baseline.timetable, setting, {n for n in stay if stay[n] == setting})

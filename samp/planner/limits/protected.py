"""`limits.protected`: school runs, booked trips and coaches stay as they are."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding, finding
from samp.city.line_settings import named_lines
from samp.city.network import Network
from samp.config.solving import Limits
from samp.errors import some
from samp.planner.limits.limit import Baseline, Limit, LineRule
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.lines.line_day import LineDay
from samp.timetable.lines.special_trips import special_trips
from samp.timetable.runs import TRIP, differing
from samp.timetable.timetable import Timetable

_WORDS = {
    "school": "school runs",
    "booked": "trips that must be booked",
    "coach": "long-distance coaches",
}


class ProtectedTrips(LineRule):
    """The rule that school runs, booked trips and coaches stay as they are."""

    setting = "limits.protected"
    fault = "changes trips that must stay. To allow that, add it to limits.unprotected"
    sees_paths = True

    def __init__(self, timetable: Timetable, network: Network, given: Limits) -> None:
        super().__init__(timetable)
        overruled = named_lines(network, given.unprotected, "limits.unprotected")
        self._kept: dict[int, np.ndarray] = {}
        self._names: dict[str, list[str]] = {}
        for number, line in timetable.lines.items():
            if not line.sides or overruled[number] or not network.is_flexible[number]:
                continue
            for kind, is_special in special_trips(timetable, line).items():
                if kind in given.protected and is_special.any():
                    self._kept[number] = is_special | self._kept.get(number, False)
                    part = "" if is_special.all() else f" ({is_special.sum()} of its trips)"
                    self._names.setdefault(kind, []).append(line.name + part)
        whole = [number for number, is_kept in self._kept.items() if is_kept.all()]
        express = np.flatnonzero(network.lines["parent"].isin(whole)).tolist()
        self.whole_lines = whole + express

    @property
    def in_words(self) -> str:
        """Which trips stay, for a note."""
        return "; ".join(
            f"{_WORDS[kind]} on line {some(names, 100)}" for kind, names in self._names.items()
        )

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        if number in self.whole_lines:
            return len(changes)
        if not changes or number not in self._kept:
            return 0
        kept = line.today[self._kept[number]]
        copies = differing(line.today, runs)[1]
        return len(differing(kept, runs)[0]) + int(np.isin(copies[:, TRIP], kept[:, TRIP]).sum())

    def findings(self, trial: Trial) -> list[Finding]:
        if not self.allows(trial):
            return super().findings(trial)
        return (
            [finding(self.setting, False, False, f"these stay: {self.in_words}")]
            if self._kept
            else []
        )


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    yield ProtectedTrips(baseline.timetable, baseline.network, baseline.limits)

"""`limits.disparity`: the plan stays within the agency's Title VI thresholds."""

from collections.abc import Iterator

import numpy as np

from samp.city.equity import disparity
from samp.city.findings import Finding
from samp.planner.limits.limit import Baseline, Limit, Needs
from samp.planner.trial import Trial
from samp.planner.trips_nearby import TripsNearby


class Disparity(Limit):
    """The limit that a plan stays within the agency's Title VI thresholds."""

    setting = disparity.DISPARITY
    needs = Needs.BLOCKS

    def __init__(self, nearby: TripsNearby) -> None:
        self._nearby = nearby

    def excess(self, trial: Trial) -> np.ndarray:
        changes = self._nearby.changes(trial).sum(axis=1)
        return 10 * (self._nearby.people.past_thresholds(changes).ravel() - disparity.ROUNDING)

    def findings(self, trial: Trial) -> list[Finding]:
        return [
            disparity.of_disparity(self._nearby.people, self._nearby.changes(trial).sum(axis=1))
        ]


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.disparity and baseline.people:
        yield Disparity(TripsNearby(baseline.timetable, baseline.people))

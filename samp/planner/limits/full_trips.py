"""`limits.full_trips` and `limits.crowding`: riders against each vehicle's capacity."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import NEARLY, Finding, finding
from samp.planner.limits.limit import ROUNDING, Baseline, Limit, Needs
from samp.planner.trial import Trial
from samp.timetable.runs import LINE

_UNIT_RIDERS = 20
_UNIT_TRIPS = 4
_STAYS_WITHIN = 1.02  # of today's load, for a line that is past `limits.crowding` already


def past_capacity(trial: Trial, seats: np.ndarray) -> np.ndarray:
    """By run: the riders too many at its fullest. `seats` are by line."""
    return (trial.aboard - np.r_[seats, np.inf][trial.runs[:, LINE]]).clip(0)


def mean_loads(trial: Trial, seats: np.ndarray) -> np.ndarray:
    """By line: the mean of its trips' highest loads, as a share of its `seats`."""
    line = trial.runs[:, LINE] + 1
    riders = np.bincount(line, trial.aboard, len(seats) + 1)[1:]
    trips = np.bincount(line, minlength=len(seats) + 1)[1:]
    return riders / trips.clip(1) / seats


class FullTrips(Limit):
    """The limit that no more riders than today are past capacity, nor on more trips.

    Loads are estimates, and a count of `n` riders is uncertain by about the root of `n`. So each
    figure may pass today's by that error.
    """

    setting = "limits.full_trips"
    needs = Needs.LOADS
    counts_aboard = True

    def __init__(self, today: Trial, seats: np.ndarray) -> None:
        self._seats = seats
        self._today = past_capacity(today, seats)
        is_full = self._today > 0
        on_full_trips = max(today.aboard[is_full].sum(), np.median(seats))
        self._most_riders = np.floor(self._today.sum() + np.sqrt(on_full_trips))
        self._most_trips = np.floor(is_full.sum() + np.sqrt(max(is_full.sum(), 1)))

    def excess(self, trial: Trial) -> np.ndarray:
        past = past_capacity(trial, self._seats)
        riders = past.sum() - (self._most_riders + 1 - ROUNDING)
        trips = (past > 0).sum() - self._most_trips
        return np.array([riders / _UNIT_RIDERS, trips / _UNIT_TRIPS])

    def findings(self, trial: Trial) -> list[Finding]:
        past = past_capacity(trial, self._seats)
        detail = (
            f"{int(past.sum()):,} riders are past capacity on {(past > 0).sum():,} trips, against "
            f"{int(self._today.sum()):,} on {(self._today > 0).sum():,} today; with room for the "
            f"estimate's error, the limit is {self._most_riders:,.0f} on {self._most_trips:,.0f}"
        )
        binds = bool(trial.changes) and past.sum() > NEARLY * self._most_riders
        return [finding(self.setting, not self.allows(trial), binds, detail)]


class Crowding(Limit):
    """The limit on each line's mean peak load, as a share of its capacity."""

    setting = "limits.crowding"
    needs = Needs.LOADS
    counts_aboard = True

    def __init__(self, baseline: Baseline, most: float) -> None:
        self._seats = baseline.network.lines["seats"].to_numpy()
        self._names = baseline.network.route_names
        self._most = np.where(baseline.network.is_flexible, most, 1e6)
        if baseline.limits.breaches == "keep":
            today = mean_loads(baseline.today, self._seats)
            self._most = np.where(today > self._most, _STAYS_WITHIN * today, self._most)

    def excess(self, trial: Trial) -> np.ndarray:
        return 10 * (mean_loads(trial, self._seats) - self._most)

    def findings(self, trial: Trial) -> list[Finding]:
        loads = mean_loads(trial, self._seats)
        line = int((loads / self._most).argmax())
        detail = (
            f"route {self._names[line]} is at {loads[line]:.0%} of its capacity, "
            f"against a limit of {self._most[line]:.0%}"
        )
        return [
            finding(
                self.setting,
                not self.allows(trial),
                loads[line] > NEARLY * self._most[line],
                detail,
            )
        ]


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    if baseline.limits.full_trips:
        yield FullTrips(baseline.today, baseline.network.lines["seats"].to_numpy())
    if baseline.limits.crowding is not None:
        yield Crowding(baseline, baseline.limits.crowding)

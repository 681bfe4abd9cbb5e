"""The limits that count a line's *vehicles*: its hours, in days' work of the average vehicle."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding, finding
from samp.city.line_settings import named_lines
from samp.city.network import Network
from samp.config.solving import Limits
from samp.errors import some
from samp.planner.limits.limit import ROUNDING, Baseline, Limit, Needs
from samp.planner.trial import Trial

_NEAR = 0.15  # vehicles


def whole_vehicles(changes: np.ndarray) -> np.ndarray:
    """Lines' vehicles rounded up or down, so that their sum is the rounded sum."""
    whole = np.floor(changes + ROUNDING).astype(int)
    order = np.argsort(whole - changes, kind="stable")
    whole[order[: round(changes.sum()) - whole.sum()]] += 1
    return whole


def vehicle_day_h(hours: float, vehicles: int) -> float:
    """The hours that the average vehicle is in service."""
    return hours / max(vehicles, 1) or 1


class VehicleDays:
    """Lines' hours, counted in days' work of the average vehicle."""

    def __init__(self, today: Trial, fleet: np.ndarray, flexible: np.ndarray) -> None:
        self._day_h = vehicle_day_h(today.hours_by_line[flexible].sum(), fleet[flexible].sum())
        self.today = today.hours_by_line / self._day_h

    def gained(self, trial: Trial) -> np.ndarray:
        """By line."""
        return trial.hours_by_line / self._day_h - self.today


class LineRange(Limit):
    """The limit on the vehicles that each line may gain or lose."""

    needs = Needs.BLOCKS

    def __init__(
        self,
        setting: str,
        days: VehicleDays,
        least: np.ndarray,
        most: np.ndarray,
        names: np.ndarray,
    ) -> None:
        self.setting = setting
        self._days = days
        self._least = least.clip(-1e6)
        self._most = most.clip(max=1e6)
        self._names = names

    def excess(self, trial: Trial) -> np.ndarray:
        gained = self._days.gained(trial)
        return np.r_[self._least - gained, gained - self._most] - ROUNDING

    def findings(self, trial: Trial) -> list[Finding]:
        gained = self._days.gained(trial)
        over = self.excess(trial).reshape(2, -1).max(axis=0)
        past = [
            f"route {self._names[line]} changes by {gained[line]:+.2f} vehicles' hours, against a "
            f"limit of {np.clip(gained[line], self._least[line], self._most[line]):+.2f}"
            for line in np.flatnonzero(over > 0)
        ]
        reached = self._names[(abs(gained) > ROUNDING) & (over > -_NEAR)]
        detail = some(past) or (
            f"reached on line {some(reached)}" if len(reached) else "on all lines"
        )
        return [finding(self.setting, bool(past), len(reached) > 0, detail)]


class VehiclesMoved(Limit):
    """The limit on the vehicles that leave their lines."""

    setting = "limits.moved"
    needs = Needs.BLOCKS

    def __init__(self, days: VehicleDays, most: int) -> None:
        self._days = days
        self._most = most

    def _moved(self, trial: Trial) -> float:
        gained = self._days.gained(trial)
        return max(-np.minimum(gained, 0).sum(), -np.minimum(whole_vehicles(gained), 0).sum())

    def excess(self, trial: Trial) -> np.ndarray:
        return np.array([self._moved(trial) - self._most - ROUNDING])

    def findings(self, trial: Trial) -> list[Finding]:
        moved = self._moved(trial)
        detail = f"vehicles moved: {moved:.1f} against a limit of {self._most}"
        return [finding(self.setting, not self.allows(trial), moved > self._most - 0.5, detail)]


class ExpressFromOwnLine(Limit):
    """The limit that an express run takes its vehicles from the line that it follows."""

    setting = "limits.express"
    needs = Needs.BLOCKS

    def __init__(self, days: VehicleDays, parents: np.ndarray) -> None:
        self._days = days
        self._runs = np.flatnonzero(parents >= 0)
        self._parents = parents[self._runs]

    def excess(self, trial: Trial) -> np.ndarray:
        gained = self._days.gained(trial)
        return gained[self._runs] + gained[self._parents] - ROUNDING

    def findings(self, trial: Trial) -> list[Finding]:
        detail = "a run takes hours from other lines than its own"
        return [] if self.allows(trial) else [finding(self.setting, True, False, detail)]


def _bounds_by_line(network: Network, given: Limits) -> tuple[np.ndarray, np.ndarray]:
    least = np.full(len(network.lines), -np.inf)
    most = np.full(len(network.lines), np.inf)
    for name, bounds in given.lines.items():
        line = named_lines(network, [name], "limits.lines")
        if bounds.min is not None:
            least[line] = bounds.min - network.fleet[line]
        if bounds.max is not None:
            most[line] = bounds.max - network.fleet[line]
    return least, most


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    given = baseline.limits
    network = baseline.network
    parents = network.lines["parent"].to_numpy()
    days = VehicleDays(baseline.today, network.fleet, baseline.network.is_flexible)
    line_least, line_most = _bounds_by_line(network, given)

    def general(setting: str, cut: np.ndarray | float, rise: np.ndarray | float) -> Limit:
        """A line's own bounds take the place of these."""
        least = np.where(np.isfinite(line_least), -np.inf, -cut)
        most = np.where(np.isfinite(line_most), np.inf, rise)
        most[baseline.timetable.new_lines] = np.inf
        return LineRange(setting, days, least, most, network.route_names)

    if given.line_change is not None:
        size = np.where(network.is_express, days.today[parents], days.today)
        change = np.maximum(given.line_change * size, given.line_change > 0)
        yield general(
            "limits.line_change", change, change if "line_change" in baseline.stated else np.inf
        )
    if given.line_change_buses is not None:
        yield general("limits.line_change_buses", given.line_change_buses, given.line_change_buses)
    if given.lines:
        yield LineRange("limits.lines", days, line_least, line_most, network.route_names)
    if given.moved is not None:
        yield VehiclesMoved(days, given.moved)
    if given.express == "own_line":
        yield ExpressFromOwnLine(days, parents)

"""The limits on vehicles and hours: by agency, by line, and in all."""

from dataclasses import dataclass

import numpy as np

from samp.config.solving import Limits
from samp.errors import some
from samp.network.graph import Network
from samp.search.problem.bounds import Bounds
from samp.search.problem.budgets import hourly_costs
from samp.search.problem.findings import Finding, finding
from samp.service.blocks import Usage
from samp.service.runs import LINE, TRIP
from samp.service.timetable import Timetable

_HOURS = ("in service", "with layover", "with layover and garage runs")
_VEHICLES = ("in service", "out of the garage")
_ROUNDING = 1e-9
_NEAR_THE_PEAK, _LONG_DAY_MIN = 2.0, 1080  # vehicles; minutes
_MOST_IDLED, _IDLED_HOURS = 0.004, 3.0  # a share, or in a small system that many hours
_NEARLY_SPENT = 0.005


@dataclass(frozen=True)
class Spending:
    usage: Usage
    by_line: np.ndarray  # hours in service


def whole_vehicles(changes: np.ndarray) -> np.ndarray:
    """Rounded up or down, so that their sum is the rounded sum."""
    whole = np.floor(changes + _ROUNDING).astype(int)
    order = np.argsort(whole - changes, kind="stable")
    whole[order[: round(changes.sum()) - whole.sum()]] += 1
    return whole


class Resources:
    """A line's *vehicles* here are its hours, in days' work of the average vehicle."""

    def __init__(
        self,
        timetable: Timetable,
        network: Network,
        limits: Limits,
        bounds: Bounds,
        loads: np.ndarray,
    ) -> None:
        """`loads` is each line's peak load today, as a share of what `limits.crowding` allows."""
        self._timetable, self._limits, self._network, self._names = (
            timetable,
            limits,
            network,
            bounds.names,
        )
        self.today = today = self.spending(timetable.today)
        self.vehicle_day = (
            today.by_line[bounds.flexible].sum() / max(network.fleet[bounds.flexible].sum(), 1) or 1
        )
        own = timetable.today[
            bounds.flexible[timetable.today[:, LINE]] & (timetable.today[:, LINE] >= 0)
        ]
        self.pools = np.unique(timetable.depot.pool_of_trip[own[:, TRIP]])
        self.most_out = today.usage.peak
        if len(self.pools):
            self.most_out[:, self.pools[today.usage.peak[0, self.pools].argmax()]] += limits.buses
        self._hourly = hourly_costs(network, limits) * bounds.flexible
        self._ranges = self._line_ranges(bounds, loads)

    def spending(self, runs: np.ndarray) -> Spending:
        own, lines = self._timetable.own_day(runs), len(self._network.lines)
        return Spending(self._timetable.depot.usage(own), self._timetable.hours_by_line(own, lines))

    def _line_ranges(
        self, bounds: Bounds, loads: np.ndarray
    ) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """By setting: the least and most change of each line, in vehicles."""
        limits, network, free = self._limits, self._network, np.full(len(loads), np.inf)
        size = self.today.by_line / self.vehicle_day
        ranges = {}
        if limits.line_change is not None:
            base = np.where(network.is_express, size[network.lines["parent"]], size)
            most = np.maximum(limits.line_change * base, limits.line_change > 0)
            ranges["limits.line_change"] = -most, most
        if limits.line_change_buses is not None:
            most = np.full(len(size), float(limits.line_change_buses))
            ranges["limits.line_change_buses"] = -most, most
        if limits.lines:
            low, high = bounds.lower_by == "limits.lines", bounds.upper_by == "limits.lines"
            ranges = {
                key: (np.where(low, -free, a), np.where(high, free, b))
                for key, (a, b) in ranges.items()
            }
            ranges["limits.lines"] = (
                np.where(low, bounds.lower - network.fleet, -free),
                np.where(high, bounds.upper - network.fleet, free),
            )
        if limits.crowding is not None:
            ranges["limits.crowding"] = (loads - 1) * size, free
        return ranges

    def vehicles(self, spent: Spending) -> np.ndarray:
        """By line: gained or lost."""
        return (spent.by_line - self.today.by_line) / self.vehicle_day

    def fleet(self, spent: Spending) -> np.ndarray:
        return np.maximum(self._network.fleet + whole_vehicles(self.vehicles(spent)), 0)

    def operator_cost(self, spent: Spending) -> float:
        return float(spent.by_line @ self._hourly)

    def _moved(self, spent: Spending) -> float:
        changes = self.vehicles(spent)
        return max(-np.minimum(changes, 0).sum(), -np.minimum(whole_vehicles(changes), 0).sum())

    def _hours_left(self, spent: Spending, growth: float) -> np.ndarray:
        """`[measure, pool]`, as shares of today's."""
        return (
            1
            + growth
            + _ROUNDING
            - spent.usage.hours[:, self.pools] / self.today.usage.hours[:, self.pools]
        )

    def _vehicles_left(self, spent: Spending) -> np.ndarray:
        """By pool: a soft minimum over the day, so that a cut near the peak counts."""
        over = spent.usage.out[1, self.pools] - self.most_out[1, self.pools, None]
        crowded = np.exp(np.minimum(over, 0) / _NEAR_THE_PEAK).sum(axis=1) / _LONG_DAY_MIN
        return np.maximum(-_NEAR_THE_PEAK * np.log(crowded), 0) / self.most_out[1, self.pools].clip(
            1
        )

    def room(self, spent: Spending) -> list[float]:
        """What is left of each budget that changes compete for, as a share of today's use."""
        limits, room = self._limits, self._vehicles_left(spent).tolist()
        if limits.vehicle_hours is not None:
            left = self._hours_left(spent, limits.vehicle_hours)
            room += left.min(axis=0).tolist()
            idled = np.maximum(_MOST_IDLED, _IDLED_HOURS / self.today.usage.hours[0, self.pools])
            # Hours that turn from service into layover are thrown away too.
            room += (idled + left.min(axis=0) - left[0]).tolist()
        elif limits.buses > 0:  # added buses are not for running less
            room += (2 * _ROUNDING - self._hours_left(spent, 0)[0]).tolist()
        if limits.operator_cost is not None and (cost := self.operator_cost(self.today)):
            room.append(1 + limits.operator_cost + _ROUNDING - self.operator_cost(spent) / cost)
        return room

    def hours(self, spent: Spending) -> float:
        """In service, as a share of today's."""
        return float(spent.by_line.sum() / self.today.by_line.sum())

    def strain(self, spent: Spending) -> float:
        """Rises as lines near the most that they may grow, so that they grow where it pays best."""
        most = np.min(
            [np.full(len(spent.by_line), np.inf), *(m for _, m in self._ranges.values())], axis=0
        )
        return float(((self.vehicles(spent).clip(0) / most.clip(0.1)) ** 2).sum())

    def _past_range(self, setting: str, spent: Spending) -> np.ndarray:
        (least, most), changes = self._ranges[setting], self.vehicles(spent)
        return np.maximum(np.maximum(least - changes, changes - most) - _ROUNDING, 0)

    def _borrowed(self, spent: Spending) -> np.ndarray:
        """By express run: the vehicles that it takes from other lines than its own."""
        runs, changes = np.flatnonzero(self._network.is_express), self.vehicles(spent)
        return np.maximum(
            changes[runs] + changes[self._network.lines["parent"].to_numpy()[runs]] - _ROUNDING, 0
        )

    def excess(self, spent: Spending) -> dict[str, float]:
        """By setting, in vehicles or their hours: how far the plan is past the other limits."""
        over = np.maximum(spent.usage.out - self.most_out[..., None], 0)
        found = {"limits.buses": over.sum() / 60}
        found |= {setting: self._past_range(setting, spent).sum() for setting in self._ranges}
        if self._limits.moved is not None:
            found["limits.moved"] = max(self._moved(spent) - self._limits.moved - _ROUNDING, 0)
        if self._limits.express == "own_line":
            found["limits.express"] = self._borrowed(spent).sum()
        return {setting: float(amount) for setting, amount in found.items() if amount > 0}

    def _of_pools(self, spent: Spending) -> list[Finding]:
        found, growth, pools = [], self._limits.vehicle_hours, self._timetable.depot.pools
        for column, pool in enumerate(self.pools):
            whose = f" of agency {pools['agency'][pool] or pools['feed'][pool] + 1}" * (
                len(self.pools) > 1
            )
            out, most = spent.usage.peak[:, pool], self.most_out[:, pool]
            counts = "; ".join(
                f"{n:,} {how} against a limit of {m:,}"
                for n, how, m in zip(out, _VEHICLES, most, strict=True)
            )
            detail = f"{pools['mode'][pool]} vehicles{whose} at the busiest: {counts}"
            found.append(finding("limits.buses", (out > most).any(), (out == most).any(), detail))
            if growth is not None:
                hours, limit = (
                    spent.usage.hours[:, pool],
                    (1 + growth) * self.today.usage.hours[:, pool],
                )
                counts = "; ".join(
                    f"{h:,.1f} {how} against a limit of {m:,.1f}"
                    for h, how, m in zip(hours, _HOURS, limit, strict=True)
                )
                left = self._hours_left(spent, growth)[:, column].min()
                detail = f"{pools['mode'][pool]} hours{whose}: {counts}"
                found.append(
                    finding("limits.vehicle_hours", left < 0, left < _NEARLY_SPENT, detail)
                )
        return found

    def findings(self, spent: Spending) -> list[Finding]:
        limits, found, changes = self._limits, self._of_pools(spent), self.vehicles(spent)
        if limits.operator_cost is not None and (before := self.operator_cost(self.today)):
            left, growth = self.room(spent)[-1], self.operator_cost(spent) / before - 1
            detail = f"{growth:+.2%} against a limit of {limits.operator_cost:+.2%}"
            found.append(finding("limits.operator_cost", left < 0, left < _NEARLY_SPENT, detail))
        if limits.moved is not None:
            left = limits.moved + _ROUNDING - self._moved(spent)
            detail = f"vehicles moved: {self._moved(spent):.1f} against a limit of {limits.moved}"
            found.append(finding("limits.moved", left < 0, left < 0.5, detail))
        for setting, (least, most) in self._ranges.items():
            past = [
                f"line {self._names[line]} changes by {changes[line]:+.2f} vehicles' hours, "
                f"against a limit of {np.clip(changes[line], least[line], most[line]):+.2f}"
                for line in np.flatnonzero(self._past_range(setting, spent))
            ]
            at = self._names[(changes != 0) & ((changes < least + 0.15) | (changes > most - 0.15))]
            detail = some(past) or (f"reached on line {some(at)}" if len(at) else "on all lines")
            found.append(finding(setting, bool(past), len(at) > 0, detail))
        if "limits.express" in self.excess(spent):
            found.append(
                finding(
                    "limits.express", True, False, "a run takes hours from other lines than its own"
                )
            )
        return found

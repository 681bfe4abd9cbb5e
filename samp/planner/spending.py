"""What a day's timetable costs, in paid hours and in money."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from samp.city.line_settings import hourly_costs
from samp.city.network import Network
from samp.config.network_settings import Service
from samp.config.solving import Limits
from samp.errors import SampError, some
from samp.planner.trial import Trial
from samp.week import DayInYear

_WITHOUT_A_CALENDAR = {"weekday": DayInYear(days=261, trips=1)}


@dataclass(frozen=True)
class PartOfYear:
    """A type of day's part in the year, and in a budget of money."""

    days: int = _WITHOUT_A_CALENDAR["weekday"]["days"]
    share_of_money: float = 1.0


def part_of_year(day: str, year: Mapping[str, DayInYear] | None, service: Service) -> PartOfYear:
    """The planned types of day share a budget of money by their trips in a year."""
    year = year or _WITHOUT_A_CALENDAR
    planned = [name for name in year if name in ("weekday", *service.days)]
    days: dict[str, int] = {name: year[name]["days"] for name in planned}
    days.update(service.days_a_year.items())
    trips: dict[str, int] = {name: days[name] * year[name]["trips"] for name in planned}
    return PartOfYear(days.get(day, 0), trips.get(day, 0) / (sum(trips.values()) or 1))


def paid_hours(trial: Trial) -> float:
    """A day's hours in service, in layover, and to and from the garage."""
    return float(trial.usage.paid_hours.sum())


class Spending:
    """Prices a day's paid hours. Without a price for every line that may change, it gives none."""

    def __init__(
        self, network: Network, limits: Limits, flexible: np.ndarray, today: Trial, year: PartOfYear
    ) -> None:
        self.year = year
        self._today = today
        self._budget = limits.budget
        self._prices = hourly_costs(network, limits, unlisted=np.nan)
        self._one_price = None if isinstance(limits.hourly_cost, dict) else limits.hourly_cost
        pools = today.timetable.depot.pools["mode"].to_numpy()
        self._is_of_mode = pools[:, None] == network.lines["mode"].to_numpy()
        self.is_priced = ~np.isnan(self._prices)
        """By line."""
        unpriced = ~self.is_priced & (today.hours_by_line > 0)
        self.has_prices = bool(limits.hourly_cost) and not (unpriced & flexible).any()
        self.unpriced_modes = sorted(set(network.lines["mode"][unpriced]))
        self.hourly_cost = self._mean_price() if self.has_prices else None
        """What a paid hour costs today, on average over the modes that have a price."""
        if self._budget and self._budget.unit == "money" and not self.hourly_cost:
            lines = some(network.route_names[unpriced & flexible]) or "any route"
            raise SampError(
                f"limits.hourly_cost: has no price for {lines}, and limits.budget is money. "
                "Give one number, or a price for each mode."
            )

    def _daily_cost(self, trial: Trial) -> float:
        """A mode's paid hours cost what its lines' hours in service do on average."""
        if self._one_price is not None:
            return self._one_price * paid_hours(trial)
        hours = self._is_of_mode * (self.is_priced * trial.hours_by_line)
        costs = (hours * np.nan_to_num(self._prices)).sum(axis=1)
        return float((trial.usage.paid_hours * costs / hours.sum(axis=1).clip(1e-9)).sum())

    def annual_cost(self, trial: Trial) -> float | None:
        """What a year of such days costs."""
        return self._daily_cost(trial) * self.year.days if self.has_prices else None

    def annual_cost_between(self, before: Trial, after: Trial) -> float | None:
        """What one plan costs in a year, beyond another."""
        if not self.has_prices:
            return None
        return round((self._daily_cost(after) - self._daily_cost(before)) * self.year.days) + 0.0

    def _mean_price(self) -> float:
        if self._one_price is not None:
            return self._one_price
        has_price = (self._is_of_mode & self.is_priced).any(axis=1)
        hours = self._today.usage.paid_hours[has_price].sum()
        return round(self._daily_cost(self._today) / (hours or 1), 6)

    @property
    def budget_hours(self) -> float:
        """The day's part of the budget, in paid hours at today's mean price."""
        if not (budget := self._budget):
            return 0.0
        if budget.unit == "money":
            a_year = (self.hourly_cost or 0) * self.year.days
            return budget.amount * self.year.share_of_money / (a_year or np.inf)
        return budget.amount * (paid_hours(self._today) if budget.unit == "share" else 1)

    def added_hours(self, trial: Trial) -> float:
        """What a plan spends beyond today, in the hours of `budget_hours`."""
        if self._budget and self._budget.unit == "money":
            added = self._daily_cost(trial) - self._daily_cost(self._today)
            return added / (self.hourly_cost or 1)
        return paid_hours(trial) - paid_hours(self._today)

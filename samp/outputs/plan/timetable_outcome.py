"""The outcome of a plan on the timetable, or of a draft."""

from collections.abc import Callable
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from samp.city.access.access_objective import AccessObjective
from samp.city.network import Network
from samp.city.new_lines import with_new_lines
from samp.config.solving import Journey
from samp.outputs.destination_words import WAYS
from samp.outputs.plan.outcome import WHEN, Mapped, Outcome, indexed
from samp.outputs.plan.periods_table import periods_table
from samp.outputs.plan.routed import RoutedFeeds
from samp.results.budget import CutHarm
from samp.results.day import ChangeAccount, ChangeFigures, DayAccount, DayResidents
from samp.results.records import BeforeAfter, relative
from samp.results.residents import ResidentTrips, gain_and_lose, people_who_save
from samp.results.timetable import TimetableResult


def _ranked_cut(cut: ChangeFigures, harm: CutHarm) -> dict[str, Any]:
    told = cut.model_dump(
        include={"description", "route_name", "paid_hours", "annual_cost", "gain"}
    )
    return {"day": cut.day, "rank": harm.rank, **told, **dict(harm)}


class TimetableOutcome(Outcome):
    """A list of changes on its network. The feeds as they were written have the last word."""

    unit = "vehicle hours"
    result: TimetableResult
    routed: RoutedFeeds
    trips: ResidentTrips

    def __init__(
        self, network: Network, result: TimetableResult, scenario: str, routed: RoutedFeeds
    ) -> None:
        super().__init__(with_new_lines(network, result.new_lines), result, scenario, routed)
        days = result.days.items()
        self.accounts = {name: day.account for name, day in days if day.account is not None}
        self.weekday: DayAccount = next(iter(self.accounts.values()))

    @property
    def minutes(self) -> BeforeAfter[np.ndarray]:
        return self.trips.minutes

    @cached_property
    def routes_by_line(self) -> pd.DataFrame:
        """The figures of `routes.csv`, in the order of the lines."""
        lines = self.network.lines
        ids = lines["route_id"].where(~self.network.is_express, lines["line"])
        # A line may have a further route_id for its other direction.
        ids = (ids + "\n" + lines["joined_ids"].where(~self.network.is_express, "")).str.split("\n")
        keys = pd.DataFrame({"feed": lines["feed"] + 1, "route_id": ids}).explode("route_id")
        routes = keys.join(self.routed.routes.set_index(list(keys)), on=list(keys))
        by_line = routes.groupby(level=0)
        totals = [f"{figure}_{when}" for figure in ("trips", "peak_vehicles") for when in WHEN]
        means = [f"mean_headway_min_{when}" for when in WHEN]
        return by_line[totals].sum().join(by_line[means].mean())

    @property
    def headways(self) -> BeforeAfter[np.ndarray]:
        """Each line's mean headway from 07:00 to 19:00, with any gaps in the service."""
        return WHEN.each(lambda when: self.routes_by_line[f"mean_headway_min_{when}"].to_numpy())

    @property
    def service_change(self) -> np.ndarray:
        return self.result.service_change.round(2)

    @property
    def hours_added(self) -> np.ndarray:
        return self.service_change

    def line_effects(self) -> dict[int, np.ndarray]:
        return self.weekday.causes

    def objective_on(self, today: np.ndarray) -> AccessObjective:
        return AccessObjective.of(self.network, self.result.settings.model, today)

    @property
    def journey(self) -> Journey:
        return self.result.settings.model.journey

    @property
    def gain(self) -> float | None:
        return self.trips.gains.gain

    @cached_property
    def mapped(self) -> Mapped:
        """The access that the plan is made for, which is also that of the tables."""
        access = self.result.access
        levels = indexed(access, self.population)
        return Mapped(levels, relative(*access), self.trips.worst_served > 0, WAYS[self.journey])

    def group_figures(self, people: np.ndarray) -> dict[str, float]:
        return super().group_figures(people) | {
            **gain_and_lose(people, self.result.access),
            "slowed": people_who_save(people, -self.trips.saved_each_way),
        }

    @property
    def changes(self) -> list[ChangeAccount]:
        """The changes of all the planned days, as a table."""
        return [change for account in self.accounts.values() for change in account.changes]

    @cached_property
    def changed_routes(self) -> list[ChangeAccount]:
        """Each route's changes together, against today, on each of the planned days."""
        return [route for account in self.accounts.values() for route in account.routes]

    def changes_on(self, route: ChangeAccount) -> list[ChangeAccount]:
        """The single changes that make up one of the `changed_routes`."""
        of_day = self.accounts[route.figures.day].changes
        return [change for change in of_day if change.picture.line == route.picture.line]

    def _of_all_days(self, table_of: Callable[[DayAccount], pd.DataFrame]) -> pd.DataFrame:
        tables = {name: table_of(account) for name, account in self.accounts.items()}
        return pd.concat(tables, names=["day"]).reset_index("day").reset_index(drop=True)

    @cached_property
    def stops(self) -> pd.DataFrame:
        """Every stop that is served, on each day."""
        return self._of_all_days(lambda account: account.stops)

    @cached_property
    def riders_affected(self) -> pd.DataFrame:
        """The riders' trips that get slower or faster, by day, and by route or by community."""
        return self._of_all_days(lambda account: account.riders_affected)

    @property
    def anchors(self) -> pd.DataFrame:
        """The anchors of all the planned days."""
        anchors = self._of_all_days(lambda account: account.anchors)
        return anchors.drop(columns="day").drop_duplicates(ignore_index=True)

    def residents_on(self, day: str) -> DayResidents:
        """The residents' trips on a type of day. The weekday's are those on the written feed."""
        residents = self.accounts[day].residents
        if residents and self.accounts[day] is not self.weekday:
            return residents
        return DayResidents.of(self.trips)

    def gain_on(self, day: str) -> float | None:
        """The gain on a type of day. The weekday's is that on the written feed."""
        is_first = self.accounts[day] is self.weekday
        return self.gain if is_first else self.result.days[day].figures.gains.gain

    @property
    def days_told(self) -> list[str]:
        """The types of day that the plan changes, or else the first."""
        changed = [name for name, account in self.accounts.items() if account.changes]
        return changed or list(self.accounts)[:1]

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A grant's steps or a cut's changes, in the order in which to take them, on each day."""
        rows = []
        for name, account in self.accounts.items():
            rows += [{"day": name, **dict(step)} for step in account.grant_steps]
            cuts = (change.figures for change in account.changes)
            rows += sorted(
                (_ranked_cut(cut, cut.harm) for cut in cuts if cut.harm), key=itemgetter("rank")
            )
        return pd.DataFrame(rows)

    @cached_property
    def periods(self) -> pd.DataFrame:
        """The plan by line and period, as `periods.csv` has it."""
        days = {name: day.periods for name, day in self.result.days.items()}
        return periods_table(days, self.network)

    @property
    def new_stops(self) -> pd.DataFrame:
        """The stops that the plan's drawn routes need, each with its routes."""
        rows = [
            stop.model_dump() | {"route": drawing.route}
            for drawing in self.result.drawings
            for stop in drawing.new_stops
        ]
        columns = ["stop_id", "name", "lat", "lon"]
        stops = pd.DataFrame(rows, columns=[*columns, "route", "stands"])
        by_stop = stops.groupby(columns, sort=False)
        return by_stop.agg({"route": " ".join, "stands": "any"}).reset_index()

"""The plan in a what-if file, or in another scenario's result."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from samp.city.network import Network
from samp.config.loading import YAML_SUFFIXES
from samp.config.network_settings import Service
from samp.errors import SampError
from samp.files import CHANGES_FORMAT, RESULT_FORMAT, read_versioned
from samp.inputs.what_ifs.fleet_file import read_plan
from samp.inputs.what_ifs.periods_file import read_periods
from samp.inputs.what_ifs.plan_file import read_plan_file
from samp.notes import Notes
from samp.timetable.changes import Change, Changes
from samp.timetable.plan_forms.fleets import from_fleet
from samp.timetable.plan_forms.format_1 import from_format_1
from samp.timetable.plan_forms.period_rows import from_periods, listed_changes
from samp.timetable.plan_forms.records import as_in_earlier_formats, changes_of
from samp.timetable.timetable import Timetable

WEEKDAY = "weekday"  # the service date, whichever day of the week that is
WEEKEND = ("saturday", "sunday")


def require_planned_days(changes: Changes, service: Service, where: str) -> None:
    """Raise an error if a change is for a type of day that the config does not plan."""
    for number, change in enumerate(changes, 1):
        if change.day not in (WEEKDAY, *service.days):
            raise SampError(
                f"{where}, change {number}: is for a {change.day}. Add that day to service.days."
            )


@dataclass(frozen=True)
class DayPlan:
    """One day's changes, and the fleets that they came from if a plan of fleets was given."""

    changes: Changes
    fleet: np.ndarray | None = None  # if the plan is one of fleets


class ListedPlan:
    """Changes that are given from Python."""

    where = "changes"

    def __init__(self, given: Sequence[object], service: Service) -> None:
        changes = tuple(change for change in given if isinstance(change, Change))
        if len(changes) < len(given) or not all(hasattr(change, "kind") for change in changes):
            raise SampError(
                "changes: each must be one of samp's kinds of change, such as samp.SetHeadway."
            )
        # A copy with other values, such as `model_copy` makes, has not been checked.
        changes = tuple(type(change)(**vars(change)) for change in changes)
        require_planned_days(changes, service, "changes")
        self.listed = changes

    def on(self, timetable: Timetable, day: str) -> DayPlan:
        """The changes of one type of day, checked against its timetable."""
        return DayPlan(timetable.checked(self.listed, self.where, day))


class GivenPlan:
    """A plan in a file. One that samp stored opens whole, even if a change in it is now refused."""

    def __init__(self, source: Path, network: Network, service: Service, notes: Notes) -> None:
        self.where = source.name
        self._network = network
        self._notes = notes
        self._stored: dict[str, Any] = {"days": {}}  # the plan in a result
        self._rows = self._fleet = None
        self.listed: Changes = ()  # those that need no timetable to be read
        self._is_stored = True
        is_earlier_format = False
        if source.suffix == ".json":
            content, version = read_versioned(source, RESULT_FORMAT)
            self._stored = content.get("result") or content["trips"]  # its key until format 3
            days = self._stored["days"].values()
            records = [record for day in days for record in day.get("changes", ())]
            self.listed = changes_of(records, self.where)
            is_earlier_format = version < CHANGES_FORMAT
        elif source.suffix.lower() in YAML_SUFFIXES:
            records, is_earlier_format = read_plan_file(source)
            self.listed = changes_of(records, self.where, service.planned_periods)
            self._is_stored = is_earlier_format
            require_planned_days(self.listed, service, self.where)
        else:
            days = list(dict.fromkeys([WEEKDAY, *service.days]))
            self._rows = read_periods(
                source, network.lines, list(service.planned_periods), days, notes
            )
            if self._rows is None:
                self._fleet = read_plan(source, network.lines, notes)
            else:
                self.listed = listed_changes(self._rows)
        if is_earlier_format:
            self.listed = as_in_earlier_formats(self.listed)

    def _listed_on(self, timetable: Timetable, day: str) -> Changes:
        if not self._is_stored:
            return timetable.checked(self.listed, self.where, day)
        plan = timetable.fitted(self.listed, self.where, day)
        for change in plan:
            if reason := timetable.refusal(change, plan):
                self._notes.warn(self.where, f"{change.kind}, route {change.route}: {reason}.")
        return plan

    def on(self, timetable: Timetable, day: str) -> DayPlan:
        """The changes of one type of day, fitted to its timetable."""
        if self._fleet is not None:
            if day != WEEKDAY:
                return DayPlan((), self._fleet)
            return DayPlan(
                from_fleet(timetable, self._network, self._fleet, self.where), self._fleet
            )
        if (numbered := self._stored["days"].get(day, {}).get("plan")) is not None:
            return DayPlan(from_format_1(timetable, numbered, self._stored["periods"]))
        listed = self._listed_on(timetable, day)
        if self._rows is None:
            return DayPlan(listed)
        rows = self._rows[self._rows["day"] == day]
        return DayPlan(from_periods(timetable, rows, listed, self._notes))

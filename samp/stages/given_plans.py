"""The plan in a what-if file, or in another scenario's record."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from samp.city.network import Network
from samp.config.loading import YAML_SUFFIXES
from samp.config.network_settings import Service
from samp.errors import SampError
from samp.inputs.what_ifs.fleet_file import read_plan
from samp.inputs.what_ifs.periods_file import read_periods
from samp.inputs.what_ifs.plan_file import read_plan_file
from samp.notes import Notes
from samp.outputs.plan.record import Record, read_record
from samp.timetable.changes import Change, Changes
from samp.timetable.day_timetable import Timetable
from samp.timetable.period_edits import from_fleet, from_format_1
from samp.timetable.period_rows import from_periods, listed_changes
from samp.timetable.plan_records import changes_of

WEEKDAY = "weekday"  # the service date, whichever day of the week that is


def recorded_changes(record: Record, where: str, described: bool = False) -> Changes:
    """Of all its days."""
    days = record["trips"]["days"].values()
    records = [change for day in days for change in day.get("changes", ())]
    changes = changes_of(records, where)
    if not described:
        return changes
    return tuple(
        change.but(description=own["description"])
        for change, own in zip(changes, records, strict=True)
    )


def require_planned_days(changes: Changes, service: Service, where: str) -> None:
    for number, change in enumerate(changes, 1):
        if change.day not in (WEEKDAY, *service.days):
            raise SampError(
                f"{where}, change {number}: is for a {change.day}. Add that day to service.days."
            )


@dataclass(frozen=True)
class DayPlan:
    changes: Changes
    fleet: np.ndarray | None = None  # if the plan is one of fleets


class ListedPlan:
    """Changes that are given from Python."""

    where = "changes"

    def __init__(self, given: Sequence[object], service: Service) -> None:
        changes = tuple(change for change in given if isinstance(change, Change))
        if len(changes) < len(given):
            raise SampError(
                "changes: each must be one of samp's kinds of change, such as samp.SetHeadway."
            )
        require_planned_days(changes, service, "changes")
        self.listed = changes

    def on(self, timetable: Timetable, day: str) -> DayPlan:
        return DayPlan(timetable.checked(self.listed, self.where, day))


class GivenPlan:
    def __init__(self, source: Path, network: Network, service: Service, notes: Notes) -> None:
        self.where = source.name
        self._network = network
        self._record: Record | None = None
        self._rows = self._fleet = None
        self.listed: Changes = ()  # those that need no timetable to be read
        if source.suffix == ".json":
            self._record = read_record(source)
            self.listed = recorded_changes(self._record, self.where)
        elif source.suffix.lower() in YAML_SUFFIXES:
            self.listed = changes_of(read_plan_file(source), self.where, service.planned_periods)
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

    def on(self, timetable: Timetable, day: str) -> DayPlan:
        if self._fleet is not None:
            changes = from_fleet(timetable, self._network, self._fleet) if day == WEEKDAY else ()
            return DayPlan(changes, self._fleet)
        if self._rows is not None:
            parents = self._network.lines["parent"].to_numpy()
            return DayPlan(
                from_periods(
                    timetable,
                    parents,
                    self._rows[self._rows["day"] == day],
                    self.where,
                    self.listed,
                    day,
                )
            )
        if self._record and "plan" in (own := self._record["trips"]["days"].get(day, {})):
            return DayPlan(from_format_1(timetable, own["plan"], self._record["trips"]["periods"]))
        return DayPlan(timetable.checked(self.listed, self.where, day))

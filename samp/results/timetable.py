"""The result of planning on the timetable: for each type of day, a list of changes."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from samp.city.new_lines import NewLine
from samp.config.sources import Source
from samp.planner.easing import Easing
from samp.results.common import Result
from samp.results.day import DayResult
from samp.results.records import Array, BeforeAfter, Record, Table
from samp.timetable.changes import Changes
from samp.timetable.new_trips.drawings import Drawings

_ROUNDING_H = 1e-6


class DrawnFigures(Record):
    """What a plan with drawn routes needs, and how sure its gain is."""

    gain_on_fresh_spread: float | None
    running_time_error: float | None
    new_stops: int
    new_stops_standing: int
    """Those of them that the map has, and the feed lacks."""


class Draft(Record):
    """Somebody else's timetable."""

    gtfs: list[Source]
    checksums: list[str]
    route_ids: Table
    """Its routes' IDs, beside those of today that they are listed by."""


class DatedChanges(NamedTuple):
    """One type of day's changes, and the date of each feed on which they were planned."""

    dates: list[str | None]
    changes: Changes


@dataclass(frozen=True)
class TimetablePlan:
    """All that it takes to make a plan's changes to the feeds."""

    days: dict[str, DatedChanges]
    keeps_ends: bool  # first and last trips
    drawings: Drawings = ()
    by_service: bool = False  # a day's plan holds on all dates that run just its services


class TimetableResult(Result):
    """A plan, or a draft, scored on the timetable. The common figures are the weekday's."""

    planner: Literal["timetable"] = "timetable"
    days: dict[str, DayResult]
    periods: dict[str, tuple[float, float]]
    hours_by_line: BeforeAfter[Array]
    gain_with_competition: float | None
    paper_gain: float | None
    new_lines: list[NewLine]
    drawings: Drawings = ()
    drawn: DrawnFigures | None = None
    eased: list[Easing] | None = None
    """None for a plan that is one of many, as in a sweep."""
    draft: Draft | None = None
    has_garage: bool = False
    """Whether its position was given."""
    given_fleet: Array | None = None
    """If the plan was made from a fleet file."""

    @property
    def weekday(self) -> DayResult:
        """The result of the first planned day."""
        return next(iter(self.days.values()))

    @property
    def changes(self) -> Changes:
        """The changes of all the planned days."""
        return tuple(change for day in self.days.values() for change in day.changes)

    @property
    def annual_cost(self) -> BeforeAfter[float | None]:
        """What a year of all the planned days costs, if there is a price."""
        costs = [day.figures.costs for day in self.days.values()]
        priced = [of_day.annual_cost for of_day in costs if of_day and of_day.hourly_cost]
        if not priced:
            return BeforeAfter(None, None)
        return BeforeAfter(*np.sum(np.array(priced, float), axis=0).tolist())

    @property
    def plan(self) -> TimetablePlan:
        """What the feeds are written from."""
        days = {name: DatedChanges(day.dates, day.changes) for name, day in self.days.items()}
        return TimetablePlan(days, self.settings.limits.first_and_last == "keep", self.drawings)

    @property
    def service_change(self) -> np.ndarray:
        """By line: the hours that it gains or loses."""
        hours = self.hours_by_line.final - self.hours_by_line.initial
        return np.where(abs(hours) > _ROUNDING_H, hours, 0.0)

    @property
    def what_changes(self) -> str:
        return f"{self.weekday.figures.routes_changed} routes changed"

"""A built city's days, posed as problems for the planner."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from samp.city.network import Network
from samp.city.weekend_riders import with_weekend_riders
from samp.config.schema import BuildSettings, SearchSettings
from samp.drawing.route_drawer import RouteDrawer
from samp.errors import SampError, raise_all
from samp.inputs.gtfs.dates import dates_like
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.notes import Notes
from samp.planner.problem import DayProblem, DayToPlan
from samp.planner.spending import part_of_year
from samp.routing.walks import Walks
from samp.service_day import ServiceDay
from samp.stages.plans.built_city import BuiltCity
from samp.stages.plans.given_plans import WEEKDAY
from samp.timetable.changes import Change, DrawnChange, Misfit, drawn_among
from samp.timetable.new_trips.drawings import Drawing, Drawings, with_distinct_names
from samp.timetable.new_trips.drawn_trips import with_new_stops
from samp.timetable.timetable import Timetable

Dates = list[str | None]


class DayToPose(NamedTuple):
    """A type of day, with its timetable, and the network that has its riders."""

    name: str
    service: ServiceDay
    network: Network


def service_days(
    city: BuildSettings, network: Network, weekday: ServiceDay, wanted: Sequence[str]
) -> dict[str, tuple[Dates, ServiceDay]]:
    """Each wanted type of day's dates and timetable, with the weekday first."""
    dates = network.info.check_dates or []
    days = {WEEKDAY: (dates, weekday)}
    if weekend := [day for day in dict.fromkeys(wanted) if day != WEEKDAY]:
        if None in dates:
            raise SampError(
                "service.days: the feeds have no calendar to find a weekend in. Leave it out."
            )
        feeds = open_feeds(city.gtfs, Notes(quiet=True))
        calendars = [feed.calendar for feed in feeds]
        for day in weekend:
            found = dates_like(calendars, [datetime.date.fromisoformat(str(d)) for d in dates], day)
            days[day] = [*map(str, found)], read_day(feeds, found)
    return days


class ProblemBuilder:
    """Poses a built city's days as problems, with whatever drawn routes they need."""

    def __init__(
        self, network: Network, settings: SearchSettings, today: Path, threads: int | None
    ) -> None:
        self.network = network = network.planned_for(settings.model.destination)
        self.settings = settings
        self.built_city = BuiltCity(today, network, settings.city)
        self.dates: Dates = network.info.check_dates or []
        self._threads = threads

    @cached_property
    def drawer(self) -> RouteDrawer:
        """The city's route drawer. It raises `Misfit` in a city that has no buses."""
        timetable = Timetable(self.built_city.weekday, self.network, {}, False, every_express=False)
        return RouteDrawer(timetable, self.network, self.built_city.roads)

    def drawings(self, changes: Iterable[Change], where: str) -> Drawings:
        """The drawings of some changes. An error names each change that cannot be drawn."""
        numbered = enumerate(changes, 1)
        drawn = {number: one for number, change in numbered for one in drawn_among([change])}
        alike: dict[tuple[str, str], list[DrawnChange]] = defaultdict(list)
        for change in drawn.values():
            alike[change.route, change.course].append(change)
        found: dict[tuple[str, str], Drawing] = {}
        problems = []
        for number, change in drawn.items():
            try:
                drawing = self.drawer.draw(*alike[change.route, change.course])
                key = drawing.route, "" if drawing.is_new_route else drawing.course
                if found.setdefault(key, drawing).course != drawing.course:
                    raise Misfit("another new route has that ID. Give this one its own")
            except Misfit as reason:
                about = f"change {number} ({change.kind}, route {change.route})"
                problems.append(f"{where}, {about}: {reason}.")
        raise_all(problems)
        return with_distinct_names(found.values(), self.built_city.weekday.stops["name"])

    def on(
        self,
        day: ServiceDay,
        walks: Walks,
        drawings: Drawings = (),
        expected: Iterable[Change] = (),
        network: Network | None = None,
        name: str = WEEKDAY,
    ) -> DayProblem:
        """The problem of one day's timetable, which is that of the type of day of this `name`."""
        city = self.settings.city
        periods = city.service.planned_periods
        year = part_of_year(name, self.network.info.year, city.service)
        given = DayToPlan(
            day,
            walks,
            periods,
            city.routing,
            city.walking.speed,
            drawings,
            city.service.garage,
            year,
        )
        return DayProblem(
            network or self.network,
            given,
            self.settings,
            self._threads,
            self.settings.stated,
            expected,
        )

    def network_on(self, name: str, day: ServiceDay, notes: Notes) -> Network:
        """The network with the riders of a type of day, whose timetable is `day`."""
        if name == WEEKDAY:
            return self.network
        return with_weekend_riders(self.network, name, self.built_city.weekday, day, notes)

    def problem(
        self,
        expected: Sequence[Change] = (),
        day: DayToPose | None = None,
        where: str = "the plan",
        seed: int | None = None,
    ) -> DayProblem:
        """A day's problem, in which the `expected` changes can be made. Default: the weekday.

        With a `seed`, each community's people are spread over its area.
        """
        day = day or DayToPose(WEEKDAY, self.built_city.weekday, self.network)
        walks = self.built_city.walks
        if drawings := self.drawings(expected, where):
            walks = self.built_city.walks_for(with_new_stops(day.service, drawings), seed)
        return self.on(day.service, walks, drawings, expected, day.network, day.name)

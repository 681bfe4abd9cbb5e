"""The stage that writes a plan as GTFS, and the guard on what it has written."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd

from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.schema import BuildSettings
from samp.errors import SampError
from samp.inputs.gtfs.containers import feed_names
from samp.inputs.gtfs.dates import as_dates, dates_like
from samp.inputs.gtfs.feed import open_feeds
from samp.notes import Notes
from samp.outputs.feed.planned import FeedExport, PlannedDay
from samp.outputs.feed.writer import DATES, write_scenario_feeds
from samp.planner.scheduling import Scheduler
from samp.results.timetable import DatedChanges, TimetablePlan, TimetableResult
from samp.routing.door_to_door import DoorToDoor, Hours
from samp.routing.mean_trips import ResidentsRouter
from samp.routing.walks import Walks
from samp.service_day import ServiceDay
from samp.stages.plans.given_plans import WEEKDAY, WEEKEND
from samp.timetable.plan_forms.fleet_spacing import spaced_for_fleet
from samp.timetable.timetable import Timetable

_ROUNDING_MIN = 0.02
_DATE_COLUMNS = ["feed", "day", "date", "changes", "left_out"]


def write_timetable_feeds(
    city: BuildSettings, network: Network, result: TimetableResult, folder: Path, scenario: str
) -> None:
    """Write the feeds of a plan, or pass those of a draft on."""
    if result.draft:
        about = ["They are the draft, unchanged."]
        write_scenario_feeds(result.draft.gtfs, lambda *_: {}, about, folder)
    else:
        write_plan_feeds(city, network, result.plan, folder, scenario, result.labels)


def write_fleet_feeds(
    city: BuildSettings, network: Network, fleet: np.ndarray, folder: Path, scenario: str
) -> None:
    """Write the feeds of a plan of fleets. Fleets of pooled days hold at weekends too."""
    changes = spaced_for_fleet(network, fleet)
    dates = network.info.check_dates or []
    days = {WEEKDAY: DatedChanges(dates, changes)}
    if not network.info.service_dates and all(dates):
        calendars = [feed.calendar for feed in open_feeds(city.gtfs, Notes(quiet=True))]
        weekday = list(filter(None, as_dates(dates)))
        for day in WEEKEND:
            found = dates_like(calendars, weekday, day, may_be_idle=True)
            days[day] = DatedChanges([*map(str, found)], changes)
    plan = TimetablePlan(days, keeps_ends=False, by_service=True)
    write_plan_feeds(city, network, plan, folder, scenario, network.info.labels)


def write_plan_feeds(
    city: BuildSettings,
    network: Network,
    plan: TimetablePlan,
    folder: Path,
    scenario: str,
    labels: Sequence[str] = (),
) -> None:
    """Write each of the city's feeds with a plan's changes made."""
    exports = []
    feeds = open_feeds(city.gtfs, Notes(quiet=True))
    for number, feed in enumerate(feeds):
        planned = []
        for name, day in plan.days.items():
            days = as_dates(day.dates)
            earlier = list(zip(feeds[:number], days, strict=False))
            planned.append(PlannedDay(name, days[number], day.changes, earlier))
        exports.append(
            FeedExport(
                feed, number, network, planned, plan.keeps_ends, plan.drawings, plan.by_service
            )
        )
    rows = [
        {"feed": name} | asdict(feed_day)
        for name, export in zip(feed_names(city.gtfs), exports, strict=True)
        for feed_day in export.dates
        if feed_day.date
    ]
    dates = (
        pd.DataFrame(rows, columns=_DATE_COLUMNS)
        .astype({"date": str})
        .sort_values(["feed", "date"])
    )
    about = [f"{DATES} lists the dates on which the plan holds.", *labels]
    write_scenario_feeds(
        city.gtfs, lambda number, _: exports[number].files(scenario), about, folder, dates
    )


def _day_alone(day: ServiceDay) -> ServiceDay:
    is_today = (day.runs["day"] == 0).to_numpy()
    row = np.cumsum(is_today) - 1
    seats = day.seats[is_today[day.seats.to_numpy(int)].all(axis=1)]
    return replace(
        day,
        runs=day.runs[is_today].reset_index(drop=True),
        seats=pd.DataFrame(row[seats.to_numpy(int)], columns=seats.columns),
    )


class ExportGuard:
    """Routes the feed as written and the plan as it was scored, and requires the same minutes."""

    def __init__(
        self,
        city: BuildSettings,
        network: Network,
        plan: TimetablePlan,
        walks_for: Callable[[ServiceDay], Walks],
        hours: Hours,
        threads: Threads,
    ) -> None:
        self._city = city
        self._network = network
        self._plan = plan
        self._walks_for = walks_for
        self._hours = hours
        self._threads = threads

    def _difference(self, name: str, today: ServiceDay, written: ServiceDay) -> str | None:
        plan = self._plan
        changes = plan.days[name].changes
        timetable = Timetable(
            today, self._network, {}, plan.keeps_ends, changes, False, plan.drawings
        )
        runs = timetable.runs(changes)
        trips = DoorToDoor(timetable.day, self._walks_for(timetable.day), self._city.routing)
        schedule = Scheduler(timetable, trips.interchanges)(runs, timetable.depot.seats(runs, None))
        scored = ResidentsRouter(trips, self._hours).minutes(schedule, self._threads)
        trips = DoorToDoor(written, self._walks_for(written), self._city.routing)
        exported = ResidentsRouter(trips, self._hours).minutes(trips.schedule(), self._threads)
        for way, words in (("there", "from {} to {}"), ("home", "home to {} from {}")):
            ours = getattr(scored, way)
            theirs = getattr(exported, way)
            pair = community, facility = np.unravel_index(abs(ours - theirs).argmax(), ours.shape)
            if abs(ours[pair] - theirs[pair]) > _ROUNDING_MIN:
                journey = words.format(
                    self._network.communities["name"][community],
                    self._network.facilities["name"][facility],
                )
                return (
                    f"the {name} trip {journey} takes {theirs[pair]:.2f} min in it, "
                    f"but {ours[pair]:.2f} in the plan"
                )
        return None

    def require_same(self, name: str, today: ServiceDay, written: ServiceDay, folder: Path) -> None:
        """Raise an error unless the written feed gives the minutes that were scored."""
        # At night the days either side count too. They have the plan in the feed, and not in the
        # planner.
        difference = self._difference(name, today, written) and self._difference(
            name, _day_alone(today), _day_alone(written)
        )
        if difference:
            raise SampError(
                f"{folder}: is not the plan that was scored: {difference}. Do not use it, "
                "and please report this."
            )

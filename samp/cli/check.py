"""`samp check`: read every input as a run would, and report all that is wrong at once."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from samp.city.access.objective import lowest_count
from samp.city.building.clusters import cluster_stops
from samp.city.building.counted import Tables
from samp.city.building.lines import build_lines
from samp.city.building.projection import project
from samp.city.building.walking import between_stops
from samp.city.info import NetworkInfo
from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.loading import PLAN_SUFFIXES
from samp.config.schema import Config
from samp.config.sources import Source
from samp.config.study import files_in, load_studies
from samp.errors import SampError, raise_all
from samp.inputs.facilities.facility_files import read_facilities
from samp.inputs.gtfs.dates import service_by_week
from samp.inputs.gtfs.feed import open_feeds
from samp.inputs.gtfs.service_tables import ServiceTables, read_timetable
from samp.inputs.people.communities import read_communities
from samp.inputs.people.rasters import is_raster
from samp.inputs.plausibility import check_totals, file_names
from samp.inputs.riders.matrices import read_trips
from samp.inputs.riders.ridership import read_counts
from samp.inputs.streets.street_tables import read_streets
from samp.inputs.tabular.days import type_of_service
from samp.inputs.tabular.formats import read_table
from samp.notes import Notes
from samp.outputs.tables.rider_fit import rider_tables
from samp.routing.door_to_door import open_hours
from samp.routing.routed_day import route_day
from samp.stages.network.raw import with_local_files
from samp.stages.network.today import report_cut_off, report_other_operators
from samp.stages.network.travel_times import routed_city
from samp.stages.network.trip_table import find_riders, with_riders
from samp.stages.network.walks import along_streets, streets_in

ReadFeeds = tuple[ServiceTables, dict[str, Any]]
_SHOWN_ROWS = 10


class _Checks:
    """Runs one check after another, and gathers their errors and notes."""

    def __init__(self) -> None:
        self.notes = Notes()
        self.problems = list[str]()
        self.notes.problems = self.problems

    def __call__(self, read: Callable[..., Any], *arguments: Any) -> Any:
        """What `read` returns, or None if it finds a problem."""
        known = len(self.problems)
        try:
            result = read(*arguments)
        except SampError as error:
            if len(self.problems) == known:  # else it follows from rows already reported
                self.problems.append(str(error))
        except Exception:
            if len(self.problems) == known:  # else it tripped over a row already reported
                raise
        return result if len(self.problems) == known else None


def _show_service(sources: list[Source]) -> None:
    for feed in open_feeds(sources, Notes(quiet=True)):
        weeks = service_by_week(feed.calendar)
        print(f"\n{feed.archive.name}: trips by date, for each week that differs from the last")
        print(f"{weeks.reset_index().to_string(index=False)}\n")


def _show_riders(network: Network) -> None:
    for name, table in rider_tables(network).items():
        shown = table.drop(columns=["line", "stop", "peak_load"], errors="ignore")[:_SHOWN_ROWS]
        text = shown.to_string(index=False, na_rep="-", float_format="{:,.0f}".format)
        print(f"\n{name}: the largest differences of {len(table):,}\n{text}\n")


def _check_riders(
    config: Config, feeds: ReadFeeds, homes: pd.DataFrame, counts: Tables, notes: Notes
) -> None:
    """As far as a run builds the network before it fits the trips."""
    tables = vars(feeds[0])
    stops, cluster, crs = cluster_stops(feeds[0].stops, config.clusters, notes)
    built = build_lines(tables, cluster, config.lines, config.service.horizon_min, notes)
    walks = between_stops(stops, config.walking)
    if config.streets:
        ways = read_streets(Path(config.streets.path), feeds[0].stops.query("served"), notes)
        points = stops[["x", "y"]].to_numpy()
        walks = along_streets(
            walks, points, streets_in(crs, ways.corners, ways.pieces), config.walking.speed
        )
    empty = pd.DataFrame()
    network = Network(
        stops,
        walks=walks,
        communities=project(homes, crs),
        facilities=empty,
        od=empty,
        info=NetworkInfo.of(feeds[1]),
        **built,
    )
    riders = find_riders(network, tables, cluster, counts, config.demand, notes, Threads())
    _show_riders(with_riders(network, riders))


def _read_counts(
    config: Config, feeds: ReadFeeds | None, homes: pd.DataFrame | None, attempt: _Checks
) -> Tables | None:
    notes = attempt.notes
    if feeds is None or (config.od and homes is None):
        for table in [*config.ridership, *filter(None, [config.od])]:
            attempt(read_table, table, notes)
        return None
    stops = feeds[0].stops
    routes = feeds[0].routes
    dates = feeds[1]["service_dates"]
    if config.od:
        trips = attempt(read_trips, config.od, stops, homes, notes, type_of_service(dates))
        return None if trips is None else {"trips": trips}
    alone = [attempt(read_counts, [one], stops, routes, dates, notes) for one in config.ridership]
    if None in alone:
        return None
    return read_counts(config.ridership, stops, routes, dates, notes)


def _check_plausibility(config: Config, feeds: ReadFeeds, counts: Tables, notes: Notes) -> None:
    """The totals, and then today's trips, as a run routes them."""
    assert config.communities is not None
    riders = [*config.ridership, *filter(None, [config.od])]
    sources: dict[str, Sequence[Source]] = {
        "gtfs": config.gtfs,
        "communities": [config.communities],
    }
    sources |= {"facilities": config.facilities, "ridership": riders}
    names = file_names({key: [source.path for source in listed] for key, listed in sources.items()})
    city = routed_city(config, Notes(quiet=True))
    places = city.communities, city.facilities
    check_totals(feeds[0], feeds[1]["window_share"], places, counts, names, notes)
    hours = open_hours(city.facilities, city.window)
    routed = route_day(city.day, city.trips, hours, city.window, Threads())
    report_cut_off(
        city.communities, routed, config.routing.longest_trip_min, names.facilities, notes
    )
    if city.bus_stops is not None:
        minutes = routed.minutes(hours)
        report_other_operators(city.bus_stops, city.day, city.communities, minutes, notes)


def _check_files(config: Config, attempt: _Checks) -> None:
    notes = attempt.notes
    too_far = config.walking.too_far
    feeds = attempt(read_timetable, config.gtfs, config.service, notes)
    served = feeds[0].stops.query("served") if feeds else None
    if feeds and feeds[1]["service_dates"]:
        _show_service(config.gtfs)
    if not feeds and len(config.gtfs) > 1:
        for feed in config.gtfs:
            attempt(read_timetable, [feed], config.service, notes)
    assert config.communities is not None
    homes = None
    date = feeds and feeds[1]["check_dates"][0]
    if feeds or not is_raster(config.communities.path):  # a raster is read around the stops
        homes = attempt(read_communities, config.communities, served, too_far, notes)
    if homes is not None and (lowest := attempt(lowest_count, config.model, len(homes))):
        notes.of_frequency_model(
            "assumed",
            "model.lowest",
            f"K is the worst-served {lowest} of {len(homes):,} communities.",
        )
    for source in chain(config.facilities, *config.destinations.values()):
        if feeds or not source.osm:
            attempt(read_facilities, [source], served, too_far, notes, date)
    counts = _read_counts(config, feeds, homes, attempt)
    if feeds and homes is not None and counts is not None:
        attempt(_check_riders, config, feeds, homes, counts, notes)
    elif config.streets and served is not None:
        attempt(read_streets, Path(config.streets.path), served, notes)
    if feeds and counts is not None and not attempt.problems:
        attempt(_check_plausibility, config, feeds, counts, notes)
    notes.under(config.conventions)


def check(options: Namespace) -> None:
    """Check a config and all of its inputs, and print what was found."""
    attempt = _Checks()
    for study in load_studies([options.config]).values():
        if study.config.generate != "artificial":
            _check_files(with_local_files(study), attempt)
        for name, task in study.scenarios.items():
            for doubt in task.settings["doubts"]:
                attempt.notes.caution(*doubt)
            for draft in files_in(task.settings.get("draft")):
                if not (Path(draft).exists() or draft in study.build.downloads):
                    attempt.problems.append(f"scenarios.{name}: {draft}: no such file.")
            if (
                task.source
                and task.source.lower().endswith(PLAN_SUFFIXES)
                and not Path(task.source).exists()
            ):
                attempt.problems.append(f"scenarios.{name}: {task.source}: no such file.")
    problems = list(dict.fromkeys(attempt.problems))
    if problems:
        raise_all([f"{len(problems)} to fix:", *(f"- {problem}" for problem in problems)])
    warnings = sum(note["level"] == "warning" for note in attempt.notes)
    print(f"\nNo errors. Warnings above: {warnings}. Next: samp access {options.config}")

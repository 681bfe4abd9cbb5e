"""Today's door-to-door times, straight from a config's files, with no network built."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from samp.arguments import as_path, as_threads, require
from samp.city.building.projection import choose_crs
from samp.compute.threads import Threads
from samp.config.schema import Config
from samp.config.study import first_study
from samp.config.values import window_minutes
from samp.errors import SampError
from samp.inputs.facilities.facility_files import read_facilities
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.inputs.gtfs.service_tables import routing_dates
from samp.inputs.people.communities import read_communities
from samp.inputs.streets.street_tables import read_streets
from samp.notes import Notes
from samp.routing.door_to_door import PERCENTILES, DoorToDoor, open_hours, whole_window
from samp.service_day import ServiceDay
from samp.sizes import require_size
from samp.stages.network.raw import with_local_files
from samp.stages.network.walks import city_walks, streets_in


@dataclass(frozen=True)
class RoutedCity:
    """A city's places and one day's timetable, ready to be routed."""

    communities: pd.DataFrame
    facilities: pd.DataFrame
    trips: DoorToDoor
    window: str | None
    day: ServiceDay
    bus_stops: pd.DataFrame | None  # the map's


def read_city(config: Path) -> RoutedCity:
    """Read the city of a config file, and fetch its files if need be."""
    study = first_study([config])
    if study.config.generate == "artificial":
        raise SampError(f"{config}: the artificial network has no timetable. Give a city's config.")
    return routed_city(
        with_local_files(study, ("gtfs", "communities", "facilities", "streets")), Notes()
    )


def routed_city(city: Config, notes: Notes) -> RoutedCity:
    """Read the city of a config whose files are all on disk."""
    too_far = city.walking.too_far
    feeds = open_feeds(city.gtfs, notes)
    day = read_day(feeds, dates := routing_dates(feeds, city.service, notes))
    if (stops := day.stops[day.served]).empty:
        raise SampError(
            f"{city.name}: no trip runs on the date. Check the warnings and service.date."
        )
    assert city.communities is not None
    communities = read_communities(city.communities, stops, too_far, notes)
    facilities = read_facilities(city.facilities, stops, too_far, notes, dates[0])
    pairs = len(communities) * len(facilities)
    require_size("communities", "community-facility pairs", pairs, "Merge them with `group_by`")
    crs = choose_crs(stops, city.clusters.crs)
    streets = bus_stops = None
    if city.streets:
        ways = read_streets(Path(city.streets.path), stops, notes)
        streets = streets_in(crs, ways.corners, ways.pieces)
        bus_stops = ways.bus_stops
    walks = city_walks(
        day, communities, facilities, crs, streets, city.walking, city.routing, notes
    )
    return RoutedCity(
        communities,
        facilities,
        DoorToDoor(day, walks, city.routing),
        city.service.window,
        day,
        bus_stops,
    )


def _require_choices(window: str | None, percentiles: Sequence[float]) -> None:
    require("window", window, str | None, "text such as '07:00-09:00'")
    require("percentiles", percentiles, Sequence | np.ndarray, "a list of numbers")
    try:
        if window is not None:
            window_minutes(window)
    except ValueError as error:
        raise SampError(f"window: {error} (found {window!r}).") from None
    if not all(
        isinstance(percentile, Real) and 0 <= float(percentile) <= 100 for percentile in percentiles
    ):
        raise SampError(f"percentiles: each must be from 0 to 100 (found {list(percentiles)}).")


def travel_times(
    config: str | PathLike,
    window: str | None = None,
    *,
    arrive_by: bool = False,
    home: bool = False,
    percentiles: Sequence[float] = PERCENTILES,
    threads: int | None = None,
) -> pd.DataFrame:
    """Today's door-to-door times, from a config's files.

    A row for each community and facility: the mean `minutes`, and percentiles such as `p50_min`.

    A trip leaves at each minute of the window, by default the facility's hours, or with
    `arrive_by` must be there by that minute. `home` goes from the facility to the community.
    """
    _require_choices(window, percentiles)
    city = read_city(as_path("config", config))
    communities = city.communities
    facilities = city.facilities
    hours = whole_window(window, len(facilities)) if window else open_hours(facilities, city.window)
    found = city.trips.statistics(hours, Threads(as_threads(threads)), percentiles, arrive_by, home)
    columns = ["minutes", *(f"p{percentile:g}_min" for percentile in percentiles)]
    table = pd.DataFrame(found.reshape(-1, len(columns)), columns=columns)
    table.insert(0, "community", np.repeat(communities["community"].to_numpy(), len(facilities)))
    table.insert(1, "facility", np.tile(facilities["facility"].to_numpy(), len(communities)))
    return table

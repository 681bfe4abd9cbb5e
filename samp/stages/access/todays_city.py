"""A city as the report on today's access needs it: from its raw files, or as it has been built."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from samp.city.access.destination import Destination
from samp.city.building.lines import build_lines
from samp.city.building.projection import choose_crs, project
from samp.city.info import NetworkInfo
from samp.city.network import Network
from samp.config.schema import BuildSettings, Config
from samp.config.study import Study
from samp.diagnosis.reach import neighbours_of
from samp.errors import SampError
from samp.inputs.facilities.facility_files import read_facilities
from samp.inputs.gtfs.containers import feed_names
from samp.inputs.gtfs.dates import as_dates
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.inputs.gtfs.service_tables import timetable_of
from samp.inputs.people.communities import read_communities
from samp.inputs.streets.street_tables import read_streets
from samp.notes import Notes
from samp.outputs.place_names import stop_landmarks
from samp.outputs.tables.network_tables import label_network
from samp.routing.walks import Walks
from samp.service_day import ServiceDay
from samp.sizes import require_size
from samp.stages.network.destinations import read_destinations, with_place_sets
from samp.stages.network.raw import with_local_files
from samp.stages.network.reading import input_files
from samp.stages.network.walks import city_walks, streets_in
from samp.stages.plans.built_city import BuiltCity
from samp.tables import read_table

_SOURCES = ("gtfs", "communities", "facilities", "destinations", "streets")


@dataclass(frozen=True)
class TodaysCity:
    """A city's lines and places, one day's timetable, and the walks to every set of places."""

    network: Network
    day: ServiceDay
    walks: Walks
    landmarks: pd.DataFrame


def built_city(network: Network, today: Path, settings: BuildSettings) -> TodaysCity:
    """The city of a built network. `today` is that stage's folder."""
    city = BuiltCity(today, network, settings)
    walks = city.walks_for(city.weekday, places=network.all_places)
    return TodaysCity(network, city.weekday, walks, read_table(today, "landmarks"))


def _network_and_day(config: Config, notes: Notes) -> tuple[Network, ServiceDay]:
    """The network has the feeds' own stops, and neither riders nor the frequency model's walks."""
    feeds = open_feeds(config.gtfs, notes)
    service, facts = timetable_of(feeds, feed_names(config.gtfs), config.service, notes)
    served = service.stops.query("served")
    near = served, config.walking.too_far, notes
    date = facts["check_dates"][0]
    assert config.communities is not None
    communities = read_communities(config.communities, *near)
    facilities = read_facilities(config.facilities, *near, date)
    pairs = len(communities) * len(facilities)
    require_size("communities", "community-facility pairs", pairs, "Merge them with `group_by`")
    crs = choose_crs(served, config.clusters.crs)
    each_stop = np.arange(len(service.stops))
    lines = build_lines(
        vars(service), each_stop, config.lines, facts["horizon_min"], Notes(quiet=True)
    )
    network = Network(
        stops=project(service.stops, crs),
        walks=pd.DataFrame({"tail": [], "head": []}),
        communities=project(communities, crs),
        facilities=project(facilities, crs),
        od=pd.DataFrame(),
        info=NetworkInfo.of(facts | {"name": config.name, "crs": crs, "notes": notes}),
        destination=Destination(noun=config.facility_noun),
        **lines,
    )
    network = with_place_sets(network, read_destinations(config.destinations, *near, date))
    return network, read_day(feeds, as_dates(facts["check_dates"]))


def read_city(study: Study, notes: Notes) -> TodaysCity:
    """Read a study's city from its files, and fetch those if need be. No riders are read."""
    if study.config.generate == "artificial":
        raise SampError(
            f"{study.name}: the artificial network has no timetable. Give a city's config."
        )
    study.refuse_missing(study.build.missing(_SOURCES))
    config = with_local_files(study, _SOURCES)
    network, day = _network_and_day(config, notes)
    named = {*_SOURCES, "generate", "label", "file_labels"}
    settings = BuildSettings.model_validate(config.model_dump(include=named))
    network.info.sources = input_files(settings)
    label_network(network, settings, notes)
    crs = str(network.info.crs)
    streets = landmarks = None
    if config.streets:
        ways = read_streets(Path(config.streets.path), day.stops[day.served], notes)
        streets = streets_in(crs, ways.corners, ways.pieces)
        landmarks = ways.landmarks
    places = network.communities, network.all_places
    neighbours = neighbours_of(network.communities).chosen
    walks = city_walks(
        day, *places, crs, streets, config.walking, config.routing, notes, neighbours
    )
    return TodaysCity(
        network, day, walks, pd.concat([landmarks, stop_landmarks(day)], ignore_index=True)
    )

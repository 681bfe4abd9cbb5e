"""The further sets of places: read, stored as a stage, and put on a network."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from samp.city.access.destination import Destination, PlaceSet
from samp.city.building.projection import project
from samp.city.network import Network
from samp.config.schema import BuildSettings
from samp.config.sources import DestinationFile
from samp.frequency.store import load_network
from samp.inputs.facilities.facility_files import read_facilities
from samp.notes import Notes
from samp.outputs.tables.network_tables import label_files
from samp.sizes import require_size
from samp.stages.network.reading import input_files
from samp.stages.workflow.job import Job
from samp.tables import read_info, read_table, read_tables


def read_destinations(
    given: Mapping[str, list[DestinationFile]],
    stops: pd.DataFrame | None,
    too_far: float,
    notes: Notes,
    date: str | None,
) -> list[PlaceSet]:
    """Read each set of places. All of a set's are of one type, since none weighs more."""
    return [
        PlaceSet(
            Destination.of(name, files),
            read_facilities(files, stops, too_far, notes, date).assign(type=name),
        )
        for name, files in given.items()
    ]


def destinations(job: Job, settings: BuildSettings, timetable: Path) -> None:
    """Read the further sets of places."""
    served = read_table(timetable, "stops").query("served")
    date = read_info(timetable)["check_dates"][0]
    sets = read_destinations(
        settings.destinations, served, settings.walking.too_far, job.notes, date
    )
    files = input_files(settings)
    label_files(files, settings.file_labels, job.notes)
    tables = {f"places_{number}": places for number, (_, places) in enumerate(sets)}
    job.save(tables, sets=[asdict(destination) for destination, _ in sets], sources=files)


def with_place_sets(network: Network, sets: Iterable[PlaceSet]) -> Network:
    """The network with some further sets of places, in its own plane."""
    projected = []
    for destination, places in sets:
        pairs = len(network.communities) * len(places)
        remedy = "Keep fewer places with `where`, or merge the communities with `group_by`"
        require_size(f"destinations.{destination.name}", "community-facility pairs", pairs, remedy)
        projected.append(PlaceSet(destination, project(places, str(network.info.crs))))
    return network.replaced(other_sets=tuple(projected))


def load_city_network(folder: Path, destinations: Path | None, noun: str | None = None) -> Network:
    """Open a built network with its further sets of places. `noun` is what its facilities are."""
    network = load_network(folder)
    if noun:
        network = network.replaced(destination=replace(network.destination, noun=noun))
    if destinations is None:
        return network
    tables, info = read_tables(destinations)
    network.info.notes += info["notes"]
    network.info.sources += info["sources"]
    stored = zip(info["sets"], tables.values(), strict=True)
    return with_place_sets(
        network, (PlaceSet(Destination(**about), places) for about, places in stored)
    )

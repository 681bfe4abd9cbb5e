"""The stages that build the network."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from samp.city.access.metrics import Gravity
from samp.city.building.clusters import cluster_stops
from samp.city.building.express_runs import choose_stops, with_express
from samp.city.building.lines import build_lines
from samp.city.building.projection import project
from samp.city.building.walking import between_stops, to_places
from samp.city.info import ExpressRecipe, NetworkInfo
from samp.city.network import TABLES, Network
from samp.compute.threads import Threads
from samp.config.schema import BuildSettings
from samp.files import atomic
from samp.frequency.artificial import LABEL, generate
from samp.frequency.model.travel import TravelTimes
from samp.frequency.store import save_network
from samp.inputs.gtfs.service_tables import ServiceTables
from samp.inputs.plausibility import check_totals, file_names
from samp.inputs.tabular.days import SATURDAY, SUNDAY
from samp.notes import Notes
from samp.outputs.tables.network_tables import describe_network, label_network
from samp.stages.network.trip_table import TripTable, find_riders, with_riders
from samp.stages.network.walks import along_streets, stored_streets
from samp.stages.workflow.job import Job
from samp.tables import read_info, read_table, read_tables


def _so_far(*stages: Path | None) -> Network:
    """The network as far as these stages have built it."""
    tables: dict[str, Any] = {}
    info: dict[str, Any] = {"notes": [], "sources": []}
    for stage in filter(None, stages):
        added, facts = read_tables(stage, set(TABLES) & set(read_info(stage)["tables"]))
        if "walks" in added and "walks" in tables:
            added["walks"] = pd.concat([tables["walks"], added["walks"]], ignore_index=True)
        tables |= added
        info |= facts | {key: info[key] + facts.get(key, []) for key in ("notes", "sources")}
    whole = {name: tables.get(name, pd.DataFrame()) for name in TABLES}
    return Network(**whole, info=NetworkInfo.of(info))


def _cluster_of_stops(clusters: Path) -> np.ndarray:
    return read_table(clusters, "members")["cluster"].to_numpy()


def clusters(job: Job, settings: BuildSettings, timetable: Path) -> None:
    """Cluster the GTFS stops."""
    gtfs_stops = read_table(timetable, "stops")
    stops, cluster, crs = cluster_stops(gtfs_stops, settings.clusters, job.notes)
    members = gtfs_stops[["stop", "name"]].assign(cluster=cluster)
    job.save({"stops": stops, "members": members}, crs=crs)


def lines(job: Job, settings: BuildSettings, timetable: Path, clusters: Path) -> None:
    """Make the network's lines of the timetable's routes."""
    (tables, service) = read_tables(timetable)
    cluster = _cluster_of_stops(clusters)
    job.save(build_lines(tables, cluster, settings.lines, service["horizon_min"], job.notes))


def _on_streets(
    walks: pd.DataFrame, nodes: list[pd.DataFrame], streets: Path | None, crs: str, speed: float
) -> pd.DataFrame:
    if streets is None:
        return walks
    points = pd.concat(nodes)[["x", "y"]].to_numpy()
    return along_streets(walks, points, stored_streets(crs, streets), speed)


def walking(job: Job, settings: BuildSettings, clusters: Path, streets: Path | None = None) -> None:
    """Find the walks between stops."""
    stops = read_table(clusters, "stops")
    crs = read_info(clusters)["crs"]
    walks = between_stops(stops, settings.walking)
    job.save({"walks": _on_streets(walks, [stops], streets, crs, settings.walking.speed)})


def access_arcs(
    job: Job,
    settings: BuildSettings,
    clusters: Path,
    communities: Path,
    facilities: Path,
    streets: Path | None = None,
) -> None:
    """Find the walks between the stops and the communities and facilities."""
    stops = read_table(clusters, "stops")
    crs = read_info(clusters)["crs"]
    homes = project(read_table(communities, "communities"), crs)
    clinics = project(read_table(facilities, "facilities"), crs)
    walks = to_places(stops, homes, clinics, settings.walking, job.notes)
    walks = _on_streets(walks, [stops, homes, clinics], streets, crs, settings.walking.speed)
    job.save({"walks": walks, "communities": homes, "facilities": clinics})


def demand(
    job: Job,
    settings: BuildSettings,
    timetable: Path,
    ridership: Path,
    clusters: Path,
    lines: Path,
    walking: Path,
    communities: Path | None = None,
) -> None:
    """Find the everyday trips between stops."""
    network = _so_far(timetable, clusters, lines, walking, communities)
    counts = read_tables(ridership)[0]
    if communities:
        network = network.replaced(
            communities=project(network.communities, read_info(clusters)["crs"])
        )
    tables = read_tables(timetable)[0]
    cluster = _cluster_of_stops(clusters)
    riders = find_riders(
        network, tables, cluster, counts, settings.demand, job.notes, Threads(job.threads)
    )
    job.save(vars(riders), demand_estimated=not {"boardings", "trips"} & set(counts))


def express(
    job: Job, settings: BuildSettings, clusters: Path, lines: Path, walking: Path, access_arcs: Path
) -> None:
    """Add the express runs that a plan may open."""
    network = _so_far(clusters, lines, walking, access_arcs)
    network.info.express = recipe = ExpressRecipe(
        seconds_saved=settings.express.seconds_saved, arc_sum=settings.lines.circuits == "arc_sum"
    )
    if settings.express.enabled:
        stops = np.arange(len(network.stops))
        threads = Threads(job.threads)
        travel = TravelTimes(network, stops, network.facility_nodes, settings.model, threads)
        minutes = travel.times(network.fleet).clip(0.01)
        access = Gravity(1)(minutes, np.ones(len(stops)), network.facilities["capacity"].to_numpy())
        network = with_express(network, choose_stops(network, access, settings.express))
        job.notes.read("express", f"{network.is_express.sum()} candidate runs.")
    job.save({name: getattr(network, name) for name in ("lines", "calls", "hops")}, express=recipe)


def artificial(job: Job, settings: BuildSettings) -> None:
    """Generate the paper's artificial city."""
    network = generate(settings.clusters.seed)
    job.notes.label("network", LABEL)
    job.save(
        {name: getattr(network, name) for name in TABLES}, horizon_min=network.info.horizon_min
    )


def _check_totals(network: Network, stages: dict[str, Path], notes: Notes) -> None:
    read_by = {"gtfs": "timetable"} | {
        key: key for key in ("communities", "facilities", "ridership")
    }
    paths = {
        key: [source["file"] for source in read_info(stages[stage])["sources"]]
        for key, stage in read_by.items()
    }
    service = ServiceTables(**read_tables(stages["timetable"])[0])
    places = network.communities, network.facilities
    counts = read_tables(stages["ridership"])[0]
    check_totals(service, network.info.window_share or 1, places, counts, file_names(paths), notes)


def _counted_boardings(timetable: Path, ridership: Path) -> pd.DataFrame:
    if "boardings" not in read_info(ridership)["tables"]:
        return pd.DataFrame()
    counts = read_table(ridership, "boardings").filter(["boardings", SATURDAY, SUNDAY])
    stops = read_table(timetable, "stops")[["feed", "stop_id"]]
    return stops.join(counts)[(counts > 0).any(axis=1)]


def assemble(job: Job, settings: BuildSettings, **stages: Path) -> None:
    """Put the stages' tables together as a network, and describe it."""
    network = _so_far(*stages.values())
    if "demand" in stages:
        network = with_riders(network, TripTable(**read_tables(stages["demand"])[0]))
    network.info.name = settings.name
    network.info.settings = settings.model_dump(
        mode="json", include={"conventions", "model"}, exclude={"model": {"destination"}}
    )
    if "timetable" in stages:
        _check_totals(network, stages, job.notes)
        counted = _counted_boardings(stages["timetable"], stages["ridership"])
        network = network.replaced(boardings=counted)
    label_network(network, settings, job.notes)
    members = read_table(stages["clusters"], "members") if "clusters" in stages else None
    with atomic(job.output) as scratch:
        describe_network(network, members, scratch, job.notes, job.threads)
        save_network(network, scratch)

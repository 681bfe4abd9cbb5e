"""The stages that build the network. Each imports what it alone needs, to start quickly."""

from typing import Any

import numpy as np
import pandas as pd

from samp._files import atomic
from samp.config.building import Clusters, Demand, Express, Lines, Walking
from samp.config.solving import Model
from samp.network.graph import TABLES, Network
from samp.stages.job import Job


def _so_far(job: Job) -> Network:
    """The network as far as this job's inputs have built it."""
    tables: dict[str, Any] = {}
    info: dict[str, Any] = {"notes": [], "sources": []}
    for stage in (name for name in job.inputs if name != "files"):
        own, facts = job.load(stage)
        if "walks" in own and "walks" in tables:
            own["walks"] = pd.concat([tables["walks"], own["walks"]], ignore_index=True)
        tables |= own
        info |= facts | {key: info[key] + facts.get(key, []) for key in ("notes", "sources")}
    return Network(**{name: tables.get(name, pd.DataFrame()) for name in TABLES}, info=info)


def _cluster(job: Job) -> np.ndarray:
    return job.load("clusters")[0]["members"]["cluster"].to_numpy()


def _minutes(
    network: Network, ends: tuple, model: Model, fleet: np.ndarray, job: Job
) -> np.ndarray:
    from samp.model.kernels.threads import Threads
    from samp.model.travel import TravelTimes

    return TravelTimes(network, ends[0], ends[1], model, Threads(job.threads)).times(fleet)


def clusters(job: Job) -> None:
    from samp.network.clusters import cluster_stops

    gtfs_stops = job.load("timetable")[0]["stops"]
    stops, cluster, crs = cluster_stops(gtfs_stops, Clusters(**job.settings["clusters"]), job.notes)
    members = gtfs_stops[["stop", "name"]].assign(cluster=cluster)
    job.save({"stops": stops, "members": members}, crs=crs)


def lines(job: Job) -> None:
    from samp.network.lines import build_lines

    (timetable, service), settings = job.load("timetable"), Lines(**job.settings["lines"])
    job.save(build_lines(timetable, _cluster(job), settings, service["horizon_min"], job.notes))


def _on_streets(walks: pd.DataFrame, nodes: list[pd.DataFrame], crs: str, job: Job) -> pd.DataFrame:
    if "streets" not in job.inputs:
        return walks
    from samp.stages.on_foot import along_streets, streets_in

    points, streets = (
        pd.concat(nodes)[["x", "y"]].to_numpy(),
        streets_in(crs, **job.load("streets")[0]),
    )
    return along_streets(walks, points, streets, Walking(**job.settings["walking"]).speed)


def walking(job: Job) -> None:
    from samp.network.walking import between_stops

    network = _so_far(job)
    walks = between_stops(network.stops, Walking(**job.settings["walking"]))
    job.save({"walks": _on_streets(walks, [network.stops], network.info["crs"], job)})


def access_arcs(job: Job) -> None:
    from samp.network.projection import project
    from samp.network.walking import to_places

    network, settings = _so_far(job), Walking(**job.settings["walking"])
    places = {
        n: project(getattr(network, n), network.info["crs"]) for n in ("communities", "facilities")
    }
    walks = to_places(network.stops, **places, settings=settings, notes=job.notes)
    nodes = [network.stops, *places.values()]
    job.save({"walks": _on_streets(walks, nodes, network.info["crs"], job), **places})


def demand(job: Job) -> None:
    from samp.network.demand import from_boardings, from_matrix
    from samp.network.projection import project

    network, settings, cluster = _so_far(job), Demand(**job.settings["demand"]), _cluster(job)
    counts, scale = job.load("ridership")[0], 1.0
    if counts and network.info["window"] and settings.counts_cover == "day":
        scale = network.info["window_share"]
        job.notes.assume(
            "demand.counts_cover", f"the window has {scale:.0%} of the day's service and riders."
        )

    def minutes_between(*ends: np.ndarray) -> np.ndarray:
        return _minutes(network, ends, Model(), np.full(len(network.lines), 1e9), job)

    if (trips := counts.get("trips")) is not None:
        ends = {end: cluster[trips[end]] for end in ("origin", "destination")}
        od = from_matrix(
            network, trips.assign(**ends, trips=scale * trips["trips"]), settings, job.notes
        )
    elif counts:
        by_stop = scale * counts["boardings"]["boardings"].to_numpy()
        boardings = np.bincount(cluster.clip(0), by_stop, len(network.stops))
        od = from_boardings(network, boardings, minutes_between, settings, job.notes)
    else:
        network = network._with(communities=project(network.communities, network.info["crs"]))
        od = from_boardings(network, None, minutes_between, settings, job.notes)
    job.save({"od": od}, demand_estimated=not counts)


def express(job: Job) -> None:
    from samp.model.metrics import Gravity
    from samp.network.express import choose_stops, with_express

    network, settings = _so_far(job), Express(**job.settings["express"])
    recipe = {
        "seconds_saved": settings.seconds_saved,
        "arc_sum": job.settings["lines"]["circuits"] == "arc_sum",
    }
    network.info["express"] = recipe
    if settings.enabled:
        ends = np.arange(len(network.stops)), network.facility_nodes
        minutes = _minutes(network, ends, Model(**job.settings["model"]), network.fleet, job).clip(
            0.01
        )
        access = Gravity(1)(
            minutes, np.ones(len(minutes)), network.facilities["capacity"].to_numpy()
        )
        network = with_express(network, choose_stops(network, access, settings))
        job.notes.read("express", f"{network.is_express.sum()} candidate runs.")
    job.save({name: getattr(network, name) for name in ("lines", "calls", "hops")}, express=recipe)


def artificial(job: Job) -> None:
    from samp.network.artificial import LABEL, generate
    from samp.search.local import least_user_cost
    from samp.search.problem import Problem

    network = generate(job.settings["clusters"]["seed"])
    problem = Problem(
        network, {"conventions": "paper", "model": job.settings["model"]}, threads=job.threads
    )
    network.lines["fleet"] = least_user_cost(problem)
    job.notes.label("network", LABEL)
    job.save({name: getattr(network, name) for name in TABLES}, **network.info)


def assemble(job: Job) -> None:
    from samp.network.store import save_network
    from samp.outputs.network_tables import describe_network, label_network

    network, settings = _so_far(job), job.settings
    network.info["name"] = settings["name"]
    network.info["settings"] = {key: settings[key] for key in ("conventions", "model")}
    label_network(network, settings, job.notes)
    members = job.load("clusters")[0]["members"] if "clusters" in job.inputs else None
    with atomic(job.output) as scratch:
        describe_network(network, members, scratch, job.notes, job.threads)
        save_network(network, scratch)

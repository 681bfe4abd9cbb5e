"""A built network, for people to read."""

from pathlib import Path

import numpy as np
import pandas as pd

from samp.city.info import InputFile
from samp.city.network import Network
from samp.config.schema import BuildSettings
from samp.errors import some
from samp.files import write_csv, write_json
from samp.frequency.problem.problem import FleetProblem, settings_for
from samp.notes import Notes
from samp.outputs.tables.rider_fit import rider_tables
from samp.sizes import require_size

GENERATED = "The city is generated: its timetable, residents, clinics and riders are made up."
_MOST_OD_ROWS = 2_000_000


def label_files(files: list[InputFile], labels: dict[str, str], notes: Notes) -> None:
    """Add the label of each file that has one. The `labels` are by checksum."""
    for file in files:
        if label := labels.get(file["sha256"]):
            notes.label(file["file"], label)


def label_network(network: Network, settings: BuildSettings, notes: Notes) -> None:
    """Label the network's generated inputs, and those for which the config has a label."""
    if settings.generate == "demo":
        notes.label("inputs", GENERATED)
    if settings.label:
        notes.label("inputs", settings.label)
    label_files(network.info.sources, settings.file_labels, notes)


def _check_reach(problem: FleetProblem, notes: Notes) -> None:
    network = problem.network
    model = problem.settings.model
    minutes = problem.access.travel.times(network.fleet)
    for places, axis, other in (("communities", 1, "facility"), ("facilities", 0, "community")):
        if (cut_off := np.isinf(minutes).all(axis=axis)).any():
            notes.warn(
                places,
                f"{some(getattr(network, places)['name'][cut_off])}: unreachable, with no path to "
                f"any {other}, so no plan helps. Add a missing feed, or raise walking.to_places.",
            )
    if (short := (minutes < model.shortest_trip_min).any(axis=1)).any():
        notes.of_frequency_model(
            "warning",
            "communities",
            f"{some(network.communities['name'][short])}: zero or near-zero travel time to a "
            f"facility, counted as model.shortest_trip_min ({model.shortest_trip_min:g} min).",
        )
    if isinstance(model.lowest, str):
        objective = problem.scorer.objective
        count = f"{objective.lowest} of {len(objective.counted):,} communities"
        text = f"K is {model.lowest}: the worst-served {count}."
        notes.of_frequency_model("assumed", "model.lowest", text)


def _arcs(network: Network) -> pd.DataFrame:
    names = [f"stop {n}" for n in network.stops.index]
    names += [f"community {key}" for key in network.communities["community"]]
    node = np.array(names + [f"facility {key}" for key in network.facilities["facility"]], object)
    hops = network.hops
    walks = network.walks
    stop = network.calls["stop"].to_numpy()
    rides = {"kind": "ride", "line": network.lines["line"].to_numpy()[hops["line"]]}
    rides |= {end: node[stop[hops[end]]] for end in ("tail", "head")}
    on_foot = {"kind": "walk", "line": "", **{end: node[walks[end]] for end in ("tail", "head")}}
    return pd.concat(
        [
            pd.DataFrame(arcs).assign(minutes=table["minutes"])
            for arcs, table in ((rides, hops), (on_foot, walks))
        ]
    )


def describe_network(
    network: Network, members: pd.DataFrame | None, folder: Path, notes: Notes, threads: int
) -> None:
    """Write a network's tables for people to read, and add `notes` to the network's own."""
    pairs = len(network.communities) * len(network.facilities)
    require_size("communities", "community-facility pairs", pairs, "Merge them with `group_by`")
    problem = FleetProblem(network, settings_for(network), threads)
    fleet = network.fleet
    lines = network.lines
    _check_reach(problem, notes)
    network.info.notes = notes.under(problem.settings.conventions, network.info.notes)
    access = problem.access(fleet)
    flexible = problem.space.bounds.flexible
    shown = lines[["line", "fleet", "circuit_min"]].assign(
        headway_min=network.headways(fleet),
        **{column: lines[column] for column in ("name", "mode", "span_min", "seats")},
        flexible=flexible,
        express_of=np.where(network.is_express, lines["line"].to_numpy()[lines["parent"]], ""),
        vehicle_hours=fleet * lines["span_min"] / 60,
        **lines.filter(like="timetable_"),
    )
    places = network.communities.drop(columns="geometry", errors="ignore")
    tables = {
        "lines": shown,
        "access": places[["community"]]
        .assign(access=access)
        .join(places.drop(columns="community")),
        "facilities": network.facilities,
        "stops": network.stops.reset_index(names="stop"),
        "gtfs_stops": members,
        **rider_tables(network),
        "arcs": _arcs(network),
        "od": network.od if len(network.od) <= _MOST_OD_ROWS else None,
        "notes": pd.DataFrame(network.info.notes, columns=["level", "source", "text"]),
    }
    for name, table in tables.items():
        if table is not None:
            write_csv(folder / f"{name}.csv", table)
    facts = ("name", "crs", "service_dates", "window", "horizon_min", "demand_estimated", "sources")
    write_json(
        folder / "summary.json",
        {
            "labels": network.info.labels,
            **{
                name: len(getattr(network, name)) for name in ("communities", "facilities", "stops")
            },
            "lines": int((~network.is_express).sum()),
            "express_runs": int(network.is_express.sum()),
            "buses": int(fleet[flexible].sum()),
            "population": float(network.communities["population"].sum()),
            "trips": float(network.od["trips"].sum()),
            "lowest": problem.scorer.objective.lowest,
            "objective": problem.scorer(fleet),
            "conventions": problem.settings.conventions,
            **{key: network.info[key] for key in facts if key in network.info},
        },
    )

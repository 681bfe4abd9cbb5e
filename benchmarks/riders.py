"""Modelled riders against counted ones, and against a generated city's known trips."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import cities
from benchmarks.tools import DATA, ROOT, WORK, config_file, snakemake, table
from samp import Problem, load_network
from samp.city.building.counted import Counts
from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.network_settings import Demand
from samp.config.schema import SearchSettings
from samp.config.study import load_studies
from samp.frequency.model.fitting import Fitter, Targets, misfit
from samp.notes import Notes
from samp.planner.search import search
from samp.stages.network.trip_table import find_riders
from samp.stages.plans.problem_builder import ProblemBuilder
from samp.tables import read_table, read_tables

_ZONE_M = 2250


def _built(city: dict[str, Any], name: str, **changes: Any) -> Network:
    snakemake(f"results/{name}/network", configs=[config_file(city | changes | {"name": name})])
    return load_network(WORK / "results" / name)


def _madison() -> str:
    """The counts by route only score."""
    counts = pd.read_csv(DATA / "madison/boardings_by_route.csv", index_col=0).iloc[:, 0]
    rows = []
    for what, demand in (("Each boarding a trip", {"fit": False}), ("Fitted", {})):
        network = _built(cities.madison(), "madison-riders", demand=demand)
        boardings = Problem(network).flows(network.fleet).boardings
        by_route = pd.Series(boardings, network.lines["short_name"])[~network.is_express]
        both = pd.concat(
            [counts, by_route.groupby(by_route.index.astype(int)).sum()], axis=1
        ).fillna(0)
        counted, modelled = both.to_numpy().T
        worst = np.argsort(-abs(modelled - counted))[:5]
        rows.append(
            [
                what,
                f"{modelled.sum():,.0f} ({modelled.sum() / counted.sum() - 1:+.1%})",
                f"{np.corrcoef(counted, modelled)[0, 1]:.3f}",
                f"{misfit(counted, modelled):.0%}",
                "; ".join(f"{both.index[n]}: {modelled[n] - counted[n]:+,.0f}" for n in worst),
            ]
        )
    return table("Madison|Boardings|Correlation by route|Error by route|Largest errors", rows)


def true_trips(network: Network, decay_m: float) -> pd.DataFrame:
    """From homes to two centres of work and back, by another law than the fit's, with noise."""
    rng = np.random.default_rng(0)
    points = network.stops[["x", "y"]].to_numpy()
    metres = abs(points[:, None] - points).sum(axis=2)
    homes = rng.lognormal(0, 0.6, len(points))
    work = np.exp(-metres[rng.choice(len(points), 2)] / 1500).sum(axis=0) + 0.1
    trips = np.outer(homes, work) * np.exp(-metres / decay_m) * rng.lognormal(0, 1, metres.shape)
    origin, destination = np.nonzero(metres > 1500)
    trips = (trips + trips.T)[origin, destination]
    pairs = pd.DataFrame({"origin": origin, "destination": destination})
    return pairs.assign(trips=30_000 * trips / trips.sum())


def _by_zones(network: Network, od: pd.DataFrame) -> pd.Series:
    zone = (network.stops[["x", "y"]] // _ZONE_M).groupby(["x", "y"]).ngroup().to_numpy()
    return od["trips"].groupby([zone[od["origin"]], zone[od["destination"]]]).sum()


def _counts_of(truth: Network, cluster: np.ndarray) -> dict[str, dict[str, pd.DataFrame]]:
    nothing = Targets(Counts(*np.zeros((3, 0))), 0, np.zeros(0, bool))
    found = Fitter(truth, nothing, Threads()).counts(truth.od["trips"].to_numpy())
    stops = pd.DataFrame({"boardings": found.boardings, "alightings": found.alightings})
    stops = stops.iloc[cluster].reset_index(drop=True).round()
    routes = pd.DataFrame({"line": truth.lines["line"], "boardings": found.by_line.round()})
    return {
        "Stops": {"boardings": stops.assign(alightings=np.nan)},
        "Stops, alightings, routes": {"boardings": stops, "routes": routes},
    }


def _recovery(folder: Path, settings: SearchSettings) -> str:
    network = load_network(folder)
    rows = []
    timetable = read_tables(folder / "stages/timetable")[0]
    today = folder / "stages/today"
    cluster = read_table(folder / "stages/clusters", "members")["cluster"].to_numpy()
    # As the fit finds it: before express runs, and with no riders.
    stops = read_table(folder / "stages/clusters", "stops")
    local = network.replaced(stops=stops, **read_tables(folder / "stages/lines")[0])
    for length, decay_m in (("Short", 2000), ("Long", 8000)):
        truth = true_trips(network, decay_m)
        real = ProblemBuilder(network.replaced(od=truth), settings, today, None).problem()
        counted = _counts_of(local.replaced(od=truth), cluster)
        cases = [("Stops, not fitted", counted["Stops"], Demand(fit=False))]
        for what, counts, demand in cases + [
            (k, v, Demand(hold_lengths=True)) for k, v in counted.items()
        ]:
            od = find_riders(local, timetable, cluster, counts, demand, Notes(True), Threads()).od
            problem = ProblemBuilder(network.replaced(od=od), settings, today, None).problem()
            plan = search(problem).changes
            zones = pd.concat([_by_zones(network, trips) for trips in (truth, od)], axis=1).fillna(
                0
            )
            rows.append(
                [
                    length,
                    what,
                    f"{od['trips'].sum() / truth['trips'].sum() - 1:+.0%}",
                    f"{problem.today.riders_min / real.today.riders_min - 1:+.0%}",
                    f"{zones.corr().iloc[0, 1]:.2f}",
                    *(
                        f"{p.trial(plan).riders_min / p.today.riders_min - 1:+.2%}"
                        for p in (problem, real)
                    ),
                ]
            )
    headings = "True trips|Counts given|Trips|Riders' time today|Correlation by zones"
    return table(f"{headings}|Plan's change, reported|True", rows)


def measure() -> str:
    demo = config_file({"name": "demo-riders"}, ROOT / "config/demo.yaml")
    snakemake("results/demo-riders/network", "results/demo-riders/stages/today", configs=[demo])
    given = load_studies([demo])["demo-riders"].scenarios["main"].settings
    recovery = _recovery(WORK / "results/demo-riders", SearchSettings.model_validate(given))
    return "\n\n".join([_madison(), recovery])

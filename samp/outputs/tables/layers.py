"""A scenario as a GeoPackage, for QGIS."""

from pathlib import Path

import numpy as np
import pandas as pd

from samp.outputs.figures.shapes import Shapes
from samp.outputs.plan.outcome import Outcome
from samp.outputs.released import fleets_table
from samp.outputs.tables.geopackage import Layer, points_of, write_geopackage


def write_layers(outcome: Outcome, path: Path) -> None:
    """Write a scenario's communities, routes, stops and facilities as a GeoPackage."""
    network = outcome.network
    shapes = Shapes(outcome.network)
    stops = network.stops[["name", "gtfs_stops"]].reset_index(names="stop")
    stops["trips_starting"] = np.bincount(network.od["origin"], network.od["trips"], len(stops))
    runs = outcome.express.groupby("stop")["line"].agg(" ".join)
    stops["express_runs"] = stops["stop"].map(runs).astype(object).fillna("").astype(str)
    facilities = network.facilities[["facility", "name", "type", "capacity"]].copy()
    for when, minutes in outcome.minutes.named().items():
        reached = np.isfinite(minutes) * outcome.population[:, None]
        facilities[f"mean_trip_{when}_min"] = pd.Series(
            (np.nan_to_num(minutes, posinf=0) * reached).sum(axis=0)
        ) / reached.sum(axis=0)
    running = (network.fleet > 0) | (outcome.service_change > 0)
    communities = shapes.communities if shapes.has_outlines else points_of(network.communities)
    layers = {
        "communities": Layer(outcome.communities, communities),
        "routes": Layer(fleets_table(outcome)[running], shapes.routes[running]),
        "stops": Layer(stops, points_of(network.stops)),
        "facilities": Layer(facilities, points_of(network.facilities)),
    }
    about = [f"{outcome.name}: {outcome.scenario}.", *outcome.result.labels]
    write_geopackage(path, layers, network.info.crs, about)

"""A scenario as a GeoPackage, for QGIS."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from samp.files import atomic
from samp.outputs.figures.shapes import Shapes
from samp.outputs.plan.outcome import Outcome
from samp.outputs.released import fleets_table


def _points(table: pd.DataFrame) -> np.ndarray:
    return shapely.points(table[["x", "y"]].to_numpy())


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
    layers = {
        "communities": (
            outcome.communities,
            shapes.communities if shapes.has_outlines else _points(network.communities),
        ),
        "routes": (fleets_table(outcome)[running], shapes.routes[running]),
        "stops": (stops, _points(network.stops)),
        "facilities": (facilities, _points(network.facilities)),
    }
    crs = pyproj.CRS(network.info.crs)
    per_metre = 1 / crs.axis_info[0].unit_conversion_factor
    about = {
        "DESCRIPTION": " ".join([f"{outcome.name}: {outcome.scenario}.", *outcome.result.labels])
    }
    with atomic(path) as scratch:
        for name, (table, geometry) in layers.items():
            geometry = shapely.transform(geometry, lambda xy: per_metre * xy)
            layer = gpd.GeoDataFrame(table, geometry=geometry, crs=crs)
            try:
                layer.to_file(scratch, layer=name, driver="GPKG", layer_metadata=about)
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
                raise OSError(str(error)) from error

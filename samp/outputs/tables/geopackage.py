"""Tables with shapes as one GeoPackage, for QGIS."""

from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from samp.files import atomic


class Layer(NamedTuple):
    """A table and, if it has any, its rows' shapes in a plane of metres."""

    table: pd.DataFrame
    shapes: np.ndarray | None = None


def points_of(table: pd.DataFrame) -> np.ndarray:
    """The positions of a table's rows."""
    return shapely.points(table[["x", "y"]].to_numpy())


def write_geopackage(
    path: Path, layers: dict[str, Layer], crs: str | None, about: list[str]
) -> None:
    """Write layers atomically, each with the sentences `about` the data."""
    per_metre = 1 / pyproj.CRS(crs).axis_info[0].unit_conversion_factor
    metadata = {"DESCRIPTION": " ".join(about)}
    with atomic(path) as scratch:
        for name, (table, shapes) in layers.items():
            if shapes is not None:
                geometry = shapely.transform(shapes, lambda xy: per_metre * xy)
                table = gpd.GeoDataFrame(table, geometry=geometry, crs=crs)
            try:
                pyogrio.write_dataframe(table, scratch, name, "GPKG", layer_metadata=metadata)
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
                raise OSError(str(error)) from error

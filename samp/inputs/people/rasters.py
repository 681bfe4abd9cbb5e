"""A raster of people per pixel, such as GHSL's or WorldPop's, read only around the stops."""

import math
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from samp.errors import SampError
from samp.geodesy import nearest
from samp.inputs.tabular.table import Table
from samp.notes import Notes

SUFFIXES = (".tif", ".tiff")
WITHIN_M = 1500.0
_CELLS_M = (500, 1000, 2000, 4000)
_MOST_CELLS = 1000
_DEGREE_M = 111_000


@dataclass(frozen=True)
class Pixels:
    name: str
    people: pd.DataFrame  # population, lon, lat; row and column in the whole raster
    size_m: float
    transform: tuple[float, ...]  # of a column and a row into the raster's CRS
    crs: str


def is_raster(path: str) -> bool:
    return path.lower().endswith(SUFFIXES)


def _to_crs(transform: tuple[float, ...], column: np.ndarray, row: np.ndarray) -> np.ndarray:
    return np.reshape(transform[:6], (2, 3)) @ np.array([column, row, np.ones(len(row))])


def read_pixels(path: Path, stops: pd.DataFrame, within_m: float, crs: str | None) -> Pixels:
    import rasterio
    from rasterio.windows import Window

    margin = within_m / _DEGREE_M / np.array([np.cos(np.radians(stops["lat"].abs().max())), 1])
    degrees = stops[["lon", "lat"]].to_numpy()
    box = (*(degrees.min(axis=0) - margin), *(degrees.max(axis=0) + margin))
    try:
        with rasterio.open(path, driver="GTiff") as raster:
            if not (crs := crs or (raster.crs and raster.crs.to_wkt())):
                raise SampError(f"{path.name}: has no CRS. Set `crs` to a code such as ESRI:54009.")
            projected = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
            left, bottom, right, top = projected.transform_bounds(*box)
            corners = np.array([left, left, right, right]), np.array([bottom, top, bottom, top])
            columns, rows = _to_crs(tuple(~raster.transform), *corners)
            (row, last_row), (column, last_column) = (
                np.clip([math.floor(ends.min()), math.ceil(ends.max())], 0, most).tolist()
                for ends, most in ((rows, raster.height), (columns, raster.width))
            )
            window = Window(column, row, last_column - column, last_row - row)
            values = raster.read(1, window=window, masked=True).astype(float).filled(0)
            transform = tuple(raster.transform)
    except (rasterio.errors.RasterioError, pyproj.exceptions.ProjError) as error:
        raise SampError(
            f"{path.name}: cannot be read as a GeoTIFF ({error}). "
            "Download it again, or check `crs`."
        ) from error
    down, across = np.nonzero(values > 0)
    people = pd.DataFrame(
        {"population": values[down, across], "row": row + down, "column": column + across}
    )

    def position(right: float, below: float) -> tuple[np.ndarray, np.ndarray]:
        x, y = _to_crs(transform, people["column"] + right, people["row"] + below)
        return projected.transform(x, y, direction="INVERSE")

    people["lon"], people["lat"] = position(0.5, 0.5)
    if (
        people.empty
        or not (near := nearest(stops, people["lon"], people["lat"])[0] <= within_m).any()
    ):
        raise SampError(
            f"{path.name}: has nobody within {within_m / 1000:g} km of a stop. Check that it "
            "covers the feed's city, and its `crs`."
        )
    size = pyproj.Geod(ellps="WGS84").inv(*position(0.5, 0), *position(0.5, 1))[2]
    return Pixels(
        path.name, people[near].reset_index(drop=True), float(np.median(size)), transform, crs
    )


def _gathered(pixels: Pixels, side: int) -> pd.DataFrame:
    """Squares of `side` pixels, counted from the CRS's origin so that a clipped copy agrees."""
    people = pixels.people
    (width, _, left, _, height, top, *_) = pixels.transform
    offset = {"column": round(left / width), "row": round(top / height)}
    corner = {axis: people[axis] - (people[axis] + offset[axis]) % side for axis in offset}
    weighted = people[["lon", "lat"]].mul(people["population"], axis=0).join(people["population"])
    cells = weighted.groupby([corner["row"], corner["column"]]).sum().reset_index()
    cells[["lon", "lat"]] = cells[["lon", "lat"]].div(cells["population"], axis=0)
    return cells


def as_cells(pixels: Pixels, cell_m: float | None, notes: Notes) -> tuple[Table, pd.DataFrame]:
    """A table of squares, and where in each its people are."""
    for wanted in [cell_m] if cell_m else _CELLS_M:
        cells = _gathered(pixels, side := max(round(wanted / pixels.size_m), 1))
        if len(cells) <= _MOST_CELLS:
            break
    cells.index += 1
    ring = [
        _to_crs(pixels.transform, cells["column"] + side * right, cells["row"] + side * below).T
        for right, below in ((0, 0), (1, 0), (1, 1), (0, 1))
    ]
    squares = gpd.GeoSeries(shapely.polygons(np.stack(ring, axis=1)), cells.index, pixels.crs)
    middle = shapely.get_coordinates(squares.centroid.to_crs("EPSG:4326"))
    cells["id"] = [f"{lat:.4f} {lon:.4f}" for lon, lat in middle]
    notes.assume(
        pixels.name,
        f"each pixel is a count of people. Those near the stops are gathered into cells of "
        f"{side * pixels.size_m:,.0f} m; `cell` and `within` change that.",
    )
    notes.label(pixels.name, "The population is a gridded estimate.")
    return Table(pixels.name, cells[["id", "population"]], notes, shapes=squares), cells[
        ["lon", "lat"]
    ]

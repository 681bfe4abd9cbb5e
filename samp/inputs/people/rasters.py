"""A raster of people per pixel, such as GHSL's or WorldPop's, read only around the stops."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from samp.errors import SampError, some
from samp.geodesy import centres_of_people, near_longitude, nearest
from samp.inputs.tabular.table import Table
from samp.notes import Notes

SUFFIXES = (".tif", ".tiff")
WITHIN_M = 1500.0
_CELLS_M = (500, 1000, 2000, 4000)
_MOST_CELLS = 1000
_MOST_PER_M2 = 2  # people; the densest quarters on Earth have a fifth of that
_FILL_VALUES = (999_999, 99_999, 65_535, 32_767, 9999, 999, 255, 254)
_COMMON = 0.02  # of the pixels that hold anything
_OUTLYING = 5  # times the next highest value
_DEGREE_M = 111_000


@dataclass(frozen=True)
class Pixels:
    """The inhabited pixels of a raster."""

    name: str
    people: pd.DataFrame  # population, lon, lat; row and column in the whole raster
    size_m: float
    transform: tuple[float, ...]  # of a column and a row into the raster's CRS
    crs: str


def is_raster(path: str) -> bool:
    """Whether a file's name is that of a raster."""
    return path.lower().endswith(SUFFIXES)


def _to_crs(transform: tuple[float, ...], column: np.ndarray, row: np.ndarray) -> np.ndarray:
    return np.reshape(transform[:6], (2, 3)) @ np.array([column, row, np.ones(len(row))])


def _windows(raster: Any, projected: pyproj.Transformer, box: np.ndarray) -> Iterator[Any]:
    """The parts of the raster within a box of degrees: two, if that spans the antimeridian."""
    from rasterio.windows import Window

    west, south, east, north = box
    for turns in (-360, 0, 360):
        ends = max(west + turns, -180), min(east + turns, 180)
        if ends[0] >= ends[1]:
            continue
        left, bottom, right, top = projected.transform_bounds(ends[0], south, ends[1], north)
        corners = np.array([left, left, right, right]), np.array([bottom, top, bottom, top])
        columns, rows = _to_crs(tuple(~raster.transform), *corners)
        (row, last_row), (column, last_column) = (
            np.clip([math.floor(corners.min()), math.ceil(corners.max())], 0, most).tolist()
            for corners, most in ((rows, raster.height), (columns, raster.width))
        )
        yield Window(column, row, last_column - column, last_row - row)


def _note_what_is_not_read(
    raster: Any, projected: pyproj.Transformer, stops: pd.DataFrame, name: str, notes: Notes
) -> None:
    if raster.count > 1:
        notes.warn(
            name,
            f"has {raster.count} bands, and only the first is read. If they are groups of people, "
            "add them up into one band.",
        )
    x, y = projected.transform(stops["lon"].to_numpy(), stops["lat"].to_numpy())
    column, row = _to_crs(tuple(~raster.transform), x, y)
    is_inside = (column >= 0) & (column <= raster.width) & (row >= 0) & (row <= raster.height)
    if is_inside.any() and not is_inside.all():
        notes.warn(
            name,
            f"ends inside the served area: {(~is_inside).sum():,} of {len(stops):,} stops lie "
            f"beyond the raster, such as {some(stops['name'][~is_inside], 3)}. Nobody is counted "
            "there. Merge it with the next tile.",
        )


def _is_fill(values: np.ndarray, pixel_m: float) -> np.ndarray:
    """A mark for no data that the file does not declare: far too many people, or a usual mark."""
    is_fill = ~(values <= _MOST_PER_M2 * pixel_m**2)
    for mark in _FILL_VALUES:
        is_mark = values == mark
        next_highest = values[~is_fill & ~is_mark].max(initial=0)
        is_common = is_mark.mean() >= _COMMON and is_mark.sum() > 2
        if next_highest < mark and (is_common or mark > _OUTLYING * next_highest > 0):
            is_fill |= is_mark
    return is_fill


def read_pixels(
    path: Path, stops: pd.DataFrame, within_m: float, crs: str | None, notes: Notes
) -> Pixels:
    """Read the part of a raster that lies within some distance of the stops."""
    import rasterio

    margin = within_m / _DEGREE_M / np.array([np.cos(np.radians(stops["lat"].abs().max())), 1])
    degrees = np.column_stack([near_longitude(stops["lon"], stops["lon"].iloc[0]), stops["lat"]])
    box = np.r_[degrees.min(axis=0) - margin, degrees.max(axis=0) + margin]
    parts = []
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.open(path, driver="GTiff") as raster,
        ):
            if not (crs := crs or (raster.crs and raster.crs.to_wkt())):
                raise SampError(f"{path.name}: has no CRS. Set `crs` to a code such as ESRI:54009.")
            projected = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
            _note_what_is_not_read(raster, projected, stops, path.name, notes)
            for window in _windows(raster, projected, box):
                values = raster.read(1, window=window, masked=True).astype(float).filled(0)
                down, across = np.nonzero(values > 0)
                cells = {"row": window.row_off + down, "column": window.col_off + across}
                parts.append(pd.DataFrame({"population": values[down, across], **cells}))
            transform = tuple(raster.transform)
            scale = raster.scales[0]
    except (rasterio.errors.RasterioError, pyproj.exceptions.ProjError) as error:
        raise SampError(
            f"{path.name}: cannot be read as a GeoTIFF ({error}). "
            "Download it again, or check `crs`."
        ) from error
    people = pd.concat(parts, ignore_index=True)

    def position(right: float, below: float) -> tuple[np.ndarray, np.ndarray]:
        x, y = _to_crs(transform, people["column"] + right, people["row"] + below)
        return projected.transform(x, y, direction="INVERSE")

    people["lon"], people["lat"] = position(0.5, 0.5)
    sizes = pyproj.Geod(ellps="WGS84").inv(*position(0.5, 0), *position(0.5, 1))[2]
    size = float(np.median(sizes)) if len(people) else 0.0
    if (
        len(people)
        and (is_fill := _is_fill(people["population"].to_numpy(), size / scale**0.5)).any()
    ):
        notes.warn(
            path.name,
            f"{is_fill.sum():,} pixels hold {people['population'][is_fill].max():.10g}, which is "
            "taken as a mark for no data, and not as people.",
        )
        people = people[~is_fill]
    people = people[nearest(stops, people["lon"], people["lat"])[0] <= within_m]
    if people.empty:
        raise SampError(
            f"{path.name}: has nobody within {within_m / 1000:g} km of a stop. Check that it "
            "covers the feed's city, and its `crs`."
        )
    people = people.assign(population=scale * people["population"]).reset_index(drop=True)
    return Pixels(path.name, people, size, transform, crs)


def _gathered(pixels: Pixels, side: int) -> pd.DataFrame:
    """Squares of `side` pixels, counted from the CRS's origin so that a clipped copy agrees."""
    people = pixels.people
    (width, _, left, _, height, top, *_) = pixels.transform
    offset = {"column": round(left / width), "row": round(top / height)}
    corner = {axis: people[axis] - (people[axis] + offset[axis]) % side for axis in offset}
    by_cell = [corner["row"], corner["column"]]
    cells = centres_of_people(people, by_cell)
    return cells.assign(population=people["population"].groupby(by_cell).sum()).reset_index()


def as_cells(pixels: Pixels, cell_m: float | None, notes: Notes) -> tuple[Table, pd.DataFrame]:
    """The pixels as a table of square cells, and where in each cell its people are."""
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
    middles = gpd.GeoSeries(shapely.centroid(squares.to_numpy()), crs=pixels.crs)
    middle = shapely.get_coordinates(middles.to_crs("EPSG:4326"))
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

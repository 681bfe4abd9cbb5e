"""Where in an area its people are."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from samp.config.sources import People
from samp.geodesy import centres_of_people, nearest
from samp.inputs.people.rasters import is_raster, read_pixels
from samp.inputs.tabular.formats import Fits, read_table
from samp.inputs.tabular.positions import centres, need_shapes
from samp.inputs.tabular.table import Table
from samp.notes import Notes

POPULATIONS = ["population", "pop", "pop10", "pop20", "pop2010", "pop2020", "total_population"]
POPULATIONS += ["total_pop", "pop_total", "totpop", "residents", "inhabitants", "people"]
POPULATIONS += ["populacao", "poblacion", "einwohner"]
# The totals of the US Census Bureau's tables, and of Eurostat's grid.
POPULATIONS += ["B01003_001E", "P1_001N", "P001001", "DP05_0001E", "S0101_C01_001E", "B01001_001E"]
POPULATIONS += ["B03002_001E", "B02001_001E", "TOT_P_2021", "TOT_P_2018", "TOT_P"]


def has_people(source: People) -> Fits:
    """A test of whether a sheet or a layer has a column of residents."""
    return lambda table: table.find(source.population, POPULATIONS)


def inside(areas: pd.DataFrame, people: pd.DataFrame, area: pd.Series) -> np.ndarray:
    """The areas' positions. One outside its polygon moves to the nearest of its `people` inside."""
    degrees = areas[["lon", "lat"]].to_numpy(copy=True)
    shapes = areas["shape"].to_numpy()
    for row in np.flatnonzero(
        (shapely.get_dimensions(shapes) == 2) & ~shapely.intersects_xy(shapes, degrees)
    ):
        inside = people[(area == areas.index[row]).to_numpy()]
        inside = inside[shapely.intersects_xy(shapes[row], inside["lon"], inside["lat"])]
        if len(inside):
            degrees[row] = inside[["lon", "lat"]].iloc[
                nearest(inside, degrees[[row], 0], degrees[[row], 1])[1][0]
            ]
        else:
            degrees[row] = shapely.point_on_surface(shapes[row]).coords[0]
    return degrees


def read_finer(source: People, stops: pd.DataFrame, reach_m: float, notes: Notes) -> pd.DataFrame:
    """The points of residents in a finer table or raster."""
    if is_raster(source.path):
        return read_pixels(Path(source.path), stops, reach_m, source.crs, notes).people
    table = read_table(source, notes, has_people(source))
    people = table.counts(table.need(source.population, POPULATIONS, "population"), whole=True)
    return (
        centres(need_shapes(table, source))
        .assign(population=people)
        .query("population > 0")
        .dropna()
    )


def where_people_are(places: pd.DataFrame, finer: pd.DataFrame, table: Table) -> pd.DataFrame:
    """The places, each moved to the centre of the finer points of people within it."""
    points = shapely.points(finer[["lon", "lat"]].to_numpy())
    area, point = shapely.STRtree(points).query(places["shape"].to_numpy(), "intersects")
    people = finer.iloc[point].reset_index(drop=True)
    area = pd.Series(places.index[area])
    middles = centres_of_people(people, area)
    moved = places.copy()
    moved.update(middles)
    moved[["lon", "lat"]] = inside(moved, people, area)
    table.notes.read(table.name, f"{len(middles):,} of its polygons count where their people are.")
    return moved

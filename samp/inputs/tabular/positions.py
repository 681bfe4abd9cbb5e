"""Where each row of a table is, and how far that is from the stops."""

import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from samp.config.sources import PlaceSource
from samp.errors import SampError
from samp.geodesy import near_longitude, nearest
from samp.inputs.tabular import numerals
from samp.inputs.tabular.table import Table, is_blank

WGS84 = "EPSG:4326"
POSITION = "position"
LATITUDES = ["lat", "latitude", "intptlat", "intptlat10", "intptlat20", "stop_lat", "latitud"]
LATITUDES += ["y", "point_y", "ycoord", "northing"]
LONGITUDES = ["lon", "long", "lng", "longitude", "intptlong", "intptlon", "intptlon10"]
LONGITUDES += ["intptlon20", "stop_lon", "longitud", "x", "point_x", "xcoord", "easting"]
_NUMBER = r"\s*([-+\u2212]?\d{1,3}\.\d+)\s*"
_PAIR = re.compile(rf"\({_NUMBER}[,;]{_NUMBER}\)|^{_NUMBER}[,;]{_NUMBER}$")
_WKT = re.compile(r"(?i)(SRID=\d+;)?\s*((MULTI)?(POINT|POLYGON)\s*[ZM]*\s*\(.*)", re.DOTALL)


_ANGLES = re.compile(r"(?i)(\d.*?[NS])[,; ]*(\d.*[EW])")
# A cell of Eurostat's grid is named by its size and its lower left corner, in EPSG:3035.
_GRID_CELL = (
    r"^(?:[A-Z]{2}_)?(?:CRS3035RES)?(?:(?P<size>\d+)(?P<unit>k?m))?N(?P<y>\d{3,7})E(?P<x>\d{3,7})$"
)


def _grid_cells(ids: pd.Series) -> gpd.GeoSeries:
    parts = ids.astype("str").str.extract(_GRID_CELL)
    x, y, size = (parts[part].astype(float) for part in ("x", "y", "size"))
    size = (size * np.where(parts["unit"] == "km", 1000, 1)).fillna(1000)
    # The short form leaves off as many zeros as the size ends in.
    step = 10.0 ** np.select([size % 10**n == 0 for n in (4, 3, 2, 1)], [4, 3, 2, 1], 0)
    x, y = (axis * np.where(ids.str.contains("RES"), 1, step) for axis in (x, y))
    return gpd.GeoSeries(shapely.box(x, y, x + size, y + size), ids.index, "EPSG:3035")


def _axis(table: Table, column: str, hemispheres: str, crs: str | None) -> pd.Series:
    text = table.text(column)
    # Degrees have no thousands, so 40.001 can be read only one way.
    plain_degrees = not crs and text.str.fullmatch(r"-?\d{1,3}[.,]\d{3}|").all()
    if (
        not plain_degrees
        and not text.str.contains(
            r"(?i)[\u00b0\u00ba\u02da:]|\d *[NSEW]$|^[NSEW] *\d|\d \d\d?\b"
        ).any()
    ):
        return table.numbers(column)
    values = text.map(lambda cell: numerals.degrees(cell, hemispheres)).astype(float)
    problem = f"{column} is not in degrees, such as 40\u00b003'36\"{hemispheres[0]}. Correct it."
    table.refuse(values.isna() & ~text.map(is_blank).astype(bool), column, problem)
    return values


def _from_text(text: str) -> shapely.Geometry | None:
    if angles := len(text) < 60 and _ANGLES.fullmatch(text):
        north = numerals.degrees(angles[1], "NS")
        east = numerals.degrees(angles[2], "EW")
        if north is not None and east is not None:
            return shapely.Point(east, north)
    if wkt := _WKT.fullmatch(text):
        return shapely.from_wkt(wkt[2], on_invalid="ignore")
    if pairs := _PAIR.findall(text):
        lat, lon = (float(part.replace("\u2212", "-")) for part in pairs[-1] if part)
        return shapely.Point(lon, lat)
    return None


def _is_grid(table: Table) -> bool:
    """Eurostat's x and y beside its IDs are corners, in its own CRS."""
    return bool(table.find(None, ["grd_id"])) and not table.find(None, ["lat", "latitude"])


def _as_written(table: Table, source: PlaceSource) -> gpd.GeoSeries | None:
    named = source.lat or source.lon or source.geometry
    if table.shapes is not None and not named:
        return table.shapes
    lat, lon = table.find(source.lat, LATITUDES), table.find(source.lon, LONGITUDES)
    if lat and lon and not source.geometry and (named or not _is_grid(table)):
        x = _axis(table, lon, "EW", source.crs)
        y = _axis(table, lat, "NS", source.crs)
        return gpd.GeoSeries.from_xy(x, y).where(x.notna() & y.notna())
    sample = table.rows(np.arange(len(table)) < 50)
    for column in (
        [table.need(source.geometry, (), "geometry")] if source.geometry else table.cells.columns
    ):
        if sample.text(column).str.match(_GRID_CELL).all():
            return _grid_cells(table.text(column))
        if source.geometry or sample.text(column).map(_from_text).notna().mean() >= 0.5:
            return gpd.GeoSeries(table.text(column).map(_from_text).tolist(), table.cells.index)
    return None


def read_shapes(table: Table, source: PlaceSource) -> gpd.GeoSeries | None:
    """Each row's point or polygon, or None if the table has no positions at all.

    They are in WGS 84, and missing where a row has no position.
    """
    table = replace(table, cause=POSITION)
    if (shapes := _as_written(table, source)) is None:
        return None
    shapes = shapes.where(~shapes.is_empty).force_2d()
    try:
        shapes = shapes.set_crs(source.crs or shapes.crs or WGS84, allow_override=True)
        shapes = shapes.to_crs(WGS84)
    except pyproj.exceptions.ProjError as error:
        raise SampError(
            f"{table.name}: its CRS is not known. Set `crs` to a code such as EPSG:3435."
        ) from error
    extent = shapes.bounds.abs()
    table.refuse(
        (extent > 360).any(axis=1),
        None,
        "the coordinates are not degrees. If they are projected, set `crs`, such as EPSG:3435.",
    )
    table.refuse(
        (extent[["miny", "maxy"]] > 90).any(axis=1),
        None,
        "the latitude is past 90. Correct it: latitude and longitude may be swapped.",
    )
    return shapes.make_valid()


def need_shapes(table: Table, source: PlaceSource) -> gpd.GeoSeries:
    """Each row's point or polygon, or an error if the table has no positions."""
    if (shapes := read_shapes(table, source)) is None:
        raise SampError(
            f"{table.name}: no coordinates found. Set `lat` and `lon`, or `geometry`, to its "
            f"columns: {table.headings}."
        )
    return shapes


def centres(shapes: gpd.GeoSeries) -> pd.DataFrame:
    """Each shape's centroid or, where that lies outside a polygon, a point inside it."""
    drawn = shapes.to_numpy().copy()
    west, _, east, _ = shapely.bounds(drawn).T
    is_split = east - west > 180  # by the antimeridian
    drawn[is_split] = shapely.make_valid(
        shapely.transform(
            drawn[is_split], lambda degrees: np.column_stack([degrees[:, 0] % 360, degrees[:, 1]])
        )
    )
    points = shapely.centroid(drawn)
    outside = (shapely.get_dimensions(drawn) == 2) & ~shapely.intersects(drawn, points)
    points[outside] = shapely.point_on_surface(drawn[outside])
    return pd.DataFrame(
        {"lon": near_longitude(shapely.get_x(points), 0), "lat": shapely.get_y(points)},
        shapes.index,
    )


def metres_from_stops(
    table: Table, positions: pd.DataFrame, stops: pd.DataFrame, too_far: float, label: str | None
) -> np.ndarray:
    """Each row's distance from the nearest stop.

    Infinite for a row with no position. Swapped coordinates are an error.
    """
    known = positions["lon"].notna().to_numpy()
    metres, swapped = np.full((2, len(positions)), np.inf)
    lon, lat = positions["lon"][known], positions["lat"][known]
    metres[known] = nearest(stops, lon, lat)[0]
    swapped[known] = nearest(stops, lat, lon)[0]
    replace(table, cause=POSITION).refuse(
        (metres > too_far) & (swapped <= too_far),
        label,
        "latitude and longitude look swapped: the other way round, the place is near the stops. "
        "Swap them, or the `lat` and `lon` settings.",
    )
    return metres

"""Where each row of a table is, and how far that is from the stops."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from samp.config.sources import PlaceSource
from samp.errors import SampError
from samp.geodesy import nearest
from samp.inputs.table import Table

WGS84 = "EPSG:4326"
LATITUDES = ["lat", "latitude", "intptlat", "intptlat10", "intptlat20", "stop_lat", "latitud"]
LATITUDES += ["y", "point_y", "ycoord", "northing"]
LONGITUDES = ["lon", "long", "lng", "longitude", "intptlong", "intptlon", "intptlon10"]
LONGITUDES += ["intptlon20", "stop_lon", "longitud", "x", "point_x", "xcoord", "easting"]
_NUMBER = r"\s*([-+\u2212]?\d{1,3}\.\d+)\s*"
_PAIR = re.compile(rf"\({_NUMBER}[,;]{_NUMBER}\)|^{_NUMBER}[,;]{_NUMBER}$")
_WKT = re.compile(r"(?i)(SRID=\d+;)?\s*((MULTI)?(POINT|POLYGON)\s*[ZM]*\s*\(.*)", re.DOTALL)


def _from_text(text: str) -> shapely.Geometry | None:
    if wkt := _WKT.fullmatch(text):
        return shapely.from_wkt(wkt[2], on_invalid="ignore")
    if pairs := _PAIR.findall(text):
        lat, lon = (float(part.replace("\u2212", "-")) for part in pairs[-1] if part)
        return shapely.Point(lon, lat)
    return None


def _as_written(table: Table, source: PlaceSource) -> gpd.GeoSeries | None:
    named = source.lat or source.lon or source.geometry
    if table.shapes is not None and not named:
        return table.shapes
    lat, lon = table.find(source.lat, LATITUDES), table.find(source.lon, LONGITUDES)
    if lat and lon and not source.geometry:
        x, y = table.numbers(lon), table.numbers(lat)
        return gpd.GeoSeries.from_xy(x, y).where(x.notna() & y.notna())
    sample = table.rows(np.arange(len(table)) < 50)
    for column in (
        [table.need(source.geometry, (), "geometry")] if source.geometry else table.cells.columns
    ):
        if source.geometry or sample.text(column).map(_from_text).notna().mean() >= 0.5:
            return gpd.GeoSeries(table.text(column).map(_from_text).tolist(), table.cells.index)
    return None


def read_shapes(table: Table, source: PlaceSource) -> gpd.GeoSeries | None:
    """In WGS 84, and missing where a row has no position. None if the table has no positions."""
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
    if (shapes := read_shapes(table, source)) is None:
        raise SampError(
            f"{table.name}: no coordinates found. Set `lat` and `lon`, or `geometry`, to its "
            f"columns: {table.headings}."
        )
    return shapes


def centres(shapes: gpd.GeoSeries) -> pd.DataFrame:
    points = shapely.centroid(shapes.to_numpy())
    return pd.DataFrame({"lon": shapely.get_x(points), "lat": shapely.get_y(points)}, shapes.index)


def metres_from_stops(
    table: Table, at: pd.DataFrame, stops: pd.DataFrame, too_far: float, label: str | None
) -> np.ndarray:
    """Infinite for a row with no position. Swapped coordinates are an error."""
    known, metres, swapped = at["lon"].notna().to_numpy(), *np.full((2, len(at)), np.inf)
    lon, lat = at["lon"][known], at["lat"][known]
    metres[known], swapped[known] = nearest(stops, lon, lat)[0], nearest(stops, lat, lon)[0]
    table.refuse(
        (metres > too_far) & (swapped <= too_far),
        label,
        "latitude and longitude look swapped: the other way round, the place is near the stops. "
        "Swap them, or the `lat` and `lon` settings.",
    )
    return metres

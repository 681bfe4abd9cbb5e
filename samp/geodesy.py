"""Distances on the ground between positions in degrees."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

_EARTH_RADIUS_M = 6_371_000
_DEGREE_M = np.radians(_EARTH_RADIUS_M)


def on_sphere(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Points in metres from the Earth's centre; nearby, their distances are those on the ground."""
    lon, lat = np.radians(np.asarray(lon, float)), np.radians(np.asarray(lat, float))
    axes = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return _EARTH_RADIUS_M * np.column_stack(axes)


def near_longitude(lon: Any, middle: float) -> np.ndarray:
    """The same meridians, within 180 degrees of one, so that none jumps at the antimeridian."""
    lon = np.asarray(lon, float)
    return lon + 360 * np.round((middle - lon) / 360)


def flattened(degrees: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """Positions as metres east and north of an origin, which must lie within the same city."""
    east = (near_longitude(degrees[..., 0], origin[0]) - origin[0]) * np.cos(np.radians(origin[1]))
    return _DEGREE_M * np.stack([east, degrees[..., 1] - origin[1]], axis=-1)


def in_degrees(metres: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """Metres east and north of an origin as degrees: the reverse of `flattened`."""
    degrees = origin + metres / _DEGREE_M / [np.cos(np.radians(origin[1])), 1]
    return np.stack([near_longitude(degrees[..., 0], 0), degrees[..., 1]], axis=-1)


def nearest(among: pd.DataFrame, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Metres to the nearest row of `among`, and its number."""
    return KDTree(on_sphere(among["lon"], among["lat"])).query(on_sphere(lon, lat))


def pairs_within(points: np.ndarray, metres: float) -> np.ndarray:
    """`[pair, 2]`: the rows of any two points that are so close."""
    return KDTree(points).query_pairs(metres, output_type="ndarray")


def groups_of(pairs: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` rows: a number that it shares with all that a chain of pairs leads to."""
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), (count, count))
    return connected_components(links, directed=False)[1]


def centres_of_people(people: pd.DataFrame, by: Any) -> pd.DataFrame:
    """For each group of rows: the mean `lon` and `lat` of its `population`."""
    middle = people["lon"].iloc[0] if len(people) else 0
    positions = people[["lat"]].assign(lon=near_longitude(people["lon"], middle))
    sums = positions.mul(people["population"], axis=0).groupby(by).sum()
    centres = sums.div(people["population"].groupby(by).sum(), axis=0)
    return centres.assign(lon=near_longitude(centres["lon"], 0))[["lon", "lat"]]

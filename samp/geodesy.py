"""Distances on the ground between positions in degrees."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

_EARTH_RADIUS_M = 6_371_000


def on_sphere(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Points in metres from the Earth's centre; nearby, their distances are those on the ground."""
    lon, lat = np.radians(np.asarray(lon, float)), np.radians(np.asarray(lat, float))
    axes = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return _EARTH_RADIUS_M * np.column_stack(axes)


def nearest(among: pd.DataFrame, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Metres to the nearest row of `among`, and its number."""
    return KDTree(on_sphere(among["lon"], among["lat"])).query(on_sphere(lon, lat))

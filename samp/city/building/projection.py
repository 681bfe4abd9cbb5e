"""The plane in which distances are measured."""

import numpy as np
import pandas as pd
import pyproj

from samp.errors import SampError
from samp.geodesy import near_longitude


def choose_crs(stops: pd.DataFrame, given: str | None) -> str:
    """The plane to measure in: the one that is given, or else the stops' UTM zone."""
    if given is None:
        middle = np.median(near_longitude(stops["lon"], stops["lon"].iloc[0]))
        zone = int((middle + 180) // 6) % 60 + 1
        return f"EPSG:{(32600 if stops['lat'].median() >= 0 else 32700) + zone}"
    try:
        if pyproj.CRS(given).is_projected:
            return given
    except pyproj.exceptions.CRSError:
        pass
    raise SampError(f"clusters.crs: '{given}' is not a projected CRS. Use a code like EPSG:32616.")


def project(places: pd.DataFrame, crs: str) -> pd.DataFrame:
    """The same rows with x and y, in metres whatever the CRS's own unit."""
    to_plane = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    metres = pyproj.CRS(crs).axis_info[0].unit_conversion_factor
    x, y = metres * np.array(to_plane.transform(places["lon"].to_numpy(), places["lat"].to_numpy()))
    if not np.isfinite([x, y]).all():
        raise SampError(
            f"clusters.crs: some places lie outside {crs}. Correct them, or set another."
        )
    return places.assign(x=x, y=y)

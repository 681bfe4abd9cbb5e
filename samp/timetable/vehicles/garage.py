"""How long a vehicle takes between its garage and a stop."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from samp.errors import SampError
from samp.geodesy import on_sphere

Garages = Sequence[tuple[float, float]]  # latitude and longitude

USUAL_S = 600  # where the garage is not known
EMPTY_KM_PER_H = 25  # in a straight line
_FARTHEST_M = 100_000


def garage_seconds(points: np.ndarray, garages: Garages) -> np.ndarray:
    """By stop: the run from the nearest garage, or back to it."""
    if not garages:
        return np.full(len(points), USUAL_S, np.int32)
    lat, lon = np.transpose(garages)
    positions = on_sphere(lon, lat)
    for garage, metres in zip(garages, KDTree(points).query(positions)[0], strict=True):
        if metres > _FARTHEST_M:
            raise SampError(
                f"service.garage: {list(garage)} is {metres / 1000:,.0f} km from the nearest stop. "
                "Write its latitude first, and then its longitude."
            )
    metres = KDTree(positions).query(points)[0]
    return np.rint(3.6 * metres / EMPTY_KM_PER_H).astype(np.int32)

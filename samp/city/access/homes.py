"""Where in its area a community's people live, for plans that could aim at its one point."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from samp.geodesy import flattened, in_degrees

_MOST_HOMES = 768  # in a city; each is a lane of the router on the way home
_HOMES_EACH = (2, 8)
_CANDIDATES = 256
_RADIUS_M = (150, 1000)
_NEIGHBOURS = 3
_FEWEST_DOORS = 12  # with fewer, the streets do not show where people live


def homes_each(communities: int) -> int:
    """How many homes stand for each community, in a city that has so many."""
    return int(np.clip(_MOST_HOMES // communities, *_HOMES_EACH))


def _areas(communities: pd.DataFrame, origin: np.ndarray) -> list[shapely.Geometry]:
    """Each one's polygon or else a disc, of the area that it would have in an even grid."""
    points = flattened(communities[["lon", "lat"]].to_numpy(), origin)
    apart = KDTree(points).query(points, range(2, 2 + _NEIGHBOURS))[0]
    radii = np.where(np.isfinite(apart), apart, apart[:, :1]).mean(axis=1) / np.sqrt(np.pi)
    stored = communities.get("geometry", [None] * len(points))
    return [
        shapely.transform(shapely.from_wkb(outline), lambda degrees: flattened(degrees, origin))
        if isinstance(outline, bytes)
        else shapely.Point(point).buffer(np.clip(radius, *_RADIUS_M))
        for outline, point, radius in zip(stored, points, radii, strict=True)
    ]


def _evenly(area: shapely.Geometry, square: np.ndarray) -> np.ndarray:
    low, high = np.reshape(area.bounds, (2, 2))
    points = low + square * (high - low)
    inside = points[shapely.contains_xy(area, points)]
    return inside if len(inside) else shapely.get_coordinates(area.point_on_surface())


def _one_from_each_part(points: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """The points are halved across their longer side, again and again, into parts of one size."""
    if count == 1 or len(points) < count:
        return points[rng.integers(len(points), size=count)]
    points = points[np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")]
    half = count // 2
    cut = len(points) * half // count
    parts = (points[:cut], half), (points[cut:], count - half)
    return np.concatenate([_one_from_each_part(*part, rng) for part in parts])


def spread(communities: pd.DataFrame, doors: np.ndarray, seed: int) -> pd.DataFrame:
    """Draw `homes_each` positions in the area of each community in turn.

    They are drawn from the `doors` within its area, which are positions along residential streets;
    where it has few, from the whole area.
    """
    from scipy.stats import qmc  # it is slow to import, and few runs spread their homes

    rng = np.random.default_rng(seed)
    origin = communities[["lon", "lat"]].to_numpy()[0]
    doors = flattened(doors, origin)
    along_streets = shapely.STRtree(shapely.points(doors))
    square = qmc.Halton(2, seed=rng).random(_CANDIDATES)
    homes = []
    for area in _areas(communities, origin):
        candidates = doors[np.sort(along_streets.query(area, "contains"))]
        candidates = candidates if len(candidates) >= _FEWEST_DOORS else _evenly(area, square)
        homes.append(_one_from_each_part(candidates, homes_each(len(communities)), rng))
    return pd.DataFrame(in_degrees(np.concatenate(homes), origin), columns=["lon", "lat"])

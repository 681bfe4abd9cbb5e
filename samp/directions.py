"""Which way each of a route's patterns goes."""

import numpy as np
from scipy.spatial import KDTree

_BESIDE_M = 400
_CLEARLY = 0.7  # of a pattern's hops


def _progress(path: np.ndarray, main: KDTree) -> tuple[float, float]:
    """The share of its hops that go along the main path, less those against it.

    First of all its hops; then counting only those that lie beside the main path.
    """
    metres, place = main.query(path)
    steps = np.sign(np.diff(place))
    beside = np.maximum(metres[1:], metres[:-1]) <= _BESIDE_M
    return float(steps.mean()), float((steps * beside).mean())


def directions_of(paths: list[np.ndarray], stated: np.ndarray, trips: np.ndarray) -> np.ndarray:
    """Each pattern's direction, 0 or 1, from its `paths` and the feed's `stated` directions.

    Where the feed gives both, they hold unless a pattern's stops clearly say otherwise.
    """
    stated = np.char.replace(np.asarray(stated, str), ".0", "")
    given = (stated == "1").astype(int)
    busiest = int(trips.argmax())
    main = KDTree(paths[busiest])
    roughly, clearly = np.array([_progress(path, main) for path in paths]).T
    by_stops = given[busiest] ^ (roughly < 0)
    if set(stated) != {"0", "1"}:
        return by_stops
    return np.where(abs(clearly) >= _CLEARLY, by_stops, given)

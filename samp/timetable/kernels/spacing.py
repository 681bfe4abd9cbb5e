"""The gaps between a line's trips, and which of today's trips the new ones copy."""

import numpy as np

from samp.compute.simd import kernel

_ROUNDING_S = 60
_HOUR_S = 3600
_BUNCHED = 0.25  # two trips nearer than this share of their neighbours' gaps run as one


@kernel
def bunched(times: np.ndarray, shortest_s: float) -> int:
    """How many gaps are under the shortest headway, or far shorter than those either side."""
    gaps = np.diff(times)
    count = 0
    for gap in range(len(gaps)):
        before = gaps[gap - 1] if gap else _HOUR_S
        after = gaps[gap + 1] if gap + 1 < len(gaps) else _HOUR_S
        count += gaps[gap] < max(shortest_s - _ROUNDING_S, _BUNCHED * min(before, after, _HOUR_S))
    return count


@kernel
def in_proportion(
    places: np.ndarray, trips: np.ndarray, kinds: np.ndarray, due: np.ndarray, pinned: np.ndarray
) -> np.ndarray:
    """For each place among some trips, the nearest one of the kind that is most behind its share.

    `due[trip, kind]` is how many of each kind there should be up to that trip.
    """
    given = np.zeros(due.shape[1])
    like = np.empty(len(places), np.int64)
    for row, place in enumerate(places):
        apart = np.abs(trips - place - 1e-6)
        nearest = apart.argmin()
        kind = kinds[nearest]
        if apart[nearest] >= 1e-3 or (len(places) < len(trips) and not pinned[nearest]):
            behind = due[nearest] - given
            behind[kind] += 0.01
            kind = behind.argmax()
        given[kind] += 1
        like[row] = trips[np.where(kinds == kind, apart, np.inf).argmin()]
    return like

"""Whether the gaps between a line's trips can be lived with."""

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

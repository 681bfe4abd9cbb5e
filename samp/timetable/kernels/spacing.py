"""Whether the gaps between a line's trips can be lived with."""

import numpy as np

from samp.compute.simd import kernel

_ROUNDING_S = 60
_HOUR_S = 3600
_BUNCHED = 0.25  # two trips nearer than this share of their neighbours' gaps run as one


@kernel
def _gap_at(times: np.ndarray, moment: int) -> int:
    """The gap in which a moment falls; 0 before the first time and after the last."""
    after = np.searchsorted(times, moment)
    return times[after] - times[after - 1] if 0 < after < len(times) else 0


@kernel
def too_long(today: np.ndarray, planned: np.ndarray, longest_s: float, leeway_s: float) -> bool:
    """A planned gap may be as long as the longest of today's at its start, middle or end."""
    for gap in range(len(planned) - 1):
        begin = np.int64(planned[gap])
        end = np.int64(planned[gap + 1])
        allowed = longest_s
        for moment in (begin + 1, (begin + end) // 2, end):
            allowed = max(allowed, _gap_at(today, moment))
        if end - begin > allowed + max(leeway_s, _ROUNDING_S):
            return True
    return False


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

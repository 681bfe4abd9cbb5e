"""Rows of sorted times, such as the departures from each of some stops."""

from typing import NamedTuple

import numpy as np

from samp.compute.simd import kernel


class Times(NamedTuple):
    """Rows of sorted times. Row `n` is `seconds[starts[n]:starts[n + 1]]`."""

    starts: np.ndarray
    seconds: np.ndarray

    @property
    def counts(self) -> np.ndarray:
        """How many times each row has."""
        return np.diff(self.starts)

    def row(self, number: int) -> np.ndarray:
        """One row's times."""
        return self.seconds[self.starts[number] : self.starts[number + 1]]


def times_by_row(row: np.ndarray, seconds: np.ndarray, rows: int) -> Times:
    """Rows of times, from each time and the row that it belongs in."""
    later_s = 2**19  # more than any time is before the day's midnight
    keys = np.sort(row.astype(np.int64) << 21 | (seconds + later_s))
    starts = np.searchsorted(keys, np.arange(rows + 1) << 21)
    return Times(starts, (keys & (2**21 - 1)) - later_s)


@kernel
def row_of(times: Times, number: int) -> np.ndarray:
    """One row's times, for a kernel."""
    return times.seconds[times.starts[number] : times.starts[number + 1]]


@kernel
def differs(one: Times, other: Times) -> np.ndarray:
    """By row: whether two sets of times differ."""
    rows = len(one.starts) - 1
    found = np.zeros(rows, np.bool_)
    for row in range(rows):
        found[row] = not np.array_equal(row_of(one, row), row_of(other, row))
    return found


@kernel
def merged(repeated: Times, others: Times) -> Times:
    """Merge each row of the `others` with a row of the `repeated`, which start over at the end."""
    rows = len(others.starts) - 1
    period = len(repeated.starts) - 1
    starts = np.zeros(rows + 1, np.int64)
    seconds = np.empty(len(others.seconds) + rows // period * len(repeated.seconds), np.int64)
    for row in range(rows):
        left = row_of(repeated, row % period)
        right = row_of(others, row)
        starts[row + 1] = starts[row] + len(left) + len(right)
        taken = 0
        for place in range(len(left) + len(right)):
            other = place - taken
            if other == len(right) or (taken < len(left) and left[taken] <= right[other]):
                seconds[starts[row] + place] = left[taken]
                taken += 1
            else:
                seconds[starts[row] + place] = right[other]
    return Times(starts, seconds)

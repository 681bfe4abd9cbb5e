"""A quick estimate of the riders whom a line's new departures would keep waiting."""

import numpy as np

from samp.compute.simd import kernel
from samp.timetable.kernels.times import Times, row_of

_LONGEST_WAIT_S = 3600


@kernel
def kept_waiting(
    today: Times, planned: Times, row: np.ndarray, leaves: np.ndarray, noticed_s: int
) -> np.ndarray:
    """For each of today's departures: the share of its riders who would leave noticeably later.

    They come evenly since the departure before it, and take the first that the plan offers.
    """
    shares = np.zeros(len(row))
    for place in range(len(row)):
        before = row_of(today, row[place])
        after = row_of(planned, row[place])
        previous = np.searchsorted(before, leaves[place]) - 1
        since = leaves[place] - _LONGEST_WAIT_S
        if previous >= 0:
            since = max(since, before[previous])
        in_time = np.searchsorted(after, leaves[place] + noticed_s) - 1
        served_until = max(after[in_time], since) if in_time >= 0 else since
        shares[place] = max(leaves[place] - served_until, 0) / (leaves[place] - since)
    return shares

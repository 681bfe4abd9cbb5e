"""Notice a feed that has been cut to part of the day."""

from collections.abc import Collection

import numpy as np

from samp.config.values import clock
from samp.timetable.runs import LINE
from samp.timetable.timetable import Timetable

_SERVED_SHARE = 2 / 3  # of the hours that count


def short_service(timetable: Timetable, lines: Collection[int], counted: range) -> str | None:
    """Some words, if these lines start trips in too little of the hours in which access counts."""
    runs = timetable.today[np.isin(timetable.today[:, LINE], list(lines))]
    if not len(runs):
        return None
    leaves = timetable.clock.leaves(runs) // 60
    first = leaves.min()
    last = leaves.max() + 1
    if min(last, counted.stop) - max(first, counted.start) >= _SERVED_SHARE * len(counted):
        return None
    return (
        f"start trips only in {clock(first)}-{clock(last)}, but access counts in "
        f"{clock(counted.start)}-{clock(counted.stop)}"
    )

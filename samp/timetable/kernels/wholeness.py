"""Whether new trips join up with those beside them: no hole, and no two that run as one.

Each kernel gives for each of the `rows` its first planned gap that is at fault, or -1.
"""

import numpy as np

from samp.compute.simd import kernel
from samp.timetable.kernels.standards import gap_at
from samp.timetable.kernels.times import Times, row_of

_HOUR_S = 3600
_RETIMED_S = (
    1200  # a gap that is shorter than today's by more than this has an added trip at an end
)
_LEAST_HOLE_S = _HOUR_S + 300
_LONGEST_HOLE_S = 4 * _HOUR_S  # a longer gap parts two spells of service, as between the peaks
_BUNCHED = 0.4  # of the gaps around it
_TURN_UP_S = 720  # where buses come this often, nobody goes by the timetable
_SAME_BUNCH_S = 600  # today's short gap, re-timed by up to this, is still today's
_ROUNDING_S = 60
_DRIFT_S = 240


@kernel
def _headway_beside(times: np.ndarray, gap: int, is_added: bool, step: int) -> int:
    """The next gap on one side, if the trip between the two is an added one."""
    other = gap + step
    if is_added and 0 <= other < len(times) - 1:
        return min(times[other + 1] - times[other], 2 * _HOUR_S)
    return _HOUR_S if is_added else 0


@kernel
def _is_added(today: np.ndarray, moment: int) -> bool:
    return np.abs(today - moment).min() > _RETIMED_S // 2


@kernel
def holes(today: Times, planned: Times, rows: np.ndarray, headways: float) -> np.ndarray:
    """A wait before or after an added trip that is longer than so many of its `headways`."""
    found = np.full(len(rows), -1)
    for place, row in enumerate(rows):
        before = row_of(today, row)
        after = row_of(planned, row)
        for gap in range(len(after) - 2, -1, -1):
            seconds = after[gap + 1] - after[gap]
            if not _LEAST_HOLE_S < seconds <= _LONGEST_HOLE_S:
                continue
            today_s = gap_at(before, after[gap] + seconds // 2)
            if 0 < today_s <= seconds + _RETIMED_S:
                continue
            headway = max(
                _headway_beside(after, gap, _is_added(before, after[gap]), -1),
                _headway_beside(after, gap, _is_added(before, after[gap + 1]), 1),
            )
            if headway and seconds > headways * headway + _DRIFT_S:
                found[place] = gap
    return found


@kernel
def _usual_around(times: np.ndarray, gap: int) -> int:
    """The longer of the two gaps before it, or that of the two after it if that is shorter."""
    usual = _HOUR_S
    if gap >= 2:
        usual = min(usual, max(times[gap] - times[gap - 1], times[gap - 1] - times[gap - 2]))
    if gap + 3 < len(times):
        usual = min(usual, max(times[gap + 2] - times[gap + 1], times[gap + 3] - times[gap + 2]))
    return usual


@kernel
def _is_as_short_today(today: np.ndarray, begin: int, seconds: int) -> bool:
    first = np.searchsorted(today, begin - _SAME_BUNCH_S)
    last = min(int(np.searchsorted(today, begin + _SAME_BUNCH_S, "right")), len(today) - 1)
    if first >= last:
        return False
    return np.diff(today[first : last + 1]).min() <= seconds + _ROUNDING_S


@kernel
def bunches(today: Times, planned: Times, rows: np.ndarray) -> np.ndarray:
    """A gap that is far shorter than those around it, where today has none so short."""
    found = np.full(len(rows), -1)
    for place, row in enumerate(rows):
        before = row_of(today, row)
        after = row_of(planned, row)
        for gap in range(len(after) - 2, -1, -1):
            seconds = after[gap + 1] - after[gap]
            usual = _usual_around(after, gap)
            is_short = usual > _TURN_UP_S and seconds < _BUNCHED * usual
            if is_short and not _is_as_short_today(before, after[gap], seconds):
                found[place] = gap
    return found

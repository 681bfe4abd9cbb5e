"""The standards of service at a stop. Each kernel sets some rows' planned times beside today's.

It gives for each of the `rows` where the standard is first broken, or -1 if it is met.
"""

import numpy as np

from samp.compute.simd import kernel
from samp.service_day import DAY_S
from samp.timetable.kernels.times import Times, row_of

_DAYS = (-1, 0, 1, 2)  # a period comes round again in a long service day
_SLIP_S = 600  # a trip that is re-timed this little into the next period is not lost
_NEARLY_S = 30  # every 15.4 minutes is sold as every 15
_FEWEST_FREQUENT = 4  # trips in a period


@kernel
def _between(times: np.ndarray, begin: int, end: int) -> np.ndarray:
    return times[np.searchsorted(times, begin) : np.searchsorted(times, end)]


@kernel
def count_within(times: np.ndarray, begin: int, end: int) -> int:
    """Count the times within a span by the clock, on which 25:00 lies within 00:00-04:00."""
    count = 0
    for day in _DAYS:
        count += len(_between(times, begin + day * DAY_S, end + day * DAY_S))
    return count


@kernel
def _only_slip(today: np.ndarray, planned: np.ndarray, begin: int, end: int) -> bool:
    """Whether all the trips that a period loses run just before it, or just after it."""
    lost = count_within(today, begin, end) - count_within(planned, begin, end)
    for edge in (begin - _SLIP_S, end):
        more = count_within(planned, edge, edge + _SLIP_S) - count_within(
            today, edge, edge + _SLIP_S
        )
        lost -= max(more, 0)
    return lost <= 0


@kernel
def loses_too_many(
    today: Times, planned: Times, rows: np.ndarray, spans: np.ndarray, share: float, odd: bool
) -> np.ndarray:
    """The period in which a row loses over a `share` of its trips.

    With `odd`, that share is rounded up, since every second trip of five may be three.
    """
    found = np.full(len(rows), -1)
    for place, row in enumerate(rows):
        before = row_of(today, row)
        after = row_of(planned, row)
        for period in range(len(spans) - 1, -1, -1):
            begin, end = spans[period]
            trips = count_within(before, begin, end)
            most = share * trips
            if odd and trips > 1:
                most = np.ceil(most - 1e-9)
            lost = trips - count_within(after, begin, end)
            if lost > most and not _only_slip(before, after, begin, end):
                found[place] = period
    return found


@kernel
def gap_at(times: np.ndarray, moment: int) -> int:
    """The gap in which a moment falls; 0 before the first time and after the last."""
    after = np.searchsorted(times, moment)
    return times[after] - times[after - 1] if 0 < after < len(times) else 0


@kernel
def _longest_new_gap(
    today: np.ndarray, planned: np.ndarray, begin: int, end: int, longest_s: float, leeway_s: float
) -> int:
    """Of the gaps with their middle in a span that are past the limit, and past today's there."""
    found = -1
    found_s = 0
    for gap in range(len(planned) - 1):
        seconds = planned[gap + 1] - planned[gap]
        middle = planned[gap] + seconds // 2
        if seconds <= max(longest_s + leeway_s, found_s) or not begin < middle <= end:
            continue
        if seconds > gap_at(today, middle) + leeway_s:
            found = gap
            found_s = seconds
    return found


@kernel
def waits_too_long(
    today: Times, planned: Times, rows: np.ndarray, longest_s: float, leeway_s: np.ndarray
) -> np.ndarray:
    """A row's longest planned gap that is past the limit. A longer gap of today's may stay."""
    found = np.full(len(rows), -1)
    for place, row in enumerate(rows):
        before = row_of(today, row)
        after = row_of(planned, row)
        found[place] = _longest_new_gap(
            before, after, before[0], before[-1], longest_s, leeway_s[place]
        )
    return found


@kernel
def _is_frequent(times: np.ndarray, headway_s: float) -> bool:
    if len(times) < _FEWEST_FREQUENT:
        return False
    gaps = np.diff(times)
    return min(np.median(gaps), gaps.mean()) <= headway_s + _NEARLY_S


@kernel
def ceases_to_be_frequent(
    today: Times,
    planned: Times,
    rows: np.ndarray,
    spans: np.ndarray,
    frequent_s: float,
    longest_s: float,
    leeway_s: np.ndarray,
) -> np.ndarray:
    """The period in which a row has a trip every `frequent_s` today, and would get a gap of over
    `longest_s`, or too few trips to run at that headway for as long."""
    found = np.full(len(rows), -1)
    for place, row in enumerate(rows):
        before = row_of(today, row)
        after = row_of(planned, row)
        for period in range(len(spans) - 1, -1, -1):
            begin, end = spans[period]
            for day in _DAYS:
                span = begin + day * DAY_S, end + day * DAY_S
                spell = _between(before, *span)
                if not _is_frequent(spell, frequent_s):
                    continue
                fewest = min((spell[-1] - spell[0]) // longest_s, len(spell))
                is_sparse = len(_between(after, *span)) < fewest
                limits = longest_s, leeway_s[place]
                has_gap = _longest_new_gap(before, after, spell[0], spell[-1], *limits) >= 0
                if has_gap or (is_sparse and not _only_slip(before, after, begin, end)):
                    found[place] = period
    return found

"""The kernels for gaps and standards, against plain versions."""

from itertools import pairwise

import numpy as np
import pytest

from samp.timetable.kernels import standards, wholeness
from samp.timetable.kernels.spacing import bunched
from samp.timetable.kernels.times import differs, merged, times_by_row

ROW = np.zeros(1, np.int64)


def times_of(*rows):
    """From minutes."""
    row = np.repeat(np.arange(len(rows)), [*map(len, rows)])
    return times_by_row(row, 60 * np.concatenate(rows).astype(int), len(rows))


def random_days(count):
    """Today's minutes, and a plan's that keep some of them."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        today = np.unique(rng.integers(0, 300, rng.integers(1, 25)))
        kept = today[rng.random(len(today)) < rng.random() + 0.3]
        yield today, np.unique(np.r_[kept, rng.integers(0, 300, rng.integers(0, 3))])


def plain_too_long(today, planned, longest, leeway):
    for begin, end in pairwise(planned):
        around = [b - a for a, b in pairwise(today) if a < (begin + end) / 2 <= b]
        if around and end - begin > max(longest, around[0]) + leeway:
            return True
    return False


def plain_loses(today, planned, begin, end, share):
    def lost(first, last):
        return sum(first <= t < last for t in today) - sum(first <= t < last for t in planned)

    slipped = max(-lost(begin - 10, begin), 0) + max(-lost(end, end + 10), 0)
    return lost(begin, end) > max(share * sum(begin <= t < end for t in today), slipped)


def plain_bunched(times, shortest_s):
    gaps = np.diff(times)
    beside = np.minimum(np.r_[gaps[1:], np.inf], np.r_[np.inf, gaps[:-1]]).clip(max=3600)
    return (gaps < np.maximum(shortest_s - 60, beside / 4)).sum()


def test_the_kernels_agree_with_plain_versions():
    verdicts = set()
    for today, planned in random_days(500):
        both = times_of(today), times_of(planned)
        waits = standards.waits_too_long(*both, ROW, 1800.0, np.array([240.0]))[0] >= 0
        assert waits == plain_too_long(today, planned, 30, 4)
        loses = standards.loses_too_many(*both, ROW, 60 * np.array([[60, 200]]), 0.334, False)
        assert (loses[0] == 0) == plain_loses(today, planned, 60, 200, 0.334)
        assert bunched(60 * planned, 600.0) == plain_bunched(60 * planned, 600)
        assert differs(*both)[0] == (today.tolist() != planned.tolist())
        together = merged(both[0], times_of(planned, []))
        assert together.row(0).tolist() == sorted(60 * np.r_[today, planned])
        assert together.row(1).tolist() == (60 * today).tolist()
        verdicts.add((waits, loses[0]))
    assert len(verdicts) == 4


def test_a_period_comes_round_again_after_midnight():
    night = 22 * 3600, 28 * 3600
    assert standards.count_within(times_of([30, 23 * 60, 25 * 60, 29 * 60]).seconds, *night) == 3


@pytest.mark.parametrize(("left", "loses"), [([0, 60], False), ([60], True)])
def test_every_second_trip_of_five_is_half(left, loses):
    both = times_of([-30, 0, 30, 60, 90]), times_of(left)
    found = standards.loses_too_many(*both, ROW, 60 * np.array([[-60, 120]]), 0.5, True)
    assert (found[0] == 0) == loses


PEAKS = [420, 450, 480, 1005, 1035, 1065]


@pytest.mark.parametrize(
    ("planned", "is_hole"),
    [
        ([*PEAKS, *range(527, 888, 45)], True),  # nothing from 14:47 to 16:45
        ([*PEAKS, *range(527, 978, 45)], False),
        ([*PEAKS, 510], False),  # the morning peak is longer, and the break stays one
        ([minute + 10 for minute in PEAKS], False),
    ],
)
def test_a_hole_beside_added_trips(planned, is_hole):
    assert (wholeness.holes(times_of(PEAKS), times_of(planned), ROW, 2.5)[0] >= 0) == is_hole


@pytest.mark.parametrize(
    ("today", "planned", "bunches"),
    [
        ([1005, 1035, 1065, 1105], [1005, 1035, 1065, 1095, 1105, 1125], True),  # 18:15 and 18:25
        (range(0, 300, 30), [*range(0, 300, 30), 135], False),
        (range(0, 300, 60), [0, 60, *range(120, 300, 15)], False),
        ([0, 30, 60, 65, 95, 125], [4, 34, 64, 69, 99, 129], False),  # as it is today
    ],
)
def test_trips_that_bunch(today, planned, bunches):
    assert (wholeness.bunches(times_of(today), times_of(planned), ROW)[0] >= 0) == bunches

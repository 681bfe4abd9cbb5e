"""The headway kernels against plain array versions."""

import numpy as np

from samp.timetable.kernels.spacing import bunched, too_long


def plain_too_long(today, planned, longest_s, leeway_s):
    gaps = np.r_[0, np.diff(today), 0]
    begin = planned[:-1]
    end = planned[1:]
    around = [gaps[np.searchsorted(today, t)] for t in (begin + 1, (begin + end) // 2, end)]
    allowed = np.maximum(np.max(around, axis=0), longest_s) + max(leeway_s, 60)
    return (end - begin > allowed).any()


def plain_bunched(times, shortest_s):
    gaps = np.diff(times)
    beside = np.minimum(np.r_[gaps[1:], np.inf], np.r_[np.inf, gaps[:-1]]).clip(max=3600)
    return (gaps < np.maximum(shortest_s - 60, beside / 4)).sum()


def test_the_kernels_agree_with_plain_versions():
    rng = np.random.default_rng(0)
    verdicts = set()
    for _ in range(1000):
        today, planned = (
            np.sort(60 * rng.integers(0, 300, rng.integers(fewest, 12))).astype(np.int32)
            for fewest in (1, 0)
        )
        limits = rng.choice([60.0, 1800.0, np.inf]), rng.choice([0.0, 300.0])
        verdicts.add(verdict := too_long(today, planned, *limits))
        assert verdict == plain_too_long(today, planned, *limits)
        shortest_s = rng.choice([0.0, 120.0, 600.0])
        assert bunched(planned, shortest_s) == plain_bunched(planned, shortest_s)
    assert verdicts == {True, False}

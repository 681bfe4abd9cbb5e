"""More or fewer of a line's trips in a span, spaced evenly or picked from today's."""

import numpy as np

from samp.city.fleets import is_break
from samp.timetable.line_day import LineDay
from samp.timetable.patterns import Side
from samp.timetable.runs import NEW, ORIGIN, START, whole_minutes


def _is_whole_ratio(step: float) -> bool:
    return step > 0 and any(abs(ratio - round(ratio)) < 1e-9 for ratio in (step, 1 / step))


def templates(
    places: np.ndarray, own: np.ndarray, pattern: np.ndarray, pinned: np.ndarray
) -> np.ndarray:
    """For each place, the trip to copy: a near one, such that the branches keep their shares."""
    kinds = np.unique(pattern[own], return_inverse=True)[1]
    due = np.cumsum(np.eye(kinds.max() + 1)[kinds], axis=0) * len(places) / len(own)
    given = np.zeros(due.shape[1])
    like = []
    for place in places:
        apart = abs(own - place - 1e-6)
        nearest = apart.argmin()
        stays = apart[nearest] < 1e-3 and (len(places) >= len(own) or pinned[own[nearest]])
        kind = (
            kinds[nearest]
            if stays
            else (due[nearest] - given + 0.01 * (np.arange(len(given)) == kinds[nearest])).argmax()
        )
        given[kind] += 1
        like.append(own[np.where(kinds == kind, apart, np.inf).argmin()])
    return np.array(like, int)


def _places(side: Side, own: np.ndarray, pinned: np.ndarray, count: int) -> np.ndarray:
    """Where `count` trips fall among the side's, spaced evenly between the neighbouring
    periods' trips. So doubling a service keeps today's trips, and their connections."""
    joined = np.r_[False, ~is_break(np.diff(side.passes) / 60), False]
    before = int(joined[own[0]])
    after = int(joined[own[-1] + 1])
    if len(own) == 1 and not (before or after):
        return own[: min(count, 1)].astype(float)
    places = np.linspace(own[0] - before, own[-1] + after, count + before + after)
    keeps_times = len(places) > 1 and _is_whole_ratio(places[1] - places[0])
    if not keeps_times and joined[own[1:]].all():  # evenly by the clock, not by today's gaps
        times = np.linspace(side.passes[own[0] - before], side.passes[own[-1] + after], len(places))
        places = np.interp(
            times, side.passes + np.arange(len(side.passes)) / 1e3, np.arange(len(side.passes))
        )
    places = places[before : len(places) - after]
    kept = own[pinned[own]]
    free = np.full(len(places), True)
    for place in kept[: len(places)]:
        free[np.where(free, abs(places - place), np.inf).argmin()] = False
    return np.sort(np.r_[kept, places[free]])


def left_by_dropping(line: LineDay, number: int, own: np.ndarray, count: int) -> np.ndarray:
    """One at a time, drop the trip whose stops then have the shortest gap."""
    runs = line.sides[number].runs
    kept = np.full(len(line.pinned[number]), True)
    passing = [gate.times(runs, line.clock) for gate in line.gates if gate.side == number]
    for _ in range(len(own) - count):
        gap = np.full(len(runs), np.inf)
        gap[own[kept[own] & ~line.pinned[number][own]]] = 0
        for times in passing:
            rows = np.flatnonzero(kept & (times >= 0))
            rows = rows[np.argsort(times[rows], kind="stable")]
            gap[rows[1:-1]] = np.maximum(gap[rows[1:-1]], times[rows[2:]] - times[rows[:-2]])
        if np.isfinite(gap.min()):
            kept[gap.argmin()] = False
    return own[kept[own]]


def respaced(line: LineDay, number: int, own: np.ndarray, count: int) -> np.ndarray:
    """`count` runs in place of the side's `own`."""
    side = line.sides[number]
    pinned = line.pinned[number]
    # A period may have two spells: one that ends the day, and one that begins it.
    spells = np.split(own, np.flatnonzero(np.diff(own) > len(side.runs) // 2 + 1) + 1)
    counts = np.diff(np.rint(np.cumsum([0, *map(len, spells)]) * count / len(own)).astype(int))
    places = np.concatenate(
        [_places(side, s, pinned, n) for s, n in zip(spells, counts, strict=True)]
    )
    like = templates(places, own, side.pattern, pinned)
    runs = side.runs[like]
    passes = np.interp(places, np.arange(len(side.runs)), side.passes)
    runs[:, START] += whole_minutes(passes - side.passes[like])
    runs[abs(places - like) > 1e-3, ORIGIN] = NEW
    return runs

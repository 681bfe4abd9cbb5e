"""More or fewer of a line's trips in a span, spaced evenly or picked from today's."""

import numpy as np

from samp.timetable.kernels.spacing import in_proportion
from samp.timetable.lines.line_day import LineDay
from samp.timetable.lines.spell import Spell
from samp.timetable.runs import LAST, NEW, ORIGIN, SLOT, START

_PAUSE_S = 7200


def _is_whole_ratio(step: float) -> bool:
    return step > 0 and any(abs(ratio - round(ratio)) < 1e-9 for ratio in (step, 1 / step))


def templates(
    places: np.ndarray, trips: np.ndarray, pattern: np.ndarray, pinned: np.ndarray
) -> np.ndarray:
    """For each place, the trip to copy: a near one, such that the branches keep their shares."""
    kinds = np.unique(pattern[trips], return_inverse=True)[1]
    due = np.cumsum(np.eye(kinds.max() + 1)[kinds], axis=0) * len(places) / len(trips)
    return in_proportion(places.astype(float), trips, kinds, due, pinned[trips])


def _between(spell: Spell, rows: np.ndarray, count: int, before: int, after: int) -> np.ndarray:
    """`count` even places for some `rows`, counting from the trip `before` and `after` them."""
    first = rows[0] - before
    last = rows[-1] + after
    places = np.linspace(first, last, count + before + after)
    keeps_times = len(places) > 1 and _is_whole_ratio(places[1] - places[0])
    has_break = spell.breaks[rows[:-1]].any()
    if not (keeps_times or has_break):  # evenly by the clock, not by today's gaps
        every = np.arange(len(spell.passes))
        times = np.linspace(spell.passes[first], spell.passes[last], len(places))
        places = np.interp(times, spell.passes + every / 1e3, every)
    return places[before : len(places) - after]


def _places(spell: Spell, rows: np.ndarray, count: int, loose: bool) -> np.ndarray:
    """Where `count` trips fall among the spell's, in place of some `rows`.

    They are spaced evenly between the neighbouring trips. Where that would put one outside the
    hours, today's first or last trip in the hours stays at its time instead.
    """
    joined = spell.joined
    before = int(joined[rows[0]])
    after = int(joined[rows[-1] + 1])
    if len(rows) == 1 and not (before or after):
        return rows[: min(count, 1)].astype(float)
    places = _between(spell, rows, count, before, after)
    for _ in range(2 * (count > 0 and not loose)):  # one end may push the other out
        first, last = np.interp(places[[0, -1]], np.arange(len(spell.leaves)), spell.leaves)
        if first < spell.begin:
            before = 0
        elif last > spell.end - 60:
            after = 0
        places = _between(spell, rows, count, before, after)
    kept = rows[spell.pinned[rows]]
    free = np.full(len(places), True)
    for place in kept[: len(places)]:
        free[np.where(free, abs(places - place), np.inf).argmin()] = False
    return np.sort(np.r_[kept, places[free]])


def respaced(spell: Spell, count: int, loose: bool) -> np.ndarray:
    """Space `count` runs evenly in place of those in the hours, but none in a pause."""
    rows = np.flatnonzero(spell.inside)
    pauses = spell.breaks[rows[:-1]] & (not loose)
    parts = np.split(rows, np.flatnonzero(pauses) + 1)
    counts = np.diff(np.rint(np.cumsum([0, *map(len, parts)]) * count / len(rows)).astype(int))
    places = np.concatenate(
        [_places(spell, part, n, loose) for part, n in zip(parts, counts, strict=True)]
    )
    like = templates(places, rows, spell.pattern, spell.pinned)
    leaves = spell.leaving(like, np.interp(places, np.arange(len(spell.runs)), spell.passes))
    runs = spell.copies(like, leaves if loose else spell.into_hours(leaves))
    runs[:, ORIGIN] = np.where(abs(places - like) > 1e-3, NEW, spell.runs[like, ORIGIN])
    if loose:
        runs[:, SLOT] = spell.runs[like, SLOT]
    return runs


def has_room(spell: Spell) -> bool:
    """Whether the hours hold too few trips to respace, or a long pause between two."""
    in_hours = np.sort(spell.leaves).clip(spell.begin, spell.end)
    return bool(spell.inside.sum() < 2 or np.diff(in_hours).max() > _PAUSE_S)


def with_more(spell: Spell, more: int) -> np.ndarray:
    """The runs in the hours as they are, and so many more, spread over the longest gaps."""
    edges = np.r_[spell.begin, np.sort(spell.leaves[spell.inside]), spell.end]
    added = np.zeros(len(edges) - 1, int)
    for _ in range(more):
        added[(np.diff(edges) / (added + 1)).argmax()] += 1
    times = np.concatenate(
        [np.linspace(edges[gap], edges[gap + 1], n + 2)[1:-1] for gap, n in enumerate(added)]
    )
    leaves = spell.into_hours(60 * np.rint(times / 60).astype(int))
    runs = spell.copies(spell.nearest_main(leaves + spell.lag_s), leaves)
    runs[:, ORIGIN] = NEW
    return np.concatenate([spell.runs[spell.inside], runs])


def _passing_times(line: LineDay, spell: Spell, loose: bool) -> list[np.ndarray]:
    """By run, at each stop that has trips of its own; NaN for a run that does not pass."""
    runs = spell.runs
    side = line.patterns[spell.main_pattern].side
    days_s = spell.leaves - runs[:, START]
    at_gates = (gate.times(runs, line.clock) for gate in line.gates if gate.side == side)
    passing = [np.where(times >= 0, times + days_s, np.nan) for times in at_gates]
    # A branch may differ in nothing but its last stop, where no gate is.
    calls, rows = line.clock.calls_of(runs)
    for end in () if loose else np.unique(line.clock.stop[runs[:, LAST]]):
        calls_there = np.isin(np.arange(len(runs)), rows[line.clock.stop[calls] == end])
        passing.append(np.where(calls_there, spell.passes, np.nan))
    return passing


def left_by_dropping(line: LineDay, spell: Spell, count: int, loose: bool) -> np.ndarray:
    """The `count` runs that are left if the one which leaves the shortest gap goes each time."""
    kept = np.full(len(spell.runs), True)
    passing = _passing_times(line, spell, loose)
    for _ in range(spell.inside.sum() - count):
        gap = np.where(kept & spell.inside & ~spell.pinned, 0, np.inf)
        for times in passing:
            rows = np.flatnonzero(kept & ~np.isnan(times))
            rows = rows[np.argsort(times[rows], kind="stable")]
            gap[rows[1:-1]] = np.maximum(gap[rows[1:-1]], times[rows[2:]] - times[rows[:-2]])
        if np.isfinite(gap.min()):
            kept[gap.argmin()] = False
    return spell.runs[kept & spell.inside]

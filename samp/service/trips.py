"""From a change to one line and period, to the runs that it stands for."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from samp.network.headways import is_break
from samp.service.headways import gates_of
from samp.service.lines import Line, Side
from samp.service.plan import UNCHANGED, Change, Extra
from samp.service.runs import FIRST, LAST, NEW, ORIGIN, START, TRIP, Clock

_OPPOSITE_M = 600  # a stop on the way back that is this close serves the same place
_NONE = np.zeros((0, 6), np.int32)


def _whole_minutes(seconds: np.ndarray) -> np.ndarray:
    return 60 * np.rint(seconds / 60).astype(np.int32)


def _is_whole_ratio(step: float) -> bool:
    return step > 0 and any(abs(ratio - round(ratio)) < 1e-9 for ratio in (step, 1 / step))


def _templates(
    places: np.ndarray, own: np.ndarray, pattern: np.ndarray, pinned: np.ndarray
) -> np.ndarray:
    """For each place, the trip to copy: a near one, such that the branches keep their shares."""
    kinds = np.unique(pattern[own], return_inverse=True)[1]
    due = np.cumsum(np.eye(kinds.max() + 1)[kinds], axis=0) * len(places) / len(own)
    given, like = np.zeros(due.shape[1]), []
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


class LineTrips:
    def __init__(
        self,
        line: Line,
        clock: Clock,
        points: np.ndarray,
        layover_s: Callable[[int, int], float],
        keep_ends: bool,
    ) -> None:
        """With `keep_ends`, each branch's first and last trips stay exactly as they are."""
        self.line, self.gates, self._clock, self._points = line, gates_of(line), clock, points
        self._layover_s = layover_s
        self._pinned = [np.full(len(side.runs), False) for side in line.sides]
        for gate in self.gates if keep_ends else ():
            times = gate.times(line.sides[gate.side].runs, clock)
            passing = np.flatnonzero(times >= 0)
            ends = [times[passing].argmin(), times[passing].argmax()]
            self._pinned[gate.side][passing[ends]] = True
        self._made: dict[tuple[int, Change], np.ndarray] = {}

    @cached_property
    def longer(self) -> dict[int, int]:
        """For a pattern that turns short: the busiest one that makes all its stops and more."""
        patterns, found = self.line.patterns, {}
        for short, own in enumerate(patterns):
            whole = [
                number
                for number, other in enumerate(patterns)
                if other.side == own.side and set(own.stops) < set(other.stops)
            ]
            if whole:
                found[short] = max(whole, key=lambda number: len(patterns[number].examples))
        return found

    def _places(self, side: Side, own: np.ndarray, pinned: np.ndarray, count: int) -> np.ndarray:
        """Where `count` trips fall among the side's, spaced evenly between the neighbouring
        periods' trips. So doubling a service keeps today's trips, and their connections."""
        joined = np.r_[False, ~is_break(np.diff(side.passes) / 60), False]
        before, after = int(joined[own[0]]), int(joined[own[-1] + 1])
        if len(own) == 1 and not (before or after):
            return own[: min(count, 1)].astype(float)
        places = np.linspace(own[0] - before, own[-1] + after, count + before + after)
        keeps_times = len(places) > 1 and _is_whole_ratio(places[1] - places[0])
        if not keeps_times and joined[own[1:]].all():  # evenly by the clock, not by today's gaps
            times = np.linspace(
                side.passes[own[0] - before], side.passes[own[-1] + after], len(places)
            )
            places = np.interp(
                times, side.passes + np.arange(len(side.passes)) / 1e3, np.arange(len(side.passes))
            )
        places = places[before : len(places) - after]
        kept = own[pinned[own]]
        free = np.full(len(places), True)
        for place in kept[: len(places)]:
            free[np.where(free, abs(places - place), np.inf).argmin()] = False
        return np.sort(np.r_[kept, places[free]])

    def _left_by_dropping(self, number: int, own: np.ndarray, count: int) -> np.ndarray:
        """One at a time, drop the trip whose stops then have the shortest gap."""
        runs, kept = self.line.sides[number].runs, np.full(len(self._pinned[number]), True)
        passing = [gate.times(runs, self._clock) for gate in self.gates if gate.side == number]
        for _ in range(len(own) - count):
            gap = np.full(len(runs), np.inf)
            gap[own[kept[own] & ~self._pinned[number][own]]] = 0
            for times in passing:
                rows = np.flatnonzero(kept & (times >= 0))
                rows = rows[np.argsort(times[rows], kind="stable")]
                gap[rows[1:-1]] = np.maximum(gap[rows[1:-1]], times[rows[2:]] - times[rows[:-2]])
            if np.isfinite(gap.min()):
                kept[gap.argmin()] = False
        return own[kept[own]]

    def _side(self, number: int, period: int, change: Change) -> np.ndarray:
        side, pinned, clock = self.line.sides[number], self._pinned[number], self._clock
        if not len(own := np.flatnonzero(side.period == period)):
            return _NONE
        count = round(len(own) * (1 + change.trips / self.line.trips(period)))
        like = own if change.spaced else self._left_by_dropping(number, own, count)
        places = like.astype(float)
        if change.trips and change.spaced:
            # A period may have two spells: one that ends the day, and one that begins it.
            spells = np.split(own, np.flatnonzero(np.diff(own) > len(side.runs) // 2 + 1) + 1)
            counts = np.diff(
                np.rint(np.cumsum([0, *map(len, spells)]) * count / len(own)).astype(int)
            )
            places = np.concatenate(
                [self._places(side, s, pinned, n) for s, n in zip(spells, counts, strict=True)]
            )
            like = _templates(places, own, side.pattern, pinned)
        runs, moved = side.runs[like], abs(places - like) > 1e-3
        passes = np.interp(places, np.arange(len(side.runs)), side.passes)
        runs[:, START] += _whole_minutes(passes - side.passes[like])
        runs[moved, ORIGIN] = NEW
        runs[moved | ~pinned[like], START] += 60 * change.shifts[number]
        for row, pattern in enumerate(side.pattern[like] if change.extended else ()):
            if pattern in self.longer:
                whole = self.line.patterns[self.longer[pattern]]
                place = int(np.argmax(whole.stops == self.line.patterns[pattern].stops[0]))
                run = whole.run_at(clock.leaves(runs[[row]])[0], clock, place)
                run[FIRST], run[ORIGIN] = run[FIRST] - place, NEW
                runs[row] = run
        return runs

    def way_back(self, number: int, first: int, last: int) -> tuple[int, int, int] | None:
        """The pattern, and the places on it, that lead back from a stretch's end to its start."""
        out, best, found = self.line.patterns[number], 2.0 * _OPPOSITE_M, None
        ends = self._points[out.stops[[last, first]]]
        for other, back in enumerate(self.line.patterns):
            if back.side != out.side:
                apart = np.linalg.norm(self._points[back.stops, None] - ends, axis=2)
                begin, end = apart[:, 0].argmin(), len(apart) - 1 - apart[::-1, 1].argmin()
                if begin < end and (metres := apart[begin, 0] + apart[end, 1]) < best:
                    best, found = metres, (other, int(begin), int(end))
        return found

    def extra(self, extra: Extra) -> np.ndarray:
        out, clock, runs = self.line.patterns[extra.pattern], self._clock, []
        back = self.way_back(extra.pattern, extra.first, extra.last)
        for trip in range(extra.trips):
            leaves = 60 * (extra.start_min + trip * extra.headway_min)
            runs.append(out.run_at(leaves, clock, extra.first, extra.last))
            if back:
                home = self.line.patterns[back[0]]
                layover = self._layover_s(out.stops[extra.last], home.stops[back[1]])
                ready = runs[-1][START] + clock.arrival[runs[-1][LAST]] + layover
                runs.append(
                    home.run_at(60 * (-(-int(ready) // 60) + extra.wait_min), clock, *back[1:])
                )
        made = np.array(runs, np.int32).reshape(-1, 6)
        made[:, ORIGIN] = NEW
        return made

    def own(self, period: int, change: Change = UNCHANGED) -> np.ndarray:
        """Without the extra series."""
        return self.runs(period, change._replace(extra=None))

    def runs(self, period: int, change: Change = UNCHANGED) -> np.ndarray:
        if (runs := self._made.get((period, change))) is None:
            if change.extra:
                parts = [self.own(period, change), self.extra(change.extra)]
            else:
                parts = [self._side(side, period, change) for side in range(len(self.line.sides))]
            runs = self._made[period, change] = np.concatenate([_NONE, *parts])
        return runs

    @cached_property
    def _side_of_trip(self) -> dict[int, int]:
        return {int(trip): p.side for p in self.line.patterns for trip in p.examples[:, TRIP]}

    def side_of(self, runs: np.ndarray) -> np.ndarray:
        return np.array([self._side_of_trip[trip] for trip in runs[:, TRIP].tolist()], int)

    def passing(self, period: int, change: Change, pattern: int, place: int) -> np.ndarray:
        """When the line's own trips pass one of a pattern's stops, going its way."""
        own, clock = self.line.patterns[pattern], self._clock
        runs = self.own(period, change)
        times = [
            run[START] + clock.departure[run[FIRST] + at[0]]
            for run in runs[self.side_of(runs) == own.side]
            if len(at := np.flatnonzero(clock.stop[run[FIRST] : run[LAST]] == own.stops[place]))
        ]
        return np.sort(np.array(times, int))

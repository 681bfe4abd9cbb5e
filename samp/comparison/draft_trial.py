"""A draft as a trial, so that it is routed, counted and held to the limits as any plan is."""

from typing import ClassVar

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from samp.comparison.pairing import Pairing, RoutePair
from samp.planner.problem import DayProblem
from samp.planner.trial import Trial, lazy
from samp.timetable.changes import Aspect, Change
from samp.timetable.lines.line_day import LineDay, Stretch
from samp.timetable.runs import (
    FIRST,
    HEADWAY,
    LAST,
    LINE,
    NEW,
    NO_RUNS,
    ORIGIN,
    SLOT,
    START,
    call_keys,
    keys_of,
    rows_of,
)
from samp.timetable.timetable import Upheaval
from samp.timetable.vehicles.blocks import Blocks, Depot, Usage

_BESIDE_M = 200


class AsDrafted(Change):
    """What the limits on one line's trips see: each drafted trip, on the line's nearest pattern."""

    kind: ClassVar = "drafted"
    aspect: ClassVar = Aspect.SERVICE

    rows: bytes
    passed_by: bytes
    retiming_min: int  # a draft does not say what it shifts, so it gets the most that a plan may

    @property
    def shifts_min(self) -> int:
        return self.retiming_min

    @property
    def calls_passed_by(self) -> np.ndarray:
        return np.frombuffer(self.passed_by, np.int64)

    @property
    def span_min(self) -> tuple[float, float]:
        return 0, 1440

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        return np.frombuffer(self.rows, np.int32).reshape(-1, NO_RUNS.shape[1]).copy()


def _stretch(line: LineDay, path: np.ndarray, places: np.ndarray) -> tuple[Stretch, int] | None:
    """The part of a pattern that a path follows best, and the place on the path where that
    begins."""
    points = line.around.points
    best = 0.0
    found = None
    for number, pattern in enumerate(line.patterns):
        if np.array_equal(places[pattern.stops], places[path]):
            return Stretch(number, 0, len(path) - 1), 0
        metres, place = KDTree(points[pattern.stops]).query(points[path])
        if len(beside := np.flatnonzero(metres <= _BESIDE_M)) < 2:
            continue
        begins = int(beside[place[beside].argmin()])
        stretch = Stretch(number, int(place[begins]), int(place[beside].max()))
        shared = np.isin(places[path], places[pattern.stops]).sum()
        fit = np.sign(np.diff(place[beside])).sum() * (1 + shared / len(pattern.stops))
        if fit > best and stretch.first < stretch.last:
            best = fit
            found = stretch, begins
    return found


def _passed_by(line: LineDay, drafted: np.ndarray, on_pattern: np.ndarray) -> np.ndarray:
    """The calls of a run on a pattern that the drafted run serves no stop near, as `call_keys`."""
    clock = line.clock
    points = line.around.points
    made = np.arange(drafted[FIRST], drafted[LAST] + 1)
    served = clock.stop[made[clock.board[made] | clock.alight[made]]]
    calls = np.arange(on_pattern[FIRST], on_pattern[LAST] + 1)
    metres = cdist(points[clock.stop[calls]], points[served]).min(axis=1, initial=np.inf)
    return call_keys(calls[metres > _BESIDE_M], int(on_pattern[START]))


def _on_patterns(
    line: LineDay, runs: np.ndarray, places: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The runs, and the calls that they pass by. A run that follows no pattern is left out."""
    clock = line.clock
    known: dict[bytes, tuple[Stretch, int] | None] = {}
    rows = [NO_RUNS]
    passed_by = [np.zeros(0, np.int64)]
    for run in runs:
        path = clock.stop[run[FIRST] : run[LAST] + 1]
        if path.tobytes() not in known:
            known[path.tobytes()] = _stretch(line, path, places)
        if found := known[path.tobytes()]:
            stretch, begins = found
            leaves = run[START] + clock.departure[run[FIRST] + begins]
            like = line.patterns[stretch.pattern].run_at(leaves, clock, stretch.first, stretch.last)
            like[[ORIGIN, SLOT, HEADWAY]] = NEW, run[SLOT], run[HEADWAY]
            rows.append(like[None])
            passed_by.append(_passed_by(line, run, like))
    return np.concatenate(rows), np.concatenate(passed_by)


class DraftTrial(Trial):
    """A draft timetable as a trial, with the draft's own trips in place of a list of changes."""

    def __init__(self, problem: DayProblem, pairing: Pairing) -> None:
        """The problem's day is the pairing's `today`."""
        timetable = problem.timetable
        self.pairs: list[RoutePair] = list(pairing.differences())
        self._places = pairing.both.places
        self._is_express = pairing.network.is_express
        day = pairing.in_today_s_pools(pairing.both.draft)
        runs = rows_of(day, pairing.line_of_route)
        self._depot = Depot(day, runs, timetable.clock, timetable.depot.garages)
        # In today's order, so that ties fall as they do today.
        order = np.argsort(pairing.same_as.astype(np.uint32), kind="stable")
        self._runs = runs[order]
        self._same_as = pairing.same_as[order]
        retiming_min = problem.settings.limits.retiming_min or 0
        changes = []
        for pair in self.pairs:
            if len(pair.before.runs):
                of_line = self._runs[:, LINE] == pair.line
                kept = timetable.today[self._same_as[of_line & (self._same_as >= 0)]]
                line = timetable.lines[pair.line]
                others, passed_by = _on_patterns(
                    line, self._runs[of_line & (self._same_as < 0)], pairing.both.places
                )
                rows = np.r_[kept, others].tobytes()
                changes.append(
                    AsDrafted(
                        route=line.key,
                        rows=rows,
                        passed_by=passed_by.tobytes(),
                        retiming_min=retiming_min,
                    )
                )
        super().__init__(timetable, tuple(changes), problem.exact)

    def driven(self, line: int) -> np.ndarray:
        return self._runs[self._runs[:, LINE] == line]

    @property
    def changed_lines(self) -> list[int]:
        return [pair.line for pair in self.pairs]

    @property
    def places(self) -> np.ndarray:
        return self._places

    @property
    def new_routes(self) -> int:
        return sum(
            not len(pair.before.runs) and not self._is_express[pair.line] for pair in self.pairs
        )

    @lazy
    def upheaval(self) -> Upheaval:
        routes = (
            self.timetable.route_ids(pair.before.runs) or int(self._is_express[pair.line])
            for pair in self.pairs
        )
        return Upheaval(sum(routes), sum(len(pair.before.runs) - pair.kept for pair in self.pairs))

    @lazy
    def run_keys(self) -> np.ndarray:
        today = keys_of(self.timetable.today)[self._same_as]
        return np.where(self._same_as >= 0, today, keys_of(self._runs))

    @lazy
    def runs(self) -> np.ndarray:
        return self._runs

    @lazy
    def day_runs(self) -> np.ndarray:
        return self._runs[self._depot.is_of_day[self._runs[:, ORIGIN]]]

    @lazy
    def blocks(self) -> Blocks:
        return self._depot.blocks(self.day_runs)

    @lazy
    def seats(self) -> np.ndarray:
        return self._depot.seats(self._runs, self.blocks)

    @lazy
    def usage(self) -> Usage:
        return self._depot.usage(self.day_runs, self.blocks)

"""The single changes that the search starts from, line by line."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from samp.compute.rounding import rounded
from samp.config.solving import Limits
from samp.planner.limits.limit import LineRule
from samp.planner.operators.additions import ADDITIONS, FOR_A_GRANT
from samp.planner.operators.cuts import CUTS
from samp.planner.operators.deep_cuts import DEEP_CUTS
from samp.planner.operators.route_context import Operator, RouteContext
from samp.planner.problem import DayProblem
from samp.planner.standards import Standards
from samp.timetable.changes import Change
from samp.timetable.runs import LINE, ORIGIN
from samp.timetable.stops.turning import turning_calls

_WALK_DECAY_S = 480
_LINES_OF_A_HUB = 6


def _near(walks: pd.DataFrame, weight: np.ndarray, stops: int) -> np.ndarray:
    """By stop: the weight of the places that walk to it, the more the nearer, with 1 the most."""
    longer = walks["seconds"] - walks.groupby("tail")["seconds"].transform("min")
    pull = np.bincount(
        walks["head"], weight[walks["tail"]] * np.exp(-longer / _WALK_DECAY_S), stops
    )
    return rounded(pull / (pull.max() or 1))


class Menu:
    """What the operators propose for the lines that may change."""

    def __init__(self, problem: DayProblem, limits: Limits, unchanging: Collection[int]) -> None:
        self._problem = problem
        self._timetable = problem.timetable
        self._limits = limits
        self.lines = [line for line in problem.timetable.lines if line not in unchanging]
        self.context = cache(self._context)

    @cached_property
    def _draw(self) -> np.ndarray:
        stops = len(self._timetable.points)
        calling = [
            np.unique(np.concatenate([pattern.stops for pattern in line.patterns]))
            for line in self._timetable.lines.values()
            if line.sides
        ]
        lines_at = np.bincount(np.concatenate(calling), minlength=stops)
        capacity = self._problem.objective.access.formula.weighted_capacity
        facilities = _near(self._problem.given.walks.from_facilities, capacity, stops)
        return facilities + np.minimum((lines_at - 1).clip(0) / _LINES_OF_A_HUB, 1)

    @cached_property
    def _can_turn(self) -> np.ndarray:
        return turning_calls(self._timetable) | (not self._limits.turning_places)

    @cached_property
    def _block_ends(self) -> dict[int, list[list[int]]]:
        """By line: today's runs with which it begins or ends a block, from that end inwards."""
        today = self._problem.today
        order = np.lexsort((self._timetable.clock.leaves(today.day_runs), today.blocks.number))
        starts = np.flatnonzero(np.diff(today.blocks.number[order])) + 1
        ends: dict[int, list[list[int]]] = defaultdict(list)
        for block in np.split(today.day_runs[order], starts):
            for runs in (block, block[::-1]):
                is_same_line = np.minimum.accumulate(runs[:, LINE] == runs[0, LINE])
                ends[runs[0, LINE]].append(runs[is_same_line, ORIGIN].tolist())
        return ends

    def _context(self, number: int) -> RouteContext:
        problem = self._problem
        line = self._timetable.lines[number]
        loads = problem.today.loads
        hops = (slice(*loads.hop_start[run : run + 2]) for run in line.today[:, ORIGIN])
        row_of = {run: row for row, run in enumerate(line.today[:, ORIGIN].tolist())}
        return RouteContext(
            line=line,
            periods=sorted(self._timetable.periods.values()),
            open_min=(problem.hours.span.start, problem.hours.span.stop),
            limits=self._limits,
            need=np.zeros(0),
            draw=self._draw,
            aboard=[rounded(problem.exact.riders_each * loads.aboard[run]) for run in hops],
            block_ends=[[row_of[run] for run in end] for end in self._block_ends[number]],
            can_turn=self._can_turn,
        )

    def with_express_runs(self, lines: list[int]) -> list[int]:
        """Some lines, and the express runs that follow them."""
        parents = self._problem.network.lines["parent"]
        return lines + [line for line in self.lines if parents[line] in lines]

    def need(self, weights: np.ndarray) -> np.ndarray:
        """By stop, from 0 to 1: the weight of the communities that walk to it."""
        homes = self._problem.given.walks.homes
        return _near(homes.to_stops, np.repeat(weights, homes.each), len(self._timetable.points))

    def _proposed(self, context: RouteContext, operators: Iterable[Operator]) -> list[Change]:
        changes = dict.fromkeys(change for operator in operators for change in operator(context))
        return [change for change in changes if not self._timetable.misfit(change)]

    def additions(self, line: int, need: np.ndarray) -> list[Change]:
        """The changes that add service to a line, given where it is needed."""
        operators = ADDITIONS + FOR_A_GRANT * self._limits.is_grant
        changes = self._proposed(replace(self.context(line), need=need), operators)
        if not self._limits.only_adds:
            return changes
        return [c for c in changes if not self._timetable.upheaval(line, (c,)).trips]

    def cuts(self, line: int, standards: Standards, stricter: Standards | None) -> list[Change]:
        """The cuts of a line that keep the standards.

        Those that also keep the `stricter` standards of an earlier search are left out, since it
        has found them. Most cuts break a standard, so the mildest are tested first.
        """
        if self._limits.only_adds:
            return []
        proposed = self._proposed(self.context(line), CUTS + DEEP_CUTS * self._limits.is_cut)
        too_deep: list[tuple[Change, LineRule]] = []
        allowed = []
        for change in sorted(proposed, key=_length_and_depth):
            if any(_goes_as_far(change, *other) for other in too_deep):
                continue
            if stricter and not stricter.broken_by(line, (change,)):
                continue
            if not (rule := standards.broken_by(line, (change,))):
                allowed.append(change)
            elif rule.grows_with_hours:
                too_deep.append((change, rule))
        return allowed


def _length_and_depth(cut: Change) -> tuple[float, float]:
    begin, end = cut.span_min
    return end - begin, cut.regular_headway_min or 0


def _goes_as_far(cut: Change, other: Change, rule: LineRule) -> bool:
    """Whether one cut takes all that another does, or as good as."""
    if not cut.span_min[0] <= other.span_min[0] <= other.span_min[1] <= cut.span_min[1]:
        return False
    return cut.kind == other.kind and cut.cuts_as_much_as(other, rule.is_about_places)

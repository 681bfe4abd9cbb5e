"""Choose a plan from the changes that have been appraised, by an integer programme.

It takes the changes' effects to add up. The objective is the mean access of the worst-served,
whoever they then are: the usual `t - sum of shortfalls below t`, which is linear.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from samp.city.held import Yardstick
from samp.compute.highs import Programme
from samp.planner.appraisal import Appraisal, Excess, summed
from samp.timetable.changes import Change

_PER_BREACH = 100.0  # points of gain; a limit that the plan already breaks is mended first
_ROWS_AT_ONCE = 25
_TOLERANCE = 1e-6
_MOST_NODES = 300


@dataclass(frozen=True)
class Option:
    appraisal: Appraisal
    in_plan: bool
    price: float  # of the gain
    is_addition: bool  # new, and taken on for its gain


class Mix(NamedTuple):
    """The plans that have all of some changes, and none of some others."""

    present: frozenset[Change]
    absent: frozenset[Change]


@dataclass
class Lessons:
    """What a round has learnt from the plans that failed."""

    margins: Excess = field(default_factory=dict)  # to keep from each limit
    not_again: list[Mix] = field(default_factory=list)


@dataclass(frozen=True)
class Situation:
    access: np.ndarray  # of the plan, by community
    yardstick: Yardstick
    excess: Excess  # of the plan, for the limits that add up
    routes_left: float  # for the lines of the options
    routes_of_line: dict[int, int]
    reach: int


class _Rows:
    """Rows of the form `sum of weight * column <= limit`."""

    def __init__(self) -> None:
        self.limits: list[float] = []
        self._columns: list[np.ndarray] = []
        self._weights: list[np.ndarray] = []

    def add(
        self, columns: Sequence[int] | np.ndarray, weights: np.ndarray | float, limit: float
    ) -> None:
        weights = np.broadcast_to(weights, len(columns)).astype(float)
        used = abs(weights) > 1e-8
        self._columns.append(np.asarray(columns, int)[used])
        self._weights.append(weights[used])
        self.limits.append(float(limit))

    def matrix(self, width: int) -> csc_array:
        rows = np.repeat(np.arange(len(self.limits)), [*map(len, self._columns)])
        places = rows, np.concatenate(self._columns)
        return csc_array((np.concatenate(self._weights), places), (len(self.limits), width))


class _Model:
    """Its first columns say which options are taken."""

    def __init__(self, options: list[Option], at: Situation, lessons: Lessons) -> None:
        self._options = options
        self._at = at
        self._lessons = lessons
        self._now = np.array([option.in_plan for option in options], float)
        self._rows = _Rows()
        self._gain = [-100 * option.price for option in options]
        self._lower = [0.0] * len(options)
        self._upper = [1.0] * len(options)
        self._whole = [True] * len(options)
        self._every = np.arange(len(options))
        self._objective()
        self._lines()
        self._exclusions()
        self._effects, self._room = self._limits()
        self.used = np.full(len(self._room), False)

    def _column(self, gain: float, lower: float, upper: float, whole: bool = False) -> int:
        self._gain.append(gain)
        self._lower.append(lower)
        self._upper.append(upper)
        self._whole.append(whole)
        return len(self._gain) - 1

    def _objective(self) -> None:
        at = self._at
        objective = at.yardstick.objective
        effects = np.array([option.appraisal.access for option in self._options])
        scale = 100 / (abs(at.yardstick.today_value) or abs(effects).max() or 1)
        # From today's value, so that the solver's relative gap is one of the gain.
        scores = scale * (objective.counted.scores(at.access) - at.yardstick.today_value)
        effects = scale * objective.counted.scores(effects)
        people = objective.people[objective.counted.counted] / objective.people.sum()
        order = np.argsort(scores, kind="stable")
        below = np.cumsum(people[order]) - people[order]
        for share, weight in objective.tiers.items():
            # Those far above the worst-served stay above them.
            near = order[below < 3 * share]
            level = self._column(weight, -np.inf, scores[near].max() + abs(effects).max())
            for place in near:
                shortfall = self._column(-weight * people[place] / share, 0, np.inf)
                limit = scores[place] - effects[:, place] @ self._now
                self._rows.add(
                    np.r_[self._every, level, shortfall], np.r_[-effects[:, place], 1, -1], limit
                )

    def _lines(self) -> None:
        """At any time of day a line has one change of each stage, and takes on at most one."""
        by_line: dict[int, list[int]] = {}
        for number, option in enumerate(self._options):
            by_line.setdefault(option.appraisal.line, []).append(number)
        changed = []
        for own in by_line.values():
            changed.append(self._column(0, 0, 1, whole=True))
            changes = {number: self._options[number].appraisal.change for number in own}
            groups = set()
            for moment in {change.span_min[0] for change in changes.values()}:
                then = [
                    n for n, change in changes.items() if change.overlaps((moment, moment + 0.5))
                ]
                groups.add(tuple(n for n in then if not self._now[n]))
                for stage in {changes[n].stage for n in then if self._now[n]}:
                    groups.add(tuple(n for n in then if changes[n].stage == stage))
            for group in sorted(filter(None, groups)):
                self._rows.add([*group, changed[-1]], np.r_[np.ones(len(group)), -1], 0)
        if np.isfinite(self._at.routes_left):
            routes = np.array([self._at.routes_of_line[line] for line in by_line])
            self._rows.add(changed, routes, self._at.routes_left)

    def _exclusions(self) -> None:
        changes = [option.appraisal.change for option in self._options]
        additions = np.array([option.is_addition for option in self._options], float)
        self._rows.add(self._every, additions, self._at.reach)
        for present, absent in self._lessons.not_again:
            if present <= set(changes):
                weights = np.array([(change in present) - (change in absent) for change in changes])
                self._rows.add(self._every, weights, len(present) - 1)

    def _limits(self) -> tuple[np.ndarray, np.ndarray]:
        """`[row, option]`, and each row's room. Most rows never bind, and are left out until they
        do."""
        excess = self._at.excess
        starts = dict(
            zip(excess, np.cumsum([0, *map(len, excess.values())]).tolist(), strict=False)
        )
        effects = np.zeros((sum(map(len, excess.values())), len(self._options)), np.float32)
        for number, option in enumerate(self._options):
            for key, own in summed(option.appraisal.excess, option.appraisal.errors).items():
                if key in starts:
                    effects[starts[key] : starts[key] + len(own), number] = own
        with_margins = summed(excess, self._lessons.margins)
        self._broken = np.concatenate(list(excess.values())) > 0
        return effects, effects @ self._now - np.concatenate([with_margins[key] for key in excess])

    def use(self, rows: np.ndarray) -> None:
        for row in rows[~self.used[rows]]:
            columns = self._every
            weights = self._effects[row]
            if self._broken[row]:
                columns = np.r_[columns, self._column(-_PER_BREACH, 0, np.inf)]
                weights = np.r_[weights, -1]
            self._rows.add(columns, weights, self._room[row] + _TOLERANCE)
            self.used[row] = True

    def solve(self, whole: bool) -> tuple[np.ndarray, np.ndarray] | None:
        """Each option's value and reduced cost."""
        while True:
            gain, lower, upper = map(np.array, (self._gain, self._lower, self._upper))
            programme = Programme(
                gain, self._rows.matrix(len(gain)), np.array(self._rows.limits), lower, upper
            )
            if not (
                solved := programme.solve(
                    np.array(self._whole) if whole else None, nodes=_MOST_NODES
                )
            ):
                return None
            values, costs = (part[: len(self._options)] for part in solved)
            over = np.where(self.used, 0, self._effects @ values - self._room)
            if not len(past := np.flatnonzero(over > 10 * _TOLERANCE)):
                return values, costs
            self.use(
                past[np.argsort(-over[past], kind="stable")][:: -(-len(past) // _ROWS_AT_ONCE)]
            )


def shortlist(options: list[Option], at: Situation, count: int) -> list[Option]:
    """Those in the plan, and those that come nearest to being taken when fractions may be."""
    if len(options) <= count or not (solved := _Model(options, at, Lessons()).solve(whole=False)):
        return options
    values, costs = solved
    in_plan = np.array([option.in_plan for option in options])
    rank = np.where(in_plan | (values > _TOLERANCE), -np.inf, costs)
    order = np.argsort(rank, kind="stable")[: count + in_plan.sum()]
    return [options[number] for number in sorted(order)]


def choose(options: list[Option], at: Situation, lessons: Lessons) -> list[Appraisal] | None:
    if not options:
        return None
    model = _Model(options, at, lessons)
    solved = model.solve(whole=False) and model.solve(whole=True)
    if not solved:
        return None
    return [
        option.appraisal for option, value in zip(options, solved[0], strict=True) if value > 0.5
    ]

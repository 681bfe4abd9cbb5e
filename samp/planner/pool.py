"""The search's candidates. A *column* is one line's whole day, with what that would do."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from samp.compute.rounding import rounded
from samp.planner.limits.limit import Limit
from samp.planner.merit import Merit
from samp.planner.trial import Trial, lazy
from samp.timetable.changes import Changes
from samp.timetable.changes.change import Span

Excess = dict[str, np.ndarray]  # by `Limit.key`
_SIZE_STEP = 1.15  # columns whose hours differ by less than this factor are of one size
_SMALLEST_H = 0.5
_LEAST_STAKE = 1e-3  # points
_SORTS = 8  # that each line keeps from one round to the next
_SINGLES = 6  # of those that free hours, and as many of the others


@dataclass(frozen=True)
class Figures:
    """What the search knows of a plan; or how far those figures move."""

    access: np.ndarray  # by community, in the units of `Merit`
    harm: float
    excess: Excess  # a limit that is left out does not move

    @classmethod
    def of(cls, trial: Trial, merit: Merit, limits: Iterable[Limit]) -> "Figures":
        """A plan's figures."""
        return cls(merit.access(trial.minutes), merit.harm(trial), excess_of(trial, limits))

    @property
    def broken(self) -> list[str]:
        """The limits that a plan with these figures is past."""
        return [key for key, excess in self.excess.items() if (excess > 0).any()]

    def since(self, before: "Figures") -> "Figures":
        """How far the figures have moved from others."""
        excess = moved_by(before.excess, self.excess)
        return Figures(
            access=rounded(self.access - before.access),
            harm=float(rounded(self.harm - before.harm)),
            excess={key: moves for key, moves in excess.items() if moves.any()},
        )


def excess_of(trial: Trial, limits: Iterable[Limit]) -> Excess:
    """By limit: how far a plan is past it."""
    return {limit.key: limit.excess(trial) for limit in limits}


def moved_by(before: Excess, after: Excess) -> Excess:
    """By limit: how far the excess has moved."""
    return {key: rounded(part - before[key]) for key, part in after.items()}


@dataclass(frozen=True, eq=False)
class Column:
    """One line's changes, with their price. All of a line's are priced against the same plan."""

    line: int
    changes: Changes
    effect: Figures  # against the line's day as it is today
    length: float  # as `Merit` prices it
    hours: float  # paid
    tight: frozenset[str]  # the limits that it would break, with no other line's help

    @lazy
    def sort(self) -> tuple[int, int, frozenset[str]]:
        """The column's sort. Of those of one sort, the best makes the others needless."""
        steps = np.searchsorted(_SIZES_H, abs(self.hours))
        return self.line, int(np.sign(self.hours) * steps), self.tight


_SIZES_H = _SMALLEST_H * np.cumprod(np.full(60, _SIZE_STEP))
Pool = dict[int, list[Column]]  # by line


@dataclass(frozen=True)
class Duals:
    """What the master's relaxation would pay for access, and charges for room within a limit."""

    gain: float  # at which harm and length are priced
    access: np.ndarray  # by community
    excess: Excess
    hour: float = 0.0  # a paid one, before the master has said what its limit is worth

    def times(self, factor: float) -> "Duals":
        """The same, with room within each limit so many times as dear."""
        excess = {key: factor * price for key, price in self.excess.items()}
        return Duals(self.gain, self.access, excess, factor * self.hour)

    def _terms(self, column: Column) -> list[float]:
        effect = column.effect
        terms = [(self.access * effect.access).sum(), -self.hour * column.hours]
        terms.append(-Merit.cost(self.gain, effect.harm, column.length))
        for key, price in sorted(self.excess.items()):
            if key in effect.excess:
                terms.append(-(price * effect.excess[key]).sum())
        return terms

    def worth(self, column: Column) -> float:
        """What a column is worth, beyond the line's day as it is today."""
        return float(rounded(sum(self._terms(column))))

    def promise(self, column: Column) -> float:
        """Its worth, if a variation could halve its costs."""
        return float(rounded(sum(max(term, term / 2) for term in self._terms(column))))


def leaders(best_first: Iterable[Column], is_allowed: Callable[[Column], bool]) -> Iterator[Column]:
    """The best column of each sort that keeps the standards. Only those are tested."""
    seen = set()
    for column in best_first:
        if column.sort not in seen and is_allowed(column):
            seen.add(column.sort)
            yield column


def best_singles(best_first: Sequence[Column]) -> list[Column]:
    """The best columns of just one change: one for each kind of change and each span of hours."""
    singles: dict[tuple[str, Span], Column] = {}
    for column in best_first:
        if len(column.changes) == 1:
            (change,) = column.changes
            singles.setdefault((change.kind, change.span_min), column)
    cuts = [column for column in singles.values() if column.hours < 0]
    others = [column for column in singles.values() if column.hours >= 0]
    kept = {*cuts[: 2 * _SINGLES], *others[:_SINGLES]}
    return [column for column in singles.values() if column in kept]


def _by_share_of_stake(columns: Sequence[Column], duals: Duals) -> list[Column]:
    """By how far each falls short of its line's best, as a share of what that line has to give."""
    worth = {column: duals.worth(column) for column in columns}
    best: dict[int, float] = {}
    stake: dict[int, float] = {}
    for column in columns:
        best[column.line] = max(best.get(column.line, -np.inf), worth[column])
        stake[column.line] = max(stake.get(column.line, _LEAST_STAKE), duals.promise(column))
    return sorted(
        columns, key=lambda column: (best[column.line] - worth[column]) / stake[column.line]
    )


def shortlist(
    best_first: Sequence[Column],
    duals: Duals,
    plan: Mapping[int, Changes],
    is_allowed: Callable[[Column], bool],
    count: int,
) -> list[Column]:
    """The columns for the integer programme: some leaders, and the plan's own on their lines.

    Where the relaxation takes part of a large column, a whole pick needs a smaller one, however
    far short that falls. So leaders are also chosen for the stake of their line, and for their
    plain worth.
    """
    by_stake = _by_share_of_stake(best_first, duals)
    by_worth = sorted(best_first, key=duals.worth, reverse=True)
    in_turns = chain.from_iterable(zip(best_first, by_stake, by_worth, strict=True))
    best = dict.fromkeys(islice(leaders(in_turns, is_allowed), count))
    lines = {column.line for column in best}
    present = (c for c in best_first if c.line in lines and c.changes == plan.get(c.line, ()))
    return sorted(best | dict.fromkeys(present), key=lambda column: column.line)


def pruned(
    best_first: Sequence[Column], shortlisted: Iterable[Column], plan: Mapping[int, Changes]
) -> Pool:
    """The pool that the next round starts from. A line of no use now keeps a few columns too."""
    by_line: Pool = {}
    for column in best_first:
        by_line.setdefault(column.line, []).append(column)
    kept = set(shortlisted)
    for columns in by_line.values():
        kept |= {*best_singles(columns), *islice(leaders(columns, lambda _: True), _SORTS)}
    return {
        line: [c for c in columns if c in kept or c.changes in ((), plan.get(line))]
        for line, columns in sorted(by_line.items())
    }


def most_promising(pool: Pool, duals: Duals, varied: list[int], count: int) -> list[int]:
    """The lines to vary next. Each time that a line is `varied`, it has less left to give."""
    promise = {}
    for line, columns in pool.items():
        visits = 1 + varied.count(line)
        promise[line] = max(map(duals.promise, columns)) / (visits * np.sqrt(visits))
    best_first = sorted(promise, key=promise.__getitem__, reverse=True)
    return [line for line in best_first[:count] if promise[line] > 0]

"""Find good days for one line: price some, then vary and combine those that are worth most."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, product

import numpy as np

from samp.compute.turns import in_turns
from samp.planner.merit import Merit
from samp.planner.pool import Column, Duals, Figures, best_singles
from samp.planner.pricing import LinePrices
from samp.planner.standards import Standards
from samp.planner.trial import Trial
from samp.timetable.changes import Change, Changes
from samp.timetable.changes.change import spans_overlap
from samp.timetable.changes.choices import Choices
from samp.timetable.runs import keys_of
from samp.timetable.timetable import Timetable

_PARENTS = 3
_SINGLES = 5  # that are tried on top of each parent
_DOUBLINGS_H = 2.0 ** np.arange(7)
_GOLDEN = 0.6180339887  # its multiples spread any first few evenly over a list


def _are_rivals(one: Change, other: Change) -> bool:
    """Whether a day of the search's making has room for only one of two changes."""
    if one.aspect != other.aspect:
        return False
    overlaps = any(spans_overlap(*both) for both in product(one.spans_min, other.spans_min))
    return overlaps and not one.merged_with(other)


def _fits(changes: Changes, change: Change) -> bool:
    return not any(_are_rivals(change, other) for other in changes)


def with_change(changes: Changes, change: Change) -> Changes:
    """A line's changes with one more, in the place of any rival. Two that can be merged are."""
    staying = []
    for other in changes:
        if merged := change.merged_with(other):
            change = merged
        elif not _are_rivals(change, other):
            staying.append(other)
    return Timetable.in_order_made([*staying, change])


def piled_up(
    line: int, changes: Changes, cuts: Iterable[Change], standards: Standards
) -> Iterator[Changes]:
    """With the first of the cuts that keeps the standards, then the next as well, and so on."""
    for cut in cuts:
        if _fits(changes, cut) and not standards.broken_by(line, more := with_change(changes, cut)):
            changes = more
            yield changes


def _neighbours(
    changes: Changes, singles: Sequence[Change], choices: Choices | None, turn: int
) -> Iterator[Changes]:
    """With one change fewer, one more, or one varied. Each `turn` varies other ones first."""
    rests = [changes[:n] + changes[n + 1 :] for n in range(len(changes))]
    yield from rests
    fitting = (change for change in singles if _fits(changes, change))
    yield from (with_change(changes, change) for change in islice(fitting, _SINGLES))
    varied = [
        (rest, other)
        for rest, change in zip(rests, changes, strict=True)
        for other in (change.variations(choices) if choices else ())
    ]
    for number in sorted(range(len(varied)), key=lambda n: (n - turn) * _GOLDEN % 1):
        yield with_change(*varied[number])


class LineSearch:
    """The search for good days of one line, beside one plan."""

    def __init__(self, prices: LinePrices, merit: Merit, standards: Standards) -> None:
        self._prices = prices
        self._merit = merit
        self._standards = standards
        self._timetable = prices.plan.timetable
        self._present = prices.plan.by_line.get(prices.line, ())
        self._fewest_changes: dict[bytes, int] = {}  # by the runs that they give
        self._columns: dict[Changes, Column] = {}
        needed = list(dict.fromkeys([(), self._present]))
        trials = prices.trials(needed)
        self._today = Figures.of(trials[0], merit, standards.priced)
        self._hours_today = trials[0].usage.paid_hours.sum()
        for changes, trial in zip(needed, trials, strict=True):
            self._is_new(changes)
            self._add(changes, trial)

    @property
    def columns(self) -> list[Column]:
        """The days that have been priced."""
        return list(self._columns.values())

    @property
    def has_cuts(self) -> bool:
        """Whether any of those days frees hours."""
        return any(column.hours < 0 for column in self._columns.values())

    def _is_new(self, changes: Changes) -> bool:
        """Whether no list of changes that is as short has given the line these runs yet."""
        day = np.sort(keys_of(self._timetable.line_runs(self._prices.line, changes))).tobytes()
        if len(changes) >= self._fewest_changes.get(day, np.inf):
            return False
        self._fewest_changes[day] = len(changes)
        return True

    def _add(self, changes: Changes, trial: Trial) -> None:
        figures = Figures.of(trial, self._merit, self._standards.priced)
        effect = figures.since(self._today)
        self._columns[changes] = Column(
            line=self._prices.line,
            changes=changes,
            effect=effect,
            length=self._merit.length(changes),
            hours=round(float(trial.usage.paid_hours.sum() - self._hours_today), 3),
            tight=frozenset(key for key in effect.excess if figures.excess[key].max() > 0),
        )

    def price(self, options: Iterable[Changes], most: int | None = None) -> None:
        """Price those of some days that fit the line and are new, up to the `most`."""
        unpriced = (changes for changes in options if changes not in self._columns)
        fitting = (changes for changes in unpriced if not any(map(self._timetable.misfit, changes)))
        new = list(islice(filter(self._is_new, fitting), most))
        for changes, trial in zip(new, self._prices.trials(new), strict=True):
            self._add(changes, trial)

    def _parents(self, best_first: Sequence[Column]) -> list[Changes]:
        """The best columns that are unlike each other in kind or in size, and the plan's own."""
        unlike: dict[tuple[frozenset[str], int], Changes] = {}
        for column in best_first:
            size = int(np.sign(column.hours) * np.searchsorted(_DOUBLINGS_H, abs(column.hours)))
            likeness = frozenset(change.kind for change in column.changes), size
            if column.changes and likeness not in unlike and self._standards.allow(column):
                unlike[likeness] = column.changes
            if len(unlike) == _PARENTS - bool(self._present):
                break
        return list(dict.fromkeys([*unlike.values(), self._present]))

    def pile_up(self, prices: Iterable[Duals]) -> None:
        """At each of some prices of an hour, price the sets of single cuts that would pay best."""
        singles = [c for c in self._columns.values() if len(c.changes) == 1 and c.hours < 0]
        days: list[Changes] = []
        for duals in prices:
            worth = {column: duals.worth(column) for column in singles}
            paying = [column for column in singles if worth[column] > 0]
            # The largest first may shut out two smaller ones that are worth more together.
            for power in (0, 0.5):
                rank = {column: worth[column] / (-column.hours) ** power for column in paying}
                cuts = (c.changes[0] for c in sorted(rank, key=rank.__getitem__, reverse=True))
                days += [*piled_up(self._prices.line, (), cuts, self._standards)][-1:]
        self.price(days)

    def refine(self, duals: Duals, choices: Choices | None, tries: int, turn: int) -> None:
        """Price some neighbours of the best columns. With no `choices`, no change is varied."""
        worth = {column: duals.worth(column) for column in self._columns.values()}
        best_first = sorted(worth, key=worth.__getitem__, reverse=True)
        parents = self._parents(best_first)
        singles = best_singles(best_first)
        paying = (c.changes[0] for c in singles if c.hours < 0 < worth[c] + c.length)
        changes = [column.changes[0] for column in singles]
        near = in_turns(_neighbours(parent, changes, choices, turn) for parent in parents)
        self.price(
            chain(piled_up(self._prices.line, parents[0], paying, self._standards), near), tries
        )

"""Check the master's picks in full, and repair one that fails, until a better plan is found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from samp.compute.rounding import rounded
from samp.planner.corrections import blocked_beside, with_riders_drawn
from samp.planner.culprits import culprit
from samp.planner.limits.community_loss import CommunityLoss
from samp.planner.limits.limit import Needs
from samp.planner.master import Clash, Master, Pick, Rows
from samp.planner.merit import Merit
from samp.planner.pool import Column, Excess, Figures, excess_of
from samp.planner.problem import DayProblem
from samp.planner.standards import Breach, Standards
from samp.planner.trial import Trial
from samp.timetable.changes import Changes

_FREE_TO_REPAIR = 2  # lines
_MOST_TRACED = 20  # communities, after one check


def violation(excess: Excess) -> float:
    """How far a plan is past its limits, in all. It is 0 only for a plan that is within them."""
    past = sum(float(part.clip(0).sum()) for part in excess.values())
    return past and max(float(rounded(past)), 2.0**-20)


@dataclass(frozen=True)
class _Checked:
    """A pick, checked as far as was needed to judge it. Its other figures are the master's."""

    pick: Pick
    trial: Trial
    figures: Figures
    is_promising: bool  # it would be the best plan if it were within the limits, for all one knows
    is_better: bool = False


class Evaluator:
    """Looks for a better plan than the one that some columns are priced beside."""

    def __init__(
        self,
        problem: DayProblem,
        merit: Merit,
        standards: Standards,
        columns: Sequence[Column],
        rows: Rows,
    ) -> None:
        self._problem = problem
        self._merit = merit
        self._standards = standards
        self._columns = columns
        self._rows = rows
        self._blocked_beside: Trial | None = None
        self._on_blocks = [limit for limit in standards.priced if limit.needs == Needs.BLOCKS]
        plan = standards.plan
        self._first = {column.line: plan.by_line.get(column.line, ()) for column in columns}
        figures = Figures.of(plan, merit, standards.priced)
        self._best = _Checked(self._first, plan, figures, True, True)

    def _pick_from(self, origin: _Checked, free: int | None) -> tuple[Pick | None, Master]:
        """The master's pick with so many lines `free`, or with as few more as it needs."""
        if origin.trial is not self._blocked_beside:
            self._columns = blocked_beside(origin.trial, self._columns, self._on_blocks)
            self._blocked_beside = origin.trial
        to_mend = self._best.figures.broken
        while True:
            master = Master(
                self._columns, self._merit, origin.pick, origin.figures, to_mend, self._rows
            )
            if free:
                master.free(free)
            pick = self._within_standards(master)
            if pick or not free or free >= len(origin.pick):
                return pick, master
            free *= 2

    def _by_line(self, pick: Pick) -> dict[int, Changes]:
        by_line = sorted((self._standards.plan.by_line | pick).items())
        return {line: changes for line, changes in by_line if changes}

    def _clash(self, pick: Pick, breach: Breach) -> Clash:
        """The fewest of a pick's columns that break a rule together. Lines share stops."""
        for line in pick:
            without = pick | {line: self._first[line]}
            if self._standards.holds(breach, self._by_line(without)):
                pick = without
        days = {line: [changes] for line, changes in pick.items() if changes != self._first[line]}
        line = breach.line if breach.line in days else max(days)
        days[line] = [
            column.changes
            for column in self._columns
            if column.line == line
            and self._standards.holds(breach, self._by_line(pick | {line: column.changes}))
        ]
        return Clash(days)

    def _within_standards(self, master: Master) -> Pick | None:
        while pick := master.pick():
            by_line = self._by_line(pick)
            if not (breach := self._standards.first_breach(list(pick | by_line), by_line)):
                break
            master.forbid(self._clash(pick, breach))
        return pick

    def _has_more_merit(self, trial: Trial, least_gain: float) -> bool:
        gain = float(rounded(self._merit.gain(self._merit.access(trial.minutes))))
        return gain >= least_gain and self._merit(trial) > self._merit(self._best.trial)

    def _check(self, pick: Pick, master: Master, least_gain: float) -> _Checked:
        """The cheapest limits first, and only for as long as the pick may still be the best."""
        trial = self._problem.trial(
            self._problem.timetable.in_order(sum(self._by_line(pick).values(), ()))
        )
        figures = master.expected(pick)
        most = violation(self._best.figures.excess)
        excess: Excess = {}
        for needs in Needs:
            limits = [limit for limit in self._standards.priced if limit.needs == needs]
            excess |= excess_of(trial, limits)
            figures = replace(figures, excess=figures.excess | excess)
            if needs == Needs.LOADS:
                if crowded := [x for x in limits if x.counts_aboard and excess[x.key].max() > 0]:
                    best = self._best.trial
                    self._columns = with_riders_drawn(best, trial, self._columns, crowded)
                access = self._merit.access(trial.minutes)
                self._rows.lower_ceilings(figures.access, access, self._best.figures.access)
                figures = replace(figures, access=access)
                if not (most or self._has_more_merit(trial, least_gain)):
                    return _Checked(pick, trial, figures, is_promising=False)
            if needs != Needs.RESIDENTS and violation(excess) > most:
                return _Checked(pick, trial, figures, is_promising=True)
        return _Checked(pick, trial, figures, True, is_better=not most or violation(excess) < most)

    def _with_culprits_forbidden(self, checked: _Checked) -> _Checked:
        """Rule out what costs a community too much of a count, and take that loss as mended."""
        limit = next((x for x in self._standards.priced if isinstance(x, CommunityLoss)), None)
        if not (limit and self._problem.network.destination.within_min):
            return checked
        best = self._best
        past = checked.figures.excess[limit.key].copy()
        for bound in np.flatnonzero(past > 0)[:_MOST_TRACED].tolist():
            community = limit.community_of(bound)
            if clash := culprit(self._problem, best.trial, checked.trial, community, self._columns):
                self._rows.clashes.append(clash)
                past[bound] = best.figures.excess[limit.key][bound]
        excess = checked.figures.excess | {limit.key: past}
        return replace(checked, figures=replace(checked.figures, excess=excess))

    def improve(self, checks: int, least_gain: float, go_on: Callable[[], bool]) -> Trial:
        """The best plan after so many checks. None with under `least_gain` counts as better.

        There is one way to repair a pick: to solve again from it, with a few lines free. If that
        leads nowhere, the next pick sets out from the best plan, with half as many lines free.
        """
        origin = self._best
        free = None
        moved = 0  # lines, by the last pick that set out from the best plan
        while checks > 0 and go_on():
            pick, master = self._pick_from(origin, free)
            if not pick or pick == self._best.pick:
                if origin is self._best:
                    break
                origin, free = self._best, max(moved // 2, 1)
                continue
            if origin is self._best:
                moved = sum(pick[line] != origin.pick[line] for line in pick)
            checked = self._check(pick, master, least_gain)
            checks -= 1
            if checked.is_better:
                self._best = origin = checked
                free = free and 2 * max(moved, free)
                continue
            master.forbid(Clash({line: [changes] for line, changes in pick.items()}))
            if checked.is_promising:
                origin, free = self._with_culprits_forbidden(checked), _FREE_TO_REPAIR
            else:
                origin, free = self._best, max(moved // 2, 1)
        return self._best.trial

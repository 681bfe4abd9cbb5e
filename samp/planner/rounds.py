"""The search's round: price some lines, pick among their columns, and check the pick."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from samp.compute.threads import Baton
from samp.planner.cut_merit import CutMerit
from samp.planner.evaluator import Evaluator
from samp.planner.leaving_out import each_left_out
from samp.planner.limits.limit import Limit
from samp.planner.line_search import LineSearch
from samp.planner.master import Master, Rows
from samp.planner.menu import Menu
from samp.planner.merit import Merit
from samp.planner.params import SearchParams
from samp.planner.pool import Column, Duals, Figures, most_promising, pruned, shortlist
from samp.planner.pricing import LeftOut, LinePrices
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.standards import Standards
from samp.planner.state import State
from samp.planner.survey import most_helpful, probed, worth_of_an_hour
from samp.timetable.changes import Changes

Offers = dict[int, list[Changes]]  # by line: days that are yet to be priced
_STEPS = 3  # in which a line's best columns are varied
_SURVEYS = 3  # rounds that look for more lines to help
# Factors on the price of an hour, at which a cut's single changes are piled up.
_ANY_PRICE = (1 / 8, 1 / 3, 1, 4)
_NEAR_THE_PRICE = (0.7, 1, 1.5)
_PRICING = 0.8  # of a round's time
_PROGRESS = 0.003  # a round that adds less than this share to the merit has stalled


@dataclass(frozen=True)
class SearchRequest:
    """What a search is asked to do, beyond its limits."""

    locked: Collection[int] = ()  # these lines keep whatever changes the plan has for them
    proposed: tuple[Changes, ...] = ()  # days of single lines, beside those of the operators
    with_cuts: bool = True  # False: an earlier search has found them
    stricter: tuple[Limit, ...] = ()  # an earlier search has found the cuts that keep these
    least_gain: float = -np.inf  # in points
    keeps_idle: bool = False  # changes that earn too little may stay
    usual: LimitSet | None = None  # for a cut: the limits before any gave way
    may_give_up: bool = False  # once the columns are too few to mend the plan, even in fractions


class Rounds:
    """A search under one set of limits."""

    def __init__(
        self,
        problem: DayProblem,
        rules: LimitSet,
        params: SearchParams,
        state: State,
        request: SearchRequest,
    ) -> None:
        self._problem = problem
        self._limits = rules.limits
        self._params = params
        self._request = request
        self._of_a_cut = (
            CutMerit(problem, request.usual or rules, rules) if rules.settings.is_cut else None
        )
        self._merit = self._of_a_cut or Merit(problem, rules.settings)
        self._menu = Menu(problem, rules.settings, {*rules.fixed, *request.locked})
        self._varied: list[int] = []  # in this round
        self.is_hopeless = False
        self.state = state
        self.plan = problem.trial(state.plan)

    def _first_offers(self, standards: Standards) -> Offers:
        """The plan's own lines, the changes that are proposed, and every cut."""
        offers: Offers = {line: [] for line in self.plan.by_line}
        for day in self._request.proposed:
            offers.setdefault(self._problem.timetable.line_of(day[0]), []).append(day)
        stricter = Standards(self._request.stricter, self.plan) if self._request.stricter else None
        for line in self._menu.lines if self._request.with_cuts else ():
            if cuts := self._menu.cuts(line, standards, stricter):
                offers.setdefault(line, []).extend((change,) for change in cuts)
        return {line: days for line, days in offers.items() if line not in self._request.locked}

    def _survey(self, offers: Offers, is_broken: bool) -> Duals:
        """Offer additions to the lines that would help most now. Returns the prices to go by."""
        state = self.state
        duals = state.duals
        if self._of_a_cut:  # it adds nothing
            return duals or Duals(0.0, np.zeros(1), {}, self._of_a_cut.hour)
        weights = (
            duals.access if duals else self._merit.slope(self._merit.access(self.plan.minutes))
        )
        lines = [line for line in self._menu.lines if line not in state.helped]
        if duals and not (lines and self._params.lines and state.round < _SURVEYS):
            return duals
        probes = probed(self._problem, self._merit, self._menu, self.plan, lines, weights)
        if not (is_broken and duals):  # else any line may be the one that can mend a limit
            count = self._params.helping_lines // (3 if duals else 1)
            lines = self._menu.with_express_runs(most_helpful(probes, count))
        need = self._menu.need(weights)
        for line in lines:
            offers.setdefault(line, []).extend((c,) for c in self._menu.additions(line, need))
        state.helped += lines
        return duals or Duals(0.0, weights, {}, worth_of_an_hour(probes))

    def _columns(
        self, prices: LinePrices, offered: list[Changes], duals: Duals, standards: Standards
    ) -> list[Column]:
        """One line's: those that it has, those that it is offered, and variations of the best."""
        state = self.state
        line = prices.line
        search = LineSearch(prices, self._merit, standards)
        search.price([*(column.changes for column in state.pool.get(line, ())), *offered])
        has_first_cuts = line not in state.pool and search.has_cuts and self._request.with_cuts
        if self._of_a_cut:
            search.pile_up(map(duals.times, _NEAR_THE_PRICE if state.duals else _ANY_PRICE))
            has_first_cuts = False
        steps = _STEPS if line in self._varied else int(has_first_cuts)
        choices = self._menu.context(line).choices if line in self._menu.lines else None
        for step in range(steps):
            turn = _STEPS * state.varied.count(line) + step
            search.refine(duals, choices, self._params.tries, turn)
        return search.columns

    def _price(
        self, offers: Offers, duals: Duals, standards: Standards, go_on: Callable[[float], bool]
    ) -> bool:
        """Price the offers, and vary the most promising lines. False: it was stopped."""
        state = self.state
        count = self._params.lines if state.duals else 0
        self._varied = most_promising(state.pool, duals, state.varied, count)
        baton = Baton()

        def visit(left_out: LeftOut, line: int) -> list[Column]:
            with baton.holding():
                prices = LinePrices(left_out, line, baton)
                return self._columns(prices, offers.get(line, []), duals, standards)

        unpriced = (line for line, days in offers.items() if days or not self._has_present(line))
        lines = list(dict.fromkeys([*self._varied, *unpriced]))
        priced = each_left_out(self._problem, self.plan, lines, visit, self._params.groups, go_on)
        state.pool = dict(sorted((state.pool | priced).items()))
        state.varied += self._varied
        return len(priced) == len(lines)

    def _has_present(self, line: int) -> bool:
        present = self.plan.by_line.get(line, ())
        return any(column.changes == present for column in self.state.pool.get(line, ()))

    def _pick(self, figures: Figures, standards: Standards, go_on: Callable[[], bool]) -> None:
        """Take the best plan that the pool's columns make, and keep the duals that it leaves."""
        state = self.state
        columns = [column for of_line in state.pool.values() for column in of_line]
        present = self.plan.by_line
        rows = Rows()
        master = Master(columns, self._merit, present, figures, figures.broken, rows)
        state.duals, ranked = master.relax(standards.allow)
        if self._request.may_give_up and not master.can_mend:
            self.is_hopeless = True
            return
        best = shortlist(ranked, state.duals, present, standards.allow, self._params.columns)
        evaluator = Evaluator(self._problem, self._merit, standards, best, rows)
        self.plan = evaluator.improve(self._params.checks, self._request.least_gain, go_on)
        state.pool = pruned(ranked, best, self.plan.by_line)

    def step(self, go_on: Callable[[float], bool]) -> bool:
        """Make one round; False if it was stopped. `go_on` hears what share of it is done."""
        state = self.state
        standards = Standards(self._limits, self.plan)
        figures = Figures.of(self.plan, self._merit, standards.priced)
        offers = {} if state.round else self._first_offers(standards)
        duals = self._survey(offers, bool(figures.broken))
        if not self._price(offers, duals, standards, lambda share: go_on(_PRICING * share)):
            return False
        merit_before = self._merit(self.plan)
        if state.pool:
            self._pick(figures, standards, lambda: go_on(_PRICING))
        has_gained = self._merit(self.plan) - merit_before > _PROGRESS * abs(merit_before)
        is_mending = bool(figures.broken) and self.plan is not standards.plan
        state.stalled = 0 if has_gained or is_mending else state.stalled + 1
        state.plan = self.plan.changes
        is_going = go_on(1.0)
        state.round += 1
        return is_going

"""Rank a plan's cuts by their harm for each hour saved, and set it beside an even thinning."""

from typing import NamedTuple

import numpy as np

from samp.city.findings import growth_of
from samp.compute.threads import Baton
from samp.planner.cut_merit import harm_min
from samp.planner.even_thinning import even_thinning
from samp.planner.explanation import Earning, changes_without
from samp.planner.leaving_out import each_left_out
from samp.planner.params import params_for
from samp.planner.pricing import LeftOut, LinePrices
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.spending import paid_hours
from samp.planner.trial import Trial
from samp.results.budget import CutHarm, EvenThinning
from samp.timetable.changes import Change


class _Harm(NamedTuple):
    """What one change costs its line's riders."""

    slowed: float
    extra_min: float
    weighted_min: float  # as the search counts it


def _harm_of_each(problem: DayProblem, plan: Trial) -> dict[Change, _Harm]:
    seats = problem.network.lines["seats"].to_numpy()
    baton = Baton()

    def of_line(left_out: LeftOut, line: int) -> dict[Change, _Harm]:
        changes = plan.by_line[line]
        with baton.holding():
            prices = LinePrices(left_out, line, baton)
            days = [changes, *(changes_without(changes, (change,)) for change in changes)]
            whole, *undone = prices.trials(days)
        return {
            change: _Harm(
                slowed=whole.riding.slowed - rest.riding.slowed,
                extra_min=whole.riders_min - rest.riders_min,
                weighted_min=harm_min(whole, seats) - harm_min(rest, seats),
            )
            for change, rest in zip(changes, undone, strict=True)
        }

    by_line = each_left_out(problem, plan, plan.changed_lines, of_line, params_for(problem).groups)
    return {change: harm for harms in by_line.values() for change, harm in harms.items()}


def cut_harms(problem: DayProblem, plan: Trial, earnings: list[Earning]) -> list[CutHarm]:
    """The harm and the rank of each change, in the order of their `earnings`."""
    harms = _harm_of_each(problem, plan)
    rates = [
        round(harms[earning.changes[0]].weighted_min / -earning.paid_hours, 1)
        if earning.paid_hours < 0
        else None
        for earning in earnings
    ]
    order = np.argsort(np.array(rates, float), kind="stable").tolist()
    ranked = {}
    for rank, row in enumerate(order, 1):
        so_far = problem.trial(tuple(earnings[earlier].changes[0] for earlier in order[:rank]))
        harm = harms[earnings[row].changes[0]]
        ranked[row] = CutHarm(
            rank=rank,
            riders_slowed=round(harm.slowed),
            riders_extra_min=round(harm.extra_min),
            harm_min_per_hour=rates[row],
            paid_hours_total=round(paid_hours(so_far) - paid_hours(problem.today), 2),
        )
    return [ranked[row] for row in range(len(earnings))]


def thinned_evenly(problem: DayProblem, rules: LimitSet, plan: Trial) -> EvenThinning | None:
    """An even thinning that saves what the budget asks, or what the plan does if that is less."""
    today = problem.today
    saved = min(paid_hours(today) - paid_hours(plan), -rules.baseline.spending.budget_hours)
    if saved <= 0 or not (even := even_thinning(problem, rules, saved)):
        return None
    return EvenThinning(
        paid_hours=round(paid_hours(even) - paid_hours(today), 2),
        riders_slowed=round(even.riding.slowed),
        user_cost_change=growth_of(today.riders_min, even.riders_min),
        gain=problem.gain(even),
    )

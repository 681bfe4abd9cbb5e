"""Find the cut that does least harm. Standards give way in order, as far as the saving needs."""

from collections.abc import Collection
from dataclasses import replace

from samp.planner.easing import GaveWay
from samp.planner.limits.limit import LineRule
from samp.planner.limits.stop_rule import Restraint
from samp.planner.limits.upheaval import RoutesChanged
from samp.planner.line_search import piled_up
from samp.planner.menu import Menu
from samp.planner.params import SearchParams
from samp.planner.problem import DayProblem, LimitSet, key_of
from samp.planner.rounds import SearchRequest
from samp.planner.running import Monitor, NoPlan, SearchResult, run_rounds
from samp.planner.standards import Standards
from samp.planner.state import State
from samp.planner.trial import Trial
from samp.timetable.changes import Changes

# Each step is taken only if no plan saves enough without it. docs/budgets.md states this order.
STEPS: tuple[dict[str, object], ...] = (
    {"routes_changed": None, "trips_changed": None},
    {"riders_slowed": None, "user_cost": None, "full_trips": False},
    {"community_loss": None, "line_change": None},
    {"longest_headway_min": 45.0, "frequent_min": None},
    {"longest_headway_min": 60.0, "period_loss": 0.5},
    {"pulses": False, "clock_face": False},
    {"first_and_last": "free"},
    {"longest_headway_min": None, "period_loss": None, "keep_service": False},
    {"blocks": None, "whole_service": False, "not_anchors": ["all"]},
    {"either_way_loss": None},
)
# Once a standard at stops has had to give way, a step must allow this many times the saving. With
# less, the plan would have to take nearly every cut that is allowed, however many it harms.
_ROOM_TO_CHOOSE = 1.25


def _eased(earlier: LimitSet, step: dict[str, object]) -> LimitSet:
    """A step's limits. Each rule that it leaves alone is the earlier one, which knows the cuts.

    A restraint follows other settings than its own, so it is never the same.
    """
    rules = earlier.but(**step)
    known = {
        limit.key: limit
        for limit in earlier.limits
        if isinstance(limit, LineRule)
        and not (isinstance(limit, Restraint) or rules.differs_in(earlier, limit.setting))
    }
    rules.limits = [known.get(limit.key, limit) for limit in rules.limits]
    return rules


def _steps_for(stated: Collection[str]) -> list[dict[str, object]]:
    """The limits as they are, and then each step, without the limits that the user has set."""
    staying = {*stated, *["not_anchors"] * ("anchors" in stated)}
    steps = ({name: step[name] for name in step if name not in staying} for step in STEPS)
    return [{}, *filter(None, steps)]


def _deepest_cuts(
    problem: DayProblem, rules: LimitSet, locked: Collection[int], earlier: list[Changes]
) -> list[Changes]:
    """For each line, about the most that it can lose within the standards; the largest first.

    Those of an `earlier` step, under stricter standards, stay unless a deeper one is found.
    """
    hours_added = problem.timetable.hours_added
    standards = Standards(rules.limits, problem.today)
    menu = Menu(problem, rules.settings, {*rules.fixed, *locked})
    found = [*earlier]
    for line in menu.lines:
        cuts = sorted(menu.cuts(line, standards, None), key=lambda cut: hours_added((cut,)))
        found += [*piled_up(line, (), cuts, standards)][-1:]
    deepest: dict[int, Changes] = {}
    for changes in sorted(found, key=hours_added):
        deepest.setdefault(problem.timetable.line_of(changes[0]), changes)
    return list(deepest.values())


def _could_save(problem: DayProblem, rules: LimitSet, deepest: list[Changes], room: float) -> bool:
    """Whether the deepest cuts of as many routes as may change save `room` times the budget."""
    most = min((x.most for x in rules.limits if isinstance(x, RoutesChanged)), default=None)
    spending = rules.baseline.spending
    added_h = spending.added_hours(problem.trial(sum(deepest[:most], ())))
    return added_h <= room * spending.budget_hours


def _in_haste(problem: DayProblem, rules: LimitSet, deepest: list[Changes]) -> Changes:
    """For a search that is stopped: the deepest cuts of the emptiest lines, if they will do."""
    riders = problem.stops.boardings.by_line.sum(axis=0) / problem.today.hours_by_line.clip(1e-9)
    emptiest_first = sorted(deepest, key=lambda cuts: riders[problem.timetable.line_of(cuts[0])])
    for count in range(1, len(deepest) + 1):
        if _could_save(problem, rules, emptiest_first[:count], 1):
            changes = sum(emptiest_first[:count], ())
            return changes if rules.allows(problem.trial(changes)) else ()
    return ()


def _has_other_standards(rules: LimitSet, earlier: LimitSet) -> bool:
    settings = (limit.setting for limit in earlier.limits if isinstance(limit, LineRule))
    return any(rules.differs_in(earlier, setting) for setting in settings)


def _gave_way(usual: LimitSet, in_force: LimitSet, plan: Trial) -> tuple[GaveWay, ...]:
    """The usual limits that a plan is past, and that were eased for it."""
    broken = {
        key_of(limit.setting): limit.setting for limit in usual.limits if not limit.allows(plan)
    }
    names = dict.fromkeys(name for step in STEPS for name in step if name in broken)
    eased = {broken[name]: getattr(in_force.settings, name) for name in names}
    return tuple(
        GaveWay(setting, value if isinstance(value, float) else None)
        for setting, value in eased.items()
        if in_force.differs_in(usual, setting)
    )


def search_for_cuts(
    problem: DayProblem,
    usual: LimitSet,
    start: Changes,
    params: SearchParams,
    locked: Collection[int],
    monitor: Monitor,
) -> SearchResult:
    """The least harmful plan found that saves what the budget asks, or else comes nearest to it.

    It is judged by the `usual` limits, so that each one that has given way shows as broken.
    """
    steps = _steps_for(usual.baseline.stated)
    rules = usual
    deepest = _deepest_cuts(problem, usual, locked, [])
    room = 1.0
    priced: State | None = None  # by an earlier step that had the same standards
    for number, step in enumerate(steps):
        earlier = rules
        rules = _eased(earlier, step) if step else earlier
        if _has_other_standards(rules, earlier):
            deepest = _deepest_cuts(problem, rules, locked, deepest)
            room = _ROOM_TO_CHOOSE
            priced = None
        if step is not steps[-1] and not _could_save(problem, rules, deepest, room):
            continue
        request = SearchRequest(
            locked,
            proposed=() if priced else tuple(deepest),
            with_cuts=not priced,
            keeps_idle=True,
            usual=usual,
            may_give_up=number < len(steps) - 2,  # the very last step is worth a full try to avoid
        )
        state = State(start, priced.pool if priced else {})
        try:
            found = run_rounds(problem, rules, state, params, request, monitor.part(str(number)))
            break
        except NoPlan as failure:
            found = failure.nearest
            priced = found.state
            if not found.finished:
                found = replace(found, changes=_in_haste(problem, rules, deepest) or found.changes)
                break
    return replace(
        found, rules=usual, gave_way=_gave_way(usual, found.rules, problem.trial(found.changes))
    )

"""What a looser limit would buy: one limit eased, and whole curves."""

from dataclasses import replace
from typing import Any

from samp.config.curve_points import more_buses
from samp.planner.easing import ONE_MORE_BUS, Easing
from samp.planner.limits.upheaval import RoutesChanged
from samp.planner.limits.vehicles import flexible_pools
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.running import Monitor, SearchResult
from samp.planner.search import search, search_on
from samp.timetable.changes import Changes

QUICK = 0.3  # of a full search's effort
_MOST_EASINGS = 3
_HOLD_A_GRANT = {"limits.routes_changed", "limits.blocks", "limits.line_change"}


def _buses(problem: DayProblem) -> int:
    pools = flexible_pools(problem.timetable, problem.rules.baseline.network.is_flexible)
    return int(problem.today.usage.in_service[pools].max(initial=0))


def _easings(rules: LimitSet, buses: int) -> dict[str, tuple[str, dict[str, Any]]]:
    """By setting: the eased value in words, and the limits that it stands for."""
    limits = rules.settings
    longest = 1.5 * (limits.longest_headway_min or 0)
    routes = 2 * next((limit.most for limit in rules.limits if isinstance(limit, RoutesChanged)), 0)
    cost = (limits.user_cost or 0) + 0.01
    slowed = (limits.riders_slowed or 0) + 0.01
    blocks = (limits.blocks or 0) + 0.05
    moved = 2 * (limits.moved or 1)
    change = (limits.line_change or 0) + 0.5
    return {
        "limits.longest_headway_min": (f"{longest:g} min", {"longest_headway_min": longest}),
        "limits.routes_changed": (f"{routes} routes", {"routes_changed": routes}),
        "limits.vehicle_hours": ("5% more buses and hours", more_buses(limits, buses, 0.05)),
        "limits.riders_slowed": (f"{slowed:.1%}", {"riders_slowed": slowed}),
        "limits.blocks": (f"{blocks:.0%} more", {"blocks": blocks}),
        "limits.user_cost": (f"{cost:.1%}", {"user_cost": cost}),
        "limits.trips_changed": ("no limit", {"trips_changed": None}),
        "limits.moved": (f"{moved}", {"moved": moved}),
        "limits.line_change": (f"{change:.0%}", {"line_change": change}),
    }


def eased(problem: DayProblem, found: SearchResult, monitor: Monitor) -> list[Easing]:
    """For the first few limits that bind: the gain after a short further search with each eased.

    A grant is always tried with one more bus. A cut has no gain to seek.
    """
    limits = found.rules.settings
    if limits.is_cut:
        return []
    findings = found.rules.findings(problem.trial(found.changes))
    binding = {found["limit"] for found in findings if found["status"] == "binding"}
    if limits.only_adds:
        binding &= _HOLD_A_GRANT
    easings = [
        easing for easing in _easings(found.rules, _buses(problem)).items() if easing[0] in binding
    ]
    if limits.is_grant:
        easings.insert(0, (ONE_MORE_BUS, ("one more", {"buses": limits.buses + 1})))
    easings = easings[:_MOST_EASINGS]
    results = []
    for number, (limit, (words, looser)) in enumerate(easings):
        part = monitor.between(number / len(easings), (number + 1) / len(easings))
        further = search_on(problem, found, found.rules.but(**looser), part, glance=True)
        trial = problem.trial(further.changes)
        # A better plan that needs no further bus is no gain of that bus.
        if limit == ONE_MORE_BUS and found.rules.allows(trial):
            trial = problem.trial(found.changes)
        results.append(Easing(limit=limit, eased=words, gain=problem.gain(trial)))
    return results


class TimetableCurve:
    """Plans under ever looser limits. Each starts from the last or, once the limits allow it, from
    the `main` plan if that is better, so the gain never falls."""

    def __init__(self, problem: DayProblem, main: Changes) -> None:
        self._problem = problem
        self._main = problem.trial(main)
        self._last: SearchResult | None = None
        self.buses = _buses(problem)
        self.routes = sum(bool(line.sides) for line in problem.timetable.lines.values())

    def next_plan(self, limits: dict[str, Any]) -> SearchResult:
        """The plan at the curve's next point."""
        problem = self._problem
        rules = problem.rules.but(**limits)
        start = self._last.changes if self._last else ()
        value = problem.objective_value
        if rules.allows(self._main) and value(self._main) > value(problem.trial(start)):
            start = self._main.changes
        if self._last:
            self._last = search_on(problem, replace(self._last, changes=start), rules, Monitor())
        else:
            self._last = search(problem, start, rules=rules, share=QUICK)
        return self._last

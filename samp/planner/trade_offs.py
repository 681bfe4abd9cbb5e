"""What a looser limit would buy: one limit eased, and whole curves."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypedDict

from samp.config.curve_points import default_points, more_buses
from samp.errors import SampError
from samp.planner.limits.upheaval import RoutesChanged
from samp.planner.limits.vehicles import flexible_pools
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.search import Monitor, SearchResult, search, search_on
from samp.timetable.changes import Changes

QUICK = 0.3  # of a full search's effort
_MOST_EASINGS = 3


class Easing(TypedDict):
    limit: str
    eased: str
    gain: float | None


def _buses(problem: DayProblem) -> int:
    pools = flexible_pools(problem.timetable, problem.rules.baseline.flexible)
    return int(problem.today.usage.in_service[pools].max(initial=0))


def _easings(rules: LimitSet, buses: int) -> dict[str, tuple[str, dict[str, Any]]]:
    """By setting: the eased value in words, and the limits that it stands for."""
    limits = rules.settings
    longest = 1.5 * (limits.longest_headway_min or 0)
    routes = 2 * next((own.most for own in rules.limits if isinstance(own, RoutesChanged)), 0)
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
    """For the first few limits that bind: the gain after a short further search with each eased."""
    findings = found.rules.findings(problem.trial(found.changes))
    binding = {at["limit"] for at in findings if at["status"] == "binding"}
    easings = [own for own in _easings(found.rules, _buses(problem)).items() if own[0] in binding]
    easings = easings[:_MOST_EASINGS]
    results = []
    for number, (limit, (words, limits)) in enumerate(easings):
        part = monitor.between(number / len(easings), (number + 1) / len(easings))
        further = search_on(problem, found, found.rules.but(**limits), part, glance=True)
        results.append(
            Easing(limit=limit, eased=words, gain=problem.gain(problem.trial(further.changes)))
        )
    return results


def _points(problem: DayProblem, limit: str) -> list[float]:
    if limit != "routes_changed":
        return default_points(_buses(problem))
    routes = sum(bool(line.sides) for line in problem.timetable.lines.values())
    return [min(2**power, routes) for power in range(1, max((routes - 1).bit_length(), 1) + 1)]


def trade_off(
    problem: DayProblem, limit: str, points: list[float] | None, main: Changes
) -> Iterator[tuple[float, SearchResult | str]]:
    """From the tightest limit up. Each point starts from the last one's plan or, once the limit
    allows it, from the `main` plan if that is better; so gain never falls."""
    found: SearchResult | None = None
    main_trial = problem.trial(main)
    for value in sorted(set(points or _points(problem, limit))):
        limits = (
            more_buses(problem.rules.settings, _buses(problem), value)
            if limit == "buses"
            else {limit: value}
        )
        rules = problem.limit_set(
            problem.rules.settings.model_copy(update=limits),
            {*problem.rules.baseline.stated, *limits},
        )
        start = found.changes if found else ()
        if rules.allows(main_trial) and problem.objective_value(
            main_trial
        ) > problem.objective_value(problem.trial(start)):
            start = main
        try:
            if found:
                found = search_on(problem, replace(found, changes=start), rules, Monitor())
            else:
                found = search(problem, start, rules=rules, share=QUICK)
        except SampError as error:
            yield value, str(error)
        else:
            yield value, found

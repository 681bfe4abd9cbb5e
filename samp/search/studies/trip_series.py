"""Series of searches on the timetable: trade-off curves, and a plan on other assumptions."""

from collections.abc import Iterator

import pandas as pd

from samp.errors import SampError
from samp.network.graph import Network
from samp.search.studies.series import default_points, more_buses
from samp.search.trips.planner import Found, search, with_limits
from samp.search.trips.problem import TripProblem
from samp.service.plan import Cell, Plan

_QUICK, _NEXT_POINT = 0.25, 0.12  # shares of a full search's tries


def solve_quickly(problem: TripProblem) -> Found:
    return search(problem, {}, _QUICK)


def trade_off(
    problem: TripProblem, limit: str, points: list[float] | None, main: Plan
) -> Iterator[tuple[float, Found | str]]:
    """From the tightest limit up. Each point starts from the last one's plan or, once the limit
    allows it, from the `main` plan if that is better; so gain never falls."""
    settings = problem.settings
    found: Found | None = None
    buses = int(problem.resources.today.usage.peak[0, problem.resources.pools].max(initial=0))
    for value in sorted(set(points or default_points(buses))):
        changes = more_buses(settings.limits, buses, value) if limit == "buses" else {limit: value}
        problem.limit_by(with_limits(settings, **changes))
        start = found.plan if found else {}
        if problem.allows(main) and (problem.gain(main) or 0) > (problem.gain(start) or 0):
            start = main
        try:
            found = search(
                problem,
                start,
                _NEXT_POINT if found else _QUICK,
                promising=found.tried if found else None,
            )
        except SampError as error:
            yield value, str(error)
        else:
            yield value, found


def carried_over(plan: Plan, home: Network, problem: TripProblem) -> Plan:
    """On another build of its network, whose express runs may stop elsewhere."""
    rows = pd.Index(problem.network.lines["line"]).get_indexer(home.lines["line"])
    carried = {}
    for cell, change in plan.items():
        if (line := int(rows[cell.line])) in problem.timetable.lines:
            if change.extra and home.is_express[cell.line]:
                patterns = problem.timetable.lines[line].line.patterns
                number = min(change.extra.pattern, len(patterns) - 1)
                change = change._replace(
                    extra=change.extra._replace(
                        pattern=number, last=len(patterns[number].stops) - 1
                    )
                )
            carried[Cell(line, cell.period)] = change
    return carried

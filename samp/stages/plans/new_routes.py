"""A search that may draw routes, and what a plan with drawn routes must say of them."""

from dataclasses import replace
from itertools import count

from samp.drawing.route_drawer import NO_STREETS
from samp.notes import Notes
from samp.planner.operators.new_ways import sifted, sketches
from samp.planner.params import params_for
from samp.planner.problem import DayProblem
from samp.planner.running import Monitor, SearchResult
from samp.planner.search import search, search_wider
from samp.planner.trial import Trial
from samp.results.timetable import DrawnFigures
from samp.stages.plans.built_city import FRESH, SIFTED
from samp.stages.plans.problem_builder import ProblemBuilder
from samp.timetable.changes import Changes, Misfit, drawn_among

_KEEPS = 0.8  # of what drawn routes gain, on a fresh spread
_NOTICED = 0.005  # of the gain
_MOST_ERROR = 0.12
# Shares of the search's progress.
_SKETCHED = 0.15
_SIFTED = 0.25
_PLAIN = 0.55


def _named(changes: Changes, start: Changes, builder: ProblemBuilder) -> Changes:
    """The search's own new routes become N1, N2 and so on."""
    given = {change.route for change in start}
    names = (f"N{n}" for n in count(1))
    free = (name for name in names if name not in given and builder.drawer.is_free(name))
    new = dict.fromkeys(
        change.route for change in changes if change.opens_route and change.route not in given
    )
    renamed = dict(zip(new, free, strict=False))
    return tuple(change.but(route=renamed.get(change.route, change.route)) for change in changes)


def search_with_new_routes(
    builder: ProblemBuilder, plain: DayProblem, start: Changes, monitor: Monitor, notes: Notes
) -> tuple[DayProblem, SearchResult]:
    """Search for a plan that may draw new routes.

    `plain` knows only the start's drawings. The problem that is returned knows the candidates'.
    """
    try:
        drawer = builder.drawer
    except Misfit as reason:
        notes.warn("limits.new_routes", f"no route can be drawn, since {reason}.")
        return plain, search(plain, start, monitor=monitor, notes=notes)
    if not drawer.has_streets:
        notes.warn("streets", NO_STREETS)
    monitor = monitor.until(plain.settings.search.time_limit_s)
    params = params_for(plain)
    sketched = sketches(plain, drawer, params, monitor.between(0, _SKETCHED).go_on)
    proposed: Changes = ()
    if sketched:
        proposed = sifted(builder.problem([*start, *sketched], seed=SIFTED), sketched, params)
    problem = builder.problem([*start, *proposed]) if proposed else plain
    if proposed and plain.rules.allows(plain.trial(start)):
        # The search first does without drawn routes, so that allowing them never costs gain.
        first = monitor.part("plain").between(_SIFTED, _PLAIN)
        found = search(plain, start, monitor=first, notes=notes)
        found = search_wider(problem, found, proposed, monitor.between(_PLAIN, 1))
    else:
        rest = monitor.between(_SIFTED, 1)
        found = search(problem, start, proposed=proposed, monitor=rest, notes=notes)
    if not drawn_among(found.changes):
        notes.assume("limits.new_routes", "no new route earns its hours within the limits.")
    return problem, found


def as_adopted(
    builder: ProblemBuilder, searched: DayProblem, found: SearchResult, start: Changes
) -> tuple[DayProblem, SearchResult]:
    """The plan under its final names, on a problem that has no other candidate."""
    if not searched.given.drawings:
        return searched, found
    changes = _named(searched.timetable.in_order(found.changes), start, builder)
    problem = builder.problem(changes)
    rules = problem.limit_set(found.rules.settings, found.rules.baseline.stated)
    return problem, replace(found, changes=changes, rules=rules)


def how_sure(
    builder: ProblemBuilder, problem: DayProblem, trial: Trial, notes: Notes
) -> DrawnFigures:
    """Put a plan that has drawings to the test, and note what its reader should know."""
    rest = problem.trial(tuple(change for change in trial.changes if not change.is_drawn))
    spread = builder.built_city.walks_for(problem.timetable.day, FRESH)
    fresh, fresh_without = problem.gains_with(spread, [trial, rest])
    added = (problem.gain(trial) or 0) - (problem.gain(rest) or 0)
    added_on_spread = (fresh or 0) - (fresh_without or 0)
    stands = {
        stop.stop_id: stop.stands
        for drawing in problem.given.drawings
        for stop in drawing.new_stops
    }
    if stands and added > 0 and added_on_spread < min(_KEEPS * added, added - _NOTICED):
        notes.caution(
            "limits.new_routes",
            f"The drawn routes add {added:+.1%} to the gain. With people's homes spread over their "
            f"neighbourhoods, and not at one point in each, they add {added_on_spread:+.1%}. "
            "Give smaller communities before you rely on the new stops.",
        )
    lines = problem.network.lines.set_index("line")
    for drawing in problem.given.drawings:
        if not drawing.is_new_route and lines["mode"][drawing.route] == "trolleybus":
            name = lines["short_name"][drawing.route]
            notes.caution(name, f"Route {name} is a trolleybus, and its new way may have no wires.")
    error = builder.drawer.times.error
    if error is not None and error > _MOST_ERROR:
        notes.warn(
            "limits.new_routes",
            f"on routes left out of the fit, running times are off by {error:.0%} at the median. "
            "Time the new ones with a bus.",
        )
    if not builder.drawer.has_streets:
        notes.warn("streets", NO_STREETS)
    notes.label("new routes", "The new stops' places and the running times to them are estimates.")
    return DrawnFigures(
        gain_on_fresh_spread=fresh,
        running_time_error=error,
        new_stops=len(stands),
        new_stops_standing=sum(stands.values()),
    )

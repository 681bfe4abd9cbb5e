"""A search that may draw routes, and what a plan with drawn routes must say of them."""

from dataclasses import replace
from itertools import count
from typing import Any

from samp.drawing.draughtsman import NO_STREETS
from samp.notes import Notes
from samp.planner.day_problem import DayProblem
from samp.planner.operators.new_ways import sifted, sketches
from samp.planner.search import Found, Watch, params_for, search
from samp.planner.trial import Trial
from samp.stages.ground import FRESH, SIFTED
from samp.stages.posing import Poser
from samp.timetable.changes import Changes, DrawnChange, Misfit, NewRoute

_KEEPS = 0.8  # of the gain, on a fresh spread
_MOST_ERROR = 0.12
_REFIT = 0.15  # of the usual effort


def _named(changes: Changes, start: Changes, poser: Poser) -> Changes:
    """The search's own new routes become N1, N2 and so on."""
    given = {change.route for change in start}
    names = (f"N{n}" for n in count(1))
    free = (name for name in names if name not in given and poser.draughtsman.is_free(name))
    new = dict.fromkeys(
        c.route for c in changes if isinstance(c, NewRoute) and c.route not in given
    )
    renamed = dict(zip(new, free, strict=False))
    return tuple(change.but(route=renamed.get(change.route, change.route)) for change in changes)


def search_with_new_routes(
    poser: Poser, plain: DayProblem, start: Changes, watch: Watch, notes: Notes
) -> tuple[DayProblem, Found]:
    """`plain` knows only the start's drawings. The problem that is returned knows the
    candidates'."""
    try:
        draughtsman = poser.draughtsman
    except Misfit as reason:
        notes.warn("limits.new_routes", f"no route can be drawn, since {reason}.")
        return plain, search(plain, start, watch=watch, notes=notes)
    if not draughtsman.has_streets:
        notes.warn("streets", NO_STREETS)
    params = params_for(plain)
    known: Changes = ()
    if sketched := sketches(plain, draughtsman, params):
        proposed = sifted(poser.problem([*start, *sketched], seed=SIFTED), sketched, params)
        problem = poser.problem([*start, *proposed])
        found = search(problem, start, proposed=proposed, watch=watch, notes=(said := Notes()))
        if any(isinstance(change, DrawnChange) for change in found.changes):
            notes += said
            return problem, found
        # That plan was scored on spread homes. A short search fits it to the communities' points.
        known = found.changes
    notes.assume("limits.new_routes", "no new route earns its hours within the limits.")
    share = _REFIT if known else 1
    watch = replace(watch, checkpoint=None)
    return plain, search(plain, start, proposed=known, share=share, watch=watch, notes=notes)


def as_adopted(
    poser: Poser, searched: DayProblem, found: Found, start: Changes
) -> tuple[DayProblem, Found]:
    """The plan under its final names, on a problem that has no other candidate."""
    if not searched.given.drawings:
        return searched, found
    changes = _named(searched.timetable.in_order(found.changes), start, poser)
    problem = poser.problem(changes)
    rules = problem.rulebook(found.rules.settings, found.rules.baseline.stated)
    return problem, replace(found, changes=changes, rules=rules)


def how_sure(poser: Poser, problem: DayProblem, trial: Trial, notes: Notes) -> dict[str, Any]:
    """Figures for the summary of a plan that has drawings."""
    gain = problem.gain(trial)
    fresh = problem.gain_with(poser.ground.walks_for(problem.timetable.day, FRESH), trial)
    if gain and fresh is not None and gain > 0 and fresh < _KEEPS * gain:
        notes.warn(
            "limits.new_routes",
            f"with the residents' homes drawn afresh the gain is {fresh:+.1%}, not {gain:+.1%}. "
            "Give smaller communities before you rely on the new stops.",
        )
    error = poser.draughtsman.times.error
    if error is not None and error > _MOST_ERROR:
        notes.warn(
            "limits.new_routes",
            f"on routes left out of the fit, running times are off by {error:.0%} at the median. "
            "Time the new ones with a bus.",
        )
    if not poser.draughtsman.has_streets:
        notes.warn("streets", NO_STREETS)
    notes.label("new routes", "The new stops' places and the running times to them are estimates.")
    stops = {stop.stop_id for own in problem.given.drawings for stop in own.new_stops}
    return {"gain_on_fresh_spread": fresh, "running_time_error": error, "new_stops": len(stops)}

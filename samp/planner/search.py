"""Plan a day: decide under which limits the search's rounds run."""

from collections.abc import Collection
from dataclasses import replace

from samp.errors import some
from samp.notes import Notes
from samp.planner import giving_way
from samp.planner.cutting import search_for_cuts
from samp.planner.limits.budget import OnlyAdds, OnlyCuts
from samp.planner.limits.headway_range import LongestHeadway
from samp.planner.merit import gain_in_points
from samp.planner.params import SearchParams, params_for
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.rounds import SearchRequest
from samp.planner.running import Monitor, NoPlan, SearchResult, run_rounds
from samp.planner.state import State
from samp.planner.trial import Trial
from samp.planner.usual_limits import eased_limits
from samp.timetable.changes import Changes


def _gain_of(problem: DayProblem, found: SearchResult) -> float:
    return gain_in_points(problem, problem.access(problem.trial(found.changes)))


def _as_defaults_give_way(
    problem: DayProblem,
    rules: LimitSet,
    state: State,
    params: SearchParams,
    request: SearchRequest,
    monitor: Monitor,
    notes: Notes,
) -> SearchResult:
    """Search again without more of the defaults, for as long as no plan is found."""
    groups = list(filter(None, giving_way.default_groups(rules)))
    dropped: list[str] = []
    in_force = rules
    attempt = monitor
    while True:
        try:
            found = run_rounds(problem, in_force, state.anew(state.plan), params, request, attempt)
            break
        except NoPlan:
            if not (groups and monitor.go_on(0)):
                raise
            dropped += groups.pop(0)
            in_force = rules.but(**giving_way.turned_off(rules, dropped))
            attempt = monitor.part(str(len(groups)))
    if not dropped:
        return found
    unmet = some(rules.broken_by(problem.trial(state.plan)))
    plan = problem.trial(found.changes)
    return replace(found, rules=giving_way.for_a_plan(rules, dropped, plan, unmet, notes))


def _under_usual_limits(
    problem: DayProblem,
    rules: LimitSet,
    start: Changes,
    params: SearchParams,
    request: SearchRequest,
    monitor: Monitor,
) -> SearchResult | None:
    """The plan that the user would have had without easing any limit, if they have eased one."""
    if not (defaults := eased_limits(rules)):
        return None
    stated = rules.baseline.stated - set(defaults)
    usual = problem.limit_set(rules.settings.model_copy(update=defaults), stated)
    if not usual.allows(problem.trial(start)):
        return None
    return run_rounds(problem, usual, State(start), params, request, monitor)


def _within_the_question(
    start: Trial, rules: LimitSet, locked: Collection[int], notes: Notes
) -> Changes:
    """A plan to start from, without the lines that it cuts for a grant, or adds to for a cut."""
    one_way = [limit for limit in rules.limits if isinstance(limit, OnlyAdds | OnlyCuts)]
    undone = [
        line
        for line, changes in start.by_line.items()
        if line not in locked and any(rule.of_line(line, changes) for rule in one_way)
    ]
    if undone:
        names = some(start.timetable.lines[line].name for line in undone)
        rule = "a cut only cuts" if rules.settings.is_cut else "a grant only adds"
        notes.warn("limits.budget", f"{rule}, so the changes to route {names} were undone first.")
    return tuple(c for c in start.changes if start.timetable.line_of(c) not in undone)


def search(
    problem: DayProblem,
    start: Changes = (),
    *,
    proposed: Changes = (),
    rules: LimitSet | None = None,
    share: float = 1.0,
    locked: Collection[int] = (),
    monitor: Monitor | None = None,
    notes: Notes | None = None,
) -> SearchResult:
    """The best plan that a `share` of the usual effort finds. `locked` lines stay as in the start.

    The `proposed` changes are tried beside those that the operators propose. A default that
    contradicts the start, or a limit that the user has set, gives way with a note.

    Where the user has eased a limit, it goes on from the plan that the default would give, so
    that easing never costs gain. A cut in the budget has a search of its own.
    """
    rules = rules or problem.rules
    notes = Notes() if notes is None else notes
    monitor = (monitor or Monitor()).until(problem.settings.search.time_limit_s)
    params = params_for(problem, share)
    start = _within_the_question(problem.trial(start), rules, locked, notes)
    if rules.settings.is_cut:
        return search_for_cuts(problem, rules, start, params.for_a_cut(), locked, monitor)
    if rules.settings.only_adds:
        params = params.for_a_grant()
    if start:
        rules = giving_way.for_a_start(rules, problem.trial(start), notes)
    request = SearchRequest(locked, tuple((change,) for change in proposed))
    state = State(start)
    first_half = monitor.part("usual").between(0, 0.5)
    usual = _under_usual_limits(problem, rules, start, params, request, first_half)
    if usual and usual.state:
        state = usual.state.anew(usual.changes)
        request = replace(request, least_gain=_gain_of(problem, usual))
        monitor = monitor.between(0.5, 1)
    return _as_defaults_give_way(problem, rules, state, params, request, monitor, notes)


def search_wider(
    problem: DayProblem, found: SearchResult, proposed: Changes, monitor: Monitor
) -> SearchResult:
    """Search on from a plan that lacked the `proposed` changes. The gain does not fall."""
    days = found.state.days if found.state else []
    request = SearchRequest(
        proposed=(*days, *((change,) for change in proposed)),
        with_cuts=False,
        least_gain=_gain_of(problem, found),
    )
    state = State(found.changes, history=[*found.history])
    params = params_for(problem).with_drawn_routes()
    return run_rounds(problem, problem.rules, state, params, request, monitor)


def search_on(
    problem: DayProblem,
    found: SearchResult,
    rules: LimitSet,
    monitor: Monitor,
    *,
    glance: bool = False,
) -> SearchResult:
    """Search a few more rounds under looser limits; or just `glance` at what they would gain.

    The gain does not fall.
    """
    state = found.state.anew(found.changes) if found.state else State(found.changes)
    has_new_cuts = rules.settings.longest_headway_min != found.rules.settings.longest_headway_min
    waits = tuple(limit for limit in found.rules.limits if isinstance(limit, LongestHeadway))
    request = SearchRequest(
        with_cuts=has_new_cuts or not found.state,
        stricter=waits if found.state else (),
        least_gain=_gain_of(problem, found),
        keeps_idle=glance,
    )
    usual = params_for(problem)
    params = usual.for_a_glance() if glance else usual.for_a_sequel()
    return run_rounds(problem, rules, state, params, request, monitor)

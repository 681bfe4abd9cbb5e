"""Plan a day: run the search's rounds, resume them, and decide under which limits they run."""

import glob
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from samp.compute.checkpoint import Checkpoint, Step, settings_that_matter
from samp.compute.threads import quick_turns
from samp.errors import SampError, some
from samp.notes import Notes, log
from samp.planner import giving_way
from samp.planner.explanation import without_idle_changes
from samp.planner.limits.headway_range import LongestHeadway
from samp.planner.merit import gain_in_points
from samp.planner.params import SearchParams, params_for
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.rounds import Rounds, SearchRequest
from samp.planner.state import (
    CHECKPOINT_FORMAT,
    State,
    StoredState,
    plan_of_an_earlier_format,
    restored,
    stored,
)
from samp.planner.trial import Trial
from samp.planner.usual_limits import eased_limits
from samp.timetable.changes import Changes
from samp.timetable.plan_forms.records import records_of

_PATIENCE = 2  # rounds in a row that gain next to nothing
_MENDING = 3  # a plan that breaks a limit gets this many times the rounds


@dataclass(frozen=True)
class SearchResult:
    """The result of a search."""

    changes: Changes
    rules: LimitSet  # with any default that has given way
    history: list[Step] = field(default_factory=list)
    finished: bool = True
    state: State | None = None  # for a further search


@dataclass(frozen=True)
class Monitor:
    """How a search is followed and stopped."""

    checkpoint: Path | None = None
    go_on: Callable[[float], bool] = lambda share_done: True

    def part(self, name: str) -> "Monitor":
        """A monitor for one of several searches, with a checkpoint that no other uses."""
        path = self.checkpoint and self.checkpoint.with_suffix(f".{name}.json")
        return replace(self, checkpoint=path)

    def between(self, begins: float, ends: float) -> "Monitor":
        """A monitor for a step that takes this stretch of the progress."""
        return replace(self, go_on=lambda share: self.go_on(begins + share * (ends - begins)))

    def clear(self) -> None:
        """Remove the checkpoint, and those of its parts. One that was set aside stays."""
        if self.checkpoint:
            for path in self.checkpoint.parent.glob(f"{glob.escape(self.checkpoint.stem)}.*json"):
                if not path.name.endswith(".unused.json"):
                    path.unlink(missing_ok=True)

    def until(self, seconds: float | None) -> "Monitor":
        """A monitor that also stops the search once so much time has passed from now."""
        deadline = time.monotonic() + (seconds or np.inf)
        return replace(self, go_on=lambda share: self.go_on(share) and time.monotonic() < deadline)


class NoPlan(SampError):
    """No plan was found that is within the limits."""


def _no_plan(trial: Trial, rules: LimitSet) -> NoPlan:
    findings = [
        found
        for limit in rules.limits
        if not limit.allows(trial)
        for found in limit.findings(trial)
    ]
    broken = [f"{one['limit']} ({one['detail']})" for one in findings if one["status"] != "met"]
    return NoPlan(
        f"No plan was found that meets the limits. The last one tried breaks {'; '.join(broken)}. "
        "Relax one of them, or raise search.effort."
    )


def _checkpoint(
    path: Path, problem: DayProblem, rules: LimitSet, start: Changes, params: SearchParams
) -> Checkpoint[StoredState]:
    settings = problem.settings.model_copy(update={"limits": rules.settings})
    # To six figures, so that another machine can take the search up.
    today = f"{problem.objective.today_value:.6g} {problem.today.riders_min:.6g}"
    feed = [today, int(problem.timetable.today.sum()), problem.given.periods]
    given = [sorted(rules.baseline.stated), records_of(start), vars(params)]
    identity = [problem.network.fingerprint(), *settings_that_matter(settings), feed, *given]
    return Checkpoint(path, identity, StoredState, CHECKPOINT_FORMAT)


def _resumed(
    store: Checkpoint[StoredState],
    problem: DayProblem,
    rules: LimitSet,
    fresh: State,
    request: SearchRequest,
) -> tuple[State, SearchRequest]:
    """The checkpoint's state; or a fresh one, with the best plan of an earlier release's search."""
    plan = plan_of_an_earlier_format(store.peek(), problem.timetable)
    if plan is None:
        earlier = store.load()
        return restored(earlier) if earlier else fresh, request
    if plan and rules.allows(problem.trial(plan)):
        log.info(f"Resuming from {store.path}: from its best plan, of {len(plan)} changes.")
        return replace(fresh, plan=plan), request
    log.info(f"Resuming from {store.path}: its {len(plan)} changes are tried first.")
    return fresh, replace(request, proposed=(*request.proposed, *((change,) for change in plan)))


def _record(state: State, problem: DayProblem, rules: LimitSet, plan: Trial, took_s: float) -> None:
    history = state.history
    objective = problem.objective_value(plan)
    step = Step(
        iteration=len(history),
        phase="timetable" if history else "start",
        seconds=round(took_s + (history[-1]["seconds"] if history else 0), 3),
        objective=objective,
        best=objective if rules.allows(plan) else None,
    )
    history.append(step)


def _run(
    problem: DayProblem,
    rules: LimitSet,
    state: State,
    params: SearchParams,
    request: SearchRequest,
    monitor: Monitor,
) -> SearchResult:
    """The main loop."""
    store = monitor.checkpoint and _checkpoint(
        monitor.checkpoint, problem, rules, state.plan, params
    )
    if store:
        state, request = _resumed(store, problem, rules, state, request)
    rounds = Rounds(problem, rules, params, state, request)
    if not state.history:
        _record(state, problem, rules, rounds.plan, 0.0)

    def has_more_to_do() -> bool:
        is_broken = not rules.allows(rounds.plan)
        return state.stalled < _PATIENCE and state.round < params.rounds * _MENDING**is_broken

    def go_on(share: float) -> bool:
        return monitor.go_on(min((state.round + share) / params.rounds, 1))

    with problem.threads.serial_blas(), quick_turns():
        is_going = True
        while is_going and has_more_to_do():
            began = time.monotonic()
            is_going = rounds.step(go_on)
            _record(state, problem, rules, rounds.plan, time.monotonic() - began)
            if store and is_going:
                store.save(stored(state))
        if not rules.allows(plan := rounds.plan):
            raise _no_plan(plan, rules)
        began = time.monotonic()
        if is_going and not request.keeps_idle:
            plan = without_idle_changes(problem, rules, plan, request.locked, request.least_gain)
        if plan is not rounds.plan:
            _record(state, problem, rules, plan, time.monotonic() - began)
    return SearchResult(plan.changes, rules, state.history, is_going, state)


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
            found = _run(problem, in_force, state.anew(state.plan), params, request, attempt)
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
    return _run(problem, usual, State(start), params, request, monitor)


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
    that easing never costs gain.
    """
    rules = rules or problem.rules
    notes = Notes() if notes is None else notes
    monitor = (monitor or Monitor()).until(problem.settings.search.time_limit_s)
    params = params_for(problem, share)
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
    return _run(problem, problem.rules, state, params, request, monitor)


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
    return _run(problem, rules, state, params, request, monitor)

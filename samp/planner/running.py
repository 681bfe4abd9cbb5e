"""Run the search's rounds under one set of limits, and resume them from a checkpoint."""

import glob
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from samp.compute.checkpoint import Checkpoint, Step, settings_that_matter
from samp.compute.threads import quick_turns
from samp.errors import SampError
from samp.notes import log
from samp.planner.easing import GaveWay
from samp.planner.explanation import without_idle_changes
from samp.planner.params import SearchParams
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
    gave_way: tuple[GaveWay, ...] = ()  # in a cut, in the order in which they did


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

    nearest: SearchResult
    """The plan that came nearest to them."""


def _no_plan(trial: Trial, nearest: SearchResult) -> NoPlan:
    rules = nearest.rules
    findings = [
        found
        for limit in rules.limits
        if not limit.allows(trial)
        for found in limit.findings(trial)
    ]
    broken = [f"{one['limit']} ({one['detail']})" for one in findings if one["status"] != "met"]
    error = NoPlan(
        f"No plan was found that meets the limits. The last one tried breaks {'; '.join(broken)}. "
        "Relax one of them, or raise search.effort."
    )
    error.nearest = nearest
    return error


def _checkpoint(
    path: Path, problem: DayProblem, rules: LimitSet, start: Changes, params: SearchParams
) -> Checkpoint[StoredState]:
    settings = problem.settings.model_copy(update={"limits": rules.settings})
    # To six figures, so that another machine can take the search up.
    today = f"{problem.objective.today_value:.6g} {problem.today.riders_min:.6g}"
    feed = [today, int(problem.timetable.today.sum()), problem.given.periods]
    given = [sorted(rules.baseline.stated), records_of(start), vars(params)]
    if rules.settings.budget or problem.given.garages:
        given.append([vars(problem.given.year), problem.given.garages])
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


def run_rounds(
    problem: DayProblem,
    rules: LimitSet,
    state: State,
    params: SearchParams,
    request: SearchRequest,
    monitor: Monitor,
) -> SearchResult:
    """The main loop. It raises `NoPlan` if it ends past a limit."""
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
        if rounds.is_hopeless:
            return False
        return state.stalled < _PATIENCE and state.round < params.rounds * _MENDING**is_broken

    def go_on(share: float) -> bool:
        return monitor.go_on(min((state.round + share) / params.rounds, 1))

    with problem.threads.serial_blas(), quick_turns():
        is_going = True
        while is_going and has_more_to_do():
            began = time.monotonic()
            is_going = rounds.step(go_on)
            _record(state, problem, rules, rounds.plan, time.monotonic() - began)
            if store and is_going and not rounds.is_hopeless:
                store.save(stored(state))
        if not rules.allows(plan := rounds.plan):
            raise _no_plan(plan, SearchResult(plan.changes, rules, state.history, is_going, state))
        began = time.monotonic()
        if is_going and not request.keeps_idle:
            plan = without_idle_changes(problem, rules, plan, request.locked, request.least_gain)
        if plan is not rounds.plan:
            _record(state, problem, rules, plan, time.monotonic() - began)
    return SearchResult(plan.changes, rules, state.history, is_going, state)

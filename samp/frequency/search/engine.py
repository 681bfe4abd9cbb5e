"""Run a search's phases step by step, with progress, checkpoints and a deadline."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from samp.compute.checkpoint import Checkpoint, settings_that_matter
from samp.errors import SampError
from samp.frequency.guided import descent
from samp.frequency.problem.problem import FleetProblem
from samp.frequency.problem.start import nearest_allowed
from samp.frequency.search import local, tabu
from samp.frequency.search.solution import Solution, evaluate
from samp.frequency.search.state import Run, State
from samp.frequency.search.stopping import Stop
from samp.progress import progress_bar

SAVE_EVERY_S = 2.0
_TINY_STOPS = 40


class OutOfTime(Exception):
    """The search's time is up."""


def _phases(run: Run) -> list[Callable[[Run], bool]]:
    settings = run.settings
    if settings.method == "tabu":
        return [descent.repair, tabu.iterate, *[local.exhaustive] * settings.tabu.local_search]
    finish = [local.screened] * settings.guided.local_search
    return [descent.descend, descent.enumerate_all, *finish, local.tidy]


def resumed(problem: FleetProblem, state: State) -> Run:
    """A search that goes on from a state."""
    tiny = len(problem.network.stops) <= _TINY_STOPS
    return Run(problem.scorer, problem.space, problem.judge, problem.settings.search, state, tiny)


def begin(problem: FleetProblem, start: np.ndarray) -> Run:
    """A new search, from the allowed fleet that is nearest to the start."""
    fleet = nearest_allowed(problem.space, start)
    rng = np.random.default_rng(problem.settings.search.seed)
    run = resumed(problem, State(fleet.tolist(), fleet.tolist(), dict(rng.bit_generator.state)))
    if run.feasible(fleet):
        run.offer(fleet, problem.scorer(fleet))
    run.note("start", problem.scorer(fleet))
    return run


def advance(run: Run) -> bool:
    """One step. Each phase starts from the best checked plan."""
    state = run.state
    phases = _phases(run)
    if state.phase >= len(phases):
        return False
    phase = phases[state.phase]
    if state.best is None and state.phase and phase is not descent.enumerate_all:
        return False  # nothing feasible to go on from
    if not phase(run):
        run.check_hopefuls()
        state.phase = state.phase + 1
        state.memory = {}
        state.doubts = 0
        if state.best is not None:
            state.fleet = state.best
            run.anchor_at(run.fleet)
    state.rng = dict(run.rng.bit_generator.state)
    state.seconds = run.seconds()
    return True


def _no_plan(run: Run, finished: bool) -> SampError:
    limits = run.judge.findings(run.fleet)
    broken = [
        f"{limit['limit']} ({limit['detail']})" for limit in limits if limit["status"] == "broken"
    ]
    binding = dict.fromkeys(limit["limit"] for limit in limits if limit["status"] == "binding")
    return SampError(
        f"No plan was found that meets the limits. The last one tried breaks {'; '.join(broken)}"
        + (f", and is held back by {', '.join(binding)}" if binding else "")
        + (". Relax one of them." if finished else ". Allow more time, or relax one of them.")
    )


def _identity(problem: FleetProblem, start: np.ndarray) -> list:
    """All that decides the search's course."""
    network = problem.network
    today = problem.space.today
    settings, metric = settings_that_matter(problem.settings)
    # A part given from Python is known by its name and by what it makes of today's fleet.
    custom = {
        name: getattr(part, "__name__", "") for name, part in vars(problem.custom).items() if part
    }
    values = [problem.scorer(today), problem.riders.cost(today), problem.operator.cost(today)]
    return [
        network.fingerprint(),
        network.info.vehicles,
        settings,
        start.tolist(),
        metric,
        custom and [custom, values],
    ]


def _interrupt_at(problem: FleetProblem, deadline: float) -> None:
    """Stop in mid-step, early enough for the checks that are still to make."""

    def check() -> None:
        if time.monotonic() + 1.3 * problem.riders.seconds > deadline:
            raise OutOfTime

    problem.access.before_scoring = problem.riders.assignment.before_loading = check


def search(
    problem: FleetProblem,
    start: np.ndarray,
    deadline: float,
    stop: Stop | None,
    checkpoint: Path | None,
    progress: bool,
) -> Solution:
    """Run a search to its end or its deadline, and return the best fleet, checked exactly."""
    began = saved = time.monotonic()
    problem.riders.flows(problem.space.today)  # the baseline is needed, however short the time
    store = checkpoint and Checkpoint(checkpoint, _identity(problem, start), State)
    run = resumed(problem, kept) if (kept := store and store.load()) else begin(problem, start)
    state = run.state
    earlier = run.state.seconds
    run.seconds = lambda: earlier + time.monotonic() - began
    today = problem.scorer(problem.space.today)
    finished = False
    bar = progress_bar(run.settings.method, " steps", progress, len(state.history) - 1)
    _interrupt_at(problem, deadline)
    try:
        while not (stop and stop(len(state.history) - 1, run.seconds(), run.record)):
            if finished := not advance(run):
                break
            if today and state.best is not None:
                phase = state.history[-1]["phase"]
                bar.set_postfix_str(f"{phase}, best {run.record / today - 1:+.2%}", refresh=False)
            bar.update(len(state.history) - 1 - bar.n)
            if store and time.monotonic() - saved >= SAVE_EVERY_S:
                store.save(state)
                saved = time.monotonic()
        if store:
            store.save(state)
    except OutOfTime:
        state.hopefuls = state.hopefuls[-1:]
    finally:
        _interrupt_at(problem, np.inf)
        bar.close()
    run.check_hopefuls()
    if state.best is None:
        raise _no_plan(run, finished)
    result = evaluate(problem, np.array(state.best))
    if not result.feasible:  # only a part that answers differently each time can cause this
        state.fleet = state.best
        raise _no_plan(run, finished)
    return replace(result, history=state.history, finished=finished)

"""Run a search's phases step by step, with progress, checkpoints and a deadline."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from samp.errors import SampError
from samp.search import guided, local, tabu
from samp.search.checkpoint import Checkpoint
from samp.search.problem import Problem
from samp.search.result import Result, evaluate
from samp.search.run import Run, State
from samp.search.start import nearest_allowed
from samp.search.stopping import Stop

_SAVE_EVERY_S = 2.0


class OutOfTime(Exception):
    pass


def _phases(run: Run) -> list[Callable[[Run], bool]]:
    settings = run.settings
    if settings.method == "tabu":
        return [guided.repair, tabu.iterate, *[local.exhaustive] * settings.tabu.local_search]
    finish = [local.screened] * settings.guided.local_search
    return [guided.descend, guided.enumerate_all, *finish, local.tidy]


def _begin(problem: Problem, start: np.ndarray) -> Run:
    fleet = nearest_allowed(problem, start)
    rng = np.random.default_rng(problem._settings.search.seed)
    run = Run(problem, State(fleet.tolist(), fleet.tolist(), dict(rng.bit_generator.state)))
    if run.feasible(fleet):
        run.offer(fleet, problem.objective(fleet))
    run.note("start", problem.objective(fleet))
    return run


def _advance(run: Run) -> bool:
    """One step. Each phase starts from the best checked plan."""
    state, phases = run.state, _phases(run)
    if state.phase >= len(phases):
        return False
    phase = phases[state.phase]
    if state.best is None and state.phase and phase is not guided.enumerate_all:
        return False  # nothing feasible to go on from
    if not phase(run):
        run.check_hopefuls()
        state.phase, state.memory, state.doubts = state.phase + 1, {}, 0
        if state.best is not None:
            state.fleet = state.best
            run.anchor_at(run.fleet)
    state.rng, state.seconds = dict(run.rng.bit_generator.state), run.seconds()
    return True


def _no_plan(run: Run, finished: bool) -> SampError:
    limits = evaluate(run.problem, run.fleet).limits
    broken = [f"{at['limit']} ({at['detail']})" for at in limits if at["status"] == "broken"]
    binding = dict.fromkeys(at["limit"] for at in limits if at["status"] == "binding")
    return SampError(
        f"No plan was found that meets the limits. The last one tried breaks {'; '.join(broken)}"
        + (f", and is held back by {', '.join(binding)}" if binding else "")
        + (". Relax one of them." if finished else ". Allow more time, or relax one of them.")
    )


def _interrupt_at(run: Run, deadline: float) -> None:
    """Stop in mid-step, early enough for the checks that are still to make."""
    problem = run.problem

    def check() -> None:
        if time.monotonic() + 1.3 * problem._flow_seconds > deadline:
            raise OutOfTime

    problem._access.before_scoring = problem._assignment.before_loading = check


def search(
    problem: Problem,
    start: np.ndarray,
    deadline: float,
    stop: Stop | None,
    checkpoint: Path | None,
    progress: bool,
) -> Result:
    began = saved = time.monotonic()
    problem.flows(problem._initial)  # the baseline is needed, however short the time
    store = checkpoint and Checkpoint(checkpoint, problem, start)
    run = Run(problem, kept) if (kept := store and store.load()) else _begin(problem, start)
    state, earlier = run.state, run.state.seconds
    run.seconds = lambda: earlier + time.monotonic() - began
    today, finished = problem.objective(problem._initial), False
    bar = tqdm(
        desc=run.settings.method, initial=len(state.history) - 1, unit=" steps",
        disable=not progress, mininterval=1,
    )  # fmt: skip
    _interrupt_at(run, deadline)
    try:
        while not (stop and stop(len(state.history) - 1, run.seconds(), run.record)):
            if finished := not _advance(run):
                break
            if today and state.best is not None:
                phase = state.history[-1]["phase"]
                bar.set_postfix_str(f"{phase}, best {run.record / today - 1:+.2%}", refresh=False)
            bar.update(len(state.history) - 1 - bar.n)
            if store and time.monotonic() - saved >= _SAVE_EVERY_S:
                store.save(state)
                saved = time.monotonic()
        if store:
            store.save(state)
    except OutOfTime:
        state.hopefuls = state.hopefuls[-1:]
    finally:
        _interrupt_at(run, np.inf)
        bar.close()
    run.check_hopefuls()
    if state.best is None:
        raise _no_plan(run, finished)
    result = evaluate(problem, np.array(state.best))
    if not result.feasible:  # only a part that answers differently each time can cause this
        state.fleet = state.best
        raise _no_plan(run, finished)
    return replace(result, history=state.history, finished=finished)

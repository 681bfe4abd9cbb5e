"""Rumpf and Kaul's hybrid of tabu search and simulated annealing."""

import math
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from samp.frequency.problem.space import Moves, swapped
from samp.frequency.search.state import Run, better

# After this many neighbours have failed the exact check, an iteration stays where it is.
_MOST_REFUSALS = 4
_TRUST = 3  # moves made on a doubtful estimate before the next exact check


@dataclass
class Memory:
    """The tabu search's own state, as a checkpoint holds it."""

    tenure: float
    temperature: float
    no_add: list[float]  # by line: iterations for which an ADD stays tabu
    no_drop: list[float]
    attractive: list[list[int]] = field(default_factory=list)  # the long-term memory
    inner: int = 0
    outer: int = 0
    iteration: int = 0


class Neighbour(NamedTuple):
    """A fleet that one move leads to, with its objective."""

    objective: float
    fleet: np.ndarray


def _first_pass(
    run: Run, moves: Moves, tabu: list[float], sample: int, objectives: np.ndarray
) -> tuple[Moves, np.ndarray]:
    """The first moves that are not tabu, or beat the record all the same. Best first."""
    eligible = (np.array(tabu)[moves.line] <= 0) | better(objectives, run.record)
    rows = np.flatnonzero(eligible)[:sample]
    rows = rows[np.argsort(-objectives[rows], kind="stable")]
    return moves[rows], objectives[rows]


def _sampled(run: Run, memory: Memory, limited: bool) -> list[tuple[Moves, np.ndarray]]:
    scorer = run.scorer
    settings = run.settings.tabu
    fleet = run.fleet
    sides = []
    for step, tabu, sample in (
        (settings.step, memory.no_add, settings.add_sample),
        (-settings.step, memory.no_drop, settings.drop_sample),
    ):
        moves = run.space.steps(fleet, step)
        moves = moves[run.rng.permutation(len(moves))]
        sample = sample if limited else len(moves)
        # Moves past the last one that the sample can need are never scored.
        needed = np.searchsorted(np.cumsum(np.array(tabu)[moves.line] <= 0), sample) + 1
        sides.append((moves[:needed], tabu, sample))
    fleets = np.concatenate([moves.fleets(fleet) for moves, _, _ in sides])
    objectives = scorer.around(fleet, fleets)
    parts = np.split(objectives, [len(sides[0][0])])
    return [_first_pass(run, *side, part) for side, part in zip(sides, parts, strict=True)]


def _second_pass(run: Run, moves: Moves, objectives: np.ndarray, keep: int) -> np.ndarray:
    """Rows of the best moves that pass the limits. An ADD may still lack a spare vehicle."""
    fleets = moves.fleets(run.fleet)
    within = run.space.budgets.allow(fleets)
    passing = (
        row
        for row in np.flatnonzero(objectives > -np.inf)
        if (run.seems_feasible(fleets[row]) if within[row] else run.screen.judge(fleets[row])[0])
    )
    return np.array(list(islice(passing, keep)), int)


def _swaps(run: Run, sides: list[tuple[Moves, np.ndarray]]) -> list[Neighbour]:
    (adds, gains), (drops, losses) = sides
    scorer = run.scorer
    fleet = run.fleet
    found = []
    add, drop = np.nonzero(run.space.swaps(fleet, adds, drops))
    for pair in np.argsort(-(gains[add] + losses[drop]), kind="stable"):
        plan = swapped(fleet, adds[add[[pair]]], drops[drop[[pair]]])[0]
        if run.seems_feasible(plan) and (value := scorer.one(plan)) > -np.inf:
            found.append(Neighbour(float(value), plan))
            if len(found) == run.settings.tabu.swap_keep:
                break
    return found


def _neighbours(run: Run, memory: Memory, limited: bool) -> list[Neighbour]:
    settings = run.settings.tabu
    sampled = _sampled(run, memory, limited)
    kept = []
    found: list[Neighbour] = []
    for (moves, objectives), keep in zip(
        sampled, (settings.add_keep, settings.drop_keep), strict=True
    ):
        rows = _second_pass(run, moves, objectives, keep)
        kept.append((moves[rows], objectives[rows]))
        fleets = moves[rows].fleets(run.fleet)
        within = run.space.budgets.allow(fleets)
        found += map(Neighbour, objectives[rows][within].tolist(), fleets[within])
    found += _swaps(run, kept if limited or found else sampled)
    return sorted(found, key=lambda neighbour: -neighbour.objective)


def _search_neighbourhood(run: Run, memory: Memory) -> list[Neighbour]:
    """If there is no neighbour, look at all moves; then lift tabus, the shortest first."""
    found = _neighbours(run, memory, True) or _neighbours(run, memory, False)
    while not found:
        sides = (memory.no_add, memory.no_drop)
        left = [(t, s, line) for s in (0, 1) for line, t in enumerate(sides[s]) if t > 0]
        if not left:
            break
        _, side, line = min(left)
        sides[side][line] = 0
        memory.outer += 1
        found = _neighbours(run, memory, False)
    return found


def _forbid_undoing(memory: Memory, before: np.ndarray, after: np.ndarray) -> None:
    for line in np.flatnonzero(before != after):
        (memory.no_drop if after[line] > before[line] else memory.no_add)[line] = memory.tenure


def _remember(run: Run, memory: Memory, neighbours: list[Neighbour]) -> None:
    memory.attractive += [neighbour.fleet.tolist() for neighbour in neighbours[:1]]
    if len(memory.attractive) > run.settings.tabu.memory:
        memory.attractive.pop(run.rng.integers(len(memory.attractive)))


def _lengthen_tenure(run: Run, memory: Memory) -> None:
    memory.tenure = min(memory.tenure * run.settings.tabu.tenure_growth, 1e9)


def _move(run: Run, memory: Memory, neighbours: list[Neighbour]) -> None:
    settings = run.settings.tabu
    fleet = run.fleet
    current = run.scorer(fleet)
    chance = run.rng.random()
    for rank, (objective, plan) in enumerate(neighbours[:_MOST_REFUSALS]):
        loss = max(current - objective, 0) * settings.objective_scale
        if chance >= math.exp(-loss / memory.temperature):
            _remember(run, memory, neighbours[rank:])
            break
        if not run.try_move(plan, objective, _TRUST):
            if (fleet != run.screen.anchor).any() and not run.tiny:
                run.settle_doubts()  # the estimates have gone stale, and so have the neighbours
                break
            continue
        if better(objective, current):
            memory.outer = 0
            memory.tenure = settings.tenure
        else:
            memory.outer = memory.outer + 1
            memory.inner = 0
            _lengthen_tenure(run, memory)
            _remember(run, memory, neighbours[rank + 1 :])
        _forbid_undoing(memory, fleet, plan)
        return
    memory.outer = memory.outer + 1
    memory.inner = memory.inner + 1


def _upkeep(run: Run, memory: Memory) -> None:
    settings = run.settings.tabu
    if memory.inner >= settings.inner_limit:
        memory.inner = 0
        memory.outer = memory.outer + 1
        if memory.attractive:
            plan = np.array(memory.attractive.pop(run.rng.integers(len(memory.attractive))))
            run.try_move(plan, run.scorer(plan))
        _lengthen_tenure(run, memory)
    if memory.outer >= settings.outer_limit:
        memory.tenure = settings.tenure
    memory.no_add = [max(left - 1, 0) for left in memory.no_add]
    memory.no_drop = [max(left - 1, 0) for left in memory.no_drop]
    memory.temperature = max(memory.temperature * settings.cooling, 1e-300)


def iterate(run: Run) -> bool:
    """Make one iteration of the tabu search, and say whether any are left."""
    settings = run.settings.tabu
    free = [0.0] * len(run.state.fleet)
    memory = (
        Memory(**run.state.memory)
        if run.state.memory
        else Memory(settings.tenure, settings.temperature, free, free.copy())
    )
    if memory.iteration >= settings.iterations:
        return False
    if not (neighbours := _search_neighbourhood(run, memory)):
        return False  # no move is feasible, tabu or not
    _move(run, memory, neighbours)
    _upkeep(run, memory)
    memory.iteration += 1
    run.state.memory = asdict(memory)
    run.note("tabu", run.scorer(run.fleet))
    return True

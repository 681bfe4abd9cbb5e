"""The guided optimizer: steps of many lines at once, within a trust region, from several starts."""

from dataclasses import asdict, dataclass

import numpy as np

from samp.frequency.guided.choice import Choice
from samp.frequency.guided.options import options
from samp.frequency.problem.start import nearest_allowed
from samp.frequency.search.state import WORTHWHILE, Run, better

_FIRST_RADIUS = 1.0
_RESTART_RADIUS = 0.5
_CHECKED_RADIUS = 0.15
_LAST_RADIUS = 0.04
_CAUTION = 0.03
_TRIES = 4  # smaller regions tried on the same options
_STALLED = 3e-4  # a step that gains less, relatively, halves the region
_LEAP = 0.03  # a relative gain that is checked at once
_STEPS_PER_CHECK = 6
_MOST_REPAIRS = 4


@dataclass
class Descent:
    """The state of one descent, as a checkpoint holds it."""

    radius: float = _FIRST_RADIUS
    number: int = 0
    step: int = 0
    unchecked: int = 0  # steps taken on estimated costs
    repairs: int = 0  # checks failed in a row
    last_feasible: list[int] | None = None


def _propose(run: Run, descent: Descent, feasible: bool) -> np.ndarray | None:
    """A plan that raises the exact objective or, from an infeasible one, may repair it."""
    space = run.space
    scorer = run.scorer
    fleet = run.fleet
    moves, effects = options(space, scorer, fleet, descent.radius)
    choice = Choice(space, scorer, run.screen, fleet, moves, effects, _CAUTION * 2**descent.repairs)
    now = fleet[moves.line]
    ratio = np.maximum(moves.size, now) / np.maximum(np.minimum(moves.size, now), 1)
    jumps = (moves.size == 0) | (now == 0)
    small = abs(moves.size - now) == 1
    value = scorer.objective(scorer.access(fleet) + effects)
    current = scorer(fleet)
    offered = np.full(len(moves), True)
    for attempt in range(_TRIES):
        plan = choice.best(offered)
        if (plan == fleet).all() or not space.allows(plan):
            return None
        if not feasible or better(scorer(plan), current):
            return plan
        # The changes interfered with each other: make them smaller and fewer.
        descent.radius *= 0.6
        taken = plan[moves.line] == moves.size
        offered &= np.where(jumps, taken, small | (ratio <= 1 + descent.radius))
        for rough in (taken & jumps, taken & small & (attempt > 0)):
            rows = np.flatnonzero(rough)
            offered[rows[np.argsort(value[rows], kind="stable")][: (len(rows) + 1) // 2]] = False
    return None


def _check(run: Run, descent: Descent) -> bool:
    """Check the plan exactly, and estimate from there on. Returns whether it is feasible."""
    descent.unchecked = 0
    run.anchor_at(run.fleet)
    if feasible := run.feasible(run.fleet):
        run.offer(run.fleet, run.scorer(run.fleet))
        descent.last_feasible = run.state.fleet
        descent.repairs = 0
    else:
        descent.repairs += 1
    return feasible


def _move(run: Run, descent: Descent) -> bool:
    """One step on the cost estimates. Returns whether there was one to take."""
    scorer = run.scorer
    fleet = run.fleet
    steps = run.settings.guided.steps
    before = scorer.one(fleet)
    if descent.unchecked:
        feasible = before > -np.inf and run.screen.judge(fleet)[0]
    else:
        feasible = run.feasible(fleet)
    if descent.step >= steps + (0 if feasible else 2 * _MOST_REPAIRS):
        return False
    if feasible and descent.radius < _LAST_RADIUS:
        return False
    descent.step += 1
    if (plan := _propose(run, descent, feasible)) is None:
        return False
    if feasible:
        stalled = not better(scorer(plan), before, _STALLED)
        descent.radius *= 0.5 if stalled else (_LAST_RADIUS / _FIRST_RADIUS) ** (1 / steps)
    run.state.fleet = plan.tolist()
    descent.unchecked = descent.unchecked + 1
    return True


def _step(run: Run, descent: Descent) -> bool:
    """Returns whether the descent goes on.

    An assignment costs far more than a step, so the first descent is checked every few steps,
    and a restart only once it has beaten the best plan.
    """
    moved = _move(run, descent)
    objective = run.scorer(run.fleet)
    free = run.tiny or not run.judge.needs_flows(run.fleet)
    promising = better(objective, run.record, WORTHWHILE)
    leap = better(objective, run.record, _LEAP)
    due = leap or descent.repairs or descent.unchecked >= _STEPS_PER_CHECK or not moved
    if descent.unchecked and (free or (due and promising)):
        feasible = _check(run, descent)
        if not moved or not feasible:
            descent.radius = max(descent.radius, _CHECKED_RADIUS)
    elif not moved and (descent.unchecked or not descent.repairs):
        return False
    elif not moved:
        descent.repairs = _MOST_REPAIRS + 1
    if descent.repairs > _MOST_REPAIRS:
        if descent.last_feasible is None:
            return False
        run.state.fleet = descent.last_feasible
        descent.radius = descent.radius / 3
        _check(run, descent)
    run.note("guided", objective)
    return True


def _shaken(run: Run) -> np.ndarray:
    """The best plan, with some of its changes undone and a few other lines boosted."""
    space = run.space
    today = run.space.today
    fleet = np.array(run.state.best)
    bounds = space.bounds
    undone = run.rng.random(len(fleet)) < np.where(fleet > today, 0.15, 0.05)
    target = np.where(undone, today, fleet)
    free = np.flatnonzero(bounds.lower < bounds.upper)
    boosted = run.rng.choice(free, min(len(free), 1 + len(free) // 40), replace=False)
    target[boosted] = np.maximum(2 * target[boosted], 4 * bounds.opening[boosted])
    return nearest_allowed(space, target, run.rng.uniform(1, 2, len(fleet)))


def _resumed(run: Run) -> Descent:
    if run.state.memory:
        return Descent(**run.state.memory)
    _check(run, descent := Descent())
    return descent


def descend(run: Run) -> bool:
    """Take one step of the guided optimizer, and say whether any are left."""
    descent = _resumed(run)
    if not _step(run, descent):
        if descent.number >= run.settings.guided.restarts or run.state.best is None:
            return False
        descent = Descent(_RESTART_RADIUS, descent.number + 1, unchecked=1)
        run.anchor_at(np.array(run.state.best))
        run.state.fleet = _shaken(run).tolist()
    run.state.memory = asdict(descent)
    return True


def repair(run: Run) -> bool:
    """Descend only as far as the first feasible plan."""
    descent = _resumed(run)
    more = run.state.best is None and _step(run, descent)
    run.state.memory = asdict(descent)
    return more


def enumerate_all(run: Run, most: int = 20_000) -> bool:
    """Where there are few enough plans, settle the question by trying them all."""
    scorer = run.scorer
    bounds = run.space.bounds
    budgets = run.space.budgets
    counts = run.space.largest - bounds.lower + 1
    if not run.tiny or counts.min() < 1 or np.log(counts).sum() > np.log(25 * most):
        return False
    free = np.flatnonzero(counts > 1)
    fleets = np.tile(bounds.lower, (counts.prod(), 1))
    fleets[:, free] += np.indices(counts[free]).reshape(len(free), len(fleets)).T
    fleets = fleets[bounds.allow(slice(None), fleets).all(axis=1) & budgets.allow(fleets)]
    if len(fleets) <= most:
        objectives = scorer.around(run.fleet, fleets)
        for row in np.argsort(-objectives, kind="stable"):
            if not better(objectives[row], run.record):
                break
            if run.try_move(fleets[row], objectives[row]):
                run.note("enumeration", objectives[row])
    return False

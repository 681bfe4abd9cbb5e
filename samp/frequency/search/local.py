"""Local search: take the best ADD, DROP or SWAP until none improves the plan."""

from collections.abc import Iterator

import numpy as np

from samp.frequency.problem.space import Moves, swapped
from samp.frequency.search.state import WORTHWHILE, Run, better

_SHORTLIST = 48  # SWAPs scored exactly, out of those whose halves promise most
_BATCH = 4096
_MOST_REFUSALS = 5
_SCREENED_STEPS = 30


def _affordable(run: Run, adds: Moves, drops: Moves) -> np.ndarray:
    """`[add, drop]`: whether the SWAP is estimated to stay within the cost limits."""
    fleet = run.fleet
    screen = run.screen
    fits = np.full((len(adds), len(drops)), True)
    if not run.tiny:
        now = screen.terms(np.arange(len(fleet)), fleet)
        more, less = (screen.terms(m.line, m.size) - now[:, m.line] for m in (adds, drops))
        for row, room in enumerate(screen.room - now.sum(axis=1)):
            fits &= more[row, :, None] + less[row] <= room
    return fits


def _candidates(run: Run, every_swap: bool) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Plans with their exact objectives: the likeliest moves, then all the other SWAPs."""
    space = run.space
    scorer = run.scorer
    fleet = run.fleet
    step = run.settings.tabu.step
    adds = space.steps(fleet, step)
    drops = space.steps(fleet, -step)
    singles = np.concatenate([adds.fleets(fleet), drops.fleets(fleet)])
    access = scorer.access.around(fleet, singles)
    gains = access[: len(adds)] - scorer.access(fleet)
    after_drop = access[len(adds) :]
    possible = space.swaps(fleet, adds, drops) & _affordable(run, adds, drops)
    add, drop = np.nonzero(possible)
    promise = [
        scorer.if_fair(gain + after_drop[row]) for gain, row in zip(gains, possible, strict=True)
    ]
    order = np.argsort(-np.concatenate([[], *promise]), kind="stable")

    def exactly(pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        fleets = swapped(fleet, adds[add[pairs]], drops[drop[pairs]])
        return fleets, scorer.around(fleet, fleets)

    within = space.budgets.allow(singles)
    fleets, objectives = exactly(order[:_SHORTLIST])
    yield np.r_[singles[within], fleets], np.r_[scorer.if_fair(access[within]), objectives]
    if every_swap or run.tiny:
        for first in range(_SHORTLIST, len(order), _BATCH):
            yield exactly(order[first : first + _BATCH])


def _improve(run: Run, every_swap: bool) -> bool:
    current = run.scorer(run.fleet)
    refusals = 0
    for fleets, objectives in _candidates(run, every_swap):
        for row in np.argsort(-objectives, kind="stable"):
            if not better(objectives[row], current):
                break
            if not run.seems_feasible(fleets[row]):
                continue
            # A move in doubt costs an assignment, so it must be worth one.
            worth = refusals < _MOST_REFUSALS and better(objectives[row], current, WORTHWHILE)
            if run.tiny or worth or run.screen.judge(fleets[row])[1]:
                if run.try_move(fleets[row], objectives[row]):
                    run.note("local", objectives[row])
                    return True
                refusals += 1
    return False


def exhaustive(run: Run) -> bool:
    """Try every move, take the best that passes the check, and say whether any was found."""
    return _improve(run, True)


def screened(run: Run) -> bool:
    """Take the best move on estimates alone. The plans on the way are checked at the end."""
    if run.tiny:
        return exhaustive(run)
    taken = run.state.memory["steps"] = run.state.memory.get("steps", 0) + 1
    current = run.scorer(run.fleet)
    fleets, objectives = next(_candidates(run, False))
    for row in np.argsort(-objectives, kind="stable"):
        if taken > _SCREENED_STEPS or not better(objectives[row], current, WORTHWHILE):
            break
        if run.seems_feasible(fleets[row]) and run.try_move(fleets[row], objectives[row], taken):
            run.note("local", objectives[row])
            return True
    return False


def tidy(run: Run) -> bool:
    """Undo the changes that earn nothing, so that no vehicle moves or stands idle in vain."""
    space = run.space
    scorer = run.scorer
    fleet = run.fleet
    today = run.space.today
    objective = scorer(fleet)
    for _ in range(2):  # a vehicle that one line gives up lets another be restored
        for line in np.argsort(today - fleet, kind="stable"):
            while fleet[line] != today[line]:
                plan = fleet.copy()
                plan[line] = space.bounds.stepped(fleet, np.sign(today - fleet)[line])[line]
                if not (space.bounds.allow(line, plan[line]) and space.budgets.allow(plan)):
                    break
                value = scorer.one(plan)
                if value < objective or not run.seems_feasible(plan):
                    break
                fleet = plan
                objective = value
    if (fleet != run.fleet).any() and run.feasible(fleet):
        run.state.best = fleet.tolist()
        run.state.best_objective = objective
        run.note("tidy", objective)
    return False

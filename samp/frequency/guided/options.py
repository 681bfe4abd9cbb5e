"""The fleet sizes that a guided step offers each line, and what each would do to access."""

import numpy as np

from samp.frequency.problem.scorer import Scorer
from samp.frequency.problem.space import Moves, Space

_RUNGS = (1.0, 0.6, 0.35, 0.18)  # shares of the trust region
_OPENINGS = (1, 2, 4, 8, 16)  # multiples of the size at which a closed line first pays


def _sizes(space: Space, fleet: np.ndarray, radius: float) -> Moves:
    bounds = space.bounds
    today = space.today
    # The region is a ratio of fleets, since headway is what riders feel.
    ratios = [(1 + radius * rung) ** sign for rung in _RUNGS for sign in (1, -1)]
    columns = [np.rint(fleet * ratio) for ratio in ratios]
    columns += [bounds.stepped(fleet, step) for step in (1, -1, 2)]
    columns.append(np.where(abs(today - fleet) <= 1 + radius * fleet, today, fleet))
    first = np.maximum(bounds.opening, 1 + (bounds.upper > 16))
    columns += [np.where(fleet == 0, first * times, fleet) for times in _OPENINGS]
    columns.append(np.where(space.is_express, 0, fleet))
    size = np.clip(np.column_stack(columns), bounds.lower[:, None], bounds.upper[:, None])
    pairs = np.column_stack([np.repeat(np.arange(len(fleet)), len(columns)), size.ravel()])
    line, size = np.unique(pairs.astype(np.int64), axis=0).T
    return Moves(line, size)[bounds.allow(line, size) & (size != fleet[line])]


def _exact(scorer: Scorer, fleet: np.ndarray, moves: Moves) -> np.ndarray:
    return scorer.access.around(fleet, moves.fleets(fleet)) - scorer.access(fleet)


def options(
    space: Space, scorer: Scorer, fleet: np.ndarray, radius: float
) -> tuple[Moves, np.ndarray]:
    """Sizes within the trust region, and `[option, community]`: each one's change to access.

    The gradient is right for a small change but blind to paths that switch. So each line's
    largest change either way is scored exactly, and a parabola in the headway joins the two.
    Openings, closures and metrics with no gradient are scored exactly throughout.
    """
    moves = _sizes(space, fleet, radius)
    line = moves.line
    size = moves.size
    smooth = (size > 0) & (fleet[line] > 0) & scorer.access.has_gradient
    circuit = space.circuit[line]
    rise = circuit / np.maximum(size, 1) - circuit / np.maximum(fleet[line], 1)
    group = 3 * line + np.where(size == 0, 0, 1 + (size > fleet[line]))
    order = np.lexsort((np.where(size > fleet[line], size, -size), group))
    widest = np.zeros(3 * len(fleet), int)
    widest[group[order]] = order
    widest = widest[group]

    effects = np.zeros((len(moves), len(scorer.floor)))
    ends = np.unique(widest)
    effects[ends] = _exact(scorer, fleet, moves[ends])
    # Where the largest change does nothing, the smaller ones do nothing either.
    rest = (widest != np.arange(len(moves))) & (np.count_nonzero(effects, axis=1) > 0)[widest]
    if (rough := rest & ~smooth).any():
        effects[rough] = _exact(scorer, fleet, moves[rough])
    if (rest := rest & smooth).any():
        slope = scorer.access.gradient(fleet)[line[rest]]
        end = widest[rest]
        bend = (effects[end] - slope * rise[end, None]) * (rise[rest] / rise[end])[:, None] ** 2
        effects[rest] = slope * rise[rest, None] + bend
    return moves, effects

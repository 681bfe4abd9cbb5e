"""A plan within the bounds and budgets to start from, or the reason why there is none."""

import numpy as np
from scipy.sparse import csc_array, diags_array, eye_array, hstack, vstack

from samp.compute.highs import Programme
from samp.errors import SampError
from samp.frequency.problem.space import Space


def _nearest(
    space: Space, target: np.ndarray, weight: np.ndarray, rows: np.ndarray
) -> np.ndarray | None:
    """Its columns, by line: size, whether it runs, vehicles removed, distance from the target."""
    bounds = space.bounds
    budgets = space.budgets
    lines = len(target)
    one = eye_array(lines)
    none = csc_array((lines, lines))
    zeros = np.zeros(lines)
    unused = csc_array((int(rows.sum()), lines))
    per_vehicle, per_removal = (
        csc_array(w[rows]) for w in (budgets.per_vehicle, budgets.per_removal)
    )
    blocks = [
        ([one, -diags_array(1.0 * bounds.upper), none, none], zeros),
        ([-one, diags_array(1.0 * bounds.opening), none, none], zeros),
        ([-one, none, -one, none], -space.today),
        ([one, none, none, -one], target),
        ([-one, none, none, -one], -target),
        ([per_vehicle, unused, per_removal, unused], budgets.limit[rows]),
    ]
    solved = Programme(
        gain=np.r_[zeros, zeros, zeros, -weight],
        matrix=vstack([hstack(block) for block, _ in blocks]),
        limit=np.concatenate([limit for _, limit in blocks]).astype(float),
        lower=np.r_[bounds.lower, zeros, zeros, zeros],
        upper=np.r_[bounds.upper, zeros + 1, np.full(2 * lines, np.inf)],
    ).solve(np.arange(4 * lines) < 2 * lines, exactly=True)
    return None if solved is None else np.rint(solved[0][:lines]).astype(np.int64)


def _conflict(space: Space, target: np.ndarray) -> SampError:
    """Drop each budget that the conflict survives without; what is left is the conflict."""
    budgets = space.budgets
    bounds = space.bounds
    settings = np.array(budgets.settings)
    rows = np.full(len(settings), True)
    for setting in dict.fromkeys(budgets.settings):
        if _nearest(space, target, 0.0 * target, rows & (settings != setting)) is None:
            rows &= settings != setting
    names = [
        f"{settings[row]} ({budgets.names[row]}: at most {budgets.limit[row]:,.0f})"
        if settings[row] != "limits.express"
        else "limits.express"
        for row in np.flatnonzero(rows)
    ]
    today = space.today
    forced = {*bounds.lower_by[bounds.lower > today], *bounds.upper_by[bounds.upper < today]}
    if not forced and rows.sum() == 1:
        forced = set(bounds.lower_by[bounds.flexible & (bounds.lower > 0)])
    names += [f"the lines' bounds from {', '.join(sorted(forced))}"] * bool(forced)
    return SampError(
        f"No plan can meet the limits: {' conflicts with '.join(dict.fromkeys(names))}. "
        "Relax one of them."
    )


def nearest_allowed(
    space: Space, target: np.ndarray, weight: np.ndarray | None = None
) -> np.ndarray:
    """The allowed fleet that is nearest to a target, or an error that says why there is none."""
    space.bounds.require_consistent()
    if space.allows(target):
        return target
    weight = np.ones(len(target)) if weight is None else weight
    plan = _nearest(space, target, weight, np.full(len(space.budgets.limit), True))
    if plan is None:
        raise _conflict(space, target)
    return plan

"""The small quadratic programme at the heart of the equilibrium."""

import numpy as np

from samp.compute.simd import kernel

_MOST_SWEEPS = 400


@kernel
def best_weights(
    hessian: np.ndarray, gradient: np.ndarray, weights: np.ndarray, start: np.ndarray, spread: float
) -> np.ndarray:
    """Minimize a quadratic model while each group `start[g]:start[g + 1]` sums to one.

    Each move shifts weight from a group's dearest used column to its cheapest, until their
    gradients, summed over the groups, differ by at most `spread`.
    """
    weights = weights.copy()
    gradient = gradient.copy()
    for _ in range(_MOST_SWEEPS):
        left = 0.0
        for group in range(len(start) - 1):
            cheap = start[group]
            dear = -1
            for column in range(start[group], start[group + 1]):
                if gradient[column] < gradient[cheap]:
                    cheap = column
                if weights[column] > 0 and (dear < 0 or gradient[column] > gradient[dear]):
                    dear = column
            saving = gradient[dear] - gradient[cheap]
            curvature = hessian[cheap, cheap] - 2 * hessian[cheap, dear] + hessian[dear, dear]
            if saving > 0:
                shift = min(weights[dear], saving / max(curvature, 1e-300))
                weights[dear] -= shift
                weights[cheap] += shift
                for column in range(len(gradient)):
                    gradient[column] += shift * (hessian[cheap, column] - hessian[dear, column])
                left += saving
        if left <= spread:
            break
    return weights

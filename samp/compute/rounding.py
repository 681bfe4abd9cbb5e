"""Drop the last bits of a number, which differ between processors, before it decides anything."""

import numpy as np

_STEPS = 2.0**16  # to the unit. With a power of two, sums of rounded numbers are exact


def rounded(values: np.ndarray | float) -> np.ndarray:
    """Values on a fixed grid, which is coarser than the differences between processors."""
    return np.rint(np.multiply(values, _STEPS)) / _STEPS


def rounded_in_proportion(values: np.ndarray) -> np.ndarray:
    """Values rounded to about five figures, for numbers of any size."""
    fractions, exponents = np.frexp(values)
    return np.ldexp(rounded(fractions), exponents)

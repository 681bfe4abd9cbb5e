"""Measures of how evenly access is shared among people."""

import numpy as np


def _lorenz(access: np.ndarray, people: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    order = np.argsort(access, kind="stable")
    total_access = np.r_[0, np.cumsum((access * people)[order])]
    return np.r_[0, np.cumsum(people[order])] / people.sum(), total_access / total_access[-1]


def gini(access: np.ndarray, people: np.ndarray) -> float | None:
    """The Gini coefficient of access among the people, or None where it has no meaning."""
    if access.min() < 0 or not access @ people:
        return None
    population, total_access = _lorenz(access, people)
    return float(1 - 2 * np.trapezoid(total_access, population))


def palma(access: np.ndarray, people: np.ndarray) -> float | None:
    """The access held by the best-served 10% of people over that of the worst-served 40%."""
    if access.min() < 0 or not access @ people:
        return None
    bottom, below_top = np.interp([0.4, 0.9], *_lorenz(access, people))
    return float((1 - below_top) / bottom) if bottom else None


def spread_of_change(before: np.ndarray, change: np.ndarray) -> dict[str, float | None]:
    """Relative changes of the communities that gain or lose, and of the lower and upper half."""

    def mean(part: np.ndarray) -> float | None:
        return float(np.nanmean(part)) if not np.isnan(part).all() else None

    figures: dict[str, float | None] = {}
    for name, part in (("better", change[change > 0]), ("worse", change[change < 0])):
        figures[f"communities_{name}"] = len(part)
        figures[f"{name}_mean_change"] = mean(part)
        figures[f"{name}_largest_change"] = float(max(part, key=abs, default=0))
    for name, half in (
        ("below", before < np.median(before)),
        ("above", before > np.median(before)),
    ):
        figures[f"{name}_median_change"] = mean(change[half])
    return figures

"""How a plan stands against one limit."""

from typing import Literal

import numpy as np
from typing_extensions import TypedDict

# A limit binds once this share of what it allows has been used.
NEARLY = 0.95
LOSES_MOST = " loses most, "  # after the name of a community


class Finding(TypedDict):
    """How a plan stands against one limit: met, binding or broken, and by how much.

    A default that gave way to something that the user asked for is eased.
    """

    limit: str
    status: Literal["met", "binding", "broken", "eased"]
    detail: str


def finding(limit: str, broken: bool | np.bool, binding: bool | np.bool, detail: str) -> Finding:
    """A limit's finding. To be broken outranks to be binding."""
    return Finding(
        limit=limit, status="broken" if broken else "binding" if binding else "met", detail=detail
    )


def none_broken(findings: list[Finding]) -> bool:
    """Whether a plan keeps every limit."""
    return all(found["status"] != "broken" for found in findings)


def growth_of(before: float, after: float) -> float:
    """How much a cost has grown, as a share of what it was. One that was zero has not."""
    return after / before - 1 if before else 0.0


def of_growth(limit: str, before: float, after: float, allowed: float) -> Finding:
    """The finding of a limit on how much a figure may grow."""
    growth = growth_of(before, after)
    binding = allowed - growth <= max((1 - NEARLY) * allowed, 1e-4)
    detail = f"{growth:+.3%} against a limit of {allowed:+.3%}"
    return finding(limit, after > (1 + allowed) * before, binding, detail)


def of_loss(
    before: np.ndarray, after: np.ndarray, floor: np.ndarray, names: np.ndarray, allowed: float
) -> Finding:
    """The finding of the limit on the access that any one community may lose."""
    before, after, floor, names = (
        part[np.isfinite(floor)] for part in (before, after, floor, names)
    )
    loss = np.divide(before - after, np.abs(before), out=0 * before, where=before != 0)
    past = (after < floor).sum()
    most = max(loss.max(), 0)
    detail = f"{names[loss.argmax()]}{LOSES_MOST}{most:.2%} against a limit of {allowed:.2%}"
    detail += f"; {past} communities are past it" * bool(past > 1)
    return finding("limits.community_loss", past > 0, loss.max() >= NEARLY * allowed, detail)

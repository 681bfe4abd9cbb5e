"""Eased limits: what one would buy, and those that gave way to a cut."""

from dataclasses import dataclass

ONE_MORE_BUS = "limits.buses"


@dataclass(frozen=True)
class Easing:
    """The gain that a short further search finds with one limit eased."""

    limit: str  # its setting
    eased: str  # its value then, in words
    gain: float | None


@dataclass(frozen=True)
class GaveWay:
    """A default that a cut is past, since no plan within it saves enough."""

    limit: str  # its setting
    eased_to: float | None  # the looser value that the plan keeps, if it keeps any

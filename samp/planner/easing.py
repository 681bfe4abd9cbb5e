"""What one eased limit would buy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Easing:
    """The gain that a short further search finds with one limit eased."""

    limit: str  # its setting
    eased: str  # its value then, in words
    gain: float | None

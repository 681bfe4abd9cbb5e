"""The limits at the points of a trade-off curve."""

from typing import Any

from samp.config.solving import Limits

_MOVED_SHARES = (0.005, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25)


def default_points(buses: int) -> list[float]:
    """Of the curve against vehicles moved."""
    return [max(round(share * buses), n) for n, share in enumerate(_MOVED_SHARES, 1)]


def more_buses(limits: Limits, buses: int, share: float) -> dict[str, Any]:
    """The limits for a fleet that is larger by this share, and works that much longer."""
    hours = None if limits.vehicle_hours is None else limits.vehicle_hours + share
    return {"buses": limits.buses + round(share * buses), "vehicle_hours": hours}

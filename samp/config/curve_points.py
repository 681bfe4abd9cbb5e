"""The limits at the points of a trade-off curve."""

from typing import Any

from samp.config.solving import Limits

_MOVED_SHARES = (0.005, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25)


def default_points(limit: str, buses: int, routes: int) -> list[float]:
    """The values at which a curve is traced, if the config gives none."""
    if limit == "routes_changed":
        return [min(2**power, routes) for power in range(1, max((routes - 1).bit_length(), 1) + 1)]
    return [max(round(share * buses), n) for n, share in enumerate(_MOVED_SHARES, 1)]


def more_buses(limits: Limits, buses: int, share: float) -> dict[str, Any]:
    """The limits for a fleet that is larger by this share, and works that much longer."""
    hours = None if limits.vehicle_hours is None else limits.vehicle_hours + share
    return {"buses": limits.buses + round(share * buses), "vehicle_hours": hours}


def limits_at(limit: str, value: float, given: Limits, buses: int) -> dict[str, Any]:
    """The limits that differ from the `given` ones at one point of a curve."""
    return more_buses(given, buses, value) if limit == "buses" else {limit: value}

"""Which of the user's limits are looser than their defaults."""

from samp.config.presets import TIMETABLE
from samp.config.solving import Limits
from samp.planner.limits.upheaval import RoutesChanged, TripsChanged
from samp.planner.problem import LimitSet

_LOOSER_IF_HIGHER = (
    "user_cost",
    "riders_slowed",
    "buses",
    "blocks",
    "vehicle_hours",
    "either_way_loss",
    "community_loss",
    "period_loss",
    "line_change",
    "longest_headway_min",
)
_LOOSER_IF_LOWER = (
    "shortest_headway_min",
    "frequent_min",
    "least_gain",
    "clock_face",
    "pulses",
    "turning_places",
    "whole_service",
    "full_trips",
)


def eased_limits(rules: LimitSet) -> dict[str, object]:
    """The default of each limit that the user has made looser."""
    given = rules.settings
    usual = Limits(**TIMETABLE["limits"])

    def is_looser(name: str, sign: int) -> bool:
        value = getattr(given, name)
        return value is None or sign * value > sign * getattr(usual, name)

    names = [name for name in _LOOSER_IF_HIGHER if is_looser(name, 1)]
    names += [name for name in _LOOSER_IF_LOWER if is_looser(name, -1)]
    if (given.retiming_min or 0) > (usual.retiming_min or 0):
        names.append("retiming_min")
    for name, limit in (("routes_changed", RoutesChanged), ("trips_changed", TripsChanged)):
        values = getattr(given, name), getattr(usual, name)
        timetable = rules.baseline.timetable
        if values[0] is None or limit(timetable, values[0]).most > limit(timetable, values[1]).most:
            names.append(name)
    # Added buses lift the limit on hours without the user's saying so.
    stated = {*rules.baseline.stated, *["vehicle_hours"] * ("buses" in names)}
    return {name: getattr(usual, name) for name in names if name in stated}

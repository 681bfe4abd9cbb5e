"""What the conventions change of the schema's own defaults."""

from collections.abc import Container
from typing import Any

PAPER: dict[str, dict[str, Any]] = {
    "service": {"trips": "pooled"},
    "clusters": {"stops": "all", "space": "degrees"},
    "lines": {"circuits": "arc_sum"},
    "walking": {"direct": False, "space": "degrees"},
    "demand": {"whole_trips": True, "fit": False},
    "model": {"waiting": "every_arc", "pass_through": True, "shortest_trip_min": 0.01},
    "limits": {
        "line_change": None,
        "shortest_headway_min": None,
        "express_headway": False,
        "vehicle_hours": None,
    },
    "search": {"method": "tabu"},
}
# Only a config takes these. `Settings` that are made in Python serve the frequency model.
TIMETABLE: dict[str, dict[str, Any]] = {
    "demand": {"hold_lengths": True},
    "limits": {"community_loss": 0.05},
}


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Settings with some changed. Sections are merged key by key."""
    result = dict(base)
    for key, value in changes.items():
        both = isinstance(value, dict) and isinstance(result.get(key), dict)
        result[key] = merged(result[key], value) if both else value
    return result


def nested(dotted: dict[str, Any]) -> dict[str, Any]:
    """`{"model.beta": 2}` as `{"model": {"beta": 2}}`."""
    result: dict[str, Any] = {}
    for key, value in dotted.items():
        for part in reversed(key.split(".")):
            value = {part: value}
        result = merged(result, value)
    return result


def with_preset(given: dict[str, Any], sections: Container[str]) -> dict[str, Any]:
    """Settings with the defaults that their conventions give."""
    # A heading with nothing under it is YAML's null, and means the defaults.
    given = {key: value for key, value in given.items() if value is not None or key not in PAPER}
    if given.get("conventions") != "paper":
        return given
    return merged({key: PAPER[key] for key in PAPER if key in sections}, given)

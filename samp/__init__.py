"""Change a timetable so that the worst-served communities reach facilities better.

The names in `__all__` are the public API; docs/python.md describes them. Every submodule is
private, and so is whatever begins with an underscore.
"""

from typing import TYPE_CHECKING, Any

from samp.errors import SampError

if TYPE_CHECKING:
    from samp.api import *  # noqa: F403

__all__ = [
    "AddShortTurn",
    "Change",
    "ChangeTrips",
    "City",
    "CutTail",
    "DivertTrips",
    "DropTrips",
    "EndEarlier",
    "ExtendRoute",
    "ExtendTrips",
    "FillGaps",
    "Flows",
    "MaxIterations",
    "Network",
    "NewRoute",
    "OpenExpress",
    "Plan",
    "Problem",
    "Result",
    "RouteDifference",
    "SampError",
    "SetHeadway",
    "ShiftDepartures",
    "StartLater",
    "TargetObjective",
    "WithdrawRoute",
    "access",
    "compare",
    "evaluate",
    "load_city",
    "load_network",
    "optimize",
    "score",
    "solve",
    "travel_times",
    "write_result",
]


def __getattr__(name: str) -> Any:
    """Imports on first use, so that `samp --help` does not wait for numba."""
    if name not in __all__:
        raise AttributeError(f"module 'samp' has no attribute {name!r}")
    from samp import api

    return getattr(api, name)

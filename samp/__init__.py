"""Move buses between routes so that the worst-served communities reach facilities better.

The names in `__all__` are the public API; docs/python.md describes them. Every submodule is
private, and so is whatever begins with an underscore.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from samp.errors import SampError
    from samp.model.assignment import Flows
    from samp.network.graph import Network
    from samp.network.store import load_network
    from samp.outputs.scenario import write_result
    from samp.search.problem import Problem
    from samp.search.result import Result, evaluate
    from samp.search.solver import solve
    from samp.search.stopping import MaxIterations, TargetObjective
    from samp.stages.times import travel_times

__all__ = [
    "Flows", "MaxIterations", "Network", "Problem", "Result", "SampError", "TargetObjective",
    "evaluate", "load_network", "solve", "travel_times", "write_result",
]  # fmt: skip
_HOMES = {
    "errors": "SampError",
    "model.assignment": "Flows",
    "network.graph": "Network",
    "network.store": "load_network",
    "outputs.scenario": "write_result",
    "search.problem": "Problem",
    "search.result": "Result evaluate",
    "search.solver": "solve",
    "search.stopping": "MaxIterations TargetObjective",
    "stages.times": "travel_times",
}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that `samp --help` does not wait for numba."""
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"samp.{module}"), name)
    raise AttributeError(f"module 'samp' has no attribute {name!r}")

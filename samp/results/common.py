"""What the results of both planners have in common."""

from importlib.metadata import version

import numpy as np
from pydantic import Field

from samp.city.access.access_objective import relative_gain
from samp.city.findings import Finding, growth_of, none_broken
from samp.city.network import Network
from samp.compute.checkpoint import Step
from samp.config.solving import Settings
from samp.notes import Note
from samp.results.records import Array, BeforeAfter, Record
from samp.timetable.lines.route_service import RouteChange

_PACKAGES = ("samp", "numpy", "scipy", "numba", "highspy", "scikit-learn", "snakemake")


class Lines(Record):
    """The lines that a result's figures are by, as the network has them today."""

    ids: list[str]
    names: list[str]
    is_express: Array
    vehicles: Array
    flexible_vehicles: int
    """Those of the modes that may change."""

    @classmethod
    def of(cls, network: Network, is_flexible: np.ndarray) -> "Lines":
        """The lines of a network."""
        return cls(
            ids=network.lines["line"].tolist(),
            names=network.route_names.tolist(),
            is_express=network.is_express,
            vehicles=network.fleet,
            flexible_vehicles=int(network.fleet[is_flexible].sum()),
        )


class Ridership(Record):
    """How today's riders travel on one service. The times are their minutes in all."""

    riding: float
    walking: float
    waiting: float
    stranded: float
    """Trips that cannot be made."""
    boardings: Array | None
    """By line, as is the load. An assignment of the user's own may give neither."""
    peak_load: Array | None


class Result(Record):
    """A plan, scored. Each planner's result adds the plan itself to this."""

    method: str
    """The search that found it, `what-if` or `draft`."""
    settings: Settings
    lines: Lines
    communities: list[str]
    access: BeforeAfter[Array]
    objective: BeforeAfter[float]
    lowest: int
    """How many communities count as the worst-served, by the paper's objective."""
    user_cost: BeforeAfter[float]
    ridership: BeforeAfter[Ridership] | None
    """None for a plan that is one of many, as in a sweep."""
    vehicle_hours: BeforeAfter[float]
    operator_cost: BeforeAfter[float]
    route_changes: dict[str, list[RouteChange]]
    """By type of day, for Title VI."""
    limits: list[Finding]
    history: list[Step]
    finished: bool
    labels: list[str]
    """The caveats that belong with its numbers."""
    notes: list[Note]
    versions: dict[str, str] = Field(default_factory=lambda: {n: version(n) for n in _PACKAGES})

    @property
    def gain(self) -> float | None:
        """The objective's rise, as a share of today's."""
        return relative_gain(*self.objective)

    @property
    def user_cost_change(self) -> float:
        """The growth of the riders' cost, as a share of today's."""
        return growth_of(*self.user_cost)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every limit."""
        return none_broken(self.limits)

    @property
    def iterations(self) -> int:
        """How many iterations the search made."""
        return max(len(self.history) - 1, 0)

    @property
    def seconds(self) -> float:
        """How long the search took."""
        return self.history[-1]["seconds"] if self.history else 0.0

    @property
    def service_change(self) -> np.ndarray:
        """By line: how much it gains or loses, in the planner's own unit."""
        raise NotImplementedError

    @property
    def lines_gaining(self) -> int:
        """How many lines get more service."""
        return int((self.service_change[~self.lines.is_express] > 0).sum())

    @property
    def lines_losing(self) -> int:
        """How many lines get less service."""
        return int((self.service_change[~self.lines.is_express] < 0).sum())

    @property
    def express_runs(self) -> int:
        """How many express runs open."""
        return int((self.service_change[self.lines.is_express] > 0).sum())

    @property
    def what_changes(self) -> str:
        """The size of the plan, in a few words."""
        raise NotImplementedError

"""Each line's fewest and most vehicles, and the setting that decides each."""

import numpy as np

from samp.city.line_settings import named_lines
from samp.city.network import Network
from samp.config.solving import Limits
from samp.errors import raise_all, some

_ROUNDING = 1e-9


class Bounds:
    """Each line's allowed fleets: from `lower` to `upper`, and either 0 or at least `opening`."""

    def __init__(self, network: Network, limits: Limits) -> None:
        lines = network.lines
        today = network.fleet
        express = network.is_express
        self.names = network.route_names
        self.lower, self.upper = (lines[f"{e}_fleet"].to_numpy(int, True) for e in ("min", "max"))
        self.lower_by, self.upper_by = (np.full(len(today), "the network", object) for _ in "lu")
        self.flexible = flexible = self.lower < self.upper
        self.opening = np.ones(len(today), int)
        circuit = lines["circuit_min"].to_numpy()
        keep = limits.breaches == "keep"

        if limits.longest_headway_min:
            needed = np.ceil(circuit / limits.longest_headway_min - _ROUNDING).astype(int)
            lower = np.minimum(needed, today) if keep else needed
            self._at_least(lower, flexible & ~express, "limits.longest_headway_min")
            if limits.express_headway:
                self.opening[express] = np.maximum(needed, 1)[express]
        if limits.shortest_headway_min:
            most = np.floor(circuit / limits.shortest_headway_min + _ROUNDING).astype(int)
            upper = np.maximum(most, today) if keep else most
            self._at_most(upper, flexible, "limits.shortest_headway_min")
        changes = {"limits.line_change_buses": limits.line_change_buses}
        if limits.line_change is not None:
            # An express run has no fleet today, so its share is of its line's.
            size = np.where(express, today[lines["parent"]], today)
            buses = np.floor(limits.line_change * size + _ROUNDING).astype(int)
            changes["limits.line_change"] = np.maximum(buses, limits.line_change > 0)
        for setting, change in changes.items():
            if change is not None:
                self._at_least(today - change, flexible, setting)
                self._at_most(today + change, flexible, setting)

        for name, bounds in limits.lines.items():
            line = named_lines(network, [name], "limits.lines")
            if bounds.min is not None:
                self.lower[line] = bounds.min
                self.lower_by[line] = "limits.lines"
                self.opening[line] = np.clip(bounds.min, 1, self.opening[line])
            if bounds.max is not None:
                self.upper[line] = bounds.max
                self.upper_by[line] = "limits.lines"
        fixed = {"limits.locked": named_lines(network, limits.locked, "limits.locked")}
        if limits.express == "none":
            fixed["limits.express"] = express
        elif limits.express == "own_line":
            fixed["limits.express"] = ~express & ~np.isin(np.arange(len(today)), lines["parent"])
        # By line: why it may not change.
        self.fixed = dict.fromkeys(np.flatnonzero(~flexible).tolist(), "lines.flexible_modes")
        for setting, where in fixed.items():
            self.fixed |= dict.fromkeys(np.flatnonzero(where).tolist(), setting)
            self._at_least(today, where, setting)
            self._at_most(today, where, setting)
        self.upper[(self.upper < self.opening) & (self.lower == 0)] = 0

    def _at_least(self, size: np.ndarray, where: np.ndarray, setting: str) -> None:
        tighter = where & (size > self.lower)
        self.lower[tighter] = size[tighter]
        self.lower_by[tighter] = setting

    def _at_most(self, size: np.ndarray, where: np.ndarray, setting: str) -> None:
        tighter = where & (size < self.upper)
        self.upper[tighter] = size[tighter]
        self.upper_by[tighter] = setting

    def require_consistent(self) -> None:
        """Raise an error that names the settings, if they leave some line no fleet at all."""
        clashes: dict[tuple[str, str], list[str]] = {}
        for line in np.flatnonzero(self.lower > self.upper):
            sizes = f"{self.names[line]} (at least {self.lower[line]}, at most {self.upper[line]})"
            clashes.setdefault((self.lower_by[line], self.upper_by[line]), []).append(sizes)
        raise_all(
            f"No plan can meet the limits: {low} needs more vehicles than {high} allows on line "
            f"{some(lines, 3)}. Relax one of them."
            for (low, high), lines in clashes.items()
        )

    def allow(self, line: np.ndarray | slice, size: np.ndarray) -> np.ndarray:
        """Whether lines may have fleets of these sizes."""
        within = (self.lower[line] <= size) & (size <= self.upper[line])
        return within & ((size == 0) | (size >= self.opening[line]))

    def stepped(self, fleet: np.ndarray, step: int) -> np.ndarray:
        """Each line's size after a step up or down. A run opens and closes in one step."""
        size = fleet + step
        short = (size > 0) & (size < self.opening)
        return np.where(short, self.opening if step > 0 else 0, size)

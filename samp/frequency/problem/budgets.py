"""Limits on sums over the lines: vehicles, vehicles moved, hours and operating cost."""

import numpy as np

from samp.city.equity.disparity import DISPARITY
from samp.city.equity.people_trips import PeopleTrips
from samp.city.line_settings import hourly_costs
from samp.city.network import Network
from samp.config.solving import Limits
from samp.errors import SampError

_ROUNDING = 1e-7


class Budgets:
    """The limits on sums over the lines.

    Row by row: `per_vehicle @ fleet + per_removal @ max(today - fleet, 0) <= limit`.
    """

    def __init__(
        self, network: Network, limits: Limits, flexible: np.ndarray, people: PeopleTrips | None
    ) -> None:
        if limits.budget:
            raise SampError(
                "limits.budget: is for plans on the timetable. Set conventions: timetable, or use "
                "limits.vehicle_hours."
            )
        self._today = today = network.fleet
        mode = network.lines["mode"].to_numpy()
        none = np.zeros(len(today))
        rows: list[tuple[str, str, np.ndarray, np.ndarray, float]] = []

        modes = sorted(set(mode), key=lambda m: (-today[flexible & (mode == m)].sum(), m))
        for name in modes:
            cap = (network.info.vehicles or {}).get(name, today[mode == name].sum())
            cap += limits.buses * (name == modes[0])
            if flexible[mode == name].any() or name == modes[0] or limits.lines:
                rows.append(("limits.buses", f"{name} vehicles", mode == name, none, cap))
        if limits.moved is not None:
            rows.append(("limits.moved", "vehicles moved", none, none + 1, limits.moved))
        hours = flexible * network.lines["span_min"].to_numpy() / 60
        for setting, what, weight, growth in (
            ("vehicle_hours", "vehicle hours", hours, limits.vehicle_hours),
            ("operator_cost", "cost", hours * hourly_costs(network, limits), limits.operator_cost),
        ):
            if growth is not None:
                rows.append(
                    (f"limits.{setting}", what, weight, none, (1 + growth) * weight @ today)
                )
        parents = network.lines["parent"].to_numpy()
        for run in np.flatnonzero(parents >= 0) if limits.express == "own_line" else ():
            pair = 1.0 * np.isin(np.arange(len(today)), [run, parents[run]])
            what = f"vehicles of line {network.route_names[parents[run]]} and its run"
            rows += [("limits.express", what, s * pair, none, s * pair @ today) for s in (1, -1)]

        self.people = people if limits.disparity else None
        if self.people:
            self.trips = self.people.per_vehicle(network)
            each = self.people.counted(self.trips)
            gaining, losing = self.people.past_thresholds(np.array([each, each]))
            # What a line gains is its fleet, less today's, plus what it has lost.
            rows += [(DISPARITY, "gains", w, w, w @ today) for w in gaining.T]
            rows += [(DISPARITY, "losses", none, w, 0) for w in losing.T]
        self.settings = [row[0] for row in rows]
        self.names = [row[1] for row in rows]
        self.per_vehicle, self.per_removal, self.limit = (
            np.array([row[part] for row in rows], float) for part in (2, 3, 4)
        )

    def terms(self, line: np.ndarray, size: np.ndarray) -> np.ndarray:
        """`[row, option]`: what each line counts for at each size."""
        removed = np.maximum(self._today[line] - size, 0)
        return self.per_vehicle[:, line] * size + self.per_removal[:, line] * removed

    def used(self, fleets: np.ndarray) -> np.ndarray:
        """How much of each budget some fleets use."""
        removed = np.maximum(self._today - fleets, 0)
        return fleets @ self.per_vehicle.T + removed @ self.per_removal.T

    def room(self, fleets: np.ndarray) -> np.ndarray:
        """How much of each budget some fleets leave."""
        return self.limit + _ROUNDING - self.used(fleets)

    def allow(self, fleets: np.ndarray) -> np.ndarray:
        """Whether fleets keep every budget."""
        return self.room(fleets).min(axis=-1) >= 0

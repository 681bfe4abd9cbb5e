"""Settings that name lines."""

import numpy as np

from samp.city.network import Network
from samp.config.solving import Limits
from samp.errors import SampError, some


def named_lines(network: Network, names: list[str], setting: str) -> np.ndarray:
    """By line: whether it is named, by its ID or, failing that, its public name."""
    ids = network.lines["line"].to_numpy()
    if not (public := [name for name in names if name not in ids]):
        return np.isin(ids, names)
    if unknown := [name for name in public if name not in network.route_names]:
        raise SampError(
            f"{setting}: there is no line {some(unknown)}. "
            f"Use IDs from the network's lines.csv, such as {some(ids, 3)}."
        )
    return np.isin(ids, names) | np.isin(network.route_names, public)


def hourly_costs(network: Network, limits: Limits, unlisted: float = 1.0) -> np.ndarray:
    """By line: what a vehicle-hour costs, from its own entry or else its mode's."""
    lines = network.lines
    cost = limits.hourly_cost
    if not isinstance(cost, dict):
        return np.full(len(lines), cost)
    if unknown := set(cost) - set(lines["line"]) - set(lines["mode"]):
        raise SampError(
            f"limits.hourly_cost: {some(sorted(unknown))} is neither a line nor a mode. "
            "Use names from the network's lines.csv."
        )
    pairs = zip(lines["line"], lines["mode"], strict=True)
    return np.array([cost.get(line, cost.get(mode, unlisted)) for line, mode in pairs])

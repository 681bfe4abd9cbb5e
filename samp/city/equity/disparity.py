"""`limits.disparity`: the Title VI thresholds as a limit on any plan."""

import numpy as np

from samp.city.equity.people_trips import PeopleTrips
from samp.city.findings import Finding, finding
from samp.city.network import Network
from samp.config.solving import Settings
from samp.errors import SampError

DISPARITY = "limits.disparity"
ROUNDING = 1e-7
_NEAR = 0.01


def people_trips(network: Network, settings: Settings) -> PeopleTrips | None:
    """A city's Title VI counter, or None where there is no protected group or no map."""
    on_a_map = "lon" in network.communities and not network.runs.empty
    counter = (
        PeopleTrips(network.communities, network.stops, settings.title_vi, network.lines)
        if on_a_map
        else None
    )
    if settings.limits.disparity and not (counter and counter.groups):
        raise SampError(
            f"{DISPARITY}: needs a group named minority or low_income. Add one to "
            "communities.groups, or name yours in title_vi."
        )
    return counter if counter and counter.groups else None


def of_disparity(counter: PeopleTrips, changes: np.ndarray) -> Finding:
    """How a plan stands against `limits.disparity`. `changes` are `[(gained, lost), people]`."""
    total = counter.people.sum(axis=0)
    past = counter.past_thresholds(changes)
    shares = changes[:, 1:] / changes[:, :1].clip(1e-9)
    detail = "; ".join(
        f"{group.name} residents are {counter.baseline[n]:.0%} of the baseline, and have "
        f"{shares[0, n]:.0%} of the people-trips gained and {shares[1, n]:.0%} of those lost"
        for n, group in enumerate(counter.groups)
    )
    near = past > -_NEAR * changes[:, :1] / total[0]
    return finding(DISPARITY, (past > ROUNDING).any(), near.any(), detail)

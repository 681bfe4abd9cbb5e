"""A plan's effect on every set of places, for everyone and for each group."""

import numpy as np
import pandas as pd

from samp.results.records import relative
from samp.results.residents import NOTICED_ACCESS

EVERYONE = "everyone"
WORST_SERVED = "worst-served"
_FIGURES = ("minutes", "within_reach", "no_trip_share")


def _means(communities: pd.DataFrame, people: np.ndarray) -> dict[str, float]:
    def mean(column: str) -> float:
        return float(communities[column] @ people / people.sum()) if people.any() else np.nan

    access = communities["access_initial"], communities["access_final"]
    moved = np.nan_to_num(relative(*access), nan=np.inf)  # from no access at all
    columns = [f"{figure}_{when}" for figure in _FIGURES for when in ("initial", "final")]
    return {
        "people": people.sum(),
        **{column: mean(column) for column in columns},
        "change": float(relative(mean("access_initial"), mean("access_final"))),
        "gain": people[moved > NOTICED_ACCESS].sum(),
        "lose": people[moved < -NOTICED_ACCESS].sum(),
    }


def destinations_table(
    by_community: pd.DataFrame, population: np.ndarray, groups: dict[str, np.ndarray]
) -> pd.DataFrame:
    """The rows of `destinations.csv`. Each destination has worst-served of its own."""
    rows = []
    for name, communities in by_community.groupby("destination", sort=False):
        counted = [(EVERYONE, population), (WORST_SERVED, communities["worst_served"].to_numpy())]
        rows += [
            {"destination": name, "group": group, **_means(communities, people)}
            for group, people in [*counted, *groups.items()]
        ]
    return pd.DataFrame(rows)

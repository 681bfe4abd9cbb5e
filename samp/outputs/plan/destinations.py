"""A plan's effect on every set of places, for everyone and for each group."""

import numpy as np
import pandas as pd

from samp.results.records import BeforeAfter, relative
from samp.results.residents import gain_and_lose

EVERYONE = "everyone"
WORST_SERVED = "worst-served"
_FIGURES = ("minutes", "within_reach", "no_trip_share")


def _means(communities: pd.DataFrame, people: np.ndarray) -> dict[str, float]:
    def mean(column: str) -> float:
        return float(communities[column] @ people / people.sum()) if people.any() else np.nan

    before = communities["access_initial"].to_numpy()
    after = communities["access_final"].to_numpy()
    columns = [f"{figure}_{when}" for figure in _FIGURES for when in ("initial", "final")]
    return {
        "people": people.sum(),
        **{column: mean(column) for column in columns},
        "change": float(relative(mean("access_initial"), mean("access_final"))),
        **gain_and_lose(people, BeforeAfter(before, after)),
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

"""The tables of a Title VI service equity analysis."""

import numpy as np
import pandas as pd

from samp.city.disparity import ROUNDING
from samp.city.people_trips import PeopleTrips

CAVEAT = (
    "This informs the agency's Title VI finding, and is not one. The thresholds are settings; "
    "each agency adopts its own."
)


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.full(np.shape(part), np.nan), where=whole > 0)


def routes_table(
    people: PeopleTrips, changes: np.ndarray, lines: pd.DataFrame, major_change: float
) -> pd.DataFrame:
    """The routes that change. `lines` has `line`, `route`, `hours_initial` and `hours`."""
    growth = _share(
        (lines["hours"] - lines["hours_initial"]).to_numpy(), lines["hours_initial"].to_numpy()
    )
    table = lines.assign(
        hours_change=growth, major=np.isnan(growth) | (abs(growth) >= major_change - 1e-9)
    )
    past = people.past_thresholds(changes).max(axis=0) > ROUNDING
    for kind, own in zip(("gained", "lost"), changes, strict=True):
        table[f"people_trips_{kind}"] = own[:, 0].round()
        for n, group in enumerate(people.groups, 1):
            table[f"{group.name}_share_{kind}"] = _share(own[:, n], own[:, 0])
    for n, group in enumerate(people.groups):
        table[f"{group.name}_past_threshold"] = past[:, n]
    changed = (abs(lines["hours"] - lines["hours_initial"]) > 1e-6) | (changes[..., 0] > 0).any(
        axis=0
    )
    return table[changed].sort_values("major", ascending=False, kind="stable").round(4)


def groups_table(
    people: PeopleTrips, changes: np.ndarray, nearest: dict[str, np.ndarray]
) -> pd.DataFrame:
    """Each protected group, and everyone else, over the whole plan."""
    total = changes.sum(axis=1)
    everyone = people.people[:, 0]
    rows = []
    past = people.past_thresholds(total).max(axis=0) > ROUNDING
    for n, group in enumerate(people.groups, 1):
        test = {"test": group.test, "threshold": group.threshold, "past_threshold": past[n - 1]}
        for name, residents, trips, verdict in (
            (group.name, group.people, total[:, n], test),
            (f"not {group.name}", (everyone - group.people).clip(0), total[:, 0] - total[:, n], {}),
        ):
            row = {
                "group": name,
                "people": residents.sum(),
                "share": residents.sum() / everyone.sum(),
            }
            for kind, own, whole in zip(("gained", "lost"), trips, total[:, 0], strict=True):
                row |= {
                    f"people_trips_{kind}": round(own),
                    f"share_{kind}": float(_share(own, whole)),
                }
            for when, minutes in nearest.items():
                row[f"nearest3_{when}_min"] = float(_share(minutes @ residents, residents.sum()))
            rows.append(row | verdict)
    return pd.DataFrame(rows).round(4)

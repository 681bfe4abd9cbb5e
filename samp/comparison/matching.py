"""Which of today's routes each of a draft's is: by its trips, its name, and where it goes."""

import re

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.comparison.side_by_side import SideBySide
from samp.service_day import ServiceDay

UNMATCHED = -1
_SAME_STREET_M = 250
# Shares of a route's stops that lie along the other's.
_WITH_ITS_NAME = 0.4  # one way or the other
_WITHOUT_ITS_NAME = 0.6  # both ways
_SAME_TRIPS = 0.5


def plain_name(name: str) -> str:
    """A route's name as it is compared, so that route 02 is route 2."""
    return re.sub(r"[\W_]|(?<!\d)0+(?=\d)", "", name.casefold())


def routes_of_runs(day: ServiceDay) -> np.ndarray:
    """By run: the row of its route."""
    return day.trips["route"].to_numpy()[day.runs["trip"]]


def _stops_by(day: ServiceDay, label_of_route: np.ndarray) -> dict[int, np.ndarray]:
    trips = day.trips.iloc[np.unique(day.runs["trip"][day.runs["day"] == 0])]
    stop = day.calls["stop"].to_numpy()
    return {
        int(label): np.unique(
            np.concatenate([stop[a : b + 1] for a, b in labelled[["first", "last"]].to_numpy()])
        )
        for label, labelled in trips.groupby(label_of_route[trips["route"]])
    }


def _along(points: np.ndarray, others: KDTree) -> float:
    return float((others.query(points, distance_upper_bound=_SAME_STREET_M)[0] < np.inf).mean())


def _candidates(both: SideBySide, label_of_route: np.ndarray) -> pd.DataFrame:
    """A row for each of the draft's routes and each of today's labels."""
    names = both.today.routes["short_name"].map(plain_name).to_numpy()
    is_todays = np.arange(len(names)) < both.first_drafted_route
    today = {
        n: KDTree(both.points[stops]) for n, stops in _stops_by(both.today, label_of_route).items()
    }
    draft = {
        n: KDTree(both.points[stops])
        for n, stops in _stops_by(both.draft, np.arange(len(names))).items()
    }
    pairs = both.alike()
    pairs = pairs.assign(
        label=label_of_route[routes_of_runs(both.today)[pairs["today"]]],
        route=routes_of_runs(both.draft)[pairs["draft"]],
    )
    shared = pairs.groupby(["route", "label"])["draft"].nunique()
    trips = np.bincount(routes_of_runs(both.draft), minlength=len(names))
    rows = [
        (
            route,
            label,
            shared.get((route, label), 0) / trips[route],
            names[route] in names[is_todays & (label_of_route == label)],
            *sorted([_along(ours.data, theirs), _along(theirs.data, ours)]),
        )
        for route, ours in draft.items()
        for label, theirs in today.items()
    ]
    return pd.DataFrame(rows, columns=["route", "label", "same_trips", "same_name", "less", "more"])


def matched_routes(both: SideBySide, label_of_route: np.ndarray) -> np.ndarray:
    """`label_of_route` with the draft's routes filled in: one of today's labels, or `UNMATCHED`.

    Several may have one label if they have its name or its trips, as a line's two directions do.
    """
    labels = label_of_route.copy()
    labels[both.first_drafted_route :] = UNMATCHED
    pairs = _candidates(both, label_of_route)
    pairs["by_trips"] = pairs["same_trips"] >= _SAME_TRIPS
    pairs["by_name"] = pairs["same_name"] & (pairs["more"] >= _WITH_ITS_NAME)
    pairs = pairs.sort_values(
        ["by_trips", "by_name", "same_trips", "less"], ascending=False, kind="stable"
    )
    for pair in pairs.itertuples():
        is_free = pair.label not in labels[both.first_drafted_route :]
        by_streets = is_free and pair.less >= _WITHOUT_ITS_NAME
        if labels[pair.route] == UNMATCHED and (pair.by_trips or pair.by_name or by_streets):
            labels[pair.route] = pair.label
    return labels

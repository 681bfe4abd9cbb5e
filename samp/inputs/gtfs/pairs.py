"""Routes that are each one direction of the same line."""

import re

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

# a stop on the other way is this near; a loop's ends are nearer
_BESIDE_M = 400
_OPEN_M = 500
_HEADINGS = re.compile(
    r"\b(north|south|east|west|in|out)(bound)?\b|\b([nsew]b|to|ida|vuelta|volta|aller|retour)\b"
    r"|(?<=\d)[ -]?[nsew]b?$"
)


def _key(name: str) -> str:
    """The same for `7 North` and `7 South`, or `Port - Hill` and `Hill - Port`."""
    return " ".join(sorted(re.findall(r"\w+", _HEADINGS.sub(" ", name.casefold())))) or name


def _way(path: np.ndarray, main: np.ndarray) -> int:
    """1 along the main path, -1 against it, 0 if it goes elsewhere."""
    metres, place = KDTree(main).query(path)
    beside = metres <= _BESIDE_M
    ends = np.linalg.norm(path[[0, -1]] - main[[-1, 0]], axis=1)
    if (ends <= _BESIDE_M).all():
        return -1
    return int(np.sign(np.sign(np.diff(place[beside])).sum())) if beside.mean() >= 0.5 else 0


def one_way_sets(
    routes: pd.DataFrame, patterns: pd.DataFrame, paths: pd.Series
) -> list[dict[int, int]]:
    """Find the sets of one-way routes that are each one line.

    Each maps routes to directions, the line's own first. `paths` are the patterns' positions.
    """
    one_way = patterns.groupby("route").filter(
        lambda of_route: of_route["direction"].nunique() == 1
    )
    main = one_way.groupby("route")["departures"].idxmax().map(paths)
    main = main[[np.linalg.norm(path[0] - path[-1]) > _OPEN_M for path in main]]
    named = routes.loc[main.index]
    sets = []
    for _, alike in named.groupby(["agency", "route_type", named["short_name"].map(_key)]):
        left = list(alike.index)
        while len(left) > 1:
            ways = {route: _way(main[route], main[left[0]]) for route in left[1:]}
            joined = {left[0]: 0} | {route: int(way < 0) for route, way in ways.items() if way}
            if any(joined.values()):
                sets.append(joined)
            left = [route for route in left if route not in joined]
    return sets

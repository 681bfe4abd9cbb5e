"""Which trips of other lines are of use to the riders who wait at a line's berths."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from samp.timetable.stops.berths import Berths

_SHORT_WALK_M = 300
_MOST_RIDERS = 0.75  # of those at a berth; a trip that suits fewer makes up for nothing


class Meeting(NamedTuple):
    """Where another line's path leaves from some of the berths, in their direction."""

    berth: np.ndarray
    place: np.ndarray  # on the path
    takes_them: np.ndarray  # whether it goes where most of that berth's riders go


class Destinations:
    """Where the riders at each of a line's berths go: to the stops ahead, the busier the more."""

    def __init__(self, berths: Berths, draw: np.ndarray) -> None:
        """`draw` says by stop how many riders its surroundings attract."""
        line = berths.line
        self._berths = berths
        self._points = line.around.points
        self._stops = np.unique(np.concatenate([pattern.stops for pattern in line.patterns]))
        self._next_stops: set[tuple[int, int]] = set()
        trips = np.zeros((len(berths), len(self._stops)))
        for pattern, berth in zip(line.patterns, berths.of_patterns, strict=True):
            column = np.searchsorted(self._stops, pattern.stops)
            for hop in np.flatnonzero(berth >= 0).tolist():
                trips[berth[hop], column[hop + 1 :]] += len(pattern.examples)
                self._next_stops.add((int(berth[hop]), int(pattern.stops[hop + 1])))
        riders = trips * draw[self._stops]
        self._shares = riders / riders.sum(axis=1, keepdims=True)

    def meeting(self, path: np.ndarray, board: np.ndarray, alight: np.ndarray) -> Meeting:
        """Where a trip's `path` meets the berths. The others say where riders get on and off."""
        is_near = cdist(self._points[self._stops], self._points[path]) <= _SHORT_WALK_M
        last_chance = np.where(is_near & alight, np.arange(len(path)), -1).max(axis=1)
        found: dict[int, tuple[int, bool]] = {}
        for side in (0, 1):
            berths = self._berths.find(path[:-1], side)
            for place in np.flatnonzero((berths >= 0) & board[:-1]).tolist():
                berth = int(berths[place])
                takes_them = bool(self._shares[berth, last_chance > place].sum() >= _MOST_RIDERS)
                if takes_them or (berth, int(path[place + 1])) in self._next_stops:
                    found.setdefault(berth, (place, takes_them))
        return Meeting(
            np.fromiter(found, int),
            np.array([place for place, _ in found.values()], int),
            np.array([takes_them for _, takes_them in found.values()], bool),
        )

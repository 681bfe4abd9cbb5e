"""The minutes from each community to each facility, and to the nearest few."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from samp.city.access.destination import NEAREST, PlaceSet
from samp.config.solving import Journey
from samp.geodesy import on_sphere

JOURNEYS: tuple[Journey, ...] = ("there", "home", "round_trip")
# Ten trips stand for those to the nearest tenth of a set's capacity: one for each hundredth.
_NEAREST_TENTH = (np.arange(10) + 0.5) / 100
_TIE_MIN = 1e-10  # for each metre


def to_nearest(minutes: np.ndarray, count: int = NEAREST) -> np.ndarray:
    """By community: the mean minutes to the facilities that it reaches soonest."""
    return np.sort(minutes)[:, :count].mean(axis=1)


@dataclass(frozen=True)
class BothWays:
    """The mean minutes there and home, each as `[community, facility]`."""

    there: np.ndarray
    home: np.ndarray

    def of(self, journey: Journey) -> np.ndarray:
        """The minutes of the journey that `model.journey` names."""
        return (self.there + self.home) / 2 if journey == "round_trip" else getattr(self, journey)


class NearestTrips:
    """The few trips whose mean is a community's minutes to a destination.

    They go to the places that it reaches soonest. Where capacity is counted, as jobs are, they go
    to the nearest tenth of it in a straight line.
    """

    def __init__(self, communities: pd.DataFrame, place_set: PlaceSet) -> None:
        self._communities = communities
        self._destination, self._places = place_set

    def _metres(self) -> np.ndarray:
        ends = self._communities, self._places
        return cdist(*(on_sphere(table["lon"], table["lat"]) for table in ends)).round(3)

    @cached_property
    def _nearest_tenth(self) -> np.ndarray:
        capacity = self._places["capacity"].to_numpy()
        order = np.argsort(self._metres(), kind="stable")
        passed = np.cumsum(capacity[order], axis=1) / capacity.sum()
        ranks = np.column_stack([(passed < share).sum(axis=1) for share in _NEAREST_TENTH])
        return np.take_along_axis(order, ranks, axis=1)

    def places(self, minutes: np.ndarray) -> np.ndarray:
        """`[community, trip]`: the place that it goes to. Several may go to one."""
        if self._destination.within_min:
            return self._nearest_tenth
        # Of places that no trip reaches, those that lie nearest.
        order = np.argsort(minutes + _TIE_MIN * self._metres(), kind="stable")
        return order[:, : self._destination.nearest]

    def minutes(self, minutes: np.ndarray) -> np.ndarray:
        """By community: the mean of these trips, from the minutes by `[community, place]`."""
        if self._destination.within_min:
            return np.take_along_axis(minutes, self._nearest_tenth, axis=1).mean(axis=1)
        return to_nearest(minutes, self._destination.nearest)

    def each_way(self, ways: BothWays) -> np.ndarray:
        """By community: the mean of its minutes there and its minutes home."""
        return (self.minutes(ways.there) + self.minutes(ways.home)) / 2

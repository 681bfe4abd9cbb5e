"""The minutes from each community to each facility, there and home."""

from dataclasses import dataclass

import numpy as np

from samp.config.solving import Journey

NEAREST = 3  # the facilities whose mean travel time is reported


JOURNEYS: tuple[Journey, ...] = ("there", "home", "round_trip")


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

    @property
    def nearest_each_way(self) -> np.ndarray:
        """By community: the mean of the trip to its nearest facilities and the trip home."""
        return (to_nearest(self.there) + to_nearest(self.home)) / 2

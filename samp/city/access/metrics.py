"""Access metrics: travel times in, one number per community out."""

import runpy
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from scipy.sparse import csr_array

from samp.city.access.destination import Destination
from samp.city.access.trip_minutes import to_nearest
from samp.config.solving import Model
from samp.errors import SampError


class Metric(Protocol):
    """Access by community. `minutes[community, facility]` is infinite where there is no path."""

    def __call__(
        self, minutes: np.ndarray, population: np.ndarray, capacity: np.ndarray
    ) -> np.ndarray: ...


@runtime_checkable
class Linear(Protocol):
    """A metric that weighs each facility by the trip to it, and adds them up."""

    def weight(self, minutes: np.ndarray) -> np.ndarray:
        """How much a facility counts for, after a trip of so many minutes."""


def per(amount: np.ndarray, demand: np.ndarray) -> np.ndarray:
    """Capacity for each of those who compete for it. One that nobody reaches gives none."""
    return np.divide(amount, demand, out=np.zeros(len(demand)), where=demand > 0)


def _shared(weight: np.ndarray, population: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    return weight @ per(capacity, population @ weight)


@dataclass(frozen=True)
class Gravity:
    """Capacity shared among all who reach it, each weighted by time to the power of -beta."""

    beta: float

    def weight(self, minutes: np.ndarray) -> np.ndarray:
        return 1 / minutes if self.beta == 1 else minutes**-self.beta

    def __call__(
        self, minutes: np.ndarray, population: np.ndarray, capacity: np.ndarray
    ) -> np.ndarray:
        return _shared(self.weight(minutes), population, capacity)

    def gradient(
        self, minutes: np.ndarray, population: np.ndarray, capacity: np.ndarray, slopes: csr_array
    ) -> np.ndarray:
        """The slopes of access by `[line, community]`, from the minutes' by `[line, pair]`."""
        weight = self.weight(minutes)
        legs = slopes.tocoo()
        community, facility = np.divmod(legs.col, minutes.shape[1])
        change = (-self.beta * weight / minutes)[community, facility] * legs.data
        crowd = population @ weight
        supply = per(capacity, crowd)
        lines = slopes.shape[0]
        direct = csr_array((change * supply[facility], (legs.row, community)), (lines, len(weight)))
        rivals = csr_array(
            (change * population[community], (legs.row, facility)), (lines, len(crowd))
        )
        return direct.toarray() - rivals @ (weight * per(supply, crowd)).T


@dataclass(frozen=True)
class FloatingCatchment:
    """Two-step floating catchment area: capacity shared among those within the catchment."""

    catchment_min: float

    def weight(self, minutes: np.ndarray) -> np.ndarray:
        return (minutes <= self.catchment_min).astype(float)

    def __call__(
        self, minutes: np.ndarray, population: np.ndarray, capacity: np.ndarray
    ) -> np.ndarray:
        return _shared(self.weight(minutes), population, capacity)


@dataclass(frozen=True)
class Cumulative:
    """Cumulative opportunities: all capacity within the catchment."""

    catchment_min: float

    def weight(self, minutes: np.ndarray) -> np.ndarray:
        return minutes <= self.catchment_min

    def __call__(
        self, minutes: np.ndarray, population: np.ndarray, capacity: np.ndarray
    ) -> np.ndarray:
        return self.weight(minutes) @ capacity


@dataclass(frozen=True)
class Closeness:
    """One over the mean minutes to the nearest few places."""

    count: int

    def __call__(
        self, minutes: np.ndarray, population: np.ndarray, capacity: np.ndarray
    ) -> np.ndarray:
        return 1 / to_nearest(minutes, self.count)


def metric_of(destination: Destination, model: Model) -> Metric:
    """A further set's own metric. The facilities' is a built-in one, or the user's function."""
    if destination.within_min:
        return Cumulative(destination.within_min)
    if not destination.is_facilities:
        return Closeness(destination.nearest)
    built_in: dict[str, Metric] = {
        "gravity": Gravity(model.beta),
        "2sfca": FloatingCatchment(model.catchment_min),
        "cumulative": Cumulative(model.catchment_min),
    }
    if model.metric in built_in:
        return built_in[model.metric]
    return _from_file(*model.metric.rsplit(":", 1))


def _from_file(path: str, name: str) -> Metric:
    @contextmanager
    def blamed() -> Iterator[None]:
        try:
            yield
        except Exception as error:  # whatever the user's code raises
            raise SampError(
                f"model.metric: {name} in {path} fails ({error!r}). Correct it."
            ) from error

    with blamed():
        return blamed()(runpy.run_path(path)[name])

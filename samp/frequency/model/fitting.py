"""Fit the trips between stops, so that their assignment gives the boardings that were counted.

Each round assigns the trips, and scales each by how far the counts that it passes are from their
targets. That is iterative proportional fitting over paths: it keeps as near to the first guess as
the counts allow, and a rider who changes buses is counted at both stops but travels once.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from samp.city.building.counted import Counted, Counts
from samp.city.building.demand import TripLengths
from samp.city.network import Network
from samp.compute.rounding import rounded_in_proportion
from samp.compute.threads import Threads
from samp.config.solving import Model
from samp.frequency.model.assignment import Assignment, Flows
from samp.frequency.model.loader import Loader

_FEW = 1.0  # riders added to both sides of a ratio, so that an empty stop does not rule
_LARGEST_STEP = 1.0  # of a trip's logarithm, in one round
_BOLDNESS = 1.5  # a trip moves by this multiple of the mean pull of the counts that it passes
_ROUNDS = 16
_CORRECTIONS = 2
_CLOSE = 0.005


@dataclass(frozen=True)
class Targets:
    """The counts that a fit aims at."""

    counts: Counts
    total: float
    in_total: np.ndarray  # by line

    def shortfall(self, by_line: np.ndarray) -> float:
        """The factor that brings these boardings to the total."""
        return self.total / (by_line[self.in_total].sum() or 1)


def targets_of(counted: Counted, total: float | None, network: Network) -> Targets:
    """The counts to fit. Where they disagree, a stated total wins, then routes, then stops."""
    by_line = np.where(np.isnan(counted.by_line), counted.from_stops, counted.by_line)
    known = ~np.isnan(by_line)
    calls = network.calls
    if total and known.all():
        by_line = by_line * total / (by_line.sum() or 1)
    at_stops = ~np.isnan(counted.from_stops)
    scale = by_line[at_stops].sum() / (counted.from_stops[at_stops].sum() or 1)
    # Where a line calls whose riders the stops' counts leave out, those counts are only a part.
    partial = np.isin(network.stops.index, calls["stop"][~at_stops[calls["line"]]])
    ons, offs = (
        np.where(partial, np.nan, scale * n) for n in (counted.boardings, counted.alightings)
    )
    counts = Counts(ons, offs, by_line)
    return Targets(counts, total or float(np.nansum(by_line)), known | bool(total))


def misfit(counted: np.ndarray, modelled: np.ndarray) -> float:
    """The absolute error, as a share of what was counted."""
    known = ~np.isnan(counted)
    return float(abs(modelled - counted)[known].sum() / (counted[known].sum() or 1))


def _pull(target: np.ndarray, modelled: np.ndarray) -> np.ndarray:
    """`[(the logarithm of the ratio, whether there is a target), place]`."""
    ratio = (target + _FEW) / (modelled.clip(0) + _FEW)
    return np.array([np.nan_to_num(np.log(ratio)), ~np.isnan(target)])


class Fitter:
    """Scales trips until their assignment gives the counted boardings."""

    def __init__(self, network: Network, targets: Targets, threads: Threads) -> None:
        """The network's `od` lists the pairs that may have trips."""
        self._network = network
        self._targets = targets
        self._threads = threads
        self._loader = Loader(network, Model(), threads)
        self._frequency = network.fleet / network.lines["circuit_min"].to_numpy()
        self._hops = network.hops.iloc[self._loader.layout.hop_row]
        self._minutes = self._hops["minutes"].to_numpy(float)
        self._stop, self._line = (network.calls[column].to_numpy() for column in ("stop", "line"))
        ones = np.ones((1, len(self._stop)))
        # Nobody counts, or slows, those who walk all the way.
        self._rides = self._gathered(ones, 0 * ones)[0] > 0

    def _gathered(self, on: np.ndarray, off: np.ndarray) -> np.ndarray:
        return self._loader.gathered(self._frequency, self._minutes, on, off)

    def counts(self, trips: np.ndarray) -> Counts:
        """The riders that some trips give at each stop and on each line, with no crowding."""
        trips = rounded_in_proportion(trips)  # or a last bit could tip one, and the rounds grow it
        flow, on = self._loader.by_call(trips, self._frequency, self._minutes)
        arriving, leaving = (np.bincount(self._hops[e], flow, len(on)) for e in ("head", "tail"))
        stops = len(self._network.stops)
        return Counts(
            np.bincount(self._stop, on, stops),
            np.bincount(self._stop, on + arriving - leaving, stops),
            np.bincount(self._line, on, len(self._frequency)),
        )

    def _to_total(self, trips: np.ndarray) -> np.ndarray:
        return trips * self._targets.shortfall(self.counts(trips).by_line)

    def _round(self, trips: np.ndarray) -> np.ndarray:
        wanted = self._targets.counts
        now = self.counts(trips)
        on = _pull(wanted.boardings, now.boardings)[:, self._stop]
        on += _pull(wanted.by_line, now.by_line)[:, self._line]
        pull, passed = self._gathered(on, _pull(wanted.alightings, now.alightings)[:, self._stop])
        # In float32, the last bit of `exp` differs between processors, and is large enough to tell.
        step = _BOLDNESS * pull.astype(float) / np.maximum(passed, _BOLDNESS)
        return trips * np.exp(step.clip(-_LARGEST_STEP, _LARGEST_STEP))

    def fit(
        self, guess: np.ndarray, rounds: int = _ROUNDS, lengths: TripLengths | None = None
    ) -> np.ndarray:
        """The trips after some rounds of fitting, from a first guess."""
        trips = self._to_total(guess.ravel() * self._rides)
        for _ in range(rounds):
            trips = self._round(trips)
            if lengths:
                trips = lengths.rescaled(trips)
        return self._to_total(trips)

    def likeliest(self, options: Iterable[float], guess: Callable[[float], np.ndarray]) -> float:
        """The option whose guess, as it is, best foretells the lines' boardings.

        After a fit any guess meets the counts, and one of short trips soonest.
        """

        def error(option: float) -> float:
            by_line = self.counts(guess(option).ravel()).by_line
            return misfit(self._targets.counts.by_line, by_line * self._targets.shortfall(by_line))

        return min(options, key=error)

    def with_crowding(self, trips: np.ndarray) -> tuple[np.ndarray, Flows]:
        """The trips scaled to meet the total at equilibrium, since crowding moves riders too."""
        for correction in range(_CORRECTIONS + 1):
            network = self._network.replaced(od=self._network.od.assign(trips=trips))
            flows = Assignment(network, Model(), self._threads)(network.fleet)
            assert flows.boardings is not None
            factor = self._targets.shortfall(flows.boardings)
            if abs(factor - 1) < _CLOSE or correction == _CORRECTIONS:
                break
            trips = trips * factor
        return trips, flows

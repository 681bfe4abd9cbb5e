"""Transit assignment: Spiess and Florian's optimal strategies under congestion."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np

from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.solving import Model
from samp.errors import SampError
from samp.frequency.kernels.strategies import BOARDINGS, SAVING, SAVING_DECAY
from samp.frequency.model.congestion import Congestion
from samp.frequency.model.loader import Loader
from samp.frequency.model.mixture import Mixture

_MOST_LOADINGS = 2000
_SMOOTHING_ONSET = 10
_MOST_SMOOTHING = 0.85
_PROMISING = 0.8
# The nudge to congestion from which `cost_slopes` learns how riders divert.
_NUDGE = 0.5
_NUDGE_LOADINGS = 4
_CRACK = 1e-5  # vehicles a minute: too few to matter, enough for float32


@dataclass(frozen=True)
class Flows:
    """What riders do under one fleet. Times are minutes per horizon, without crowding delay."""

    riding: float
    walking: float
    waiting: float
    stranded: float = 0.0  # trips that have no path
    relative_gap: float = 0.0
    loadings: int = 0
    boardings: np.ndarray | None = None  # by line
    peak_load: np.ndarray | None = None  # by line: riders over capacity on its fullest hop
    mixture: Mixture | None = field(default=None, repr=False, compare=False)

    @property
    def total(self) -> float:
        """All the minutes that riders spend."""
        return self.riding + self.walking + self.waiting

    def minutes(self) -> dict[str, float]:
        """The minutes by part of the trip, and their total."""
        return {part: getattr(self, part) for part in ("riding", "walking", "waiting", "total")}


class Assignment:
    """Assigns the riders to the lines under any fleet, to equilibrium."""

    def __init__(self, network: Network, model: Model, threads: Threads) -> None:
        self._load = Loader(network, model, threads)
        self._model = model
        self._threads = threads
        self.hop_rows = self._load.layout.hop_row  # the order that flows are in
        hops = network.hops.iloc[self.hop_rows]
        lines = network.lines
        self._line = hops["line"].to_numpy()
        self._minutes = hops["minutes"].to_numpy(float)
        self._circuit = lines["circuit_min"].to_numpy(float)
        places = (lines["seats"] * lines["span_min"]).to_numpy(float)
        self._capacity_per_frequency = places[self._line] * hops["share"].to_numpy(float)
        self.before_loading: Callable[[], None] = lambda: None

    def _congestion(self, frequency: np.ndarray) -> Congestion:
        # A closed line carries nobody, so any capacity serves for it.
        rate = np.where(frequency > 0, frequency, 1)[self._line]
        return Congestion(
            self._minutes, self._capacity_per_frequency * rate, self._model.congestion
        )

    def _flows(self, mixture: Mixture, congestion: Congestion, gap: float, loadings: int) -> Flows:
        flow = mixture.total("flow")
        peak_load = np.zeros(len(self._circuit))
        np.maximum.at(peak_load, self._line, flow / congestion.capacity)
        walking, waiting, stranded = (
            float(mixture.total(part)) for part in ("walking", "waiting", "stranded")
        )
        boardings = mixture.total("by_line")[:, BOARDINGS]
        return Flows(
            float(flow @ self._minutes),
            walking,
            waiting,
            stranded,
            gap,
            loadings,
            boardings,
            peak_load,
            mixture,
        )

    def uncongested(self, fleet: np.ndarray) -> Flows:
        """The flows if nobody minded crowding."""
        frequency = fleet / self._circuit
        with self._threads.serial_blas():
            mixture = Mixture(self._load(frequency, self._minutes))
            return self._flows(mixture, self._congestion(frequency), 0.0, 1)

    def _improve(
        self,
        mixture: Mixture,
        frequency: np.ndarray,
        congestion: Congestion,
        target: float,
        prices: np.ndarray | None = None,
    ) -> float:
        """One loading, at the current hop costs or at other `prices`.

        Returns how much less it costs than the mixture, relatively: at the current costs, that is
        the relative gap. Unless that meets the target, the loading is mixed in.
        """
        self.before_loading()
        flow = mixture.total("flow")
        cost = congestion.cost(flow)
        best = self._load(frequency, cost if prices is None else prices)
        now = float(flow @ cost + mixture.total("walking") + mixture.total("waiting"))
        excess = now - float((best.flow @ cost + best.walking + best.waiting).sum())
        if excess > target * now or prices is not None:
            mixture.add(best)
            mixture.rebalance(congestion, max(excess, target * now) / 10)
        return max(excess, 0.0) / now if now else 0.0

    def __call__(self, fleet: np.ndarray) -> Flows:
        """The equilibrium, always from a cold start, so that it depends on the fleet alone.

        On a crowded network the costs swing from loading to loading, and their running mean finds
        better strategies. The gap is only ever measured at the costs themselves.
        """
        frequency = fleet / self._circuit
        target = self._model.gap
        gap = np.inf
        congestion = self._congestion(frequency)
        prices = self._minutes
        measure = True
        with self._threads.serial_blas():
            mixture = Mixture(self._load(frequency, self._minutes))
            for loadings in range(2, _MOST_LOADINGS + 1):
                memory = min(loadings / (loadings + _SMOOTHING_ONSET), _MOST_SMOOTHING)
                prices = memory * prices + (1 - memory) * congestion.cost(mixture.total("flow"))
                gap = self._improve(
                    mixture, frequency, congestion, target, None if measure else prices
                )
                if measure and gap <= target:
                    return self._flows(mixture, congestion, gap, loadings)
                measure = not measure and gap <= _PROMISING * target
        raise SampError(
            f"The assignment is at a gap of {gap:.1e} after {_MOST_LOADINGS} loadings: demand is "
            "far above capacity. Check the ridership column, lines.capacity and service.window."
        )

    def _openings(self, frequency: np.ndarray, cost: np.ndarray) -> np.ndarray:
        """`[line, (SAVING, SAVING_DECAY)]` for the first vehicles on each closed line.

        A closed line has no riders to give it a slope, so one loading opens all of them a crack.
        A line that more would board than it can carry saves only the share that fits.
        """
        loads = self._load(np.where(frequency > 0, frequency, _CRACK), cost)
        fullest = np.ones(len(frequency))
        crowding = loads.flow.sum(axis=0) / (_CRACK * self._capacity_per_frequency)
        np.maximum.at(fullest, self._line, crowding)
        return loads.by_line.sum(axis=0)[:, [SAVING, SAVING_DECAY]] / fullest[:, None]

    def cost_slopes(self, fleet: np.ndarray, flows: Flows) -> tuple[np.ndarray, np.ndarray]:
        """By line: d(total time) / d(frequency), and the frequency at which that slope fades.

        Riders minimize V = time + s * crowding at s = 1, so dV/df is free (envelope theorem).
        Time alone is V - dV/ds, so its slope needs dV/df at one more s, a few loadings away.
        """
        assert flows.mixture is not None
        frequency = fleet / self._circuit
        closed = fleet == 0
        congestion = self._congestion(frequency)
        nudged = copy(flows.mixture)
        stronger = replace(congestion, strength=1 + _NUDGE)

        def slope(mixture: Mixture, congestion: Congestion) -> tuple[np.ndarray, np.ndarray]:
            flow = mixture.total("flow")
            relief = congestion.delay_integral(flow) - flow * congestion.delay(flow)
            by_line = np.bincount(self._line, relief, len(fleet)) / np.maximum(frequency, 1e-9)
            saving = mixture.total("by_line")[:, [SAVING, SAVING_DECAY]]
            if closed.any():
                saving[closed] = self._openings(frequency, congestion.cost(flow))[closed]
            return by_line - saving[:, 0], saving[:, 0] / np.maximum(saving[:, 1], 1e-12)

        with self._threads.serial_blas():
            for _ in range(min(_NUDGE_LOADINGS + flows.loadings // 30, flows.loadings)):
                self._improve(nudged, frequency, stronger, 0.0)
            (here, reach) = slope(flows.mixture, congestion)
            (there, _) = slope(nudged, stronger)
        return here - (there - here) / _NUDGE, np.maximum(reach, frequency)

"""One loading: every trip follows its optimal strategy at fixed hop times."""

from dataclasses import dataclass

import numpy as np

from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.solving import Model
from samp.frequency.kernels import strategies, tracing
from samp.frequency.kernels.layout import blocks_of_neighbours, landmark_distances, lay_out


@dataclass
class Loads:
    """The flows of one loading, with a row for each block of destinations."""

    flow: np.ndarray  # riders on each hop, in the layout's order
    walking: np.ndarray
    waiting: np.ndarray
    stranded: np.ndarray
    by_line: np.ndarray


class Loader:
    """Loads every trip on its optimal strategy, at given frequencies and hop times."""

    def __init__(self, network: Network, model: Model, threads: Threads) -> None:
        stops = len(network.stops)
        walks = network.walks[(network.walks["tail"] < stops) & (network.walks["head"] < stops)]
        waits = np.zeros(len(network.calls)), np.where(network.calls["alight"], 0, np.inf)
        tail, head, minutes = (walks[column].to_numpy() for column in ("tail", "head", "minutes"))
        self.layout = layout = lay_out(network, (tail, head, minutes), waits, stops)
        self._walk_minutes = minutes[layout.walk_row].astype(float)
        self._threads = threads
        self._wait = float(model.wait_factor)

        origin, destination = (layout.node[network.od[end]] for end in ("origin", "destination"))
        targets = np.unique(destination) if len(destination) else np.zeros(1, np.int64)
        blocks = blocks_of_neighbours(landmark_distances(layout)[targets], strategies.LANES)
        self._destinations = np.where(blocks >= 0, targets[blocks], -1)
        slot = np.zeros(stops, np.int64)
        slot[targets[blocks[blocks >= 0]]] = np.flatnonzero(blocks >= 0)
        block, lane = np.divmod(slot[destination], strategies.LANES)
        self._cells = (block, origin, lane)
        self._stops = stops
        self._demand = self._spread(model.demand_factor * network.od["trips"].to_numpy(float))
        # A line that runs only part of the day is, for the day's average rider, a rarer one.
        self._presence = np.asarray(network.lines.get("presence", np.ones(len(network.lines))))

    def _spread(self, trips: np.ndarray) -> np.ndarray:
        demand = np.zeros((len(self._destinations), self._stops, strategies.LANES), np.float32)
        np.add.at(demand, self._cells, trips.astype(np.float32))
        return demand

    def _service(self, frequency: np.ndarray, hop_minutes: np.ndarray) -> tuple:
        # The layout's own times are the floor that keeps labels falling along every hop.
        cost = np.maximum(hop_minutes.astype(np.float32), self.layout.hop_minutes)
        return self.layout, cost, (frequency * self._presence).astype(np.float32), self._wait

    def by_call(
        self, trips: np.ndarray, frequency: np.ndarray, hop_minutes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Load other trips between the network's pairs: flow by hop, and boardings by call."""
        service = self._service(frequency, hop_minutes)
        demand = self._spread(trips)
        flow, boardings = (
            np.zeros((len(demand), n)) for n in (len(hop_minutes), self.layout.calls)
        )
        self._threads.run(
            lambda b: tracing.count_block(
                *service, self._destinations[b], demand[b], flow[b], boardings[b]
            ),
            len(demand),
        )
        return flow.sum(axis=0), boardings.sum(axis=0)

    def gathered(
        self, frequency: np.ndarray, hop_minutes: np.ndarray, on: np.ndarray, off: np.ndarray
    ) -> np.ndarray:
        """`[weighting, pair]`: sums of `[weighting, call]` over where a trip gets on, and off."""
        service = self._service(frequency, hop_minutes)
        weights = np.array([on, off], np.float32)
        sums = self._threads.map(
            lambda targets: tracing.gather_block(*service, targets, weights[0], weights[1]),
            [*self._destinations],
        )
        return np.stack(sums, axis=1)[:, *self._cells]

    def __call__(self, frequency: np.ndarray, hop_minutes: np.ndarray) -> Loads:
        blocks = len(self._destinations)
        layout = self.layout
        flow = np.zeros((blocks, len(hop_minutes)))
        walked = np.zeros((blocks, len(layout.walk_head)))
        by_line = np.zeros((blocks, len(frequency), 3))
        totals = np.zeros((blocks, 2))
        service = self._service(frequency, hop_minutes)

        def load(b: int) -> None:
            sums = flow[b], walked[b], by_line[b], totals[b]
            strategies.load_block(*service, self._destinations[b], self._demand[b], *sums)

        self._threads.run(load, blocks)
        by_line[..., strategies.SAVING] *= self._presence
        by_line[..., strategies.SAVING_DECAY] *= self._presence**2
        waiting = totals[:, strategies.WAITING]
        stranded = totals[:, strategies.STRANDED]
        return Loads(flow, walked @ self._walk_minutes, waiting, stranded, by_line)

"""One loading: every trip follows its optimal strategy at fixed hop times."""

from dataclasses import dataclass

import numpy as np

from samp.config.solving import Model
from samp.model.kernels import strategies
from samp.model.kernels.layout import blocks_of_neighbours, landmark_distances, lay_out
from samp.model.kernels.threads import Threads
from samp.network.graph import Network


@dataclass
class Loads:
    """One row per block of destinations."""

    flow: np.ndarray  # riders on each hop, in the layout's order
    walking: np.ndarray
    waiting: np.ndarray
    stranded: np.ndarray
    by_line: np.ndarray


class Loader:
    def __init__(self, network: Network, model: Model, threads: Threads) -> None:
        stops = len(network.stops)
        walks = network.walks[(network.walks["tail"] < stops) & (network.walks["head"] < stops)]
        waits = np.zeros(len(network.calls)), np.where(network.calls["alight"], 0, np.inf)
        tail, head, minutes = (walks[column].to_numpy() for column in ("tail", "head", "minutes"))
        self.layout = layout = lay_out(network, (tail, head, minutes), waits, stops)
        self._walk_minutes = minutes[layout.walk_row].astype(float)
        self._threads, self._wait = threads, float(model.wait_factor)

        origin, destination = (layout.node[network.od[end]] for end in ("origin", "destination"))
        targets = np.unique(destination) if len(destination) else np.zeros(1, np.int64)
        blocks = blocks_of_neighbours(landmark_distances(layout)[targets], strategies.LANES)
        self._destinations = np.where(blocks >= 0, targets[blocks], -1)
        slot = np.zeros(stops, np.int64)
        slot[targets[blocks[blocks >= 0]]] = np.flatnonzero(blocks >= 0)
        block, lane = np.divmod(slot[destination], strategies.LANES)
        self._demand = np.zeros((len(blocks), stops, strategies.LANES), np.float32)
        trips = model.demand_factor * network.od["trips"].to_numpy(float)
        np.add.at(self._demand, (block, origin, lane), trips.astype(np.float32))

    def __call__(self, frequency: np.ndarray, hop_minutes: np.ndarray) -> Loads:
        blocks, layout = len(self._destinations), self.layout
        flow, walked = (
            np.zeros((blocks, len(hop_minutes))),
            np.zeros((blocks, len(layout.walk_head))),
        )
        by_line, totals = np.zeros((blocks, len(frequency), 3)), np.zeros((blocks, 2))
        # The layout's own times are the floor that keeps labels falling along every hop.
        cost = np.maximum(hop_minutes.astype(np.float32), layout.hop_minutes)
        rates = frequency.astype(np.float32)

        def load(b: int) -> None:
            strategies.load_block(
                layout,
                cost,
                rates,
                self._wait,
                self._destinations[b],
                self._demand[b],
                flow[b],
                walked[b],
                by_line[b],
                totals[b],
            )

        self._threads.run(load, blocks)
        waiting, stranded = totals[:, strategies.WAITING], totals[:, strategies.STRANDED]
        return Loads(flow, walked @ self._walk_minutes, waiting, stranded, by_line)

"""Door-to-door travel times, as a function of the fleet."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.solving import Model
from samp.frequency.kernels import paths
from samp.frequency.kernels.layout import blocks_of_neighbours, landmark_distances, lay_out, starts


class TravelTimes:
    """Shortest times in minutes from `origins` to `targets`, which are nodes of the network."""

    def __init__(
        self,
        network: Network,
        origins: np.ndarray,
        targets: np.ndarray,
        model: Model,
        threads: Threads,
    ) -> None:
        self._threads = threads
        self._wait_factor = model.wait_factor
        self._circuit = network.lines["circuit_min"].to_numpy(float)
        self._per_hop = 1.0 if model.waiting == "every_arc" else 0.0
        self.shape = (len(origins), len(targets))
        # Lanes go to the smaller side, which needs fewer blocks.
        self._reverse = len(origins) < len(targets)

        stops = len(network.stops)
        nodes = stops + len(network.communities) + len(network.facilities)
        tail, head = (network.walks[end].to_numpy(np.int64) for end in ("tail", "head"))
        minutes = network.walks["minutes"].to_numpy(float)
        swept = np.full(len(tail), True) if model.pass_through else (tail < stops) & (head < stops)
        share = network.calls["board"].to_numpy(float)
        with np.errstate(divide="ignore"):
            waits = 1 / share, np.where(network.calls["alight"], self._per_hop, np.inf)
        walks = (tail[swept], head[swept], minutes[swept])
        self._layout = lay_out(network, walks, waits, nodes, self._reverse)
        if self._reverse:
            origins, targets, tail, head = targets, origins, head, tail

        def doors(places: np.ndarray, here: np.ndarray, there: np.ndarray) -> paths.Doors:
            row = np.full(nodes, -1)
            row[places] = np.arange(len(places))
            usable = (row[here] >= 0) & (here >= stops)
            if not model.pass_through:
                usable &= (there < stops) | (places is origins) & np.isin(there, targets)
            owner = np.r_[row[places], row[here[usable]]]
            order = np.argsort(owner, kind="stable")
            return paths.Doors(
                starts(owner, len(places)),
                self._layout.node[np.r_[places, there[usable]]][order].astype(np.uint32),
                np.r_[np.zeros(len(places)), minutes[usable]][order].astype(np.float32),
            )

        self._origins = doors(origins, tail, head)
        self._targets = doors(targets, head, tail)
        last_door = self._targets.node[self._targets.start[1:] - 1]
        self._blocks = blocks_of_neighbours(
            landmark_distances(self._layout)[last_door], paths.LANES
        )

    def _arguments(self, fleet: np.ndarray) -> tuple:
        with np.errstate(divide="ignore"):
            wait = self._wait_factor * (self._circuit / fleet)
        return self._layout, wait.astype(np.float32), self._per_hop, self._origins, self._targets

    def times(self, fleet: np.ndarray) -> np.ndarray:
        """The minutes by `[origin, target]`, which are infinite where there is no path."""
        times = np.empty(self.shape if self._reverse else self.shape[::-1])
        arguments = self._arguments(fleet)
        blocks = self._blocks
        self._threads.run(
            lambda b: paths.travel_times(*arguments, blocks[b : b + 1], times), len(blocks)
        )
        return times if self._reverse else times.T

    def _trace(self, fleet: np.ndarray) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """By block: the labels of stops and of calls, and the legs of the shortest paths."""
        layout, wait, per_hop, origins, targets = self._arguments(fleet)
        traced: list = [None] * len(self._blocks)

        def trace(b: int) -> None:
            labels = paths.settle(layout, wait, per_hop, targets, self._blocks[b])
            legs = paths.headway_terms(layout, wait, per_hop, origins, self._blocks[b], labels)
            traced[b] = (*labels, legs)

        self._threads.run(trace, len(traced))
        return traced

    def near(self, base: np.ndarray) -> Callable[[np.ndarray], np.ndarray | None]:
        """A quick `times` for fleets close to `base`. It gives None where nothing differs."""
        labels, rides, legs = zip(*self._trace(base), strict=True)
        uses = [np.bincount(part[:, 2].astype(int), minlength=len(base)) > 0 for part in legs]
        settled = paths.Settled(self._arguments(base)[1], *map(np.stack, (labels, rides, uses)))
        known = self.times(base) if self._reverse else self.times(base).T
        used = settled.uses.any(axis=0)

        def times(fleet: np.ndarray) -> np.ndarray | None:
            if not ((fleet > base) | (fleet < base) & used).any():
                return None
            revised = known.copy()
            paths.revise_times(*self._arguments(fleet), self._blocks, settled, revised)
            return revised if self._reverse else revised.T

        return times

    def slopes(self, fleet: np.ndarray) -> csr_array:
        """`[line, origin * targets + target]`: minutes of travel per minute of headway."""
        legs = np.concatenate([legs for _, _, legs in self._trace(fleet)])
        target, origin, line = legs[:, :3].T.astype(np.int64)
        if self._reverse:
            origin, target = target, origin
        return csr_array(
            (self._wait_factor * legs[:, 3], (line, origin * self.shape[1] + target)),
            shape=(len(fleet), self.shape[0] * self.shape[1]),
        )

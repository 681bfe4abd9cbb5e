"""Dijkstra's search along the streets, from many places, each only as far as it must go."""

import heapq
from typing import NamedTuple

import numpy as np

from samp.compute.simd import kernel, span


class Graph(NamedTuple):
    """The two-way streets. A corner's are the rows `start[corner]` to `start[corner + 1]`."""

    start: np.ndarray
    head: np.ndarray
    metres: np.ndarray


@kernel
def distances(graph: Graph, tails: np.ndarray, heads: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Metres for each pair of corners, or infinity past its limit. Pairs come sorted by tail."""
    corners = len(graph.start) - 1
    found = np.full(len(tails), np.inf)
    best = np.full(corners, np.inf)
    wanted = np.zeros(corners, np.bool_)
    touched = np.empty(corners, np.int64)
    begin = 0
    while begin < len(tails):
        end = begin
        missing = 0
        source = np.int64(tails[begin])
        while end < len(tails) and tails[end] == source:
            missing += not wanted[heads[end]]
            wanted[heads[end]] = True
            end = end + 1
        limit = limits[begin:end].max()
        queue = [(0.0, source)]
        best[source] = 0.0
        touched[0] = source
        count = 1
        while queue and missing:
            metres, corner = heapq.heappop(queue)
            if metres > best[corner]:
                continue
            missing -= wanted[corner]
            for street in span(graph.start, corner):
                behind = corner
                head = np.int64(graph.head[street])
                farther = metres + graph.metres[street]
                while farther < best[head] and farther <= limit:
                    if best[head] == np.inf:
                        touched[count] = head
                        count = count + 1
                    best[head] = farther
                    first = graph.start[head]
                    ways = graph.start[head + 1] - first
                    if wanted[head] or ways > 2:
                        heapq.heappush(queue, (farther, head))
                    if wanted[head] or ways != 2:
                        break
                    # Most corners are mere bends, which need no turn in the queue.
                    onward = first + (graph.head[first] == behind)
                    behind = head
                    head = np.int64(graph.head[onward])
                    farther = farther + graph.metres[onward]
        for pair in range(begin, end):
            if best[heads[pair]] <= limits[pair]:
                found[pair] = best[heads[pair]]
            wanted[heads[pair]] = False
        best[touched[:count]] = np.inf
        begin = end
    return found

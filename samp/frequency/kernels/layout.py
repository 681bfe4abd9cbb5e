"""The network as flat arrays, ordered so that a few sweeps settle every label."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from samp.city.network import Network

# A label must fall along every arc, or riders could circle for ever on arcs that take no time.
SHORTEST_ARC_MIN = 1e-3


class Layout(NamedTuple):
    """The network as flat arrays. `x_start[i]:x_start[i + 1]` are the rows of kind x of i."""

    hop_start: np.ndarray  # by line; within a line, a hop follows the hops that it leads to
    hop_tail: np.ndarray
    hop_head: np.ndarray
    hop_tail_stop: np.ndarray
    hop_head_stop: np.ndarray
    hop_minutes: np.ndarray
    hop_board: np.ndarray  # headways waited to board at the tail; infinite where nobody may
    hop_alight: np.ndarray  # the same, to alight at the head
    hop_row: np.ndarray  # row in `Network.hops`
    walk_start: np.ndarray  # by tail
    walk_head: np.ndarray
    walk_minutes: np.ndarray
    walk_row: np.ndarray  # row in the walks that the layout was given
    call_start: np.ndarray  # by stop
    call: np.ndarray
    call_line: np.ndarray
    call_share: np.ndarray  # share of the line's departures that may be boarded here
    node: np.ndarray  # the layout's number for each node of the network
    calls: int


def starts(owner: np.ndarray, owners: int) -> np.ndarray:
    """Where each owner's rows begin, once the rows are sorted by owner."""
    return np.concatenate([[0], np.bincount(owner, minlength=owners).cumsum()]).astype(np.uint32)


def _adjacency(tail: np.ndarray, head: np.ndarray, nodes: int) -> csr_array:
    ends = (tail.astype(np.int32), head.astype(np.int32))
    return csr_array((np.ones(len(tail)), ends), shape=(nodes, nodes))


def _positions(tail: np.ndarray, head: np.ndarray, calls: int) -> np.ndarray:
    """How many hops each call lies from one end of its line."""
    if not calls:
        return np.zeros(0)
    graph = _adjacency(tail, head, calls)
    part = connected_components(graph, directed=False)[1]
    position = np.zeros(calls)
    for _ in range(2):  # the call farthest from any call is an end
        order = np.lexsort((-position, part))
        ends = order[np.flatnonzero(np.diff(part[order], prepend=-1))]
        position = dijkstra(graph, directed=False, indices=ends, unweighted=True, min_only=True)
    return position


def _neighbours_together(tail: np.ndarray, head: np.ndarray, stops: int) -> np.ndarray:
    """The stops in an order that keeps the two ends of each walk close.

    SciPy's `reverse_cuthill_mckee` does much the same, but how it breaks ties depends on the
    processor.
    """
    part = connected_components(_adjacency(tail, head, stops), directed=False)[1]
    fewest_first = np.argsort(np.bincount(np.r_[tail, head], minlength=stops), kind="stable")
    seeds = fewest_first[np.unique(part[fewest_first], return_index=True)[1]]
    root = np.full(len(seeds), stops)  # one more node, so that a single search covers every part
    rooted = _adjacency(np.r_[tail, head, root], np.r_[head, tail, seeds], stops + 1)
    order = breadth_first_order(rooted, stops, return_predecessors=False)[1:]
    return order[np.argsort(part[order], kind="stable")][::-1]


def _hop_order(line: np.ndarray, tail: np.ndarray, head: np.ndarray, calls: int) -> np.ndarray:
    """Each direction from its last hop to its first; the two take turns, to overlap in the CPU."""
    position = _positions(tail, head, calls)
    outbound = position[head] > position[tail]
    order = np.lexsort((np.where(outbound, -position[head], position[head]), outbound, line))
    group = (2 * line + outbound)[order]
    rank = np.arange(len(order)) - np.searchsorted(group, group)
    return order[np.lexsort((rank, line[order]))]


def lay_out(
    network: Network,
    walks: tuple[np.ndarray, np.ndarray, np.ndarray],
    waits: tuple[np.ndarray, np.ndarray],
    stops: int,
    reverse: bool = False,
) -> Layout:
    """Arrange the lines and the given walks, which join the first `stops` nodes.

    `waits` holds, per call, the headways paid to board and to alight. Kernels search backwards
    from targets; with `reverse`, every arc is turned round, so they search forwards from origins.
    """
    calls = len(network.calls)
    line, tail, head = (network.hops[c].to_numpy(np.int64) for c in ("line", "tail", "head"))
    walk_tail, walk_head, walk_minutes = walks
    board, alight = waits
    if reverse:
        tail, head, walk_tail, walk_head = head, tail, walk_head, walk_tail
        board, alight = alight, board

    stop = network.calls["stop"].to_numpy(np.int64)
    node = np.argsort(_neighbours_together(walk_tail, walk_head, stops))
    stop = node[stop]
    walk_tail = node[walk_tail]
    walk_head = node[walk_head]
    hop = _hop_order(line, tail, head, calls)
    walk = np.argsort(walk_tail, kind="stable")
    share = network.calls["board"].to_numpy(float)
    call = np.argsort(stop, kind="stable")
    call = call[share[call] > 0]

    def index(values: np.ndarray) -> np.ndarray:
        return values.astype(np.uint32)

    def minutes(values: np.ndarray) -> np.ndarray:
        return np.maximum(values, SHORTEST_ARC_MIN).astype(np.float32)

    return Layout(
        hop_start=starts(line, len(network.lines)),
        hop_tail=index(tail[hop]),
        hop_head=index(head[hop]),
        hop_tail_stop=index(stop[tail[hop]]),
        hop_head_stop=index(stop[head[hop]]),
        hop_minutes=minutes(network.hops["minutes"].to_numpy(float)[hop]),
        hop_board=board[tail[hop]].astype(np.float32),
        hop_alight=alight[head[hop]].astype(np.float32),
        hop_row=hop,
        walk_start=starts(walk_tail, stops),
        walk_head=index(walk_head[walk]),
        walk_minutes=minutes(walk_minutes[walk]),
        walk_row=walk,
        call_start=starts(stop[call], stops),
        call=index(call),
        call_line=index(network.calls["line"].to_numpy()[call]),
        call_share=share[call].astype(np.float32),
        node=node,
        calls=calls,
    )


def blocks_of_neighbours(points: np.ndarray, size: int) -> np.ndarray:
    """Row numbers of `points` in blocks of close neighbours, padded with -1.

    Searches that start close together settle together, so fewer sweeps serve the whole block.
    """

    def split(rows: np.ndarray) -> np.ndarray:
        if len(rows) <= size:
            return rows
        widest = points[rows].std(axis=0).argmax()
        rows = rows[np.argsort(points[rows, widest], kind="stable")]
        half = size * (-(-len(rows) // size) // 2)
        return np.r_[split(rows[:half]), split(rows[half:])]

    order = split(np.arange(len(points)))
    return np.r_[order, np.full(-len(order) % size, -1)].reshape(-1, size).astype(np.int64)


def landmark_distances(layout: Layout, landmarks: int = 6) -> np.ndarray:
    """Stand-in coordinates for the layout's stops: arcs from a few far-flung ones."""
    stops = len(layout.node)
    tail = np.r_[layout.hop_tail_stop, np.repeat(np.arange(stops), np.diff(layout.walk_start))]
    graph = _adjacency(tail, np.r_[layout.hop_head_stop, layout.walk_head], stops)
    columns = []
    nearest = np.bincount(tail, minlength=stops).astype(float)
    for count in range(landmarks):
        steps = dijkstra(graph, directed=False, indices=nearest.argmax(), unweighted=True)
        columns.append(np.where(np.isfinite(steps), steps, -1))
        nearest = np.minimum(nearest, columns[-1]) if count else columns[-1]
    return np.column_stack(columns)

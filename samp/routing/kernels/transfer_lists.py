"""The transfers that a scan looks at, ordered and thinned so that it can skip most."""

from typing import NamedTuple

import numpy as np

from samp.compute.simd import kernel, span
from samp.routing.kernels.clocks import NEVER

TRANSFER = np.dtype([("node", np.uint32), ("seconds", np.uint16), ("saving", np.int16)])
FAR_OFF = 4 * NEVER
NO_FEEDER = -1
UNSERVED = -2
_NO_WAY = -(2**15)  # the saving of a link that the next node lacks: more than any trip takes


class Links(NamedTuple):
    """Walks or transfers to nodes. An owner's are the rows `start[owner]` to `start[owner + 1]`."""

    start: np.ndarray
    node: np.ndarray
    seconds: np.ndarray


class Transfers(NamedTuple):
    """Links from nodes, in one list for each pair of a node and the one that a trip serves next.

    Each list is in order of `saving`: the time by which the link is shorter from that next node.
    Once the saving covers the ride there, staying aboard does as well, and the list can end.
    """

    of_call: np.ndarray
    start: np.ndarray
    link: np.ndarray  # of type `TRANSFER`
    instant: np.ndarray  # by list: some link takes no time


class Feeders(NamedTuple):
    """By node: where every vehicle that leaves it could last be boarded, if that is one node."""

    node: np.ndarray  # or `NO_FEEDER`, or `UNSERVED`
    seconds: np.ndarray  # the longest that any of them takes from there


@kernel
def link_lists(links: Links, node: np.ndarray, following: np.ndarray) -> tuple:
    """The arrays of `Transfers`, for these pairs of a node and the one after it."""
    start = np.zeros(len(node) + 1, np.int64)
    start[1:] = np.cumsum(links.start[node + 1] - links.start[node])
    lists = np.empty(start[-1], TRANSFER)
    instant = np.zeros(len(node), np.bool_)
    from_next = np.full(len(links.start) - 1, FAR_OFF, np.int32)
    for pair in range(len(node)):
        leaving = slice(links.start[node[pair]], links.start[node[pair] + 1])
        theirs = slice(links.start[following[pair]], links.start[following[pair] + 1])
        from_next[links.node[theirs]] = links.seconds[theirs]
        saved = links.seconds[leaving] - from_next[links.node[leaving]]
        from_next[links.node[theirs]] = FAR_OFF
        for place, row in enumerate(np.argsort(saved, kind="mergesort")):
            link = lists[start[pair] + place]
            link.node = links.node[leaving][row]
            link.seconds = links.seconds[leaving][row]
            link.saving = min(max(saved[row], _NO_WAY), -_NO_WAY - 1)
            instant[pair] |= link.seconds == 0
    return start, lists, instant


@kernel
def worth_walking(transfers: Transfers, feeders: Feeders) -> Transfers:
    """The links, but for those to a node whose vehicles one can always board a stop earlier."""
    start = np.zeros_like(transfers.start)
    kept = np.empty_like(transfers.link)
    walk = np.full(len(feeders.node), FAR_OFF, np.int32)
    count = 0
    for pair in range(len(start) - 1):
        for number in span(transfers.start, pair):
            walk[transfers.link[number].node] = transfers.link[number].seconds
        for number in span(transfers.start, pair):
            link = transfers.link[number]
            feeder = feeders.node[link.node]
            is_quicker = walk[max(feeder, 0)] + feeders.seconds[link.node] > link.seconds
            kept[count] = link
            count += (feeder == NO_FEEDER) | ((feeder >= 0) & is_quicker)
        for number in span(transfers.start, pair):
            walk[transfers.link[number].node] = FAR_OFF
        start[pair + 1] = count
    return Transfers(transfers.of_call, start, kept[:count], transfers.instant)

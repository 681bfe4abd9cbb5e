"""Shortest travel times to a block of targets at once.

One round rides every line from end to end and then walks, so the number of rounds follows the
number of transfers, not of arcs. Labels start infinite and only fall; when a round changes
nothing, they are exact.
"""

from typing import NamedTuple

import numpy as np

from samp.model.kernels.layout import Layout
from samp.model.kernels.simd import (
    any_lane,
    kernel,
    least,
    new_rows,
    span,
    step,
    store,
    vectors,
    where,
)

LANES = 32
load, splat = vectors(LANES)


class Doors(NamedTuple):
    """The walks between each place and the nodes of the layout."""

    start: np.ndarray
    node: np.ndarray
    minutes: np.ndarray


@step
def _ride_lines(
    g: Layout, wait: np.ndarray, per_hop: float, label: np.ndarray, ride: np.ndarray
) -> bool:
    changed = False
    for line in range(len(wait)):
        headway = wait[line]
        if headway == np.inf:
            continue
        extra = np.float32(per_hop) * headway
        for hop in span(g.hop_start, line):
            off = load(label, g.hop_head_stop[hop]) + splat(g.hop_alight[hop] * headway)
            new = least(load(ride, g.hop_head[hop]), off) + splat(g.hop_minutes[hop] + extra)
            old = load(ride, g.hop_tail[hop])
            changed |= any_lane(new < old)
            store(ride, g.hop_tail[hop], least(new, old))
            stop, boarding = g.hop_tail_stop[hop], new + splat(g.hop_board[hop] * headway)
            store(label, stop, least(load(label, stop), boarding))
    return changed


@step
def _walk(g: Layout, backwards: bool, label: np.ndarray) -> bool:
    changed, stops = False, len(label)
    for count in range(stops):
        stop = np.uint64(stops - 1 - count if backwards else count)
        old = best = load(label, stop)
        for walk in span(g.walk_start, stop):
            best = least(best, load(label, g.walk_head[walk]) + splat(g.walk_minutes[walk]))
        changed |= any_lane(best < old)
        store(label, stop, best)
    return changed


@kernel
def _settle(
    g: Layout, wait: np.ndarray, per_hop: float, targets: Doors, block: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    label, ride = new_rows(len(g.node), LANES, np.inf), new_rows(g.calls, LANES, np.inf)
    for lane in range(LANES):
        if block[lane] >= 0:
            for door in span(targets.start, block[lane]):
                node = targets.node[door]
                label[node, lane] = min(label[node, lane], targets.minutes[door])
    backwards, changed = False, True
    while changed:
        changed = _walk(g, backwards, label)
        changed |= _ride_lines(g, wait, per_hop, label, ride)
        backwards = not backwards
    return label, ride


@kernel
def travel_times(
    g: Layout,
    wait: np.ndarray,
    per_hop: float,
    origins: Doors,
    targets: Doors,
    blocks: np.ndarray,
    times: np.ndarray,
) -> None:
    """Fill the rows of `times[target, origin]` that belong to these blocks of targets."""
    leaving = new_rows(times.shape[1], LANES, 0.0)
    for block in blocks:
        label, _ = _settle(g, wait, per_hop, targets, block)
        for origin in range(len(leaving)):
            best = splat(np.inf)
            for door in span(origins.start, origin):
                best = least(best, load(label, origins.node[door]) + splat(origins.minutes[door]))
            store(leaving, origin, best)
        for lane in range(LANES):
            if block[lane] >= 0:
                for origin in range(len(leaving)):
                    times[block[lane], origin] = leaving[origin, lane]


@kernel
def _next_steps(
    g: Layout, wait: np.ndarray, per_hop: float, label: np.ndarray, ride: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Per lane, an arc that attains each label (-1: none): a stop's walk or hop, a call's hop."""
    walk_on, board = new_rows(len(label), LANES, -1.0), new_rows(len(label), LANES, -1.0)
    stay = new_rows(len(ride), LANES, -1.0)
    for stop in range(len(label)):
        for walk in span(g.walk_start, stop):
            time = load(label, g.walk_head[walk]) + splat(g.walk_minutes[walk])
            store(walk_on, stop, where(time == load(label, stop), splat(walk), load(walk_on, stop)))
    for line in np.flatnonzero(wait < np.inf):
        headway = wait[line]
        extra = np.float32(per_hop) * headway
        for hop in span(g.hop_start, line):
            tail, stop = g.hop_tail[hop], g.hop_tail_stop[hop]
            off = load(label, g.hop_head_stop[hop]) + splat(g.hop_alight[hop] * headway)
            time = least(load(ride, g.hop_head[hop]), off) + splat(g.hop_minutes[hop] + extra)
            store(stay, tail, where(time == load(ride, tail), splat(hop), load(stay, tail)))
            time = time + splat(g.hop_board[hop] * headway)
            store(board, stop, where(time == load(label, stop), splat(hop), load(board, stop)))
    return walk_on, board, stay


@kernel
def headway_terms(
    g: Layout, wait: np.ndarray, per_hop: float, origins: Doors, targets: Doors, block: np.ndarray
) -> np.ndarray:
    """A row (target, origin, line, headways waited) for each leg of each shortest path."""
    label, ride = _settle(g, wait, per_hop, targets, block)
    walk_on, board, stay = _next_steps(g, wait, per_hop, label, ride)
    hop_line = np.searchsorted(g.hop_start, np.arange(len(g.hop_tail)), side="right") - 1
    legs = [0.0][:0]
    for lane in np.flatnonzero(block >= 0):
        for origin in range(len(origins.start) - 1):
            best, stop = np.inf, -1
            for door in span(origins.start, origin):
                time = label[origins.node[door], lane] + origins.minutes[door]
                if time < best:
                    best, stop = time, np.int64(origins.node[door])
            while stop >= 0:
                walk, hop = int(walk_on[stop, lane]), int(board[stop, lane])
                if walk >= 0 or hop < 0:
                    stop = np.int64(g.walk_head[walk]) if walk >= 0 else -1
                    continue
                line, waited = hop_line[hop], g.hop_board[hop] + per_hop
                while True:
                    stop, call = np.int64(g.hop_head_stop[hop]), g.hop_head[hop]
                    if label[stop, lane] + g.hop_alight[hop] * wait[line] <= ride[call, lane]:
                        break
                    hop, waited = int(stay[call, lane]), waited + per_hop
                waited += g.hop_alight[hop]
                legs.extend([float(block[lane]), float(origin), float(line), waited])
    return np.array(legs).reshape(-1, 4)

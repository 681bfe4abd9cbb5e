"""Shortest travel times to a block of targets at once.

One round rides every line from end to end and then walks, so the number of rounds follows the
number of transfers, not of arcs. Labels start infinite and only fall; when a round changes
nothing, they are exact. `fell` holds the last round in which each stop's label fell.
"""

from typing import NamedTuple

import numpy as np

from samp.compute.simd import (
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
from samp.frequency.kernels.layout import Layout

LANES = 32
load, splat = vectors(LANES)


class Doors(NamedTuple):
    """The walks between each place and the nodes of the layout."""

    start: np.ndarray
    node: np.ndarray
    minutes: np.ndarray


class Settled(NamedTuple):
    """The finished search for one fleet, by block."""

    wait: np.ndarray
    label: np.ndarray
    ride: np.ndarray
    uses: np.ndarray  # whether any of the block's shortest paths takes each line


@step
def _ride_line(
    g: Layout, line: int, headway: float, per_hop: float, state: tuple, now: int
) -> bool:
    """Lower the labels along a line. Returns whether any fell."""
    label, ride, fell = state
    extra = np.float32(per_hop) * headway
    changed = False
    for hop in span(g.hop_start, line):
        off = load(label, g.hop_head_stop[hop]) + splat(g.hop_alight[hop] * headway)
        new = least(load(ride, g.hop_head[hop]), off) + splat(g.hop_minutes[hop] + extra)
        old = load(ride, g.hop_tail[hop])
        store(ride, g.hop_tail[hop], least(new, old))
        stop = g.hop_tail_stop[hop]
        boarding = new + splat(g.hop_board[hop] * headway)
        here = load(label, stop)
        store(label, stop, least(here, boarding))
        better = any_lane(boarding < here)
        fell[stop] = now if better else fell[stop]
        changed |= better | any_lane(new < old)
    return changed


@step
def _ride_lines(
    g: Layout, wait: np.ndarray, per_hop: float, state: tuple, due: np.ndarray, now: int
) -> bool:
    """Ride the lines that are `due`, or call at a stop whose label fell in the last round."""
    fell = state[2]
    changed = False
    for line in range(len(wait)):
        if wait[line] == np.inf:
            continue
        for hop in span(g.hop_start, line):
            if due[line] or fell[g.hop_head_stop[hop]] >= now - 1:
                due[line] = _ride_line(g, line, wait[line], per_hop, state, now)
                changed |= due[line]
                break
    return changed


@step
def _walk(g: Layout, state: tuple, now: int) -> bool:
    label, _, fell = state
    changed = False
    stops = len(label)
    for count in range(stops):
        stop = np.uint64(stops - 1 - count if now % 2 else count)
        old = best = load(label, stop)
        for walk in span(g.walk_start, stop):
            best = least(best, load(label, g.walk_head[walk]) + splat(g.walk_minutes[walk]))
        better = any_lane(best < old)
        fell[stop] = now if better else fell[stop]
        changed |= better
        store(label, stop, best)
    return changed


@step
def _relax(g: Layout, wait: np.ndarray, per_hop: float, state: tuple, due: np.ndarray) -> None:
    now = 1
    changed = True
    while changed:
        changed = _walk(g, state, now)
        changed |= _ride_lines(g, wait, per_hop, state, due, now)
        now += 1


@kernel
def settle(
    g: Layout, wait: np.ndarray, per_hop: float, targets: Doors, block: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Find the times to a block's targets from each stop, and from aboard at each call."""
    label = new_rows(len(g.node), LANES, np.inf)
    ride = new_rows(g.calls, LANES, np.inf)
    fell = np.full(len(label), -1, np.int32)
    for lane in range(LANES):
        if block[lane] >= 0:
            for door in span(targets.start, block[lane]):
                node = targets.node[door]
                label[node, lane] = min(label[node, lane], targets.minutes[door])
                fell[node] = 0
    _relax(g, wait, per_hop, (label, ride, fell), np.zeros(len(wait), np.bool_))
    return label, ride


@kernel
def _read_times(label: np.ndarray, origins: Doors, block: np.ndarray, times: np.ndarray) -> None:
    leaving = new_rows(times.shape[1], LANES, 0.0)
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
    for block in blocks:
        _read_times(settle(g, wait, per_hop, targets, block)[0], origins, block, times)


@kernel
def revise_times(
    g: Layout,
    wait: np.ndarray,
    per_hop: float,
    origins: Doors,
    targets: Doors,
    blocks: np.ndarray,
    base: Settled,
    times: np.ndarray,
) -> None:
    """Turn the base's `times` into those for `wait`, with the same result as from scratch.

    A longer wait matters only to the blocks whose paths use the line, and those start afresh.
    Elsewhere the base's paths still stand, so its labels are a head start.
    """
    label = new_rows(len(g.node), LANES, 0.0)
    ride = new_rows(g.calls, LANES, 0.0)
    for b, block in enumerate(blocks):
        due = wait < base.wait
        slower = wait > base.wait
        if (slower & (base.uses[b] | due.any())).any():
            _read_times(settle(g, wait, per_hop, targets, block)[0], origins, block, times)
        elif due.any():
            _copy(base.label[b], label)
            _copy(base.ride[b], ride)
            state = (label, ride, np.full(len(label), -1, np.int32))
            for line in np.flatnonzero(due):
                while _ride_line(g, line, wait[line], per_hop, state, 0):
                    pass
            if state[2].max() == 0:
                _relax(g, wait, per_hop, state, np.zeros(len(wait), np.bool_))
                _read_times(label, origins, block, times)


@step
def _copy(source: np.ndarray, into: np.ndarray) -> None:
    for row in range(len(source)):
        store(into, row, load(source, row))


@kernel
def _next_steps(
    g: Layout, wait: np.ndarray, per_hop: float, label: np.ndarray, ride: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Per lane, an arc that attains each label (-1: none): a stop's walk or hop, a call's hop."""
    walk_on = new_rows(len(label), LANES, -1.0)
    board = new_rows(len(label), LANES, -1.0)
    stay = new_rows(len(ride), LANES, -1.0)
    for stop in range(len(label)):
        for walk in span(g.walk_start, stop):
            time = load(label, g.walk_head[walk]) + splat(g.walk_minutes[walk])
            store(walk_on, stop, where(time == load(label, stop), splat(walk), load(walk_on, stop)))
    for line in np.flatnonzero(wait < np.inf):
        headway = wait[line]
        extra = np.float32(per_hop) * headway
        for hop in span(g.hop_start, line):
            tail = g.hop_tail[hop]
            stop = g.hop_tail_stop[hop]
            off = load(label, g.hop_head_stop[hop]) + splat(g.hop_alight[hop] * headway)
            time = least(load(ride, g.hop_head[hop]), off) + splat(g.hop_minutes[hop] + extra)
            store(stay, tail, where(time == load(ride, tail), splat(hop), load(stay, tail)))
            time = time + splat(g.hop_board[hop] * headway)
            store(board, stop, where(time == load(label, stop), splat(hop), load(board, stop)))
    return walk_on, board, stay


@kernel
def headway_terms(
    g: Layout, wait: np.ndarray, per_hop: float, origins: Doors, block: np.ndarray, labels: tuple
) -> np.ndarray:
    """A row (target, origin, line, headways waited) for each leg of each shortest path."""
    label, ride = labels
    walk_on, board, stay = _next_steps(g, wait, per_hop, label, ride)
    hop_line = np.searchsorted(g.hop_start, np.arange(len(g.hop_tail)), side="right") - 1
    legs = [0.0][:0]
    for lane in np.flatnonzero(block >= 0):
        for origin in range(len(origins.start) - 1):
            best = np.inf
            stop = np.int64(-1)
            for door in span(origins.start, origin):
                time = label[origins.node[door], lane] + origins.minutes[door]
                if time < best:
                    best = time
                    stop = np.int64(origins.node[door])
            while stop >= 0:
                walk = int(walk_on[stop, lane])
                hop = int(board[stop, lane])
                if walk >= 0 or hop < 0:
                    stop = np.int64(g.walk_head[walk]) if walk >= 0 else np.int64(-1)
                    continue
                line = hop_line[hop]
                waited = g.hop_board[hop] + per_hop
                while True:
                    stop = np.int64(g.hop_head_stop[hop])
                    call = g.hop_head[hop]
                    if label[stop, lane] + g.hop_alight[hop] * wait[line] <= ride[call, lane]:
                        break
                    hop = int(stay[call, lane])
                    waited = waited + per_hop
                waited += g.hop_alight[hop]
                legs.extend([float(block[lane]), float(origin), float(line), waited])
    return np.array(legs).reshape(-1, 4)

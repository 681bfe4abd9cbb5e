"""Where the riders of optimal strategies board, and what each trip passes on its way."""

import numpy as np

from samp.compute.simd import (
    any_lane,
    kernel,
    least,
    new_rows,
    span,
    step,
    store,
    total,
    where,
)
from samp.frequency.kernels.layout import Layout
from samp.frequency.kernels.strategies import LANES, choose, load, send, splat

_MOST_SWEEPS = 200
_SETTLED = 1e-4


@kernel
def count_block(
    g: Layout,
    cost: np.ndarray,
    frequency: np.ndarray,
    wait: float,
    destinations: np.ndarray,
    demand: np.ndarray,
    flow: np.ndarray,
    boardings: np.ndarray,
) -> None:
    """Add one block's riders to `flow`, by hop, and to `boardings`, by call."""
    rate, backwards, choices = choose(g, cost, frequency, wait, destinations)
    walked = np.zeros(len(g.walk_head))
    waited, _ = send(g, cost, frequency, rate, backwards, choices, demand, flow, walked)
    label, ride, _, _ = choices
    for stop in range(np.uint64(len(label))):
        for k in span(g.call_start, stop):
            used = load(ride, g.call[k]) < load(label, stop)
            boardings[g.call[k]] += rate[k] * total(where(used, load(waited, stop), splat(0)))


@step
def _gather_aboard(
    g: Layout, cost: np.ndarray, frequency: np.ndarray, choices: tuple, off: np.ndarray, sums: tuple
) -> None:
    label, ride, _, _ = choices
    from_stop, from_call = sums
    for line in range(len(frequency)):
        for hop in span(g.hop_start, line):
            tail = g.hop_tail[hop]
            head = g.hop_head[hop]
            stop = g.hop_head_stop[hop]
            leaving = load(label, stop) + splat(g.hop_alight[hop])
            staying = load(ride, head)
            passed_over = load(ride, tail) < least(staying, leaving) + splat(cost[hop])
            onward = where(
                staying < leaving, load(from_call, head), load(from_stop, stop) + splat(off[head])
            )
            store(from_call, tail, where(passed_over, load(from_call, tail), onward))


@step
def _gather_at_stops(
    g: Layout, rate: np.ndarray, backwards: bool, choices: tuple, on: np.ndarray, sums: tuple
) -> bool:
    label, ride, each_rate, way = choices
    from_stop, from_call = sums
    changed = False
    stops = len(label)
    zero = splat(0)
    for count in range(stops):
        stop = np.uint64(stops - 1 - count if backwards else count)
        here = load(label, stop)
        new = zero
        for k in span(g.call_start, stop):
            boarding = splat(rate[k]) * (load(from_call, g.call[k]) + splat(on[g.call[k]]))
            new = new + where(load(ride, g.call[k]) < here, boarding, zero)
        new = new * load(each_rate, stop)
        choice = load(way, stop)
        for walk in span(g.walk_start, stop):
            new = where(choice == splat(walk), load(from_stop, g.walk_head[walk]), new)
        change = new - load(from_stop, stop)
        changed |= any_lane(splat(_SETTLED**2) < change * change)
        store(from_stop, stop, new)
    return changed


@kernel
def gather_block(
    g: Layout,
    cost: np.ndarray,
    frequency: np.ndarray,
    wait: float,
    destinations: np.ndarray,
    on: np.ndarray,
    off: np.ndarray,
) -> np.ndarray:
    """`[weighting, stop, lane]`: a trip's expected sum of `on[weighting]` at the calls where it
    boards, and of `off[weighting]` where it alights."""
    rate, backwards, choices = choose(g, cost, frequency, wait, destinations)
    found = np.empty((len(on), len(g.node), LANES), np.float32)
    for weighting in range(len(on)):
        sums = new_rows(len(g.node), LANES, 0.0), new_rows(g.calls, LANES, 0.0)
        for _ in range(_MOST_SWEEPS):
            _gather_aboard(g, cost, frequency, choices, off[weighting], sums)
            backwards = not backwards
            if not _gather_at_stops(g, rate, backwards, choices, on[weighting], sums):
                break
        found[weighting] = sums[0]
    return found

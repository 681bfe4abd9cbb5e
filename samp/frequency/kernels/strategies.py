"""Spiess and Florian's optimal strategies, for a block of destinations at once.

`label[stop]` is the expected time from a stop to each lane's destination, and `ride[call]` that
time for someone who is aboard and stays on. Both start infinite and only fall. Every choice leads
to a strictly lower label, so riders cannot circle.
"""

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
    vectors,
    where,
)
from samp.frequency.kernels.layout import Layout

LANES = 64
load, splat = vectors(LANES)

# Labels have settled once none falls by more than float32 rounding.
_SETTLED = 1 - 1e-6
# Loading ends when this share of the trips, less than float32 can count, is still under way.
_LEFT_OVER = 1e-7
# Columns of the totals that a loading returns.
WAITING, STRANDED = range(2)
BOARDINGS, SAVING, SAVING_DECAY = range(3)


@step
def _ride_lines(
    g: Layout, cost: np.ndarray, frequency: np.ndarray, label: np.ndarray, ride: np.ndarray
) -> bool:
    changed = False
    for line in range(len(frequency)):
        if frequency[line] == 0:
            continue
        for hop in span(g.hop_start, line):
            off = load(label, g.hop_head_stop[hop]) + splat(g.hop_alight[hop])
            new = least(load(ride, g.hop_head[hop]), off) + splat(cost[hop])
            old = load(ride, g.hop_tail[hop])
            changed |= any_lane(new < old * splat(_SETTLED))
            store(ride, g.hop_tail[hop], least(new, old))
    return changed


@step
def _leave_stops(
    g: Layout, rate: np.ndarray, wait: float, backwards: bool, label: np.ndarray, ride: np.ndarray
) -> bool:
    """Lower each stop's label to the better of walking on and waiting for its attractive lines.

    A line is attractive if riding it beats the stop's label. Repeating that test as the label
    falls reaches the optimal set without sorting.
    """
    changed = False
    stops = len(label)
    zero = splat(0)
    for count in range(stops):
        stop = np.uint64(stops - 1 - count if backwards else count)
        old = best = load(label, stop)
        for walk in span(g.walk_start, stop):
            best = least(best, load(label, g.walk_head[walk]) + splat(g.walk_minutes[walk]))
        combined = zero
        weighted = splat(wait)
        for k in span(g.call_start, stop):
            aboard = load(ride, g.call[k])
            attractive = aboard < best
            combined = where(attractive, combined + splat(rate[k]), combined)
            weighted = where(attractive, weighted + splat(rate[k]) * aboard, weighted)
        best = least(weighted / combined, best)
        changed |= any_lane(best < old * splat(_SETTLED))
        store(label, stop, best)
    return changed


@step
def _note_choices(
    g: Layout,
    rate: np.ndarray,
    label: np.ndarray,
    ride: np.ndarray,
    each_rate: np.ndarray,
    way: np.ndarray,
) -> None:
    """Per stop and lane: 1 / combined frequency if riders wait there, else the walk they take."""
    zero = splat(0)
    none = splat(-1)
    for stop in range(np.uint64(len(label))):
        here = load(label, stop)
        on_foot = splat(np.inf)
        choice = none
        for walk in span(g.walk_start, stop):
            time = load(label, g.walk_head[walk]) + splat(g.walk_minutes[walk])
            choice = where(time < on_foot, splat(walk), choice)
            on_foot = least(time, on_foot)
        combined = zero
        for k in span(g.call_start, stop):
            combined = where(load(ride, g.call[k]) < here, combined + splat(rate[k]), combined)
        waits = (here < on_foot) & (zero < combined)
        store(each_rate, stop, where(waits, splat(1) / combined, zero))
        store(way, stop, where(waits, none, where(zero < here, choice, none)))


@step
def _push_from_stops(
    g: Layout, rate: np.ndarray, backwards: bool, choices: tuple, riders: tuple, walked: np.ndarray
) -> float:
    """Send everyone at a stop onto a line or a walk. Returns how many were there."""
    label, ride, each_rate, way = choices
    at_stop, aboard, waited = riders
    stops = len(label)
    zero = splat(0)
    moved = splat(0)
    for count in range(stops):
        stop = np.uint64(stops - 1 - count if backwards else count)
        volume = load(at_stop, stop)
        if not any_lane(zero < volume):
            continue
        moved = moved + volume
        store(at_stop, stop, zero)
        here = load(label, stop)
        portion = volume * load(each_rate, stop)
        store(waited, stop, load(waited, stop) + portion)
        for k in span(g.call_start, stop):
            boarding = where(load(ride, g.call[k]) < here, portion * splat(rate[k]), zero)
            store(aboard, g.call[k], load(aboard, g.call[k]) + boarding)
        choice = load(way, stop)
        if any_lane((zero < volume) & (splat(-1) < choice)):
            for walk in span(g.walk_start, stop):
                walking = where(choice == splat(walk), volume, zero)
                store(at_stop, g.walk_head[walk], load(at_stop, g.walk_head[walk]) + walking)
                walked[walk] += total(walking)
    return total(moved)


@step
def _push_along_lines(
    g: Layout,
    cost: np.ndarray,
    frequency: np.ndarray,
    choices: tuple,
    riders: tuple,
    flow: np.ndarray,
) -> float:
    """Carry everyone aboard to where they alight. Returns how many rode a hop."""
    label, ride, _, _ = choices
    at_stop, aboard, _ = riders
    zero = splat(0)
    moved = 0.0
    for line in range(len(frequency)):
        if frequency[line] == 0:
            continue
        for count in range(g.hop_start[line + 1] - g.hop_start[line]):
            hop = np.uint64(g.hop_start[line + 1] - 1 - count)
            tail = g.hop_tail[hop]
            head = g.hop_head[hop]
            stop = g.hop_head_stop[hop]
            volume = load(aboard, tail)
            if not any_lane(zero < volume):
                continue
            off = load(label, stop) + splat(g.hop_alight[hop])
            on = load(ride, head)
            passed_over = load(ride, tail) < least(on, off) + splat(cost[hop])
            riding = where(passed_over, zero, volume)
            staying = where(on < off, riding, zero)
            store(aboard, tail, volume - riding)
            store(aboard, head, load(aboard, head) + staying)
            store(at_stop, stop, load(at_stop, stop) + (riding - staying))
            count_riding = total(riding)
            flow[hop] += count_riding
            moved += count_riding
    return moved


@step
def _sum_by_line(
    g: Layout, rate: np.ndarray, choices: tuple, waited: np.ndarray, by_line: np.ndarray
) -> float:
    """Boardings, and how fast the cost falls with each line's frequency. Returns headways waited.

    At a stop, dC/df = -(volume / combined frequency) * (label - ride) for an attractive line.
    """
    label, ride, each_rate, _ = choices
    zero = splat(0)
    headways = 0.0
    for stop in range(np.uint64(len(label))):
        portion = load(waited, stop)
        here = load(label, stop)
        headways += total(portion)
        for k in span(g.call_start, stop):
            time = load(ride, g.call[k])
            used = (time < here) & (zero < portion)
            saving = where(used, portion * (here - time), zero)
            line = g.call_line[k]
            share = g.call_share[k]
            by_line[line, BOARDINGS] += rate[k] * total(where(used, portion, zero))
            by_line[line, SAVING] += share * total(saving)
            by_line[line, SAVING_DECAY] += share * share * total(saving * load(each_rate, stop))
    return headways


@kernel
def choose(
    g: Layout, cost: np.ndarray, frequency: np.ndarray, wait: float, destinations: np.ndarray
) -> tuple:
    """Find optimal strategies: each call's rate, the next sweep's direction, and the choices."""
    stops = len(g.node)
    label = new_rows(stops, LANES, np.inf)
    ride = new_rows(g.calls, LANES, np.inf)
    for lane in range(LANES):
        if destinations[lane] >= 0:
            label[destinations[lane], lane] = 0
    rate = np.empty(len(g.call), np.float32)
    for k in range(len(rate)):
        rate[k] = frequency[g.call_line[k]] * g.call_share[k]

    backwards = False
    changed = True
    while changed:
        changed = _leave_stops(g, rate, wait, backwards, label, ride)
        changed |= _ride_lines(g, cost, frequency, label, ride)
        backwards = not backwards

    each_rate = new_rows(stops, LANES, 0.0)
    way = new_rows(stops, LANES, 0.0)
    _note_choices(g, rate, label, ride, each_rate, way)
    return rate, backwards, (label, ride, each_rate, way)


@kernel
def send(
    g: Layout,
    cost: np.ndarray,
    frequency: np.ndarray,
    rate: np.ndarray,
    backwards: bool,
    choices: tuple,
    demand: np.ndarray,
    flow: np.ndarray,
    walked: np.ndarray,
) -> tuple:
    """Send the trips along the choices. Returns the waits by stop, and the trips with no path."""
    label = choices[0]
    stops = len(g.node)
    at_stop = new_rows(stops, LANES, 0.0)
    waited = new_rows(stops, LANES, 0.0)
    aboard = new_rows(g.calls, LANES, 0.0)
    trips = stranded = 0.0
    for stop in range(stops):
        wanted = load(demand, stop)
        served = where(load(label, stop) < splat(np.inf), wanted, splat(0))
        store(at_stop, stop, served)
        trips += total(served)
        stranded += total(wanted - served)

    riders = (at_stop, aboard, waited)
    moved = np.inf
    while moved > _LEFT_OVER * trips:
        moved = _push_from_stops(g, rate, backwards, choices, riders, walked)
        moved += _push_along_lines(g, cost, frequency, choices, riders, flow)
        backwards = not backwards
    return waited, stranded


@kernel
def load_block(
    g: Layout,
    cost: np.ndarray,
    frequency: np.ndarray,
    wait: float,
    destinations: np.ndarray,
    demand: np.ndarray,
    flow: np.ndarray,
    walked: np.ndarray,
    by_line: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add one block's riders to `flow` (by hop), `walked`, `by_line` and `totals`."""
    rate, backwards, choices = choose(g, cost, frequency, wait, destinations)
    waited, stranded = send(g, cost, frequency, rate, backwards, choices, demand, flow, walked)
    totals[STRANDED] += stranded
    totals[WAITING] += wait * _sum_by_line(g, rate, choices, waited, by_line)

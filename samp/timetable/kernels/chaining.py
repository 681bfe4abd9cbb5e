"""Put runs on vehicles, and count the vehicles that are out."""

import numpy as np

from samp.compute.simd import kernel

_LAYOVER_S = 180
_ELSEWHERE_S = 120  # more, if the next run starts at another stop
_EMPTY_M_PER_S = 5.5  # in a straight line
_LONGEST_WAIT_S = 1800  # after that a vehicle goes back to the garage
_RADIX_BITS = 9
_OTHER_LINE_S = 600  # a vehicle would wait this much longer to stay on its line


@kernel
def turnaround_s(metres: float) -> float:
    """The least time between a vehicle's two runs, whose ends are this far apart."""
    return _LAYOVER_S + (_ELSEWHERE_S + metres / _EMPTY_M_PER_S if metres > 0 else 0.0)


@kernel
def in_order(times: np.ndarray) -> np.ndarray:
    """As a stable `argsort`, but by radix, which is several times faster for a day's runs."""
    order = np.arange(len(times))
    if not len(times):
        return order
    since = (times - times.min()).astype(np.uint64)
    spare = np.empty_like(order)
    shift = np.uint64(0)
    while since.max() >> shift:
        digit = (since >> shift) & np.uint64(2**_RADIX_BITS - 1)
        starts = np.zeros(2**_RADIX_BITS + 1, np.int64)
        for value in digit:
            starts[value + np.uint64(1)] += 1
        starts = np.cumsum(starts)
        for row in order:
            spare[starts[digit[row]]] = row
            starts[digit[row]] += 1
        order, spare = spare, order
        shift += np.uint64(_RADIX_BITS)
    return order


@kernel
def chain(
    leaves: np.ndarray,
    ends: np.ndarray,
    begins_at: np.ndarray,
    ends_at: np.ndarray,
    pool: np.ndarray,
    line: np.ndarray,
    before: np.ndarray,
    sealed: np.ndarray,
    whole: np.ndarray,
    terminal: np.ndarray,
    usual: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Each run's block, and the run before it. With none, it takes the vehicle that waited least.

    `sealed[run, end]`: one of the agency's blocks begins, or ends, here. Two such are not
    joined. Where the plan has left that block `whole`, it is joined only to a run of its own line.
    `usual[a, b]`: the agency's own layover between two terminals, and `terminal[run, end]` a run's.
    """
    taken = np.zeros(len(leaves), np.bool_)
    taken[before[before >= 0]] = True
    before = before.copy()
    by_end = in_order(ends)
    block = np.full(len(leaves), -1, np.int32)
    blocks = 0
    ended = 0
    for run in in_order(leaves):
        while ended < len(leaves) and ends[by_end[ended]] <= leaves[run]:
            ended += 1
        previous = before[run]
        least = np.inf
        for place in range(ended - 1 if previous < 0 else -1, -1, -1):
            other = np.uint64(by_end[np.uint64(place)])
            wait = leaves[run] - ends[other]
            if wait > _LONGEST_WAIT_S or wait >= least:
                break
            if taken[other] or pool[other] != pool[run] or (sealed[other, 1] and sealed[run, 0]):
                continue
            guarded = (sealed[other, 1] and whole[other]) or (sealed[run, 0] and whole[run])
            if guarded and line[other] != line[run]:
                continue
            metres = 0.0
            for axis in range(3):
                metres += (ends_at[other, axis] - begins_at[run, axis]) ** 2
            needed = min(turnaround_s(np.sqrt(metres)), usual[terminal[other, 1], terminal[run, 0]])
            cost = (
                wait + 2 * max(needed - _LAYOVER_S, 0) + _OTHER_LINE_S * (line[other] != line[run])
            )
            if needed <= wait and cost < least and block[other] >= 0:
                least = cost
                previous = np.int64(other)
        if previous >= 0 and block[previous] >= 0:
            block[run] = block[previous]
            before[run] = previous
            taken[previous] = True
        else:
            block[run] = blocks
            before[run] = -1
            blocks = blocks + 1
    return block, before


@kernel
def under_way(begin: np.ndarray, end: np.ndarray, pool: np.ndarray, pools: int) -> np.ndarray:
    """`[pool, minute]`: the most spells that hold at once within each minute of three days."""
    most = np.zeros((pools, 3 * 1440), np.int32)
    now = np.zeros(pools, np.int32)
    events = np.concatenate((2 * end.astype(np.int64), 2 * begin.astype(np.int64) + 1))
    since = np.zeros(pools, np.int64)
    for event in in_order(events):
        fleet = pool[event % len(pool)]
        minute = min(max(events[event] // 120 + 720, 0), 3 * 1440 - 1)
        for passed in range(since[fleet] + 1, minute + 1):
            most[fleet, passed] = now[fleet]
        now[fleet] += 1 if event >= len(pool) else -1
        most[fleet, minute] = max(most[fleet, minute], now[fleet])
        since[fleet] = minute
    return most


@kernel
def spells_of_blocks(
    block: np.ndarray, leaves: np.ndarray, ends: np.ndarray, pool: np.ndarray
) -> np.ndarray:
    """`[(out, back, pool), block]`: when each block's first run leaves, and its last one ends."""
    spells = np.zeros((3, block.max() + 1 if len(block) else 0), np.int32)
    spells[0] = np.iinfo(np.int32).max
    for run in range(len(block)):
        spells[0, block[run]] = min(spells[0, block[run]], leaves[run])
        spells[1, block[run]] = max(spells[1, block[run]], ends[run])
        spells[2, block[run]] = pool[run]
    return spells

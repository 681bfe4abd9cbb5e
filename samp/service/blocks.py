"""Chain a day's runs into blocks, one for each time that a vehicle leaves the garage."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from samp.geodesy import on_sphere
from samp.model.kernels.simd import kernel
from samp.service.runs import FIRST, LAST, LINE, NEW, ORIGIN, TRIP, Clock
from samp.service_day import ServiceDay

_LAYOVER_S = 180
_ELSEWHERE_S = 120  # more, if the next run starts at another stop
_EMPTY_M_PER_S = 5.5  # in a straight line
_LONGEST_WAIT_S = 1800  # after that a vehicle goes back to the garage
_OTHER_LINE_S = 600  # a vehicle would wait this much longer to stay on its line
GARAGE_S = 600  # each way


@kernel
def turnaround_s(metres: float) -> float:
    """The least time between a vehicle's two runs, whose ends are this far apart."""
    return _LAYOVER_S + (_ELSEWHERE_S + metres / _EMPTY_M_PER_S if metres > 0 else 0.0)


@kernel
def _chain(
    leaves: np.ndarray,
    ends: np.ndarray,
    begins_at: np.ndarray,
    ends_at: np.ndarray,
    pool: np.ndarray,
    line: np.ndarray,
    before: np.ndarray,
    sealed: np.ndarray,
    terminal: np.ndarray,
    usual: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Each run's block, and the run before it. With none, it takes the vehicle that waited least.

    `sealed[run, end]`: one of the agency's blocks begins, or ends, here. Two such are not joined.
    `usual[a, b]`: the agency's own layover between two terminals, and `terminal[run, end]` a run's.
    """
    taken = np.zeros(len(leaves), np.bool_)
    taken[before[before >= 0]] = True
    before, by_end = before.copy(), np.argsort(ends, kind="mergesort")
    block, blocks, ended = np.full(len(leaves), -1, np.int32), 0, 0
    for run in np.argsort(leaves, kind="mergesort"):
        while ended < len(leaves) and ends[by_end[ended]] <= leaves[run]:
            ended += 1
        previous, least = before[run], np.inf
        for place in range(ended - 1 if previous < 0 else -1, -1, -1):
            other = np.uint64(by_end[np.uint64(place)])
            wait = leaves[run] - ends[other]
            if wait > _LONGEST_WAIT_S or wait >= least:
                break
            if taken[other] or pool[other] != pool[run] or (sealed[other, 1] and sealed[run, 0]):
                continue
            metres = 0.0
            for axis in range(3):
                metres += (ends_at[other, axis] - begins_at[run, axis]) ** 2
            needed = min(turnaround_s(np.sqrt(metres)), usual[terminal[other, 1], terminal[run, 0]])
            cost = (
                wait + 2 * max(needed - _LAYOVER_S, 0) + _OTHER_LINE_S * (line[other] != line[run])
            )
            if needed <= wait and cost < least and block[other] >= 0:
                least, previous = cost, np.int64(other)
        if previous >= 0 and block[previous] >= 0:
            block[run], before[run], taken[previous] = block[previous], previous, True
        else:
            block[run], before[run], blocks = blocks, -1, blocks + 1
    return block, before


@kernel
def _under_way(begin: np.ndarray, end: np.ndarray, pool: np.ndarray, pools: int) -> np.ndarray:
    """`[pool, minute]`: the most spells that hold at once within each minute of three days."""
    most, now = np.zeros((pools, 3 * 1440), np.int32), np.zeros(pools, np.int32)
    events = np.concatenate((2 * end.astype(np.int64), 2 * begin.astype(np.int64) + 1))
    since = np.zeros(pools, np.int64)
    for event in np.argsort(events):
        own, minute = pool[event % len(pool)], min(max(events[event] // 120 + 720, 0), 3 * 1440 - 1)
        most[own, since[own] + 1 : minute + 1] = now[own]
        now[own] += 1 if event >= len(pool) else -1
        most[own, minute], since[own] = max(most[own, minute], now[own]), minute
    return most


@dataclass(frozen=True)
class Usage:
    """What a timetable takes, by pool: an agency's vehicles of one mode."""

    hours: np.ndarray  # [measure, pool]: in service; with layover; and with the garage runs
    out: np.ndarray  # [measure, pool, minute]: vehicles in service; and out of the garage

    @property
    def peak(self) -> np.ndarray:
        return self.out.max(axis=2)


class Depot:
    """The agency's own blocks hold wherever a plan keeps two runs that follow each other."""

    def __init__(self, day: ServiceDay, today: np.ndarray, clock: Clock) -> None:
        self._clock, self._points = clock, on_sphere(day.stops["lon"], day.stops["lat"])
        pools = day.routes.groupby(["feed", "agency", "mode"], sort=False)
        self.pools = pools.size().index.to_frame(index=False)
        self.pool_of_trip = pools.ngroup().to_numpy(np.int32)[day.trips["route"]]

        runs = day.runs.assign(
            block=day.trips["block_id"].to_numpy()[day.runs["trip"]], run=day.runs.index
        )
        runs["pool"] = self.pool_of_trip[runs["trip"]]
        blocked = runs[
            (runs["block"] != "")
            & (runs["day"] == 0)
            & ~runs.duplicated(["trip", "day"], keep=False)
        ]
        previous = blocked.groupby(["pool", "block"])["run"].shift().dropna().astype(int)
        self._before = np.full(len(runs) + 1, -1)  # the last is that of a new run
        self._before[previous.index] = previous
        self._gap = np.r_[clock.leaves(today) - clock.ends(today)[self._before[:-1]], 0]
        self._before[self._gap < 0] = -1
        in_block = np.isin(np.arange(len(runs) + 1), blocked.index)
        is_followed = np.isin(np.arange(len(runs) + 1), self._before)
        self._sealed = np.column_stack([in_block & (self._before < 0), in_block & ~is_followed])
        self._seats, self.own_day = day.seats.to_numpy(np.int32), np.r_[day.runs["day"] == 0, True]
        self._learn_layovers(today, len(day.stops))

    def _learn_layovers(self, today: np.ndarray, stops: int) -> None:
        """Where the agency runs straight on, or with little layover, a plan may too."""
        second = np.flatnonzero(self._before[:-1] >= 0)
        first, stop = self._before[second], self._clock.stop
        ends = np.column_stack([stop[today[first, LAST]], stop[today[second, FIRST]]])
        terminals, self._terminal = np.unique(ends), np.zeros(stops, np.int32)
        self._terminal[terminals] = 1 + np.arange(len(terminals))  # 0: any other stop
        links = pd.DataFrame(self._terminal[ends], columns=["end", "start"]).assign(
            gap=self._gap[second], seat=np.isin(second, self._seats[:, 1])
        )
        usual = links.groupby(["end", "start"], as_index=False).agg({"gap": "min", "seat": "all"})
        self._usual = np.full((1 + len(terminals),) * 2, np.inf)
        self._seated = np.full(self._usual.shape, False)
        self._usual[usual["end"], usual["start"]] = usual["gap"]
        self._seated[usual["end"], usual["start"]] = usual["seat"]

    def layover_s(self, end: int, start: int) -> float:
        """The least time between a run that ends at one stop and the next, from another."""
        metres = np.linalg.norm(self._points[end] - self._points[start])
        return min(turnaround_s(metres), self._usual[self._terminal[end], self._terminal[start]])

    def _rows_of_today(self, runs: np.ndarray) -> np.ndarray:
        row_of = np.full(len(self._before), -1)
        row_of[runs[:, ORIGIN]] = np.arange(len(runs))
        row_of[NEW] = -1
        return row_of

    def _chained(self, runs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        clock, origin = self._clock, runs[:, ORIGIN]
        leaves, ends, stops = (
            clock.leaves(runs),
            clock.ends(runs),
            clock.stop[runs[:, [FIRST, LAST]]],
        )
        before, terminal = self._rows_of_today(runs)[self._before[origin]], self._terminal[stops]
        # A re-timed run may take from a layover only what is spare.
        needed = self._usual[terminal[before, 1], terminal[:, 0]]
        before[leaves - ends[before] < needed] = -1
        at, pool = self._points.take(stops.T, axis=0), self.pool_of_trip[runs[:, TRIP]]
        line, sealed = runs[:, LINE].copy(), self._sealed.take(origin, axis=0)
        return _chain(
            leaves,
            ends,
            at[0],
            at[1],
            pool,
            line,
            before,
            sealed,
            np.ascontiguousarray(terminal),
            self._usual,
        )

    def blocks(self, runs: np.ndarray) -> np.ndarray:
        """Of one day's own runs."""
        return self._chained(runs)[0]

    def seats(self, runs: np.ndarray) -> np.ndarray:
        """Pairs of rows that riders stay aboard between: as today, or at the same terminals."""
        if not len(self._seats):
            return self._seats
        own, before = np.flatnonzero(self.own_day[runs[:, ORIGIN]]), np.full(len(runs), -1)
        before[own] = np.r_[own, -1][self._chained(runs.take(own, axis=0))[1]]
        terminal = self._terminal[self._clock.stop[runs[:, [FIRST, LAST]]]]
        second = np.flatnonzero((before >= 0) & self._seated[terminal[before, 1], terminal[:, 0]])
        kept = self._rows_of_today(runs)[self._seats]
        gap = self._clock.leaves(runs)[kept[:, 1]] - self._clock.ends(runs)[kept[:, 0]]
        in_block = self._before[self._seats[:, 1]] == self._seats[:, 0]
        holds = np.where(in_block, before[kept[:, 1]] == kept[:, 0], gap >= 0)
        kept = kept.compress((kept[:, 0] >= 0) & (kept[:, 1] >= 0) & holds, axis=0)
        return np.concatenate([kept, np.column_stack([before[second], second])])

    def usage(self, runs: np.ndarray) -> Usage:
        """Of one day's own runs."""
        block, pool, pools = self.blocks(runs), self.pool_of_trip[runs[:, TRIP]], len(self.pools)
        leaves, ends = self._clock.leaves(runs), self._clock.ends(runs)
        out, back, owner = np.zeros((3, block.max() + 1), np.int32)
        out[:], owner[block] = ends.max(), pool
        np.minimum.at(out, block, leaves)
        np.maximum.at(back, block, ends)
        seconds = [
            np.bincount(pool, ends - leaves, pools),
            np.bincount(owner, back - out, pools),
            np.bincount(owner, back - out + 2 * GARAGE_S, pools),
        ]
        spells = (leaves, ends, pool), (out - GARAGE_S, back + GARAGE_S, owner)
        return Usage(np.array(seconds) / 3600, np.array([_under_way(*s, pools) for s in spells]))

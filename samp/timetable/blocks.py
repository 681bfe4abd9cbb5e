"""Chain a day's runs into blocks, one for each time that a vehicle leaves the garage."""

from dataclasses import dataclass

import numpy as np

from samp.geodesy import on_sphere
from samp.service_day import ServiceDay
from samp.timetable.kernels.chaining import chain, turnaround_s, under_way
from samp.timetable.runs import FIRST, LAST, LINE, ORIGIN, START, TRIP, Clock

GARAGE_S = 600  # each way


@dataclass(frozen=True)
class Usage:
    """What a timetable takes, by pool: an agency's vehicles of one mode."""

    hours: np.ndarray  # [measure, pool]: in service; with layover; and with the garage runs
    out: np.ndarray  # [measure, pool, minute]: vehicles in service; and out of the garage

    @property
    def paid_hours(self) -> np.ndarray:
        """By pool: in service, in layover, and to and from the garage."""
        return self.hours[2]

    @property
    def peak(self) -> np.ndarray:
        return self.out.max(axis=2)


@dataclass(frozen=True)
class Blocks:
    """By run."""

    number: np.ndarray
    before: np.ndarray  # the run that its vehicle makes before it, or -1

    @property
    def count(self) -> int:
        return int(self.number.max(initial=-1)) + 1


class Depot:
    """The agency's own blocks hold wherever a plan keeps two runs that follow each other."""

    def __init__(self, day: ServiceDay, today: np.ndarray, clock: Clock) -> None:
        self._clock = clock
        self._points = on_sphere(day.stops["lon"], day.stops["lat"])
        pools = day.routes.groupby(["feed", "agency", "mode"], sort=False)
        self.pools = pools.size().index.to_frame(index=False)
        self.pool_of_trip = pools.ngroup().to_numpy(np.int32)[day.trips["route"]]
        self._route_of_trip = day.trips["route"].to_numpy(np.int64)
        self._routes = len(day.routes)
        # Arrays by today's run have one more entry, which is that of a new run.
        self._ends = np.r_[today[:, [FIRST, LAST]], [[-2, -2]]]
        self.own_day = np.r_[day.runs["day"] == 0, True]
        self._seats = day.seats.to_numpy(np.int32)

        runs = day.runs.assign(run=day.runs.index, pool=self.pool_of_trip[day.runs["trip"]])
        blocked = runs[(runs["block"] != "") & (runs["day"] == 0)]
        previous = blocked.groupby(["pool", "block"])["run"].shift().dropna().astype(int)
        self._start = np.r_[today[:, START], 0]
        self._block = np.zeros(len(runs) + 1, int)  # 0: none
        self._block[blocked.index] = 1 + blocked.groupby(["pool", "block"]).ngroup()
        self._sizes = np.bincount(self._block)
        self._before = np.full(len(runs) + 1, -1)
        self._before[previous.index] = previous
        self._gap = np.r_[clock.leaves(today) - clock.ends(today)[self._before[:-1]], 0]
        in_block = np.isin(np.arange(len(runs) + 1), blocked.index)
        is_followed = np.isin(np.arange(len(runs) + 1), self._before)
        self._sealed = np.column_stack([in_block & (self._before < 0), in_block & ~is_followed])
        self._learn_layovers(today, len(day.stops))

    def _learn_layovers(self, today: np.ndarray, stops: int) -> None:
        """Where the agency runs straight on, or with little layover, a plan may too."""
        second = np.flatnonzero((self._before[:-1] >= 0) & (self._gap[:-1] >= 0))
        first = self._before[second]
        stop = self._clock.stop
        ends = np.column_stack([stop[today[first, LAST]], stop[today[second, FIRST]]])
        terminals = np.unique(ends)
        self._terminal = np.zeros(stops, np.int32)
        self._terminal[terminals] = 1 + np.arange(len(terminals))  # 0: any other stop
        self._usual = np.full((1 + len(terminals),) * 2, np.inf)
        np.minimum.at(self._usual, tuple(self._terminal[ends].T), self._gap[second])
        kinds = self._link_kinds(today[first], today[second])
        self._through = np.setdiff1d(kinds, kinds[~np.isin(second, self._seats[:, 1])])

    def _link_kinds(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """A number that two links share if they join the same routes at the same terminals."""
        route = self._route_of_trip
        routes = route[first[:, TRIP]] * self._routes + route[second[:, TRIP]]
        end = self._terminal[self._clock.stop[first[:, LAST]]]
        start = self._terminal[self._clock.stop[second[:, FIRST]]]
        return (routes * len(self._usual) + end) * len(self._usual) + start

    def layover_s(self, end: int, start: int) -> float:
        """The least time between a run that ends at one stop and the next, from another."""
        metres = np.linalg.norm(self._points[end] - self._points[start])
        return min(turnaround_s(metres), self._usual[self._terminal[end], self._terminal[start]])

    def _rows_of_today(self, runs: np.ndarray, end: int) -> np.ndarray:
        """By today's run: its row, if it still begins (`end` 0) or ends (1) where it does today."""
        same = (
            self._clock.model_call[runs[:, (FIRST, LAST)[end]]] == self._ends[runs[:, ORIGIN], end]
        )
        row_of = np.full(len(self._before), -1)
        row_of[runs[same, ORIGIN]] = np.flatnonzero(same)
        return row_of

    def _in_whole_block(self, runs: np.ndarray, same_ends: np.ndarray) -> np.ndarray:
        """By run: whether every trip of its block runs just as it does today."""
        block = self._block[runs[:, ORIGIN]]
        as_today = same_ends & (runs[:, START] == self._start[runs[:, ORIGIN]])
        return (np.bincount(block[as_today], minlength=len(self._sizes)) == self._sizes)[block]

    def blocks(self, runs: np.ndarray, wanted: np.ndarray | None = None) -> Blocks:
        """Of one day's own runs. A run follows the one `wanted`, where the agency links neither."""
        clock = self._clock
        origin = runs[:, ORIGIN]
        leaves = clock.leaves(runs)
        ends = clock.ends(runs)
        stops = clock.stop[runs[:, [FIRST, LAST]]]
        terminal = np.ascontiguousarray(self._terminal[stops])
        same_ends = clock.model_call[runs[:, [FIRST, LAST]]] == self._ends[origin]
        before = np.where(same_ends[:, 0], self._rows_of_today(runs, 1)[self._before[origin]], -1)
        # A re-timed run may take from a layover only what is spare.
        needed = np.minimum(self._usual[terminal[before, 1], terminal[:, 0]], self._gap[origin])
        before[leaves - ends[before] < needed] = -1
        sealed = self._sealed.take(origin, axis=0) & same_ends
        if wanted is not None:
            free = (before < 0) & ~np.isin(wanted, before) & ~(sealed[:, 0] & sealed[wanted, 1])
            before = np.where(free, wanted, before)
        begins_at, ends_at = self._points.take(stops.T, axis=0)
        pool = self.pool_of_trip[runs[:, TRIP]]
        line = runs[:, LINE].copy()
        whole = self._in_whole_block(
            runs, (runs[:, [FIRST, LAST]] == self._ends[origin]).all(axis=1)
        )
        return Blocks(
            *chain(
                leaves,
                ends,
                begins_at,
                ends_at,
                pool,
                line,
                before,
                sealed,
                whole,
                terminal,
                self._usual,
            )
        )

    def seats(self, runs: np.ndarray, blocks: Blocks | None) -> np.ndarray:
        """Pairs of rows that riders stay aboard between. `blocks` are those of the day's own runs.

        Today's through rides hold while their vehicle does. A link that is made up is one only
        between two routes, and at a terminal, where all of the agency's own links are. Two runs
        that are as today get none, or else a cut elsewhere could speed somebody up.
        """
        if not len(self._seats):
            return self._seats
        own = np.flatnonzero(self.own_day[runs[:, ORIGIN]])
        blocks = blocks or self.blocks(runs.take(own, axis=0))
        before = np.full(len(runs), -1)
        before[own] = np.r_[own, -1][blocks.before]
        first = self._rows_of_today(runs, 1)[self._seats[:, 0]]
        second = self._rows_of_today(runs, 0)[self._seats[:, 1]]
        in_time = self._clock.leaves(runs)[second] >= self._clock.ends(runs)[first]
        in_block = self._before[self._seats[:, 1]] == self._seats[:, 0]
        holds = (first >= 0) & (second >= 0) & in_time & (~in_block | (before[second] == first))
        made = np.setdiff1d(np.flatnonzero(before >= 0), second[holds], assume_unique=False)
        origin = runs[:, ORIGIN]
        as_today = (runs[:, START] == self._start[origin]) & (
            runs[:, [FIRST, LAST]] == self._ends[origin]
        ).all(axis=1)
        made = made[~(as_today[made] & as_today[before[made]])]
        made = made[np.isin(self._link_kinds(runs[before[made]], runs[made]), self._through)]
        made = made[self._clock.leaves(runs[made]) >= self._clock.ends(runs[before[made]])]
        return np.column_stack([np.r_[first[holds], before[made]], np.r_[second[holds], made]])

    def usage(self, runs: np.ndarray, blocks: Blocks) -> Usage:
        """Of one day's own runs."""
        pool = self.pool_of_trip[runs[:, TRIP]]
        pools = len(self.pools)
        leaves = self._clock.leaves(runs)
        ends = self._clock.ends(runs)
        out, back, owner = np.zeros((3, blocks.count), np.int32)
        out[:] = ends.max(initial=0)
        owner[blocks.number] = pool
        np.minimum.at(out, blocks.number, leaves)
        np.maximum.at(back, blocks.number, ends)
        seconds = [
            np.bincount(pool, ends - leaves, pools),
            np.bincount(owner, back - out, pools),
            np.bincount(owner, back - out + 2 * GARAGE_S, pools),
        ]
        in_service = under_way(leaves, ends, pool, pools)
        away = under_way(out - GARAGE_S, back + GARAGE_S, owner, pools)
        return Usage(np.array(seconds) / 3600, np.array([in_service, away]))

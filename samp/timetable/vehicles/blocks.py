"""Chain a day's runs into blocks, one for each time that a vehicle leaves the garage."""

import operator
from dataclasses import dataclass

import numpy as np

from samp.geodesy import on_sphere
from samp.service_day import ServiceDay
from samp.timetable.kernels.agency_links import AgencyBlocks, links_kept
from samp.timetable.kernels.chaining import chain, spells_of_blocks, turnaround_s, under_way
from samp.timetable.runs import FIRST, LAST, LINE, ORIGIN, START, TRIP, Clock
from samp.timetable.vehicles.garage import Garages, garage_seconds


@dataclass(frozen=True)
class Usage:
    """What a timetable takes, by pool: an agency's vehicles of one mode."""

    service_hours: np.ndarray
    hours_with_layover: np.ndarray
    paid_hours: np.ndarray  # with the runs to and from the garage too
    in_service: np.ndarray  # [pool, minute]: vehicles
    out_of_garage: np.ndarray
    blocks: int

    def __add__(self, other: "Usage") -> "Usage":
        return Usage(*map(operator.add, vars(self).values(), vars(other).values()))

    def __sub__(self, other: "Usage") -> "Usage":
        return Usage(*map(operator.sub, vars(self).values(), vars(other).values()))

    @property
    def most_in_service(self) -> int:
        """The vehicles of all pools that are in service at the busiest minute."""
        return int(self.in_service.sum(axis=0).max())

    @property
    def most_out_of_garage(self) -> int:
        """The most vehicles that are out of the garage at once."""
        return int(self.out_of_garage.sum(axis=0).max())


@dataclass(frozen=True)
class Blocks:
    """The block of each run, and the run before it."""

    number: np.ndarray
    before: np.ndarray  # the run that its vehicle makes before it, or -1

    @property
    def count(self) -> int:
        """How many blocks there are."""
        return int(self.number.max(initial=-1)) + 1


def _agency_blocks(
    day: ServiceDay, today: np.ndarray, clock: Clock, pool_of_trip: np.ndarray
) -> AgencyBlocks:
    runs = day.runs.assign(run=day.runs.index, pool=pool_of_trip[day.runs["trip"]])
    blocked = runs[(runs["block"] != "") & (runs["day"] == 0)]
    previous = blocked.groupby(["pool", "block"])["run"].shift().dropna().astype(int)
    block = np.zeros(len(runs) + 1, int)
    block[blocked.index] = 1 + blocked.groupby(["pool", "block"]).ngroup()
    before = np.full(len(runs) + 1, -1)
    before[previous.index] = previous
    is_followed = np.isin(np.arange(len(runs) + 1), before)
    return AgencyBlocks(
        start=np.r_[today[:, START], 0].astype(int),
        calls=np.ascontiguousarray(np.r_[today[:, [FIRST, LAST]], [[-2, -2]]], int),
        block=block,
        before=before,
        gap=np.r_[clock.leaves(today) - clock.ends(today)[before[:-1]], 0].astype(int),
        sealed=np.column_stack([(block > 0) & (before < 0), (block > 0) & ~is_followed]),
        sizes=np.bincount(block),
    )


class Depot:
    """Chains any plan's runs into blocks, and counts what they take.

    The agency's own blocks hold wherever a plan keeps two runs that follow each other.
    """

    def __init__(
        self, day: ServiceDay, today: np.ndarray, clock: Clock, garages: Garages = ()
    ) -> None:
        self._clock = clock
        self._points = on_sphere(day.stops["lon"], day.stops["lat"])
        self.garages = garages
        self._garage_s = garage_seconds(self._points, garages)
        pools = day.routes.groupby(["feed", "agency", "mode"], sort=False)
        self.pools = pools.size().index.to_frame(index=False)
        self._pool_count = len(self.pools)
        self.pool_of_trip = pools.ngroup().to_numpy(np.int32)[day.trips["route"]]
        self._route_of_trip = day.trips["route"].to_numpy(np.int64)
        self._routes = len(day.routes)
        self.is_of_day = np.r_[day.runs["day"] == 0, True]  # by today's run, and then for a new one
        self._seats = day.seats.to_numpy(np.int32)
        self._agency = _agency_blocks(day, today, clock, self.pool_of_trip)
        self._learn_layovers(today, len(day.stops))

    def _learn_layovers(self, today: np.ndarray, stops: int) -> None:
        """Where the agency runs straight on, or with little layover, a plan may too."""
        agency = self._agency
        second = np.flatnonzero((agency.before[:-1] >= 0) & (agency.gap[:-1] >= 0))
        first = agency.before[second]
        stop = self._clock.stop
        ends = np.column_stack([stop[today[first, LAST]], stop[today[second, FIRST]]])
        terminals = np.unique(ends)
        self._terminal = np.zeros(stops, np.int32)
        self._terminal[terminals] = 1 + np.arange(len(terminals))  # 0: any other stop
        self._usual = np.full((1 + len(terminals),) * 2, np.inf)
        np.minimum.at(self._usual, tuple(self._terminal[ends].T), agency.gap[second])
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
            self._clock.model_call[runs[:, (FIRST, LAST)[end]]]
            == self._agency.calls[runs[:, ORIGIN], end]
        )
        row_of = np.full(len(self._agency.before), -1)
        row_of[runs[same, ORIGIN]] = np.flatnonzero(same)
        return row_of

    def blocks(self, runs: np.ndarray, wanted: np.ndarray | None = None) -> Blocks:
        """Block a day's runs. One follows the run `wanted`, where the agency links neither."""
        clock = self._clock
        times = clock.leaves(runs), clock.ends(runs)
        stops = clock.stop.take(runs[:, FIRST : LAST + 1])
        layovers = self._terminal.take(stops), self._usual
        before, sealed, whole = links_kept(runs, *times, *layovers, clock.model_call, self._agency)
        if wanted is not None:
            free = (before < 0) & ~np.isin(wanted, before) & ~(sealed[:, 0] & sealed[wanted, 1])
            before = np.where(free, wanted, before)
        places = self._points.take(stops.T, axis=0)
        owners = self.pool_of_trip.take(runs[:, TRIP]), runs[:, LINE].copy()
        return Blocks(*chain(*times, *places, *owners, before, sealed, whole, *layovers))

    def seats(self, runs: np.ndarray, blocks: Blocks | None) -> np.ndarray:
        """Pairs of rows that riders stay aboard between. `blocks` are those of the day's own runs.

        Today's through rides hold while their vehicle does. A link that is made up is one only
        between two routes, and at a terminal, where all of the agency's own links are. Two runs
        that are as today get none, or else a cut elsewhere could speed somebody up.
        """
        if not len(self._seats):
            return self._seats
        todays = np.flatnonzero(self.is_of_day[runs[:, ORIGIN]])
        blocks = blocks or self.blocks(runs.take(todays, axis=0))
        before = np.full(len(runs), -1)
        before[todays] = np.r_[todays, -1][blocks.before]
        first = self._rows_of_today(runs, 1)[self._seats[:, 0]]
        second = self._rows_of_today(runs, 0)[self._seats[:, 1]]
        in_time = self._clock.leaves(runs)[second] >= self._clock.ends(runs)[first]
        in_block = self._agency.before[self._seats[:, 1]] == self._seats[:, 0]
        holds = (first >= 0) & (second >= 0) & in_time & (~in_block | (before[second] == first))
        made = np.setdiff1d(np.flatnonzero(before >= 0), second[holds], assume_unique=False)
        origin = runs[:, ORIGIN]
        as_today = (runs[:, START] == self._agency.start[origin]) & (
            runs[:, [FIRST, LAST]] == self._agency.calls[origin]
        ).all(axis=1)
        made = made[~(as_today[made] & as_today[before[made]])]
        made = made[np.isin(self._link_kinds(runs[before[made]], runs[made]), self._through)]
        made = made[self._clock.leaves(runs[made]) >= self._clock.ends(runs[before[made]])]
        return np.column_stack([np.r_[first[holds], before[made]], np.r_[second[holds], made]])

    def usage(self, runs: np.ndarray, blocks: Blocks) -> Usage:
        """The hours and the vehicles that a day's own runs take."""
        pool = self.pool_of_trip.take(runs[:, TRIP])
        pools = self._pool_count
        leaves = self._clock.leaves(runs)
        ends = self._clock.ends(runs)
        out, back, owner = spells_of_blocks(blocks.number, leaves, ends, pool)
        garage_s = self._garage_s.take(self._clock.stop.take(runs[:, FIRST : LAST + 1]))
        from_garage = leaves - garage_s[:, 0], ends + garage_s[:, 1]
        pulls_out, pulls_in, _ = spells_of_blocks(blocks.number, *from_garage, pool)
        return Usage(
            service_hours=np.bincount(pool, ends - leaves, pools) / 3600,
            hours_with_layover=np.bincount(owner, back - out, pools) / 3600,
            paid_hours=np.bincount(owner, pulls_in - pulls_out, pools) / 3600,
            in_service=under_way(leaves, ends, pool, pools),
            out_of_garage=under_way(pulls_out, pulls_in, owner, pools),
            blocks=len(out),
        )

"""Door-to-door times between two sets of places, for every minute of a window."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from samp.compute.threads import Threads
from samp.routing.interchanges import Interchanges, as_links, at_nodes, transfer_lists
from samp.routing.kernels import doors
from samp.routing.kernels.clocks import MOST_LANES, NEVER, WIDTHS, Width
from samp.routing.kernels.riding import HOPS, READY, RIDE, TRAVELLER, Travellers, follow
from samp.routing.kernels.scan import CALL, LEAVES, RUN, Calls, Profiles, Runs, scan, sorted_rides
from samp.routing.kernels.transfer_lists import Transfers
from samp.service_day import ServiceDay

_MOST_MINUTES = 720  # of one scan: with the longest trip after it, what 16 bits of seconds hold
_MOST_CELLS = 4_000_000  # times held at once for percentiles


@dataclass(frozen=True)
class Schedule:
    """A timetable as a scan takes it: what moves, and how one changes between it."""

    calls: Calls
    runs: Runs
    transfers: Transfers


@dataclass(frozen=True)
class Departures:
    """A timetable's runs, each making the calls `first` to `last`."""

    first: np.ndarray
    last: np.ndarray
    start: np.ndarray
    headway_s: np.ndarray  # above 0 for a run with no time that a rider can count on
    seats: np.ndarray  # a row (from, to) for each pair that riders may stay aboard between


def runs_of(departures: Departures, backwards_over: int | None = None) -> Runs:
    """Departures as a scan's runs; in reverse time if `backwards_over` gives the count of calls.

    A rider waits half a headway for a run that has no set time, whenever they come. So it stands
    as one run for each minute of its headway, each of which arrives that much later.
    """
    count = len(departures.first)
    more = np.maximum(departures.headway_s // 60 - 1, 0)
    repeated = np.repeat(np.arange(count), more)
    owner = np.r_[np.arange(count), repeated]
    minute = np.r_[
        np.zeros(count, int), 1 + np.arange(len(repeated)) - np.searchsorted(repeated, repeated)
    ]
    delay = np.maximum(
        departures.headway_s[owner] // 2 - 30, 0
    )  # 30 s go by before the next minute
    first = departures.first[owner]
    last = departures.last[owner]
    start = departures.start[owner] + 60 * minute
    seats = departures.seats
    if backwards_over is not None:
        first, last = backwards_over - 1 - last, backwards_over - 1 - first
        start = -start - delay
        seats = seats[:, ::-1]
    seats = seats[np.argsort(seats[:, 0], kind="stable")]
    onward_start = np.searchsorted(seats[:, 0], np.arange(len(owner) + 1))
    columns = first, last, start, onward_start, seats[:, 1], delay, owner
    return Runs(*(np.ascontiguousarray(column, np.int32) for column in columns))


def schedule_of(day: ServiceDay, transfers: Interchanges, backwards: bool = False) -> Schedule:
    """A day's schedule. `backwards` reverses time, so that leaving at `-t` is arriving by `t`."""
    node = transfers.of_call
    links = transfers.links
    arrival, departure = (
        day.calls[time].to_numpy(np.int32, copy=True) for time in ("arrival", "departure")
    )
    board, alight = (np.where(day.calls[may], node, -1) for may in ("board", "alight"))
    first, last = (day.trips[end].to_numpy()[day.runs["trip"]] for end in ("first", "last"))
    start, headway_s = (day.runs[column].to_numpy() for column in ("start", "headway_s"))
    departures = Departures(first, last, start, headway_s, day.seats.to_numpy(np.int32))
    calls = Calls(arrival, departure, board, alight)
    if backwards:
        calls = Calls(*(part[::-1].copy() for part in (-departure, -arrival, alight, board)))
        node = node[::-1]
        links = links.rename(columns={"tail": "head", "head": "tail"})
    lists = transfer_lists(as_links(links, len(transfers.nodes)), node)
    return Schedule(calls, runs_of(departures, len(node) if backwards else None), lists)


class Trips(NamedTuple):
    """Travellers who each set out at a minute, and take the quickest way."""

    origin: np.ndarray
    destination: np.ndarray
    minute: np.ndarray


class Legs(NamedTuple):
    """Each time that a traveller boards a vehicle. One traveller's legs stand in order."""

    traveller: np.ndarray
    run: np.ndarray  # of the timetable
    call: np.ndarray  # at which it is boarded
    stop: np.ndarray  # the node
    ready: np.ndarray  # when the traveller is there, in seconds since midnight
    leaves: np.ndarray  # when the vehicle does
    hops: np.ndarray
    waiting_s: np.ndarray  # with the half headway that a run with no set time costs
    riding_s: np.ndarray


@dataclass(frozen=True)
class Loads:
    """Where some travellers ride."""

    hop_start: np.ndarray  # by run of the timetable, and one more: its first hop
    aboard: np.ndarray  # by hop
    legs: Legs
    seconds: np.ndarray  # by traveller

    @property
    def peak(self) -> np.ndarray:
        """By run: the most travellers aboard at once."""
        return np.maximum.reduceat(np.r_[self.aboard, 0], self.hop_start[:-1])

    @property
    def first_run(self) -> np.ndarray:
        """By traveller: the first run boarded; -1 for one who walks or stays at home."""
        riders, first_leg = np.unique(self.legs.traveller, return_index=True)
        runs = np.full(len(self.seconds), -1)
        runs[riders] = self.legs.run[first_leg]
        return runs


@dataclass(frozen=True)
class Block:
    """The destinations that share a scan, one to a lane."""

    columns: slice
    egress: np.ndarray  # [node, lane]
    on_foot: np.ndarray  # [origin, lane]
    width: Width

    @property
    def size(self) -> int:
        """How many destinations the block has."""
        return self.columns.stop - self.columns.start

    def scan(self, schedule: Schedule, rides: np.ndarray) -> Profiles:
        """The profiles of every node, to this block's destinations."""
        return scan(
            rides, schedule.calls, schedule.runs, schedule.transfers, self.egress, self.width
        )

    def travellers(self, trips: Trips, span: range) -> tuple[np.ndarray, Travellers]:
        """The travellers who leave in a span for these destinations, and their rows of `trips`."""
        lane = trips.destination - self.columns.start
        in_span = (trips.minute >= span.start) & (trips.minute < span.stop)
        rows = np.flatnonzero((lane >= 0) & (lane < self.size) & in_span)
        minute = (trips.minute[rows] - span.start).astype(np.int16)  # which sorts fastest
        rows = rows[np.argsort(minute, kind="stable")]
        leaves = 60 * (trips.minute[rows] - span.start)
        return rows, Travellers(trips.origin[rows], lane[rows], leaves)


def _lanes(walks: pd.DataFrame, rows: int, columns: slice, lanes: int) -> np.ndarray:
    walks = walks[walks["tail"].between(columns.start, columns.stop - 1)]
    seconds = np.full((rows, lanes), NEVER, np.uint16)
    seconds[walks["head"], walks["tail"] - columns.start] = walks["seconds"].clip(upper=NEVER)
    return seconds


class Router:
    """Times trips from origins to destinations. One that takes over `longest_s` is not made.

    `access` leads from origins to stops, `egress` from destinations to stops, and `on_foot` from
    destinations to origins; each has `tail`, `head` and `seconds`.
    """

    def __init__(
        self,
        nodes: pd.DataFrame,
        access: pd.DataFrame,
        egress: pd.DataFrame,
        on_foot: pd.DataFrame,
        longest_s: int,
        sharing: tuple[int, int] = (1, 1),
    ) -> None:
        """So many origins in a row, and destinations, are `sharing` one mean in `total_seconds`."""
        self.sharing = sharing
        # Every place has a walk to a stop.
        self.shape = shape = int(access["tail"].max()) + 1, int(egress["tail"].max()) + 1
        self.longest_s = longest_s
        self.access = as_links(at_nodes(access, nodes, "head"), shape[0])
        egress = at_nodes(egress, nodes, "head")
        self.blocks = list[Block]()
        for first in range(0, shape[1], MOST_LANES):
            columns = slice(first, min(first + MOST_LANES, shape[1]))
            width = next(width for width in WIDTHS if len(width) >= columns.stop - first)
            walks = [
                _lanes(w, n, columns, len(width))
                for w, n in ((egress, len(nodes)), (on_foot, shape[0]))
            ]
            self.blocks.append(Block(columns, walks[0], walks[1], width))

    def length_s(self, minutes: range) -> int:
        """The time from the first of some minutes until the longest trip from them has ended."""
        return 60 * (len(minutes) - 1) + self.longest_s

    def rides(self, schedule: Schedule, minutes: range) -> np.ndarray:
        """The rides that a trip which starts in these minutes may use."""
        begin = 60 * minutes.start
        return sorted_rides(schedule.calls, schedule.runs, begin, self.length_s(minutes))

    def total_seconds(self, schedule: Schedule, edges: np.ndarray, threads: Threads) -> np.ndarray:
        """`[origin, destination, period]`: the sum over a period's minutes of the trip's seconds.

        `edges` are the minutes between the periods, and at either end. A trip that is not made
        counts as the longest one.
        """
        window = range(edges[0], edges[-1])
        spans = spans_of(window, threads.count // len(self.blocks))

        def add_up(task: tuple[Block, int]) -> np.ndarray:
            block, span = task
            period = np.searchsorted(edges, np.arange(spans[span].start, spans[span].stop), "right")
            profiles = block.scan(schedule, self.rides(schedule, spans[span]))
            return doors.totals(
                profiles,
                self.access,
                block.on_foot,
                period - 1,
                len(edges) - 1,
                self.longest_s,
                block.width,
            )

        tasks = [(block, span) for block in self.blocks for span in range(len(spans))]
        totals = np.zeros((*self.shape, len(edges) - 1), np.uint32)
        for (block, _), sums in zip(tasks, threads.map(add_up, tasks), strict=True):
            totals[:, block.columns] += sums[:, :, : block.size].transpose(0, 2, 1)
        if self.sharing == (1, 1):
            return totals
        by_period = mean_of_homes(np.moveaxis(totals, 2, 0), self.sharing)
        return np.ascontiguousarray(np.rint(np.moveaxis(by_period, 0, 2)), np.uint32)

    def _loads_in(
        self, schedule: Schedule, trips: Trips, block: Block, span: range, hop_start: np.ndarray
    ) -> Loads:
        """Of the travellers who leave in one span, for one block's destinations."""
        runs = schedule.runs
        rows, travellers = block.travellers(trips, span)
        rides = self.rides(schedule, span)
        riding = np.empty((len(rides), len(block.width)), np.uint16)
        moving = schedule.calls, runs, schedule.transfers
        profiles = scan(rides, *moving, block.egress, block.width, riding)
        walks = self.access, block.egress, block.on_foot
        seconds = np.zeros(len(trips.minute), int)
        aboard, legs, seconds[rows] = follow(
            travellers, rides, riding, profiles, *moving, *walks, self.longest_s
        )
        run = runs.owner[rides[:, RUN]]
        hop = hop_start[run] + rides[:, CALL] - runs.first[run]
        first = rides[legs[:, RIDE]]
        calls = schedule.calls
        boarded = Legs(
            traveller=rows[legs[:, TRAVELLER]],
            run=run[legs[:, RIDE]],
            call=first[:, CALL],
            stop=calls.board[first[:, CALL]],
            ready=legs[:, READY] + 60 * span.start,
            leaves=first[:, LEAVES] + 60 * span.start,
            hops=legs[:, HOPS],
            waiting_s=first[:, LEAVES] - legs[:, READY] + runs.delay[first[:, RUN]],
            riding_s=calls.arrival[first[:, CALL] + legs[:, HOPS]]
            - calls.departure[first[:, CALL]],
        )
        return Loads(hop_start, np.bincount(hop, aboard, hop_start[-1]), boarded, seconds)

    def loads(self, schedule: Schedule, trips: Trips, threads: Threads) -> Loads:
        """Where some travellers ride, and how long each takes."""
        runs = schedule.runs
        of_timetable = slice(runs.owner.max(initial=-1) + 1)
        hop_start = np.r_[0, np.cumsum(runs.last[of_timetable] - runs.first[of_timetable])]
        tasks = [(block, span) for block in self.blocks for span in travellers_spans(trips)]
        parts = threads.map(lambda task: self._loads_in(schedule, trips, *task, hop_start), tasks)
        return Loads(
            hop_start,
            aboard=np.sum([part.aboard for part in parts], axis=0),
            legs=Legs(*map(np.concatenate, zip(*(part.legs for part in parts), strict=True))),
            seconds=np.sum([part.seconds for part in parts], axis=0),
        )

    def each_minute(
        self,
        schedule: Schedule,
        window: range,
        take: Callable[[slice, slice, np.ndarray], None],
        threads: Threads,
    ) -> None:
        """Hand `take` the trips piece by piece: origins, destinations, and their seconds as
        `[origin, destination, minute]`, which are `NEVER` where no trip is made."""
        spans = spans_of(window, 1)
        rides = [self.rides(schedule, minutes) for minutes in spans]

        def route(block: Block) -> None:
            scans = [block.scan(schedule, in_span) for in_span in rides]
            batch = max(_MOST_CELLS // (len(window) * len(block.width)), 1)
            for first in range(0, self.shape[0], batch):
                origins = np.arange(first, min(first + batch, self.shape[0]))
                parts = [
                    doors.every_minute(
                        profiles, self.access, origins, block.on_foot, len(minutes), block.width
                    )
                    for profiles, minutes in zip(scans, spans, strict=True)
                ]
                seconds = (
                    np.concatenate(parts, axis=1)[:, :, : block.size].transpose(0, 2, 1).copy()
                )
                seconds[seconds > self.longest_s] = NEVER
                take(slice(first, first + len(origins)), block.columns, seconds)

        threads.map(route, self.blocks)


def spans_of(window: range, parts: int) -> list[range]:
    """Split a window into at least so many parts, each short enough for one scan."""
    parts = min(max(parts, -(-len(window) // _MOST_MINUTES)), len(window))
    cuts = [window.start + len(window) * part // parts for part in range(parts + 1)]
    return [range(begin, end) for begin, end in pairwise(cuts)]


def travellers_spans(trips: Trips) -> list[range]:
    """The parts of the day in which travellers are followed.

    Always as many, since the end of one can decide between two equally quick trips.
    """
    return spans_of(range(trips.minute.min(), trips.minute.max() + 1), 2)


def mean_of_homes(values: np.ndarray, sharing: tuple[int, int]) -> np.ndarray:
    """The means by `[case, origin, destination]`, where so many of each stand for one place."""
    origins, destinations = sharing
    shape = len(values), values.shape[1] // origins, origins, -1, destinations
    return values if sharing == (1, 1) else values.reshape(shape).mean(axis=(2, 4))

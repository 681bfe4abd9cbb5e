"""Door-to-door times between two sets of places, for every minute of a window."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from samp.compute.threads import Threads
from samp.routing.interchanges import Interchanges, as_links, at_nodes, change_lists
from samp.routing.kernels import doors
from samp.routing.kernels.clocks import NEVER, WIDTHS, Width
from samp.routing.kernels.riding import Travellers, follow
from samp.routing.kernels.scan import CALL, RUN, Calls, Changes, Profiles, Runs, scan, sorted_rides
from samp.service_day import ServiceDay

_MOST_MINUTES = 720  # of one scan: with the longest trip after it, what 16 bits of seconds hold
_MOST_CELLS = 4_000_000  # times held at once for percentiles


@dataclass(frozen=True)
class Schedule:
    """What moves, and how one changes between it."""

    calls: Calls
    runs: Runs
    changes: Changes


@dataclass(frozen=True)
class Departures:
    """A timetable's runs, each making the calls `first` to `last`."""

    first: np.ndarray
    last: np.ndarray
    start: np.ndarray
    headway_s: np.ndarray  # above 0 for a run with no time that a rider can count on
    seats: np.ndarray  # a row (from, to) for each pair that riders may stay aboard between


def runs_of(departures: Departures, backwards_over: int | None = None) -> Runs:
    """With time in reverse, if `backwards_over` gives the number of calls that there are.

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


def schedule_of(day: ServiceDay, changes: Interchanges, backwards: bool = False) -> Schedule:
    """`backwards` runs time in reverse, so that leaving at `-t` means arriving by `t`."""
    node = changes.of_call
    links = changes.links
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
    lists = change_lists(as_links(links, len(changes.nodes)), node)
    return Schedule(calls, runs_of(departures, len(node) if backwards else None), lists)


@dataclass(frozen=True)
class Loads:
    """Where some travellers ride."""

    hop_start: np.ndarray  # by run of the timetable, and one more: its first hop
    aboard: np.ndarray  # by hop
    first_run: np.ndarray  # by traveller; -1 for one who walks or stays at home
    seconds: np.ndarray  # by traveller

    @property
    def peak(self) -> np.ndarray:
        """By run: the most travellers aboard at once."""
        return np.maximum.reduceat(np.r_[self.aboard, 0], self.hop_start[:-1])


@dataclass(frozen=True)
class _Block:
    """The destinations that share a scan, one to a lane."""

    columns: slice
    egress: np.ndarray  # [node, lane]
    on_foot: np.ndarray  # [origin, lane]
    width: Width

    @property
    def size(self) -> int:
        return self.columns.stop - self.columns.start


def _lanes(walks: pd.DataFrame, rows: int, columns: slice, lanes: int) -> np.ndarray:
    walks = walks[walks["tail"].between(columns.start, columns.stop - 1)]
    seconds = np.full((rows, lanes), NEVER, np.uint16)
    seconds[walks["head"], walks["tail"] - columns.start] = walks["seconds"].clip(upper=NEVER)
    return seconds


class Router:
    """Trips from origins to destinations. A trip that takes over `longest_s` is not made.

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
        self._sharing = sharing
        # Every place has a walk to a stop.
        self.shape = shape = int(access["tail"].max()) + 1, int(egress["tail"].max()) + 1
        self.longest_s = longest_s
        self._access = as_links(at_nodes(access, nodes, "head"), shape[0])
        egress = at_nodes(egress, nodes, "head")
        self._blocks = list[_Block]()
        for first in range(0, shape[1], len(WIDTHS[-1])):
            columns = slice(first, min(first + len(WIDTHS[-1]), shape[1]))
            width = next(width for width in WIDTHS if len(width) >= columns.stop - first)
            walks = [
                _lanes(w, n, columns, len(width))
                for w, n in ((egress, len(nodes)), (on_foot, shape[0]))
            ]
            self._blocks.append(_Block(columns, walks[0], walks[1], width))

    def _rides(self, schedule: Schedule, minutes: range) -> np.ndarray:
        length = 60 * (len(minutes) - 1) + self.longest_s
        return sorted_rides(schedule.calls, schedule.runs, 60 * minutes.start, length)

    @staticmethod
    def _scan(schedule: Schedule, rides: np.ndarray, block: _Block) -> Profiles:
        return scan(
            rides, schedule.calls, schedule.runs, schedule.changes, block.egress, block.width
        )

    def total_seconds(self, schedule: Schedule, edges: np.ndarray, threads: Threads) -> np.ndarray:
        """`[origin, destination, period]`: the sum over a period's minutes of the trip's seconds.

        `edges` are the minutes between the periods, and at either end. A trip that is not made
        counts as the longest one.
        """
        window = range(edges[0], edges[-1])
        spans = _split(window, threads.count // len(self._blocks))

        def add_up(task: tuple[_Block, int]) -> np.ndarray:
            block, span = task
            period = np.searchsorted(edges, np.arange(spans[span].start, spans[span].stop), "right")
            profiles = self._scan(schedule, self._rides(schedule, spans[span]), block)
            return doors.totals(
                profiles,
                self._access,
                block.on_foot,
                period - 1,
                len(edges) - 1,
                self.longest_s,
                block.width,
            )

        tasks = [(block, span) for block in self._blocks for span in range(len(spans))]
        totals = np.zeros((*self.shape, len(edges) - 1), np.uint32)
        for (block, _), sums in zip(tasks, threads.map(add_up, tasks), strict=True):
            totals[:, block.columns] += sums[:, :, : block.size].transpose(0, 2, 1)
        if self._sharing == (1, 1):
            return totals
        origins, destinations = self._sharing
        shared = totals.reshape(len(totals) // origins, origins, -1, destinations, len(edges) - 1)
        return np.rint(shared.mean(axis=(1, 3))).astype(np.uint32)

    def loads(
        self,
        schedule: Schedule,
        origin: np.ndarray,
        destination: np.ndarray,
        minute: np.ndarray,
        threads: Threads,
    ) -> Loads:
        """Of travellers who each set out at a minute, and take the quickest way."""
        runs = schedule.runs
        own = slice(runs.owner.max(initial=-1) + 1)
        hop_start = np.r_[0, np.cumsum(runs.last[own] - runs.first[own])]
        first_run = np.full(len(minute), -1)
        seconds = np.zeros(len(minute), int)

        def count(task: tuple[_Block, range]) -> np.ndarray:
            block, span = task
            lane = destination - block.columns.start
            chosen = (
                (lane >= 0) & (lane < block.size) & (minute >= span.start) & (minute < span.stop)
            )
            travellers = Travellers(
                origin[chosen], lane[chosen], 60 * (minute[chosen] - span.start)
            )
            rides = self._rides(schedule, span)
            riding = np.empty((len(rides), len(block.width)), np.uint16)
            moving = schedule.calls, runs, schedule.changes
            profiles = scan(rides, *moving, block.egress, block.width, riding)
            walks = self._access, block.egress, block.on_foot
            aboard, first, seconds[chosen] = follow(
                travellers, rides, riding, profiles, *moving, *walks, self.longest_s
            )
            run = runs.owner[rides[:, RUN]]
            first_run[chosen] = np.r_[run, -1][first]
            return np.bincount(
                hop_start[run] + rides[:, CALL] - runs.first[run], aboard, hop_start[-1]
            )

        # Always as many spans, since the end of one can decide between two equally quick trips.
        spans = _split(range(minute.min(), minute.max() + 1), 2)
        tasks = [(block, span) for block in self._blocks for span in spans]
        return Loads(hop_start, np.sum(threads.map(count, tasks), axis=0), first_run, seconds)

    def each_minute(
        self,
        schedule: Schedule,
        window: range,
        take: Callable[[slice, slice, np.ndarray], None],
        threads: Threads,
    ) -> None:
        """Hand `take` the trips piece by piece: origins, destinations, and their seconds as
        `[origin, destination, minute]`, which are `NEVER` where no trip is made."""
        spans = _split(window, 1)
        rides = [self._rides(schedule, minutes) for minutes in spans]

        def route(block: _Block) -> None:
            scans = [self._scan(schedule, own, block) for own in rides]
            batch = max(_MOST_CELLS // (len(window) * len(block.width)), 1)
            for first in range(0, self.shape[0], batch):
                origins = np.arange(first, min(first + batch, self.shape[0]))
                parts = [
                    doors.every_minute(
                        profiles, self._access, origins, block.on_foot, len(minutes), block.width
                    )
                    for profiles, minutes in zip(scans, spans, strict=True)
                ]
                seconds = (
                    np.concatenate(parts, axis=1)[:, :, : block.size].transpose(0, 2, 1).copy()
                )
                seconds[seconds > self.longest_s] = NEVER
                take(slice(first, first + len(origins)), block.columns, seconds)

        threads.map(route, self._blocks)


def _split(window: range, parts: int) -> list[range]:
    parts = min(max(parts, -(-len(window) // _MOST_MINUTES)), len(window))
    cuts = [window.start + len(window) * part // parts for part in range(parts + 1)]
    return [range(begin, end) for begin, end in pairwise(cuts)]

"""Time any timetable of one line without routing it, from scans that leave the line out.

The result is that of a full scan, but for trips that would ride the line twice.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from samp.compute.threads import Threads
from samp.routing.kernels import doors
from samp.routing.kernels.clocks import NEVER
from samp.routing.kernels.joining import (
    catches,
    fill_from_aboard,
    hop_starts,
    seconds_saved,
    time_index,
)
from samp.routing.kernels.reboarding import Waiting, departure_keys, reboard
from samp.routing.kernels.riding import trip_seconds
from samp.routing.kernels.scan import Profiles, Runs, new_clocks, sorted_rides
from samp.routing.router import (
    Block,
    Departures,
    Legs,
    Router,
    Schedule,
    Trips,
    mean_of_homes,
    runs_of,
    spans_of,
    travellers_spans,
)


class Timetables(NamedTuple):
    """Several timetables of one line. A run that some of them share is listed once."""

    departures: Departures
    has_run: np.ndarray  # [timetable, run]


@dataclass(frozen=True)
class _Scan:
    """The way on from every stop to one block's destinations, in one stretch of time."""

    schedule: Schedule
    block: Block
    profiles: Profiles
    index: np.ndarray
    begin_s: int
    length_s: int

    def from_aboard(self, runs: Runs) -> np.ndarray:
        """`[hop, lane]`: the best arrival of a rider who is aboard."""
        starts = hop_starts(runs)
        arrival = new_clocks(starts[-1], len(self.block.width))
        moving = self.schedule.calls, runs, self.schedule.transfers
        way_on = self.profiles, self.index, self.block.egress
        stretch = self.begin_s, self.length_s
        fill_from_aboard(arrival, starts, *moving, *way_on, *stretch, self.block.width)
        return arrival


def _scans(router: Router, schedule: Schedule, span: range, reverse: bool = False) -> list[_Scan]:
    """Of all the time that the trips which start in a span may take."""
    length_s = router.length_s(span)
    begin_s = -60 * span.start - length_s if reverse else 60 * span.start
    rides = sorted_rides(schedule.calls, schedule.runs, begin_s, length_s)
    scans = []
    for block in router.blocks:
        profiles = block.scan(schedule, rides)
        scans.append(_Scan(schedule, block, profiles, time_index(profiles), begin_s, length_s))
    return scans


class _Join:
    """The trips that start in one span of minutes."""

    def __init__(
        self,
        ahead: Router,
        behind: Router,
        forwards: Schedule,
        backwards: Schedule,
        span: range,
        threads: Threads,
    ) -> None:
        self._span = span
        self._shape = ahead.shape
        ways = [(ahead, forwards, span, False), (behind, backwards, span, True)]
        self._ahead, self._behind = threads.map(lambda way: _scans(*way), ways)
        origins = np.arange(ahead.shape[0])
        self._without = []
        for scan in self._ahead:
            on_foot = np.minimum(scan.block.on_foot, ahead.longest_s)  # so no trip is longer
            self._without.append(
                doors.every_minute(
                    scan.profiles, ahead.access, origins, on_foot, len(span), scan.block.width
                )
            )

    def _in_lanes(self, minutes: np.ndarray, origins: slice, block: Block) -> np.ndarray:
        part = (minutes[origins, block.columns] - self._span.start).clip(0, len(self._span))
        lanes = np.zeros((len(part), len(block.width)), np.uint16)
        lanes[:, : block.size] = part
        return lanes

    def seconds_saved(
        self, forwards: Runs, backwards: Runs, has_run: np.ndarray, hours: list[np.ndarray]
    ) -> np.ndarray:
        """The seconds that each timetable saves each origin, to each destination."""
        saved = np.empty((len(has_run), *self._shape), np.uint32)
        starts = hop_starts(forwards)
        leaving = [(scan.block.columns, scan.from_aboard(backwards)) for scan in self._behind]
        for scan, without in zip(self._ahead, self._without, strict=True):
            block = scan.block
            arrival = scan.from_aboard(forwards)
            for origins, before_end in leaving:
                trips = without[origins]
                found = catches(starts, arrival, before_end, trips, scan.length_s, block.width)
                opens, closes = (self._in_lanes(minutes, origins, block) for minutes in hours)
                lanes = seconds_saved(has_run, found, arrival, trips, opens, closes, block.width)
                saved[:, origins, block.columns] = lanes[..., : block.size]
        return saved


class TripPrices:
    """What a line's runs are worth to the trips from some origins to some destinations."""

    def __init__(
        self,
        ahead: Router,
        behind: Router,
        forwards: Schedule,
        backwards: Schedule,
        opens: np.ndarray,
        closes: np.ndarray,
        threads: Threads,
    ) -> None:
        """`ahead` routes the trips, and `behind` those the other way. Both schedules leave the
        line out. `opens[origin, destination]` and `closes` are when a trip may start."""
        self._hours = [np.broadcast_to(minutes, ahead.shape) for minutes in (opens, closes)]
        self._calls = len(forwards.calls.arrival)
        self._sharing = ahead.sharing
        spans = spans_of(range(opens.min(), closes.max()), 1)
        self._joins = [_Join(ahead, behind, forwards, backwards, span, threads) for span in spans]

    def minutes_saved(self, timetables: Timetables) -> np.ndarray:
        """`[timetable, origin, destination]`: on the mean trip, against having no such line."""
        forwards = runs_of(timetables.departures)
        backwards = runs_of(timetables.departures, self._calls)
        has_run = np.ascontiguousarray(timetables.has_run[:, forwards.owner])
        seconds = sum(
            join.seconds_saved(forwards, backwards, has_run, self._hours) for join in self._joins
        )
        opens, closes = self._hours
        return mean_of_homes(seconds / (60 * (closes - opens)), self._sharing)


class Reboarded(NamedTuple):
    """How a line's travellers fare on each of some timetables."""

    seconds: np.ndarray  # [timetable, leg]: door to door
    peak: np.ndarray  # [timetable, run]: the most travellers aboard at once


class RiderPrices:
    """What a line's runs are worth to those who ride it today.

    Each comes to the same stop at the same time as today, or else does without the line.
    """

    def __init__(self, router: Router, schedule: Schedule, trips: Trips, threads: Threads) -> None:
        """The `schedule` leaves the line out."""
        self._router = router
        self._trips = trips
        spans = travellers_spans(trips)
        scans = threads.map(lambda span: _scans(router, schedule, span), spans)
        self._scans = [(span, scan) for span, of in zip(spans, scans, strict=True) for scan in of]

    def at_stops(self, legs: Legs, seconds: np.ndarray, today: Timetables) -> "LineRiders":
        """Some travellers at their stops, from their `legs` on the line and trips' `seconds`.

        The join cannot follow one who rides the line twice, or stays aboard for another. Such a
        traveller is taken to need as long as today from boarding on.
        """
        queues = self._queues(legs)
        is_lost = LineRiders(queues).on(today).seconds[0] > seconds
        arrives = 60 * self._trips.minute[legs.traveller] + seconds
        longest = np.where(is_lost, arrives - legs.leaves, NEVER)
        for queue in queues:
            queue.waiting.longest[:] = longest[queue.legs]
        return LineRiders(queues)

    def _queues(self, legs: Legs) -> list["_Queue"]:
        router = self._router
        trips = Trips(*(part[legs.traveller] for part in self._trips))
        queues = []
        for span, scan in self._scans:
            rows, travellers = scan.block.travellers(trips, span)
            walks = router.access, scan.block.on_foot
            without = trip_seconds(travellers, scan.profiles, *walks, router.longest_s)
            order = np.lexsort((legs.ready[rows], legs.stop[rows]))
            rows = rows[order]
            waiting = Waiting(
                stop=legs.stop[rows],
                ready=(legs.ready[rows] - scan.begin_s).astype(np.int32),
                lane=travellers.lane[order],
                hops=legs.hops[rows],
                otherwise=(travellers.leaves + without)[order],
                longest=np.full(len(rows), NEVER),
            )
            queues.append(_Queue(scan, rows, travellers.leaves[order], waiting))
        return queues


class _Queue(NamedTuple):
    """Those of a line's travellers whom one scan covers."""

    scan: _Scan
    legs: np.ndarray
    leaves: np.ndarray
    waiting: Waiting


class LineRiders:
    """One line's travellers, waiting at their stops."""

    def __init__(self, queues: list[_Queue]) -> None:
        self._queues = [queue for queue in queues if len(queue.legs)]

    def on(self, timetables: Timetables) -> Reboarded:
        """How the travellers fare on each of some timetables."""
        runs = runs_of(timetables.departures)
        has_run = np.ascontiguousarray(timetables.has_run[:, runs.owner])
        starts = hop_starts(runs)
        legs = sum(len(queue.legs) for queue in self._queues)
        seconds = np.zeros((len(has_run), legs), np.int32)
        peak = np.zeros(has_run.shape, np.int32)
        for scan, rows, leaves, waiting in self._queues:
            keys = departure_keys(scan.schedule.calls, runs, starts, scan.begin_s, scan.length_s)
            arrives, aboard = reboard(
                has_run, starts, np.sort(keys), scan.from_aboard(runs), waiting
            )
            seconds[:, rows] = arrives - leaves
            peak += aboard
        # A run with no set time stands as several, of which the first ones are the timetable's.
        count = timetables.has_run.shape[1]
        np.add.at(peak.T, runs.owner[count:], peak.T[count:].copy())
        return Reboarded(seconds, peak[:, :count])

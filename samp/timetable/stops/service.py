"""The departures that a line's riders find at each of its stops, today and under a plan."""

from collections.abc import Mapping
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from samp.timetable.changes import Changes
from samp.timetable.kernels.times import Times, differs, merged, times_by_row
from samp.timetable.runs import FIRST, LAST, START
from samp.timetable.stops.berths import Berths
from samp.timetable.stops.boardings import Boardings
from samp.timetable.stops.quiet import QuietStretches, system_boardings_an_hour
from samp.timetable.stops.same_way import Destinations, Meeting
from samp.timetable.timetable import Timetable

Neighbours = tuple[tuple[int, Changes], ...]  # the changes to the lines that share its stops
_SAME_PLACE_M = 200
_LEAST_DRAW = 0.1  # of the mean stop's; riders get off where nobody was counted, too
_MAIN_LINE = 0.5  # of a stop's departures
_REMEMBERED = 256


class _Departures(NamedTuple):
    """The departures of another line from a line's berths."""

    berth: np.ndarray
    seconds: np.ndarray
    takes_them: np.ndarray


class LineAtStops:
    """One line's service at its stops, under one plan.

    `today` and `planned` have two rows for each berth. The first half holds the trips that take
    the line's riders their way: its own, and any other line's that go where most of them go. The
    second half holds every trip that leaves the stop in that direction.
    """

    def __init__(self, stops: "LineStops", changes: Changes, neighbours: Neighbours) -> None:
        self.berths = stops.berths
        self._stops = stops
        passed_by = (change.calls_passed_by for change in changes)
        self.departures = self.berths.departures(stops.runs(changes), passed_by)
        """By berth: the line's own, under the plan."""
        self.is_main = stops.is_main
        self.today = stops.today
        self.planned = merged(self.departures, stops.others(neighbours))
        self.changed = np.flatnonzero(differs(self.berths.today, self.departures))
        self.changed_rows = np.r_[self.changed, self.changed + len(self.berths)]

    def berth_of(self, row: np.ndarray) -> np.ndarray:
        """The berth that a row of times is at."""
        return row % len(self.berths)

    @cached_property
    def _quiet_berths(self) -> np.ndarray:
        return self._stops.quiet.under(self.departures.counts)

    def is_quiet(self, rows: np.ndarray) -> np.ndarray:
        """Whether rows of times are at berths on a quiet stretch."""
        return self._quiet_berths[self.berth_of(rows)]


class LineStops:
    """What is the same for one line under every plan, and what other lines bring to its stops."""

    def __init__(self, service: "StopService", number: int) -> None:
        self._service = service
        self._timetable = service.timetable
        self._number = number
        self.berths = Berths(self._timetable.lines[number])
        departures = service.boardings.departures[self.berths.stop]
        self.neighbours = set(np.flatnonzero(departures.any(axis=0)).tolist()) - {number}
        self.is_main = departures[:, number] > _MAIN_LINE * departures.sum(axis=1)
        """By berth: whether the line has most of that stop's departures."""
        self._meetings: dict[bytes, Meeting] = {}
        self._of_line = lru_cache(_REMEMBERED)(self._departures_of)
        self.others = lru_cache(8)(self._others)

    def runs(self, changes: Changes) -> np.ndarray:
        """The line's runs under some changes."""
        return self._timetable.line_runs(self._number, changes)

    @cached_property
    def today(self) -> Times:
        """Today's departures from each berth, those of other lines included."""
        return merged(self.berths.today, self.others(()))

    @cached_property
    def quiet(self) -> QuietStretches:
        boardings = self._service.boardings
        stops = self.berths.stop
        # Where one stop serves both directions, they share its riders.
        share = self.berths.today.counts / boardings.departures[stops, self._number]
        # A stop that depends on the line halves with it, so all of its riders count.
        at_stop = np.where(
            self.is_main, boardings.riders[stops], boardings.by_line[stops, self._number]
        )
        riders = share * at_stop
        return QuietStretches(
            self.berths, riders, self.is_main, self._service.an_hour[self._number]
        )

    @cached_property
    def _destinations(self) -> Destinations:
        return Destinations(self.berths, self._service.draw)

    def _departures_of(self, line: int, changes: Changes) -> list[_Departures]:
        clock = self._timetable.clock
        found = []
        for path, runs in self._service.paths(line, changes).items():
            if path not in self._meetings:
                calls = slice(runs[0, FIRST], runs[0, LAST] + 1)
                self._meetings[path] = self._destinations.meeting(
                    clock.stop[calls], clock.board[calls], clock.alight[calls]
                )
            berth, place, takes_them = self._meetings[path]
            seconds = runs[:, [START]] + clock.departure[runs[:, [FIRST]] + place]
            count = len(runs)
            found.append(
                _Departures(np.tile(berth, count), seconds.ravel(), np.tile(takes_them, count))
            )
        return found

    def _others(self, neighbours: Neighbours) -> Times:
        """The other lines' departures, in the rows of `LineAtStops`."""
        changes = dict.fromkeys(self.neighbours, ()) | dict(neighbours)
        parts = [_Departures(np.zeros(0, int), np.zeros(0, int), np.zeros(0, bool))]
        for line, its_changes in changes.items():
            parts += self._of_line(line, its_changes)
        berth, seconds, takes_them = map(np.concatenate, zip(*parts, strict=True))
        count = len(self.berths)
        rows = np.r_[berth[takes_them], berth + count]
        return times_by_row(rows, np.r_[seconds[takes_them], seconds], 2 * count)


class StopService:
    """Any plan's service at the stops, line by line."""

    def __init__(self, timetable: Timetable, boardings: Boardings) -> None:
        self.timetable = timetable
        self.boardings = boardings
        self._serves_stops = np.asarray(boardings.departures.any(axis=0))
        self.of_line = cache(lambda number: LineStops(self, number))
        self.paths = lru_cache(4 * _REMEMBERED)(self._paths)
        self.under = lru_cache(_REMEMBERED)(self._under)

    @cached_property
    def an_hour(self) -> np.ndarray:
        return system_boardings_an_hour(self.timetable, self.boardings)

    @cached_property
    def draw(self) -> np.ndarray:
        """By stop: the boardings around it. Riders come back from where they went."""
        tree = KDTree(self.timetable.points)
        riders = self.boardings.riders
        around = [riders[near].sum() for near in tree.query_ball_tree(tree, _SAME_PLACE_M)]
        return np.array(around) + (_LEAST_DRAW * riders.mean() or 1)

    def _paths(self, line: int, changes: Changes) -> dict[bytes, np.ndarray]:
        """A line's runs, by their stops and where riders may get on and off."""
        clock = self.timetable.clock
        runs = self.timetable.line_runs(line, changes)
        rows: dict[bytes, list[int]] = {}
        for row, (first, last) in enumerate(runs[:, [FIRST, LAST]].tolist()):
            parts = (part[first : last + 1] for part in (clock.stop, clock.board, clock.alight))
            rows.setdefault(b"".join(part.tobytes() for part in parts), []).append(row)
        return {path: runs[alike] for path, alike in rows.items()}

    def has_berths(self, number: int) -> bool:
        """Whether the line serves any stop today."""
        return bool(self._serves_stops[number])

    def neighbours(self, number: int, by_line: Mapping[int, Changes]) -> Neighbours:
        """The rest of a plan, as far as it may alter the service at a line's stops."""
        sharing = self.of_line(number).neighbours
        lines = self.timetable.lines
        return tuple(
            (line, changes)
            for line, changes in by_line.items()
            if line in sharing or not lines[line].sides
        )

    def _under(self, number: int, changes: Changes, neighbours: Neighbours) -> LineAtStops:
        """For a line that `has_berths`."""
        return LineAtStops(self.of_line(number), changes, neighbours)

"""The stretches of a line that so few use that their service may halve."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from samp.timetable.runs import LINE, TRIP
from samp.timetable.stops.berths import Berths
from samp.timetable.stops.boardings import Boardings
from samp.timetable.timetable import Timetable

QUIET = 0.5  # of the system's boardings for each hour in service
_OPPOSITE_M = 600  # the way back serves the same place if it passes this near


def system_boardings_an_hour(timetable: Timetable, boardings: Boardings) -> np.ndarray:
    """The boardings for each hour in service, to set a stretch's beside.

    By line: those of all the lines of its mode. 0 for a line at whose stops nobody was counted,
    which is left out of the others' too.
    """
    runs = timetable.today[timetable.today[:, LINE] >= 0]
    riders = boardings.by_line.sum(axis=0)
    hours = timetable.hours_by_line(runs)
    route = timetable.day.trips["route"].to_numpy()[runs[:, TRIP]]
    mode = np.full(timetable.line_count, -1)
    mode[runs[:, LINE]] = timetable.day.routes["mode"].factorize()[0][route]
    rates = np.zeros(timetable.line_count)
    for number in np.unique(mode[riders > 0]):
        alike = (mode == number) & (riders > 0)
        rates[alike] = riders[alike].sum() / hours[alike].sum()
    return rates


class _Use(NamedTuple):
    """A line's use along one of its patterns, with that of the way back beside it."""

    berth: np.ndarray  # by hop
    hours: np.ndarray  # by hop
    riders: np.ndarray  # by stop


class QuietStretches:
    """Judges the parts of a line that a plan treats alike, in both directions together."""

    def __init__(
        self, berths: Berths, riders: np.ndarray, is_main: np.ndarray, system_an_hour: float
    ) -> None:
        """By berth: the line's `riders`, and whether it `is_main` among the lines at that stop."""
        line = berths.line
        clock = line.clock
        self._berths = berths
        self._most_an_hour = QUIET * system_an_hour
        self._is_main = is_main
        self._riders = riders
        self._known: dict[bytes, np.ndarray] = {}
        berth, call, _ = berths.calls(line.today)
        seconds = clock.departure[call + 1] - clock.departure[call]
        self._hours = np.bincount(berth, seconds, len(berths)) / 3600
        self._next_stop = np.zeros(len(berths), int)
        self._next_stop[berth] = clock.stop[call + 1]
        calls = [len(pattern.examples) * len(pattern.stops) for pattern in line.patterns]
        self._uses = [self._use(pattern) for pattern in np.argsort(calls, kind="stable")]

    def _use(self, number: int) -> _Use:
        berths = self._berths
        points = berths.line.around.points
        pattern = berths.line.patterns[number]
        berth = berths.of_patterns[number]
        hours = np.where(berth >= 0, self._hours[berth], 0)
        riders = np.r_[np.where(berth >= 0, self._riders[berth], 0), 0]
        back = np.flatnonzero(berths.side != pattern.side)
        along = points[pattern.stops]
        begins = points[berths.stop[back]]
        metres, stop = KDTree(along).query(begins)
        middles = (begins + points[self._next_stop[back]]) / 2
        hop = KDTree((along[:-1] + along[1:]) / 2).query(middles)[1]
        beside = metres <= _OPPOSITE_M
        np.add.at(hours, hop[beside], self._hours[back[beside]])
        np.add.at(riders, stop[beside], self._riders[back[beside]])
        return _Use(berth, hours, riders)

    def _is_quiet(self, use: _Use, hops: np.ndarray) -> bool:
        """A stop at which these hops meet others belongs to the others."""
        is_outside = np.r_[False, ~hops, False]
        stops = ~is_outside[:-1] & ~is_outside[1:]
        return bool(use.riders[stops].sum() < self._most_an_hour * use.hours[hops].sum())

    def under(self, planned_counts: np.ndarray) -> np.ndarray:
        """By berth: whether it is on a quiet stretch, given the plan's departures from each.

        A stretch is a run of stops that all lose as many trips. Empty miles beside other lines
        must not hide busy stops that depend on this one, so those have to be quiet by themselves.
        """
        lost = self._berths.today.counts - planned_counts
        # Only which berths lose alike matters, and many plans share that.
        _, first, kind = np.unique(lost, return_index=True, return_inverse=True)
        alike = first[kind]
        if (quiet := self._known.get(alike.tobytes())) is None:
            quiet = self._known[alike.tobytes()] = self._where_alike(alike)
        return quiet

    def _where_alike(self, lost: np.ndarray) -> np.ndarray:
        quiet = np.full(len(lost), False)
        for use in self._uses:  # the pattern with the most calls has the last word
            has_berth = use.berth >= 0
            last_known = np.maximum.accumulate(np.where(has_berth, np.arange(len(has_berth)), 0))
            berth = use.berth[last_known]
            stretch = np.cumsum(np.r_[0, np.diff(lost[berth]) != 0])
            for number in range(stretch[-1] + 1):
                hops = stretch == number
                main = hops & self._is_main[berth]
                is_quiet = self._is_quiet(use, hops)
                quiet[berth[hops & has_berth]] = is_quiet
                quiet[berth[main & has_berth]] = is_quiet and self._is_quiet(use, main)
        return quiet

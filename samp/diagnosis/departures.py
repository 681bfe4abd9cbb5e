"""When each route leaves each stop today, and its longest gap there."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from samp.config.values import clock
from samp.diagnosis.trip_parts import LONG_GAP_MIN
from samp.timetable.runs import LAST, START
from samp.timetable.timetable import Timetable


class Gap(NamedTuple):
    """The time between two departures, in minutes. At either end of the day, it is endless."""

    begin: float
    end: float

    def minutes_in(self, hours: range) -> float:
        """How much of some hours it takes."""
        return max(min(self.end, hours.stop) - max(self.begin, hours.start), 0)

    def __str__(self) -> str:
        if np.isinf(self.begin):
            return f"before {clock(self.end)}"
        if np.isinf(self.end):
            return f"after {clock(self.begin)}"
        return f"between {clock(self.begin)} and {clock(self.end)}"


class Departures:
    """The day's departures by stop and route."""

    def __init__(self, timetable: Timetable, route_of_run: np.ndarray) -> None:
        """`route_of_run` numbers the routes of today's runs in any way."""
        day = timetable.day
        runs = timetable.today
        call, run = timetable.clock.calls_of(runs)
        minute = (runs[run, START] + timetable.clock.departure[call]) / 60
        leaves = day.calls["board"].to_numpy(bool)[call] & (call < runs[run, LAST])
        leaves &= (day.runs["day"].to_numpy()[run] <= 0) & (minute >= 0)
        self._name_of_stop = pd.factorize(day.stops["name"])[0]
        name = self._name_of_stop[timetable.clock.stop[call[leaves]]]
        order = np.argsort(name, kind="stable")
        self._starts = np.searchsorted(name[order], np.arange(len(day.stops) + 1))
        self._stop = timetable.clock.stop[call[leaves]][order]
        self._route = route_of_run[run[leaves]][order]
        self._minute = minute[leaves][order]

    def _of_name(self, stop: int) -> slice:
        """The rows of all the stops that have this one's name."""
        name = self._name_of_stop[stop]
        return slice(self._starts[name], self._starts[name + 1])

    def routes_at(self, stop: int) -> list[int]:
        """The routes that leave a stop."""
        rows = self._of_name(stop)
        return np.unique(self._route[rows][self._stop[rows] == stop]).tolist()

    def count(self, stop: int, route: int, hours: range) -> int:
        """How often a route leaves a stop in some hours."""
        rows = self._of_name(stop)
        minutes = self._minute[rows][(self._stop[rows] == stop) & (self._route[rows] == route)]
        return int(((minutes >= hours.start) & (minutes < hours.stop)).sum())

    def long_gap(self, stop: int, route: int, hours: range) -> Gap | None:
        """The route's long gap that takes most of some hours, if it has one in them.

        A sentence can give only the stop's name, so every stop of that name counts.
        """
        rows = self._of_name(stop)
        minutes = np.r_[-np.inf, np.sort(self._minute[rows][self._route[rows] == route]), np.inf]
        long = np.flatnonzero(np.diff(minutes) > LONG_GAP_MIN)
        gap = max((Gap(*minutes[n : n + 2]) for n in long), key=lambda gap: gap.minutes_in(hours))
        return gap if len(minutes) > 2 and gap.minutes_in(hours) else None

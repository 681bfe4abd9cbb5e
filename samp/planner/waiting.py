"""An estimate, with no routing, of the riders whom a line's changes would slow."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from samp.planner.trial import NOTICED_MIN
from samp.timetable.changes import Changes
from samp.timetable.kernels.delays import kept_waiting
from samp.timetable.runs import FIRST, ORIGIN, START
from samp.timetable.stops.service import Neighbours, StopService


class LongerWaits:
    """Each of today's runs slows as many riders as it does on its worst hop."""

    def __init__(self, stops: StopService, aboard: np.ndarray, hop_start: np.ndarray) -> None:
        """`aboard` holds the riders on each hop of today's runs, which begin at `hop_start`."""
        self._stops = stops
        self._aboard = aboard
        self._hop_start = hop_start
        self._slowed = cache(self._slowed_by)

    def _slowed_by(self, number: int, changes: Changes, neighbours: Neighbours) -> float:
        service = self._stops.under(number, changes, neighbours)
        line = service.berths.line
        berth, call, row = service.berths.calls(line.today)
        runs = line.today[row]
        leaves = (runs[:, START] + line.clock.departure[call]).astype(np.int64)
        shares = kept_waiting(service.today, service.planned, berth, leaves, 60 * NOTICED_MIN)
        riders = self._aboard[self._hop_start[runs[:, ORIGIN]] + call - runs[:, FIRST]]
        worst = np.zeros(len(line.today))
        np.maximum.at(worst, row, shares * riders)
        return float(worst.sum())

    def on_line(self, number: int, by_line: Mapping[int, Changes]) -> float:
        if not (number in by_line and self._stops.has_berths(number)):
            return 0.0
        return self._slowed(number, by_line[number], self._stops.neighbours(number, by_line))

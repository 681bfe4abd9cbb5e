"""The places where a line's riders wait: each of its stops, in each direction."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from samp.timetable.kernels.times import Times, times_by_row
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import START, call_keys


class Berths:
    """A line's berths of today, in a fixed order. A berth is a stop and a side of the line."""

    def __init__(self, line: LineDay) -> None:
        self.line = line
        call, row = line.clock.departures_of(line.today)
        self._keys = np.unique(2 * line.clock.stop[call] + line.side_of(line.today)[row])
        self.stop, self.side = np.divmod(self._keys, 2)
        self.today = self.departures(line.today)

    def __len__(self) -> int:
        return len(self._keys)

    def find(self, stops: np.ndarray, sides: np.ndarray | int) -> np.ndarray:
        """The berth of each stop and side; -1 where the line has none today."""
        keys = 2 * stops + sides
        berth = np.searchsorted(self._keys, keys).clip(max=len(self) - 1)
        return np.where(self._keys[berth] == keys, berth, -1)

    def calls(self, runs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each departure of the line's runs from a berth: the berth, the call and the run."""
        clock = self.line.clock
        call, row = clock.departures_of(runs)
        berth = self.find(clock.stop[call], self.line.side_of(runs)[row])
        known = berth >= 0
        return berth[known], call[known], row[known]

    def departures(self, runs: np.ndarray, passed_by: Iterable[np.ndarray] = ()) -> Times:
        """By berth: when the line's runs leave it, but for the `call_keys` that are passed by."""
        berth, call, row = self.calls(runs)
        start = runs[row, START]
        seconds = start + self.line.clock.departure[call]
        if len(skipped := np.concatenate([call[:0], *passed_by])):
            is_made = ~np.isin(call_keys(call, start), skipped)
            berth = berth[is_made]
            seconds = seconds[is_made]
        return times_by_row(berth, seconds, len(self))

    @cached_property
    def of_patterns(self) -> list[np.ndarray]:
        """By pattern and hop: the berth that the hop begins at, or -1."""
        return [self.find(pattern.stops[:-1], pattern.side) for pattern in self.line.patterns]

    def name(self, berth: int) -> str:
        """The name of a berth's stop."""
        return str(self.line.around.stop_names[self.stop[berth]])

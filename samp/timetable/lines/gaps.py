"""The gaps between a line's trips, and the stops at which they are measured."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from samp.city.building.fleets import is_break
from samp.timetable.lines.patterns import Line
from samp.timetable.runs import FIRST, HEADWAY, LAST, NEW, ORIGIN, START, TRIP, Clock


@dataclass(frozen=True)
class Gate:
    """A stop at which a line's headways are measured. Each branch and short turn has its own."""

    side: int
    stop: int
    call: dict[int, int]  # by trip: its call there

    @cached_property
    def _calls(self) -> tuple[int, np.ndarray]:
        """A trip's number, and the call of each trip from that one on; -1 at both ends."""
        first = min(self.call, default=0) - 1
        calls = np.full(max(self.call, default=0) - first + 2, -1, np.int32)
        calls[np.fromiter(self.call, int) - first] = list(self.call.values())
        return first, calls

    def times(self, runs: np.ndarray, clock: Clock) -> np.ndarray:
        """When each run passes; -1 if it does not."""
        first, calls = self._calls
        call = calls.take(runs[:, TRIP] - first, mode="clip")
        passes = (runs[:, FIRST] <= call) & (call <= runs[:, LAST])
        return np.where(passes, runs[:, START] + clock.departure[call], -1)

    def sorted_times(self, runs: np.ndarray, clock: Clock) -> np.ndarray:
        """The times at which some runs pass the gate, earliest first."""
        times = self.times(runs, clock)
        return np.sort(times[times >= 0])


def gates_of(line: Line) -> list[Gate]:
    """A line's gates: one for each set of patterns that share some stop."""
    gates = []
    for side in range(len(line.sides)):
        calling: dict[int, dict[int, int]] = {}
        for number, pattern in enumerate(line.patterns):
            for place, stop in enumerate(
                pattern.stops[:-1].tolist() if pattern.side == side else ()
            ):
                calling.setdefault(stop, {}).setdefault(number, place)
        for stop in {tuple(places): stop for stop, places in reversed(calling.items())}.values():
            call = {
                int(run[TRIP]): int(run[FIRST]) + place
                for number, place in calling[stop].items()
                for run in line.patterns[number].examples
            }
            gates.append(Gate(side, stop, call))
    return gates


def gate_at(line: Line, side: int, stop: int) -> Gate:
    """The gate at one stop, in one direction."""
    call = {
        int(run[TRIP]): int(run[FIRST]) + int(np.argmax(pattern.stops == stop))
        for pattern in line.patterns
        if pattern.side == side and stop in pattern.stops[:-1]
        for run in pattern.examples
    }
    return Gate(side, stop, call)


def with_expected_waits(
    runs: np.ndarray, today: np.ndarray, pattern_of: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """The runs, with the wait that each one with no set time stands for.

    A run with no set time stands for the gap up to the next, so its headway follows that.
    """
    if not runs[:, HEADWAY].any():
        return runs
    runs = runs.copy()
    followed_by: dict[int, int] = {}
    for rows in _in_turn(today, pattern_of):
        followed_by |= dict(pairwise(today[rows, ORIGIN].tolist()))
    still_running = set(runs[:, ORIGIN].tolist())
    for rows in _in_turn(runs, pattern_of):
        gaps = np.diff(runs[rows, START])
        breaks = is_break(gaps / 60)
        for place, row in enumerate(rows):
            is_last = place == len(gaps) or breaks[place]
            is_new = runs[row, ORIGIN] == NEW
            follower = followed_by.get(runs[row, ORIGIN])
            if is_last and is_new and place:
                runs[row, HEADWAY] = runs[rows[place - 1], HEADWAY]
            elif not is_last and follower != runs[rows[place + 1], ORIGIN]:
                # Only losing the next trip can lengthen the wait for one of today's.
                may_grow = is_new or (follower is not None and follower not in still_running)
                longest = gaps[place] if may_grow else runs[row, HEADWAY]
                runs[row, HEADWAY] = max(min(gaps[place], longest), 1)
    return runs


def _in_turn(runs: np.ndarray, pattern_of: Callable[[np.ndarray], np.ndarray]) -> list[np.ndarray]:
    """By pattern: the rows of its runs that have no set time, earliest first."""
    rows = np.flatnonzero(runs[:, HEADWAY])
    rows = rows[np.argsort(runs[rows, START], kind="stable")]
    kind = pattern_of(runs[rows])
    return [rows[kind == each] for each in np.unique(kind)]

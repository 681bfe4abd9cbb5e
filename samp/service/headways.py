"""The rules that keep a line's timetable one that can be printed and lived with."""

from dataclasses import dataclass

import numpy as np

from samp.service.lines import Line
from samp.service.runs import FIRST, LAST, START, TRIP, Clock

_ROUNDING_S = 60
_BUNCHED = 0.25  # two trips nearer than this share of their neighbours' gaps run as one


@dataclass(frozen=True)
class Gate:
    """A stop at which a line's headways are measured. Each branch and short turn has its own."""

    side: int
    stop: int
    call: dict[int, int]  # by trip: its call there

    def times(self, runs: np.ndarray, clock: Clock) -> np.ndarray:
        """When each run passes; -1 if it does not."""
        call = np.array([self.call.get(trip, -1) for trip in runs[:, TRIP].tolist()], int)
        passes = (runs[:, FIRST] <= call) & (call <= runs[:, LAST])
        return np.where(passes, runs[:, START] + clock.departure[call], -1)

    def sorted_times(self, runs: np.ndarray, clock: Clock) -> np.ndarray:
        times = self.times(runs, clock)
        return np.sort(times[times >= 0])


def gates_of(line: Line) -> list[Gate]:
    """One for each set of patterns that share some stop."""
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


def longest_today(today: np.ndarray, planned: np.ndarray) -> np.ndarray:
    """For each planned gap, the longest of today's gaps at its start, middle or end."""
    gaps, begin, end = np.r_[0, np.diff(today), 0], planned[:-1], planned[1:]
    return np.max(
        [gaps[np.searchsorted(today, t)] for t in (begin + 1, (begin + end) // 2, end)], axis=0
    )


def too_long(today: np.ndarray, planned: np.ndarray, longest_s: float, leeway_s: float) -> bool:
    allowed = np.maximum(longest_today(today, planned), longest_s) + max(leeway_s, _ROUNDING_S)
    return bool((np.diff(planned) > allowed).any())


def bunched(times: np.ndarray, shortest_s: float) -> int:
    """How many gaps are under the shortest headway, or far shorter than those either side."""
    gaps = np.diff(times)
    beside = np.minimum(np.r_[gaps[1:], np.inf], np.r_[np.inf, gaps[:-1]]).clip(max=3600)
    return int((gaps < np.maximum(shortest_s - _ROUNDING_S, _BUNCHED * beside)).sum())

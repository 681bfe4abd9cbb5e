"""The rules that keep a line's timetable one that can be printed and lived with."""

from dataclasses import dataclass

import numpy as np

from samp.model.kernels.simd import kernel
from samp.service.lines import Line
from samp.service.runs import FIRST, LAST, START, TRIP, Clock

_ROUNDING_S, _HOUR_S = 60, 3600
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


@kernel
def _gap_at(times: np.ndarray, moment: int) -> int:
    """The gap in which a moment falls; 0 before the first time and after the last."""
    after = np.searchsorted(times, moment)
    return times[after] - times[after - 1] if 0 < after < len(times) else 0


@kernel
def too_long(today: np.ndarray, planned: np.ndarray, longest_s: float, leeway_s: float) -> bool:
    """A planned gap may be as long as the longest of today's at its start, middle or end."""
    for gap in range(len(planned) - 1):
        begin, end = np.int64(planned[gap]), np.int64(planned[gap + 1])
        allowed = longest_s
        for moment in (begin + 1, (begin + end) // 2, end):
            allowed = max(allowed, _gap_at(today, moment))
        if end - begin > allowed + max(leeway_s, _ROUNDING_S):
            return True
    return False


@kernel
def bunched(times: np.ndarray, shortest_s: float) -> int:
    """How many gaps are under the shortest headway, or far shorter than those either side."""
    gaps, count = np.diff(times), 0
    for gap in range(len(gaps)):
        before = gaps[gap - 1] if gap else _HOUR_S
        after = gaps[gap + 1] if gap + 1 < len(gaps) else _HOUR_S
        count += gaps[gap] < max(shortest_s - _ROUNDING_S, _BUNCHED * min(before, after, _HOUR_S))
    return count

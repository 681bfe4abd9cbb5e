"""Find the pulses: the times at which several routes leave one transfer point together."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from samp.timetable.runs import FIRST, HEADWAY, LAST, LINE, START, Clock
from samp.timetable.timetable import Timetable

_SAME_POINT_M = 150
_TOGETHER_S = 120
_FEWEST_ROUTES = 3
_BEYOND_CHANCE = 2.5  # times as many departures as the hour around would bring by chance
_FEWEST_PULSES = 4
_MOST_OF_ITS_TRIPS = 0.6
_TURN_UP_S = 840  # a route that comes more often than this meets every pulse anyway


@dataclass(frozen=True)
class Pulse:
    """One line's part in the pulses of one transfer point."""

    stops: np.ndarray
    times: np.ndarray  # of its departures on the pulse


def departures_from(
    stops: np.ndarray, runs: np.ndarray, clock: Clock
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the runs that leave from one of these stops, and when each first does."""
    call, row = clock.calls_of(runs)
    there = np.isin(clock.stop[call], stops) & (call < runs[row, LAST]) & (runs[row, HEADWAY] == 0)
    rows, first = np.unique(row[there], return_index=True)
    return rows, runs[rows, START] + clock.departure[call[there][first]]


def _terminals(timetable: Timetable, runs: np.ndarray) -> list[np.ndarray]:
    """The stops around each place at which trips begin, if several lines call there."""
    starts = np.unique(timetable.clock.stop[runs[:, FIRST]])
    tree = KDTree(timetable.points[starts])
    _, place = connected_components(tree.sparse_distance_matrix(tree, _SAME_POINT_M))
    everywhere = KDTree(timetable.points)
    call, row = timetable.clock.calls_of(runs)
    served = np.unique(timetable.clock.stop[call].astype(np.int64) << 20 | runs[row, LINE])
    found = []
    for point in range(place.max() + 1):
        near = everywhere.query_ball_point(timetable.points[starts[place == point]], _SAME_POINT_M)
        stops = np.unique(np.concatenate(near))
        if len(np.unique(served[np.isin(served >> 20, stops)] & 0xFFFFF)) >= _FEWEST_ROUTES:
            found.append(stops)
    return found


def _on_the_pulse(times: np.ndarray, lines: np.ndarray) -> np.ndarray:
    apart = abs(times[:, None] - times)
    together = np.array([len(set(lines[near].tolist())) for near in apart <= _TOGETHER_S])
    by_chance = (apart <= 1800).sum(axis=1) * (2 * _TOGETHER_S + 60) / 3660
    return together >= np.maximum(_FEWEST_ROUTES, _BEYOND_CHANCE * by_chance)


def find_pulses(timetable: Timetable) -> dict[int, list[Pulse]]:
    """Find the pulses that each line takes part in."""
    runs = timetable.today[timetable.today[:, LINE] >= 0]
    found: dict[int, list[Pulse]] = {}
    if not len(runs):
        return found
    stop_of_call = timetable.clock.stop
    for stops in _terminals(timetable, runs):
        calling = np.r_[0, np.cumsum(np.isin(stop_of_call, stops))]
        nearby = runs[calling[runs[:, LAST]] > calling[runs[:, FIRST]]]
        rows, times = departures_from(stops, nearby, timetable.clock)
        lines = nearby[rows, LINE]
        pulsed = _on_the_pulse(times, lines) if len(times) else times > 0
        for line in np.unique(lines[pulsed]).tolist():
            of_line = lines == line
            on_pulse = np.unique(times[of_line & pulsed])
            takes_part = (
                len(on_pulse) >= _FEWEST_PULSES and pulsed[of_line].mean() >= _MOST_OF_ITS_TRIPS
            )
            if takes_part and np.percentile(np.diff(on_pulse), 75) > _TURN_UP_S:
                found.setdefault(line, []).append(Pulse(stops, on_pulse))
    return found

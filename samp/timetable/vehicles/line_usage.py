"""What other trips on one line would take in hours and vehicles, without blocking the whole day."""

import numpy as np
from scipy.spatial import KDTree

from samp.timetable.runs import FIRST, LAST, LINE, in_today_s_order
from samp.timetable.timetable import Timetable
from samp.timetable.vehicles.blocks import Blocks, Usage

_MOST_RUNS = 1000  # of other lines' blocks, with which the line might swap vehicles


def _blocks_near(timetable: Timetable, runs: np.ndarray, blocks: Blocks, line: int) -> np.ndarray:
    """By block: whether it has a run of the line, or is among those that turn nearest to it."""
    termini = np.unique([pattern.stops[[0, -1]] for pattern in timetable.lines[line].patterns])
    ends = timetable.clock.stop.take(runs[:, FIRST]), timetable.clock.stop.take(runs[:, LAST])
    stops = np.flatnonzero(np.bincount(np.concatenate(ends)))
    metres = np.zeros(len(timetable.points))
    metres[stops] = KDTree(timetable.points[termini]).query(timetable.points[stops])[0].round()
    nearest = np.full(blocks.count, np.inf)
    np.minimum.at(nearest, blocks.number, np.minimum(metres[ends[0]], metres[ends[1]]))
    is_near = np.full(blocks.count, False)
    is_near[blocks.number[runs[:, LINE] == line]] = True
    others = np.flatnonzero(~is_near)
    others = others[np.argsort(nearest[others], kind="stable")]
    is_near[others[np.cumsum(np.bincount(blocks.number)[others]) <= _MOST_RUNS]] = True
    return is_near


class LineUsage:
    """A day's blocks, ready for one line's runs to be replaced.

    Only the blocks near the line are chained again. In a small city that is all of them.
    """

    def __init__(
        self, timetable: Timetable, runs: np.ndarray, blocks: Blocks, usage: Usage, line: int
    ) -> None:
        """`runs` are the day's own, and have these `blocks` and this `usage`."""
        self.line = line
        self._depot = timetable.depot
        near = runs[_blocks_near(timetable, runs, blocks, line)[blocks.number]]
        self._others = near[near[:, LINE] != line]
        self._far = usage - self._chained(near)

    def _chained(self, runs: np.ndarray) -> Usage:
        return self._depot.usage(runs, self._depot.blocks(runs))

    def usage(self, line_runs: np.ndarray) -> Usage:
        """The whole day's hours and vehicles, if the line had these runs."""
        runs = in_today_s_order(np.concatenate([self._others, line_runs]))
        return self._far + self._chained(runs)

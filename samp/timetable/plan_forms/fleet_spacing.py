"""A plan of the frequency model as changes that give each line exactly its planned headway."""

from typing import ClassVar

import numpy as np
import pandas as pd

from samp.city.building.fleets import is_break
from samp.city.network import Network
from samp.config.values import DAY_MIN, window_minutes
from samp.timetable.changes import Aspect, Change, Changes
from samp.timetable.changes.change import Span
from samp.timetable.lines.line_day import LineDay
from samp.timetable.lines.patterns import Side
from samp.timetable.new_trips.express_trips import WantedExpress
from samp.timetable.runs import HEADWAY, NEW, NO_RUNS, ORIGIN, SLOT, START, within


def _spell(starts: np.ndarray, ratio: float, headway: float) -> np.ndarray:
    """An unbroken spell of service at `ratio` times its frequency. Peaks stay where they are."""
    count = max(round(len(starts) * ratio), min(len(starts), 2))
    gap = np.ptp(starts) / (len(starts) - 1) if np.ptp(starts) else headway
    # Each departure stands for the half gap either side of it.
    edges = np.r_[starts[0] - gap, starts, starts[-1] + gap]
    places = (np.arange(count) + 0.5) * len(starts) / count - 0.5
    times = np.interp(places, np.arange(-1, len(starts) + 1), edges)
    if np.ptp(times):  # rounding the count must not change the headway
        middle = (times[0] + times[-1]) / 2
        times = middle + (times - middle) * (count - 1) * gap / ratio / np.ptp(times)
    return times


def _rescaled(starts: np.ndarray, ratio: float, headway: float, window: Span) -> np.ndarray:
    """A day's departures at `ratio` times their frequency, with their breaks, within a window."""
    begin, end = window
    parts = []
    for spell in np.split(starts, np.flatnonzero(is_break(np.diff(starts))) + 1):
        times = _spell(spell, ratio, headway)
        too_early = max(begin - times[0], 0)
        too_late = 0 if too_early else max(times[-1] - end + 0.1, 0)
        parts.append(times + too_early - too_late)
    times = np.sort(np.concatenate(parts))
    return times[(times >= begin - 1e-9) & (times < end)]


def _templates(starts: np.ndarray, patterns: np.ndarray, times: np.ndarray) -> list[int]:
    """For each new time, the nearest departure of a pattern. Patterns keep their shares."""
    pattern = pd.factorize(patterns)[0]
    so_far = np.cumsum(np.eye(pattern.max() + 1)[pattern], axis=0) * len(times) / len(starts)
    given = np.zeros(so_far.shape[1])
    rows = []
    for number, time in enumerate(times):
        due = so_far[min(int((number + 0.5) * len(starts) / len(times)), len(starts) - 1)] - given
        given[chosen := due.argmax()] += 1
        rows.append(int(np.where(pattern == chosen, abs(starts - time), np.inf).argmin()))
    return rows


class SpaceForFleet(Change):
    """A line's trips, spaced anew for another fleet. Its peaks, breaks and branches stay."""

    kind: ClassVar = "fleet"
    aspect: ClassVar = Aspect.SERVICE

    ratio: float
    """Its frequency, against today's."""
    today_min: float
    """Today's mean headway."""
    window: Span | None

    @property
    def span_min(self) -> Span:
        return self.window or (0, DAY_MIN)

    def _spaced(self, line: LineDay, side: Side) -> np.ndarray:
        """The runs that take the place of one direction's."""
        leaves = line.clock.leaves(side.runs)
        rows = np.flatnonzero(within(leaves, self.span_min))
        if not (len(rows) and self.ratio):
            return NO_RUNS
        starts = leaves[rows] / 60
        if self.window:  # a trip may lie in it from the other side of midnight
            starts = self.window[0] + (starts - self.window[0]) % DAY_MIN
        order = np.argsort(starts, kind="stable")
        rows = rows[order]
        starts = starts[order]
        times = _rescaled(starts, self.ratio, self.today_min, self.window or (0, np.inf))
        like = _templates(starts, side.pattern[rows], times)
        runs = side.runs[rows[like]]
        runs[:, [START, SLOT]] += np.rint(60 * (times - starts[like])).astype(np.int32)[:, None]
        runs[:, [ORIGIN, HEADWAY]] = NEW, 0
        return runs[line.clock.leaves(runs) >= 0]

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        staying = runs[~within(line.clock.leaves(runs), self.span_min)]
        return np.concatenate([staying, *(self._spaced(line, side) for side in line.sides)])


class ExpressForFleet(SpaceForFleet):
    """An express run's trips, which follow its line's through the day. `ratio` is to those."""

    is_express: ClassVar = True

    @property
    def express(self) -> WantedExpress:
        return WantedExpress(at_model_speed=True)  # its fleet was planned for that running time

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        local = line.local
        ways = [runs]
        for number, pattern in enumerate(line.patterns):
            first, *_, last = line.stop_ids(number)
            stretch = local.stretch(first, last)
            side = local.patterns[stretch.pattern].side if stretch else number % len(local.sides)
            leaves = local.clock.leaves(self._spaced(local, local.sides[side]))
            way = pattern.runs_at(leaves, line.clock)
            way[:, SLOT] = leaves
            ways.append(way)
        return np.concatenate(ways)


def spaced_for_fleet(network: Network, fleet: np.ndarray) -> Changes:
    """One change for each line whose fleet differs from today's."""
    lines = network.lines
    today = network.headways(network.fleet)
    planned = np.nan_to_num(network.headways(fleet), nan=np.inf)
    window = window_minutes(network.info.window) if network.info.window else None
    changes = []
    for line in np.flatnonzero(fleet != network.fleet):
        local = lines["parent"][line] if network.is_express[line] else line
        kind = ExpressForFleet if network.is_express[line] else SpaceForFleet
        ratio = today[local] / planned[line]
        route = lines["line"][local]
        changes.append(kind(route=route, ratio=ratio, today_min=today[local], window=window))
    return tuple(changes)

"""The longest and the shortest headway, and that no stop loses its service."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding
from samp.config.solving import Limits
from samp.planner.limits.fixed_lines import lines_that_stay
from samp.planner.limits.limit import Baseline, Limit, LineRule
from samp.planner.trial import Trial
from samp.timetable.changes import (
    AddShortTurn,
    Changes,
    CutTail,
    ExtendTrips,
    OpenExpress,
    SetHeadway,
)
from samp.timetable.cover import Cover
from samp.timetable.day_timetable import Timetable
from samp.timetable.kernels.spacing import bunched, too_long
from samp.timetable.line_day import LineDay
from samp.timetable.runs import SLOT, differing, within

_BRANCHES = 2  # a branch or a tail may have gaps of this many times the longest headway
_ROUNDING_TRIPS = 0.05  # a mean headway of 30.2 minutes is one of 30


class _ByPeriod(LineRule):
    def __init__(self, timetable: Timetable, headway_min: float, must_fix: np.ndarray) -> None:
        """A line that is past the limit today may stay so, unless it `must_fix` that."""
        super().__init__(timetable)
        self.headway_min = headway_min
        self.must_fix = must_fix
        self._spans = list(timetable.periods.values())
        self._served: dict[int, np.ndarray] = {}

    def trips(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        """By period, in the busier direction."""
        side = line.side_of(runs)
        return np.array(
            [
                np.bincount(side[within(runs[:, SLOT], span)], minlength=1).max()
                for span in self._spans
            ]
        )

    def trips_at_the_limit(self, number: int) -> np.ndarray:
        if number not in self._served:
            self._served[number] = np.array(
                [*map(self.timetable.lines[number].minutes_served, self._spans)]
            )
        return self._served[number] / self.headway_min


class LongestHeadway(_ByPeriod):
    setting = "limits.longest_headway_min"

    def __init__(self, timetable: Timetable, given: Limits, must_fix: np.ndarray) -> None:
        super().__init__(timetable, given.longest_headway_min or np.inf, must_fix)
        self._holds_express = given.express_headway
        self._cover = Cover(timetable)

    def _fewest(self, number: int, line: LineDay) -> np.ndarray:
        fewest = np.ceil(self.trips_at_the_limit(number) - _ROUNDING_TRIPS)
        return fewest if self.must_fix[number] else np.minimum(fewest, self.trips(line, line.today))

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        if not line.sides:
            headways = [change.headway_min for change in changes if isinstance(change, OpenExpress)]
            return self._holds_express * sum(headway > self.headway_min for headway in headways)
        count = int((self._fewest(number, line) - self.trips(line, runs)).clip(0).sum())
        if not changes:
            return count
        leeway_s = 60.0 * max(change.shifts_min for change in changes)
        planned = [point.gate.sorted_times(runs, line.clock) for point in line.timing_points]
        busiest = [0, 0]
        for point, times in zip(line.timing_points, planned, strict=True):
            busiest[point.gate.side] = max(busiest[point.gate.side], len(times))
        points = line.timing_points
        if any(isinstance(change, CutTail) for change in changes):
            points, planned = line.at_every_stop(runs)
        for point, times in zip(points, planned, strict=True):
            if count and not self.must_fix[number]:
                break  # one breach rules it out
            is_trunk = len(times) == busiest[point.gate.side]
            times = times[(times >= point.today[0]) & (times <= point.today[-1])]
            longest_s = 60.0 * self.headway_min * (1 if is_trunk else _BRANCHES)
            if too_long(point.today, times, longest_s, leeway_s + point.drift_s):
                shared = np.sort(np.r_[times, self._cover.others_at(number, point.gate.stop)])
                shared = shared[(shared >= point.today[0]) & (shared <= point.today[-1])]
                count += is_trunk or too_long(
                    point.today, shared, 60.0 * self.headway_min, leeway_s + point.drift_s
                )
        return count

    def reached(self, trial: Trial) -> str | None:
        at = running = 0
        for number, line in self.timetable.lines.items():
            trips = self.trips(line, trial.line_runs(number))[self.trips(line, line.today) > 0]
            at += (trips <= self._fewest(number, line)[self.trips(line, line.today) > 0]).sum()
            running += len(trips)
        return f"reached in {at:,} of the lines' {running:,} periods" if at else None


class ShortestHeadway(_ByPeriod):
    setting = "limits.shortest_headway_min"

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        count = 0
        if self.must_fix[number] and line.sides:
            most = np.maximum(np.floor(self.trips_at_the_limit(number) + _ROUNDING_TRIPS), 1)
            count = int(
                (self.trips(line, runs) - most)[self.trips(line, line.today) > 0].clip(0).sum()
            )
        set_by = [c.headway_min for c in changes if isinstance(c, SetHeadway | AddShortTurn)]
        count += sum(headway < self.headway_min for headway in set_by)
        shortest_s = 60.0 * self.headway_min
        for point in line.timing_points if changes else ():
            planned = point.gate.sorted_times(runs, line.clock)
            count += bunched(planned, shortest_s) > bunched(point.today, shortest_s)
        return count


class KeepsService(LineRule):
    setting = "service"
    fault = "loses all service somewhere"

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        if not (changes and line.sides):
            return 0
        spans = self.timetable.periods.values()
        today, planned = (line.trips_by_side(own, spans).sum(axis=1) for own in (line.today, runs))
        closed = sum(
            not len(point.gate.sorted_times(runs, line.clock)) for point in line.timing_points
        )
        return closed + int(((today > 0) & (planned == 0)).sum())

    def findings(self, trial: Trial) -> list[Finding]:
        return [] if self.allows(trial) else super().findings(trial)


class FirstAndLast(LineRule):
    setting = "limits.first_and_last"
    fault = "starts later or ends earlier somewhere"

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        if not (changes and line.sides) or any(isinstance(c, ExtendTrips) for c in changes):
            return 0  # a trip that is extended still makes all of its calls
        return len(differing(line.today[line.is_pinned(line.today)], runs)[0])

    def findings(self, trial: Trial) -> list[Finding]:
        return [] if self.allows(trial) else super().findings(trial)


def limits(baseline: Baseline) -> Iterator[Limit]:
    given = baseline.limits
    timetable = baseline.timetable
    must_fix = np.full(timetable.line_count, given.breaches == "fix")
    must_fix[list(lines_that_stay(baseline))] = False
    if given.longest_headway_min:
        yield LongestHeadway(timetable, given, must_fix)
    if given.shortest_headway_min:
        yield ShortestHeadway(timetable, given.shortest_headway_min, must_fix)
    yield KeepsService(timetable)
    if given.first_and_last == "keep":
        yield FirstAndLast(timetable)

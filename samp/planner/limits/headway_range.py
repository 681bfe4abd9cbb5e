"""`limits.longest_headway_min` and `limits.shortest_headway_min`."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from samp.config.solving import Limits
from samp.planner.limits.fixed_lines import lines_that_stay
from samp.planner.limits.limit import Baseline, Limit, LineRule
from samp.planner.limits.stop_rule import (
    Faults,
    StopRule,
    at_time,
    eased_where_quiet,
    in_minutes,
    leeway_s,
)
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.changes.change import headways_of
from samp.timetable.kernels.spacing import bunched
from samp.timetable.kernels.standards import gap_at, waits_too_long
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import SLOT, within
from samp.timetable.stops.service import LineAtStops, StopService
from samp.timetable.timetable import Timetable

_HOURLY_MIN = 60
_ROUNDING_TRIPS = 0.05  # a mean headway of 30.2 minutes is one of 30


def longest_where_quiet(longest_min: float) -> float:
    """The longest headway on a quiet stretch, where the service may halve, down to hourly."""
    return max(longest_min, min(2 * longest_min, _HOURLY_MIN))


class _TripsByPeriod:
    """A rule on lines' trips in each period, beside those that a headway would give them."""

    def __init__(self, timetable: Timetable, headway_min: float) -> None:
        self._timetable = timetable
        self._spans = list(timetable.periods.values())
        self._headway_min = headway_min
        self.at_the_headway = cache(self._at_the_headway)

    def of(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        """A line's trips in each period, in the busier direction."""
        side = line.side_of(runs)
        sides = (side[within(runs[:, SLOT], span)] for span in self._spans)
        return np.array([np.bincount(part, minlength=1).max() for part in sides])

    def under(self, number: int, changes: Changes) -> np.ndarray:
        """The same, for a line with some changes."""
        return self.of(self._timetable.lines[number], self._timetable.line_runs(number, changes))

    def in_words(self, number: int, changes: Changes, period: int) -> str:
        """How often a line with some changes runs in one period."""
        name = list(self._timetable.periods)[period]
        if not (trips := self.under(number, changes)[period]):
            return f"has no trips ({name})"
        minutes = self._timetable.lines[number].minutes_served(self._spans[period]) / trips
        return f"runs every {minutes:.3g} minutes ({name})"

    def _at_the_headway(self, number: int) -> np.ndarray:
        line = self._timetable.lines[number]
        return np.array([*map(line.minutes_served, self._spans)]) / self._headway_min


class LongestHeadway(StopRule):
    """The rule that no stop gets a new wait that is past the longest headway.

    A line that is past it today may stay so, unless it `must_fix` that.
    """

    setting = "limits.longest_headway_min"
    grows_with_hours = True

    def __init__(self, stops: StopService, given: Limits, must_fix: np.ndarray) -> None:
        super().__init__(stops)
        self._longest_min = given.longest_headway_min or np.inf
        self._holds_express = given.express_headway
        self._must_fix = must_fix
        self._trips = _TripsByPeriod(stops.timetable, self._longest_min)

    def _fewest(self, number: int) -> np.ndarray:
        return np.ceil(self._trips.at_the_headway(number) - _ROUNDING_TRIPS)

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        if not line.sides:
            headways = headways_of(change for change in changes if change.is_express)
            return self._holds_express * sum(headway > self._longest_min for headway in headways)
        if not self._must_fix[number]:
            return 0
        return int((self._fewest(number) - self._trips.of(line, runs)).clip(0).sum())

    def faults(self, service: LineAtStops, changes: Changes) -> Faults:
        def past(rows: np.ndarray, longest_min: float) -> np.ndarray:
            leeway = leeway_s(service, changes, rows)
            return waits_too_long(service.today, service.planned, rows, 60.0 * longest_min, leeway)

        faults = Faults.of(service.changed_rows, past(service.changed_rows, self._longest_min))
        quiet_min = longest_where_quiet(self._longest_min)
        return eased_where_quiet(service, faults, lambda rows: past(rows, quiet_min))

    def example(self, service: LineAtStops, row: int, where: int) -> str:
        begin, end = service.planned.row(row)[where : where + 2]
        today_s = gap_at(service.today.row(row), (begin + end) // 2)
        is_quiet = service.is_quiet(np.array([row]))[0]
        limit_min = longest_where_quiet(self._longest_min) if is_quiet else self._longest_min
        return (
            f"waits {in_minutes(end - begin)} from {at_time(begin)}, against "
            f"{round(today_s / 60)} today and a limit of {limit_min:g}"
        )

    def fault_of(self, number: int, changes: Changes) -> str:
        if self.timetable.lines[number].sides:
            short = self._fewest(number) - self._trips.under(number, changes)
            service = self._trips.in_words(number, changes, int(short.argmax()))
        else:
            service = f"runs every {max(headways_of(changes)):g} minutes"
        return f"{service}, against a limit of {self._longest_min:g} minutes"

    def reached(self, trial: Trial) -> str | None:
        reached = running = 0
        for number, line in self.timetable.lines.items():
            runs_today = self._trips.of(line, line.today) > 0
            trips = self._trips.of(line, trial.line_runs(number))
            reached += (trips <= self._fewest(number))[runs_today].sum()
            running += runs_today.sum()
        return f"reached in {reached:,} of the lines' {running:,} periods" if reached else None


class ShortestHeadway(LineRule):
    """The rule that no line runs more often than the limit, or gets two trips that run as one."""

    setting = "limits.shortest_headway_min"

    def __init__(self, timetable: Timetable, shortest_min: float, must_fix: np.ndarray) -> None:
        super().__init__(timetable)
        self._shortest_min = shortest_min
        self._must_fix = must_fix
        self._trips = _TripsByPeriod(timetable, shortest_min)

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        count = 0
        if self._must_fix[number] and line.sides:
            most = np.maximum(np.floor(self._trips.at_the_headway(number) + _ROUNDING_TRIPS), 1)
            too_many = (self._trips.of(line, runs) - most).clip(0)
            count = int(too_many[self._trips.of(line, line.today) > 0].sum())
        count += sum(headway < self._shortest_min for headway in headways_of(changes))
        shortest_s = 60.0 * self._shortest_min
        for point in line.timing_points if changes else ():
            planned = point.gate.sorted_times(runs, line.clock)
            count += bunched(planned, shortest_s) > bunched(point.today, shortest_s)
        return count

    def fault_of(self, number: int, changes: Changes) -> str:
        limit = f"against a limit of {self._shortest_min:g} minutes"
        if (headway := min(headways_of(changes), default=np.inf)) < self._shortest_min:
            return f"runs every {headway:g} minutes, {limit}"
        line = self.timetable.lines[number]
        runs = self.runs_seen(number, changes)
        passing = [point.gate.sorted_times(runs, line.clock) for point in line.timing_points]
        gaps = ((later - time, time) for times in passing for time, later in pairwise(times))
        gap_s, time = min(gaps, default=(0, 0))
        return f"has two trips {in_minutes(gap_s)} apart, at {at_time(time)}, {limit}"


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    given = baseline.limits
    must_fix = np.full(baseline.timetable.line_count, given.breaches == "fix")
    must_fix[list(lines_that_stay(baseline.network, baseline.limits))] = False
    if given.longest_headway_min:
        yield LongestHeadway(baseline.stops, given, must_fix)
    if given.shortest_headway_min:
        yield ShortestHeadway(baseline.timetable, given.shortest_headway_min, must_fix)

"""What the standards that hold at each stop have in common."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from samp.city.findings import Finding, finding
from samp.planner.limits.limit import LineRule
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.changes.words import counted, time_of_day
from samp.timetable.lines.line_day import LineDay
from samp.timetable.stops.service import LineAtStops, Neighbours, StopService

_ROUNDING_S = 60.0
_DRIFT_S = 240.0  # by which running times alone may lengthen a gap along the way


class Faults(NamedTuple):
    """Where a line's stops are past a standard."""

    rows: np.ndarray  # of a `LineAtStops`
    where: np.ndarray  # in each: a period or a gap, as the standard's kernel gives it

    @classmethod
    def of(cls, rows: np.ndarray, where: np.ndarray) -> "Faults":
        """The faults among some rows, which are those whose `where` is not negative."""
        return cls(rows[where >= 0], where[where >= 0])


def eased_where_quiet(
    service: LineAtStops, faults: Faults, eased: Callable[[np.ndarray], np.ndarray]
) -> Faults:
    """Judge again those of the `faults` that are on quiet stretches, by an `eased` standard."""
    if not len(faults.rows):
        return faults
    quiet = service.is_quiet(faults.rows)
    where = faults.where.copy()
    where[quiet] = eased(faults.rows[quiet])
    return Faults.of(faults.rows, where)


def at_time(seconds: float) -> str:
    """Seconds after midnight as a time of day."""
    return time_of_day(seconds / 60)


def in_minutes(seconds: float) -> str:
    """A number of seconds in words, as whole minutes."""
    return counted(round(seconds / 60), "minute")


def leeway_s(service: LineAtStops, changes: Changes, rows: np.ndarray) -> np.ndarray:
    """By how much a gap may pass its limit. It is exact to the minute where a line's headway is
    set, unless its trips are shifted."""
    berths = service.berths
    line = berths.line
    sides = np.arange(len(line.sides))
    headway_stops = np.array([line.busiest_point(side).gate.stop for side in sides.tolist()])
    is_exact = np.isin(service.berth_of(rows), berths.find(headway_stops, sides))
    shifts_s = 60.0 * max(change.shifts_min for change in changes)
    return np.where(is_exact, np.clip(shifts_s, _ROUNDING_S, _DRIFT_S), _DRIFT_S)


class StopRule(LineRule):
    """A standard that each stop of a changed line must meet, on all the trips that call there."""

    sees_paths = True

    def __init__(self, stops: StopService) -> None:
        super().__init__(stops.timetable)
        self._stops = stops
        self._counts: dict[tuple[int, Changes, Neighbours], int] = {}
        self.period_names = list(stops.timetable.periods)
        self.spans_s = (60 * np.reshape([*stops.timetable.periods.values()], (-1, 2))).astype(int)

    def faults(self, service: LineAtStops, changes: Changes) -> Faults:
        raise NotImplementedError

    def example(self, service: LineAtStops, row: int, where: int) -> str:
        """What happens at one of those stops, as words that follow its name."""
        raise NotImplementedError

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        """The breaches of the line as a whole, which most of these standards do not have."""
        return 0

    def _faulty_stops(self, number: int, changes: Changes, neighbours: Neighbours) -> int:
        service = self._stops.under(number, changes, neighbours)
        rows = self.faults(service, changes).rows
        return len(set(service.berths.stop[service.berth_of(rows)].tolist()))

    def in_plan(self, number: int, by_line: Mapping[int, Changes]) -> int:
        changes = by_line.get(number, ())
        count = self.of_line(number, changes)
        if not (changes and self._stops.has_berths(number)):
            return count
        key = number, changes, self._stops.neighbours(number, by_line)
        if (stops := self._counts.get(key)) is None:
            stops = self._counts[key] = self._faulty_stops(*key)
        return count + stops

    def _in_words(self, number: int, by_line: Mapping[int, Changes]) -> str:
        """With the busiest of its stops that are at fault."""
        name = self.timetable.lines[number].name
        changes = by_line.get(number, ())
        count = self.in_plan(number, by_line) - self.of_line(number, changes)
        if not count:
            return f"route {name} {self.fault_of(number, changes)}"
        service = self._stops.under(number, changes, self._stops.neighbours(number, by_line))
        rows, where = self.faults(service, changes)
        berths = service.berth_of(rows)
        worst = self._stops.boardings.riders[service.berths.stop[berths]].argmax()
        example = self.example(service, rows[worst], where[worst])
        stop = service.berths.name(berths[worst])
        return f"route {name} at {counted(count, 'stop')}, such as {stop}, which {example}"

    def findings(self, trial: Trial) -> list[Finding]:
        lines = np.flatnonzero(self.excess(trial)).tolist()
        broken = "; ".join(self._in_words(number, trial.by_line) for number in lines)
        reached = self.reached(trial)
        return [
            finding(self.setting, bool(lines), bool(reached), broken or reached or "at all stops")
        ]


class Restraint(StopRule):
    """Something that the standards allow, and that the search still never proposes.

    A what-if that does it has used the limit up, and is told where.
    """

    def findings(self, trial: Trial) -> list[Finding]:
        if self.allows(trial):
            return []
        return [
            finding(self.setting, False, True, found["detail"]) for found in super().findings(trial)
        ]

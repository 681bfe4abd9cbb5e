"""The limits on each line's own timetable."""

from collections import Counter
from collections.abc import Collection, Iterable

import numpy as np

from samp.config.solving import Limits
from samp.service import headways
from samp.service.plan import UNCHANGED, Cell, Change, Plan
from samp.service.timetable import Timetable

LONGEST, SHORTEST = "limits.longest_headway_min", "limits.shortest_headway_min"
RETIMING, SERVICE = "limits.retiming_min", "service"
_BRANCHES = 2  # a branch may have gaps of this many times the longest headway
_ROUNDING = 0.05  # of a trip: a mean headway of 30.2 minutes is one of 30


class Rules:
    def __init__(
        self,
        timetable: Timetable,
        limits: Limits,
        fixed: dict[int, str],
        held: Collection[int] = (),
    ) -> None:
        """`fixed` names, for each line that may not change, the setting that says so."""
        self._timetable, self._limits, self.fixed = timetable, limits, fixed
        self.cells = [cell for cell in timetable.cells if cell.line not in {*fixed, *held}]
        self._spans = {cell: timetable.span_min(cell) for cell in timetable.cells}
        self._known: dict[tuple[int, tuple[Change, ...]], Counter[str]] = {}
        self._today: dict[int, list[np.ndarray]] = {}

    def trip_range(self, cell: Cell) -> tuple[int, int]:
        """The fewest and most round trips that the limits on mean headway let a period gain."""
        limits, span = self._limits, self._spans[cell]
        if not (today := self._timetable.lines[cell.line].line.trips(cell.period)):
            return 0, 0
        longest, shortest = limits.longest_headway_min, limits.shortest_headway_min or 1
        fewest = max(int(np.ceil(span / longest - _ROUNDING)), 1) if longest else 1
        most = max(int(span / shortest + _ROUNDING), 1)
        if limits.breaches == "keep":
            fewest, most = min(fewest, today), max(most, today)
        return fewest - today, most - today

    def _of_periods(self, line: int, changes: tuple[Change, ...]) -> Counter[str]:
        limits, found = self._limits, Counter[str]()
        for period, change in enumerate(changes):
            fewest, most = self.trip_range(Cell(line, period))
            found[LONGEST if limits.longest_headway_min else SERVICE] += max(
                fewest - change.trips, 0
            )
            found[SHORTEST] += max(change.trips - most, 0)
            found[RETIMING] += max(map(abs, change.shifts)) > (limits.retiming_min or 0)
            if (
                change.extra
                and limits.express_headway
                and not self._timetable.lines[line].line.sides
            ):
                found[LONGEST] += change.extra.headway_min > (limits.longest_headway_min or np.inf)
        return found

    def _of_gaps(self, line: int, changes: tuple[Change, ...]) -> Counter[str]:
        """At every branch, and across the periods' edges."""
        limits, trips, clock = self._limits, self._timetable.lines[line], self._timetable.clock
        unplanned = [side.runs[side.period < 0] for side in trips.line.sides]
        runs = np.concatenate([*unplanned, *(trips.runs(*both) for both in enumerate(changes))])
        if line not in self._today:
            self._today[line] = [gate.sorted_times(trips.line.runs, clock) for gate in trips.gates]
        leeway_s = 60.0 * max(abs(shift) for change in changes for shift in change.shifts)
        shortest_s, found = 60.0 * (limits.shortest_headway_min or 0), Counter[str]()
        busiest = [0, 0]
        for gate, today in zip(trips.gates, self._today[line], strict=True):
            busiest[gate.side] = max(busiest[gate.side], len(today))
        for gate, today in zip(trips.gates, self._today[line], strict=True):
            longest_s = 60.0 * (limits.longest_headway_min or np.inf)
            longest_s *= 1 if len(today) == busiest[gate.side] else _BRANCHES
            planned = gate.sorted_times(runs, clock)
            found[SERVICE] += not len(planned)
            found[SHORTEST] += headways.bunched(planned, shortest_s) > headways.bunched(
                today, shortest_s
            )
            within = planned[(planned >= today[0]) & (planned <= today[-1])]
            found[LONGEST] += headways.too_long(today, within, longest_s, leeway_s)
        return found

    def breaches(self, line: int, plan: Plan) -> Counter[str]:
        """By setting: how far the line is past it."""
        periods = range(len(self._timetable.periods))
        changes = tuple(plan.get(Cell(line, period), UNCHANGED) for period in periods)
        if (found := self._known.get((line, changes))) is None:
            changed, found = any(change != UNCHANGED for change in changes), Counter()
            if line in self.fixed:
                found[self.fixed[line]] += changed
            else:
                found += self._of_periods(line, changes)
            found = self._known[line, changes] = found + (
                self._of_gaps(line, changes) if changed else Counter()
            )
        return found

    def excess(self, lines: Iterable[int], plan: Plan) -> int:
        return sum(self.breaches(line, plan).total() for line in lines)

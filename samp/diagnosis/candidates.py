"""The changes that may be offered as remedies: those of the search's that only add trips."""

from typing import NamedTuple

import numpy as np

from samp.city.network import Network
from samp.config.solving import Limits
from samp.planner.limits.fixed_lines import lines_that_stay
from samp.planner.limits.headway_range import ShortestHeadway
from samp.planner.limits.limit import LineRule
from samp.planner.limits.protected import ProtectedTrips
from samp.planner.limits.true_changes import TrueChanges
from samp.planner.operators.additions import gaps_filled, gaps_halved
from samp.planner.operators.route_context import RouteHours
from samp.timetable.changes import Change
from samp.timetable.runs import keys_of
from samp.timetable.timetable import Timetable


class Candidate(NamedTuple):
    """One change, with the runs and the hours in service that it adds."""

    change: Change
    runs: np.ndarray
    hours: float


class Candidates:
    """Proposes added trips for the lines that a plan would be allowed to change."""

    def __init__(self, timetable: Timetable, network: Network, limits: Limits) -> None:
        self._timetable = timetable
        # The limits may name express runs, which today's lines do not include.
        known = {*network.lines["line"], *network.route_names}
        self._limits = limits = limits.model_copy(
            update={
                "locked": [name for name in limits.locked if name in known],
                "unprotected": [name for name in limits.unprotected if name in known],
                "express": "free",
            }
        )
        protected = ProtectedTrips(timetable, network, limits)
        fixed = {*lines_that_stay(network, limits), *protected.whole_lines}
        self._lines = [line for line in timetable.lines if line not in fixed]
        self._rules: list[LineRule] = [TrueChanges(timetable), protected]
        if shortest_min := limits.shortest_headway_min:
            none = np.full(timetable.line_count, False)
            self._rules.append(ShortestHeadway(timetable, shortest_min, must_fix=none))

    def _is_allowed(self, line: int, change: Change) -> bool:
        if self._timetable.misfit(change):
            return False
        return not any(rule.of_line(line, (change,)) for rule in self._rules)

    def _of_line(self, line: int, hours: range) -> list[Candidate]:
        timetable = self._timetable
        periods = sorted(timetable.periods.values())
        context = RouteHours(
            timetable.lines[line], periods, (hours.start, hours.stop), self._limits
        )
        by_runs: dict[bytes, Candidate] = {}
        for change in [*gaps_filled(context), *gaps_halved(context)]:
            if self._is_allowed(line, change):
                runs = timetable.gone_and_new(line, (change,))[1]
                candidate = Candidate(change, runs, timetable.hours_added((change,)))
                by_runs.setdefault(np.sort(keys_of(runs)).tobytes(), candidate)
        return list(by_runs.values())

    def by_line(self, hours: range) -> list[list[Candidate]]:
        """The candidates of each line that has any, for trips that begin in some hours."""
        return [found for line in self._lines if (found := self._of_line(line, hours))]

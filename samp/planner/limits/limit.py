"""What every limit is to the search and to the report."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd

from samp.city.access.access_objective import AccessObjective
from samp.city.equity.people_trips import PeopleTrips
from samp.city.findings import Finding, finding
from samp.city.network import Network
from samp.config.solving import Journey, Limits
from samp.config.sources import FACILITIES
from samp.errors import some
from samp.planner.spending import PartOfYear, Spending
from samp.planner.trial import Trial
from samp.timetable.changes import Aspect, Changes
from samp.timetable.lines.line_day import LineDay
from samp.timetable.stops.anchors import Anchor, find_anchors
from samp.timetable.stops.service import StopService
from samp.timetable.timetable import Timetable

ROUNDING = 1e-9


class Needs(IntEnum):
    """How much must be worked out to test a limit. The search tests the cheapest first."""

    LINE = 0
    BLOCKS = 1
    RESIDENTS = 2
    LOADS = 3
    RIDERS = 4


@dataclass(frozen=True)
class Baseline:
    """What a limit is set up from."""

    limits: Limits
    stated: frozenset[str]  # the limits that the user has set; the rest are defaults
    network: Network
    timetable: Timetable
    today: Trial
    objectives: dict[Journey, AccessObjective]
    journey: Journey
    people: PeopleTrips | None
    stops: StopService
    riders: float  # today's trips
    year: PartOfYear

    @cached_property
    def spending(self) -> Spending:
        """What prices the day's hours."""
        return Spending(self.network, self.limits, self.network.is_flexible, self.today, self.year)

    @cached_property
    def anchors(self) -> list[Anchor]:
        """The stops that matter too much for a trip to be turned short of them.

        The facilities have theirs whatever is planned for. A count, such as of jobs, has no doors.
        """
        network = self.network
        doors = [network.place_sets[FACILITIES].places]
        if not (network.destination.is_facilities or network.destination.within_min):
            doors.append(network.facilities)
        return find_anchors(
            self.timetable,
            pd.concat(doors),
            self.stops.boardings,
            self.limits.anchors,
            self.limits.not_anchors,
        )


class Limit:
    """One thing that a plan must keep to, which the search tests and the report explains."""

    setting: str
    needs: Needs
    counts_aboard = False  # it asks only for the runs, and the riders on each

    @cached_property
    def key(self) -> str:
        """Its name among the limits in force, some of which share a setting."""
        return f"{self.setting} {type(self).__name__}"

    def excess(self, trial: Trial) -> np.ndarray:
        """How far the plan is past each of the limit's bounds; 0 or less where it is within one.

        One unit is a breach of about the weight of one vehicle too many.
        """
        raise NotImplementedError

    def findings(self, trial: Trial) -> list[Finding]:
        """How a plan stands against the limit, in words."""
        raise NotImplementedError

    def allows(self, trial: Trial) -> bool:
        """Whether a plan keeps the limit."""
        return bool((self.excess(trial) <= 0).all())


class LineRule(Limit):
    """A limit that each line meets, or breaks, by its own trips alone."""

    needs = Needs.LINE
    fault: str  # what a line that breaks it does, as words that follow its name
    grows_with_hours = False  # a change that breaks it also does so if it lasts longer
    is_about_places = False  # it matters where a change cuts, and not which trips
    sees_paths = False  # else it is asked about a line's trips before any goes another way

    def __init__(self, timetable: Timetable) -> None:
        self.timetable = timetable
        self._known: dict[tuple[int, Changes], int] = {}
        self._today: np.ndarray | None = None

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        """How often a line breaks the rule, given its `changes` (if any) and their `runs`."""
        raise NotImplementedError

    def fault_of(self, number: int, changes: Changes) -> str:
        """The `fault` of a line under some changes. A rule that has figures gives them here."""
        return self.fault

    def reached(self, trial: Trial) -> str | None:
        """Where the plan has used the limit up, in words."""
        return None

    def _changes_seen(self, changes: Changes) -> Changes:
        return tuple(
            change for change in changes if self.sees_paths or change.aspect != Aspect.PATH
        )

    def runs_seen(self, number: int, changes: Changes) -> np.ndarray:
        """A line's runs under the changes that this rule looks at."""
        return self.timetable.line_runs(number, self._changes_seen(changes))

    def of_line(self, number: int, changes: Changes) -> int:
        """How many times one line breaks the rule under some changes."""
        if (count := self._known.get((number, changes))) is None:
            seen = self._changes_seen(changes), self.runs_seen(number, changes)
            count = int(self.breaches(number, self.timetable.lines[number], *seen))
            self._known[number, changes] = count
        return count

    def in_plan(self, number: int, by_line: Mapping[int, Changes]) -> int:
        """A line's breaches, given the whole plan's changes."""
        return self.of_line(number, by_line.get(number, ()))

    def excess(self, trial: Trial) -> np.ndarray:
        if self._today is None:
            today = np.zeros(self.timetable.line_count)
            today[list(self.timetable.lines)] = [self.of_line(n, ()) for n in self.timetable.lines]
            self._today = today
        counts = self._today.copy()
        for number in trial.by_line:
            counts[number] = self.in_plan(number, trial.by_line)
        return counts

    def findings(self, trial: Trial) -> list[Finding]:
        routes_by_fault = defaultdict[str, list[str]](list)
        for number in np.flatnonzero(self.excess(trial)).tolist():
            fault = self.fault_of(number, trial.by_line.get(number, ()))
            routes_by_fault[fault].append(self.timetable.lines[number].name)
        broken = "; ".join(
            f"{'each of routes' if len(names) > 1 else 'route'} {some(names)} {fault}"
            for fault, names in routes_by_fault.items()
        )
        reached = self.reached(trial)
        return [
            finding(self.setting, bool(broken), bool(reached), broken or reached or "on all lines")
        ]

"""A plan on the timetable, with whatever has been asked about it so far."""

from collections.abc import Callable
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from samp.city.access.trip_minutes import BothWays
from samp.routing.router import Loads
from samp.timetable.changes import Changes, drawn_among
from samp.timetable.runs import keys_of
from samp.timetable.timetable import Timetable, Upheaval
from samp.timetable.vehicles.blocks import Blocks, Usage

Value = TypeVar("Value")
NOTICED_MIN = 5  # a rider's trip that gets this much longer counts as slowed


class lazy(Generic[Value]):
    """A `cached_property` that, unlike Python 3.11's, lets several threads work at a time."""

    def __init__(self, work_out: Callable[[Any], Value]) -> None:
        self._work_out = work_out
        self.__doc__ = work_out.__doc__

    def __get__(self, owner: Any, kind: type | None = None) -> Value:
        value = vars(owner)[self._work_out.__name__] = self._work_out(owner)
        return value


class Riding(NamedTuple):
    """How today's riders fare on a plan's runs."""

    aboard: np.ndarray  # by run: the most riders aboard at once
    slowed: float  # their trips that take noticeably longer than today


class TrialRouter(Protocol):
    """What routes a plan: exactly, or by a quick estimate."""

    def minutes(self, trial: "Trial") -> BothWays:
        """The residents' minutes to each facility, and home."""

    def riders_min(self, trial: "Trial") -> float:
        """The total minutes of today's riders."""

    def loads(self, trial: "Trial") -> Loads:
        """Where today's riders ride."""

    def riding(self, trial: "Trial") -> Riding:
        """How full the runs are, and how many riders are slowed."""


class Trial:
    """A plan on one day's timetable, whose figures are each worked out when first asked for."""

    def __init__(self, timetable: Timetable, changes: Changes, router: TrialRouter) -> None:
        self.timetable = timetable
        self.changes = changes
        self.by_line = timetable.by_line(changes)
        self._router = router

    def line_runs(self, line: int) -> np.ndarray:
        """One line's runs under the plan."""
        return self.timetable.line_runs(line, self.by_line.get(line, ()))

    def by_line_with(self, line: int, changes: Changes) -> dict[int, Changes]:
        """The changes by line, if one line had others."""
        by_line = sorted((self.by_line | {line: changes}).items())
        return {number: of_line for number, of_line in by_line if of_line}

    def part(self, is_kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Some of the runs, and the through rides among them."""
        row = np.cumsum(is_kept) - 1
        seats = self.seats.reshape(-1, 2)
        return self.runs[is_kept], row[seats[is_kept[seats].all(axis=1)]]

    def driven(self, line: int) -> np.ndarray:
        """The line's runs as they are routed. A draft's differ from those that the limits see."""
        return self.line_runs(line)

    @property
    def changed_lines(self) -> list[int]:
        """The lines that the plan changes."""
        return list(self.by_line)

    @property
    def places(self) -> np.ndarray:
        """By stop: the one of today's that it counts as. A draft has stops of its own."""
        return np.arange(len(self.timetable.points))

    @lazy
    def upheaval(self) -> Upheaval:
        """How many routes and trips the plan changes."""
        each = [self.timetable.upheaval(*of_line) for of_line in self.by_line.items()]
        return Upheaval(sum(part.routes for part in each), sum(part.trips for part in each))

    @lazy
    def run_keys(self) -> np.ndarray:
        """By row of `runs`: a number that it shares with the same run in any other timetable."""
        return keys_of(self.runs)

    @property
    def new_routes(self) -> int:
        """How many routes are drawn, extended or diverted."""
        return sum(bool(drawn_among(changes)) for changes in self.by_line.values())

    @lazy
    def runs(self) -> np.ndarray:
        """The plan's runs, with those of the days either side."""
        return self.timetable.runs(self.changes)

    @lazy
    def day_runs(self) -> np.ndarray:
        """The runs of the service day itself."""
        return self.timetable.on_the_day(self.runs)

    @lazy
    def blocks(self) -> Blocks:
        """The day's runs on vehicles."""
        return self.timetable.depot.blocks(self.day_runs)

    @lazy
    def seats(self) -> np.ndarray:
        """The pairs of runs between which riders may stay aboard."""
        return self.timetable.depot.seats(self.runs, self.blocks)

    @lazy
    def usage(self) -> Usage:
        """The hours and the vehicles that the plan takes."""
        return self.timetable.depot.usage(self.day_runs, self.blocks)

    @lazy
    def hours_by_line(self) -> np.ndarray:
        """By line: its hours in service."""
        return self.timetable.hours_by_line(self.day_runs)

    @lazy
    def minutes(self) -> BothWays:
        """The residents' minutes to each facility, and home."""
        return self._router.minutes(self)

    @lazy
    def riders_min(self) -> float:
        """Today's riders' total time, door to door."""
        return self._router.riders_min(self)

    @lazy
    def loads(self) -> Loads:
        """Where today's riders ride."""
        return self._router.loads(self)

    @lazy
    def riding(self) -> Riding:
        """How full the runs are, and how many riders are slowed."""
        return self._router.riding(self)

    @property
    def aboard(self) -> np.ndarray:
        """By row of `runs`: the most riders aboard at once."""
        return self.riding.aboard

"""One day's timetable, ready to be changed: any plan's runs."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from samp.city.network import Network
from samp.city.new_lines import with_new_lines
from samp.errors import SampError, raise_all, some
from samp.geodesy import on_sphere
from samp.route_names import choice_of_routes
from samp.service_day import ServiceDay
from samp.timetable.changes import Aspect, Change, Changes, Misfit
from samp.timetable.changes.change import spans_overlap
from samp.timetable.changes.effect import Effect
from samp.timetable.lines.gaps import with_expected_waits
from samp.timetable.lines.line_day import LineDay, Surroundings
from samp.timetable.lines.patterns import Line, Pattern, line_of
from samp.timetable.new_trips.drawings import Drawings, new_lines_of
from samp.timetable.new_trips.drawn_trips import with_drawn_trips
from samp.timetable.new_trips.express_trips import WantedExpress, route_of_line, with_express_trips
from samp.timetable.runs import (
    FIRST,
    LAST,
    LINE,
    NEW,
    NO_LINE,
    ORIGIN,
    START,
    TRIP,
    Clock,
    differing,
    in_today_s_order,
    rows_of,
)
from samp.timetable.vehicles.blocks import Depot
from samp.timetable.vehicles.garage import Garages

_REMEMBERED = 20_000  # versions of single lines


class Upheaval(NamedTuple):
    """How many routes a plan changes, and how many of today's trips."""

    routes: int  # with a trip that is added, removed or moved; new routes are counted apart
    trips: int  # of today's, removed or moved


def lines_of_routes(day: ServiceDay, network: Network) -> np.ndarray:
    """By route: the line that it belongs to."""
    route = route_of_line(day, network)
    local = np.flatnonzero(~network.is_express & (route >= 0))
    line_of_route = np.full(len(day.routes), NO_LINE)
    line_of_route[route[local]] = local
    for line, ids in network.lines["joined_ids"][local].items():
        if ids:  # its other direction has a route_id of its own
            of_feed = day.routes["feed"] == network.lines["feed"][line]
            line_of_route[of_feed & day.routes["route_id"].isin(ids.splitlines())] = line
    return line_of_route


def _routes_of_line(day: ServiceDay, network: Network) -> dict[str, list[int]]:
    line_of_route = lines_of_routes(day, network)
    keys = network.lines["line"]
    return {key: np.flatnonzero(line_of_route == n).tolist() for n, key in enumerate(keys)}


def _paths(day: ServiceDay) -> np.ndarray:
    """By trip: a number that two share if they are one route's, with the same calls and times."""
    calls = pd.util.hash_pandas_object(day.calls[["stop", "arrival", "departure"]], index=False)
    summed = np.add.reduceat(calls.to_numpy(), day.trips["first"].to_numpy())
    return pd.MultiIndex.from_arrays([day.trips["route"], summed]).factorize()[0]


def _of_day(changes: Sequence[Change], day: str) -> dict[int, Change]:
    """By their numbers in the whole list."""
    return {number: change for number, change in enumerate(changes, 1) if change.day == day}


def _fault(where: str, number: int, change: Change, reason: str) -> str:
    return f"{where}, change {number} ({change.kind}, route {change.route}): {reason}."


class LineNames:
    """Finds which of a network's lines a change is about."""

    def __init__(self, network: Network) -> None:
        lines = network.lines
        local = np.flatnonzero(~network.is_express).tolist()
        self._express = {
            int(lines["parent"][n]): int(n) for n in np.flatnonzero(network.is_express)
        }
        # An ID holds over a public name that is written alike.
        names = network.route_names
        self._local = {names[n]: n for n in local}
        self._local |= {key: n for n in local for key in lines["joined_ids"][n].splitlines()}
        self._local |= {lines["line"][n]: n for n in local}
        self._lines = lines.iloc[local]

    def named(self, route: str) -> int:
        """The line that a route's ID or public name stands for, or else `Misfit`."""
        if (line := self._local.get(route)) is None:
            if choice := choice_of_routes(self._lines, route):
                raise Misfit(choice)
            examples = some(list(self._local)[::-1], 3)
            raise Misfit(f"there is no such route. Use a route_id of the feed, such as {examples}")
        return line

    def __call__(self, change: Change) -> int:
        line = self.named(change.route)
        if not change.is_express:
            return line
        if line not in self._express:
            raise Misfit("the route is offered no express run. See the settings under `express`")
        return self._express[line]

    def knows(self, change: Change) -> bool:
        try:
            return self(change) >= 0
        except Misfit:
            return False


class Timetable:
    """One day's timetable, which gives the runs of any list of changes to it."""

    def __init__(
        self,
        day: ServiceDay,
        network: Network,
        periods: dict[str, tuple[float, float]],
        keep_ends: bool,
        expected: Iterable[Change] = (),
        every_express: bool = True,
        drawings: Drawings = (),
        garages: Garages = (),
    ) -> None:
        """An express run among the `expected` changes calls at the stops that it lists.

        Without `every_express`, no other can be opened, which saves time. A change that goes
        somewhere new needs its drawing.
        """
        network = with_new_lines(network, new_lines_of(drawings))
        day, drawn = with_drawn_trips(day, drawings, _routes_of_line(day, network))
        self.periods = periods
        self.line_of = LineNames(network)
        self.line_count = len(network.lines)
        wanted = dict.fromkeys(
            np.flatnonzero(network.is_express & every_express).tolist(), WantedExpress()
        )
        wanted |= {
            self.line_of(change): change.express
            for change in expected
            if change.is_express and self.line_of.knows(change)
        }
        self.day, express = with_express_trips(day, network, wanted)
        self.clock = Clock(self.day)
        self._route_of_trip = self.day.trips["route"].to_numpy()
        self.path_of_trip = _paths(self.day)
        first_call = self.day.trips["first"].to_numpy()
        self._to_first_alike = (
            first_call[np.unique(self.path_of_trip, return_index=True)[1]][self.path_of_trip]
            - first_call
        )
        self.points = on_sphere(day.stops["lon"], day.stops["lat"])
        self.line_of_route = lines_of_routes(day, network)
        self.today = rows_of(self.day, self.line_of_route)
        self.depot = Depot(self.day, self.today, self.clock, garages)
        around = Surroundings(
            self.clock,
            self.points,
            day.stops["stop_id"].to_numpy(),
            day.stops["name"].to_numpy(),
            day.station,
            day.places,
            self.day.trips["trip_id"].to_numpy(),
            self.depot.layover_s,
        )
        parents = network.lines["parent"].to_numpy()
        keys = network.lines["line"].to_numpy()[np.where(parents < 0, network.lines.index, parents)]
        names = network.route_names
        self.lines = {
            number: LineDay(keys[number], names[number], line, around, keep_ends)
            for number, line in self._lines(express, parents).items()
        }
        for number in express.keys() & self.lines.keys():
            self.lines[number].local = self.lines[parents[number]]
        # By line with no trips today: the one whose dates and fares it has.
        self.follows = {number: int(parents[number]) for number in express}
        self.new_lines: list[int] = []
        for path in drawn:
            number = self.line_of.named(path.drawing.route)
            if path.by_hour:
                line = Line(
                    [self._drawn(calls, n, number) for n, calls in enumerate(path.by_hour)], []
                )
                self.lines[number] = LineDay(keys[number], names[number], line, around, keep_ends)
                self.follows[number] = self.line_of.named(path.drawing.like)
                self.new_lines.append(number)
            if number in self.lines:
                self.lines[number].drawn[path.drawing.course] = path
        self._upheavals: dict[tuple[int, Changes], Upheaval] = {}
        self._made: dict[tuple[int, Changes], np.ndarray] = {}

    def _lines(self, express: dict[int, list[int]], parents: np.ndarray) -> dict[int, Line]:
        directions = self.day.trips["direction_id"].to_numpy()
        lines = {}
        for number in np.setdiff1d(self.today[:, LINE], [NO_LINE]).tolist():
            runs = self.today[self.today[:, LINE] == number]
            lines[number] = line_of(runs, directions, self.clock, self.points)
        for number, trips in express.items():
            if parents[number] in lines:
                ways = [self._express(trip, side, number) for side, trip in enumerate(trips)]
                lines[number] = Line(ways, [])
        return lines

    def _express(self, trip: int, side: int, line: int) -> Pattern:
        first, last = (self.day.trips[end][trip] for end in ("first", "last"))
        example = np.array([[trip, first, last, 0, NEW, line, 0, 0]], np.int32)
        return Pattern(side, self.clock.stop[first : last + 1], example)

    def _drawn(self, by_hour: list[int], side: int, line: int) -> Pattern:
        hours = np.arange(48)  # a service day goes on past midnight
        trips = np.array(by_hour)[hours % 24]
        examples = np.zeros((len(hours), 8), np.int32)
        examples[:, [ORIGIN, LINE]] = NEW, line
        examples[:, TRIP] = trips
        examples[:, [FIRST, LAST]] = self.day.trips[["first", "last"]].to_numpy()[trips]
        examples[:, START] = 3600 * hours + 1800
        return Pattern(side, self.clock.stop[examples[0, FIRST] : examples[0, LAST] + 1], examples)

    def misfit(self, change: Change) -> str | None:
        """Why a change cannot be applied at all, if it cannot."""
        try:
            if (line := self.line_of(change)) not in self.lines:
                return "the route does not run on that day. Remove the change"
            if line in self.new_lines and not change.opens_route:
                return "the route is a new one. Set its trips in the change that opens it"
            change.check(self.lines[line])
        except Misfit as reason:
            return str(reason)
        return None

    def effect(self, change: Change, plan: Iterable[Change] = ()) -> Effect:
        """What a change does within a plan, which need not list it yet."""
        line = self.line_of(change)
        others = list(plan)
        made = self.by_line(others if change in others else [*others, change])[line]
        # A plan may list one change twice.
        place = next((n for n, one in enumerate(made) if one is change), made.index(change))
        earlier = made[:place]
        before = self._changed(line, earlier)
        after = self._changed(line, made[: place + 1])
        before_aspect = self._changed(line, tuple(c for c in earlier if c.aspect < change.aspect))
        return Effect(
            self.lines[line], before, after, *self._differing(before, after), before_aspect
        )

    def refusal(self, change: Change, plan: Iterable[Change] = ()) -> Misfit | None:
        """Why a change that can be applied is still not what it says, if it is not."""
        try:
            change.guard(self.effect(change, plan))
        except Misfit as reason:
            return reason
        return None

    def clash(self, one: Change, other: Change) -> bool:
        """Whether both say which trips one line has in the same hours."""
        return (
            one.aspect == other.aspect == Aspect.SERVICE
            and self.line_of(one) == self.line_of(other)
            and any(spans_overlap(a, b) for a in one.spans_min for b in other.spans_min)
        )

    def fitted(self, changes: Sequence[Change], where: str, day: str = "weekday") -> Changes:
        """The day's changes, each under its route's ID. An error names each that does not fit."""
        numbered = _of_day(changes, day)
        raise_all(
            _fault(where, number, change, reason)
            for number, change in numbered.items()
            if (reason := self.misfit(change))
        )
        for first, second in combinations(numbered, 2):
            if self.clash(numbered[first], numbered[second]):
                raise SampError(
                    f"{where}, changes {first} and {second}: both set the trips of route "
                    f"{numbered[first].route} in the same hours. End one where the other begins."
                )
        return tuple(
            change.but(route=self.lines[self.line_of(change)].key, description="", day="weekday")
            for change in numbered.values()
        )

    def checked(self, changes: Sequence[Change], where: str, day: str = "weekday") -> Changes:
        """As `fitted`. An error also names each change that would not do what it says."""
        plan = self.fitted(changes, where, day)
        raise_all(
            _fault(where, number, given, str(reason))
            for (number, given), change in zip(_of_day(changes, day).items(), plan, strict=True)
            if (reason := self.refusal(change, plan))
        )
        return plan

    def in_order(self, changes: Iterable[Change]) -> Changes:
        """Some changes, sorted by line and time."""
        return tuple(
            sorted(
                changes, key=lambda change: (self.line_of(change), change.span_min, change.aspect)
            )
        )

    def described(self, plan: Sequence[Change], day: str = "weekday") -> Changes:
        """A whole plan's changes, with their sentences."""
        described = [change.described(self.effect(change, plan)) for change in plan]
        if day == "weekday":
            return tuple(described)
        return tuple(
            change.but(day=day, description=f"{day.title()}s: {change}") for change in described
        )

    @staticmethod
    def in_order_made(changes: Iterable[Change]) -> Changes:
        """A line's changes in the order in which they are made."""
        return tuple(sorted(changes, key=lambda c: (c.aspect, c.span_min, c.kind)))

    def by_line(self, changes: Iterable[Change]) -> dict[int, Changes]:
        """Each line's changes, in the order in which they are made."""
        found: dict[int, Changes] = {}
        for change in self.in_order_made(changes):
            line = self.line_of(change)
            found[line] = (*found.get(line, ()), change)
        return dict(sorted(found.items()))

    def _changed(self, line: int, changes: Changes) -> np.ndarray:
        if not changes:
            return self.lines[line].today
        if (runs := self._made.get((line, changes))) is None:
            if len(self._made) > _REMEMBERED:
                self._made = {}
            runs = changes[-1].apply(self.lines[line], self._changed(line, changes[:-1]))
            runs = self._made[line, changes] = self.clock.drivable(runs)
        return runs

    def line_runs(self, line: int, changes: Changes) -> np.ndarray:
        """One line's runs after its `changes`, which are as `by_line` gives them."""
        line_day = self.lines[line]
        runs = self._changed(line, changes)
        return with_expected_waits(runs, line_day.today, line_day.pattern_of) if changes else runs

    def runs(self, changes: Iterable[Change]) -> np.ndarray:
        """All the runs under a plan, with those of the days either side."""
        by_line = self.by_line(changes)
        untouched = self.today.compress(~np.isin(self.today[:, LINE], list(by_line)), axis=0)
        runs = np.concatenate(
            [untouched, *(self.line_runs(*of_line) for of_line in by_line.items())]
        )
        return in_today_s_order(runs)

    def _differing(self, before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        both = before.copy(), after.copy()
        for runs in both:
            runs[:, FIRST : LAST + 1] += self._to_first_alike[runs[:, [TRIP]]]
        return differing(*both)

    def gone_and_new(self, line: int, changes: Changes) -> tuple[np.ndarray, np.ndarray]:
        """As riders see it: a copy that is just like the trip whose place it takes is neither."""
        return self._differing(self.lines[line].today, self.line_runs(line, changes))

    def route_ids(self, runs: np.ndarray) -> int:
        """How many route IDs some runs have between them."""
        return len(set(self._route_of_trip[runs[:, TRIP]].tolist()))

    def upheaval(self, line: int, changes: Changes) -> Upheaval:
        """How many routes and trips one line's changes touch."""
        if (line, changes) not in self._upheavals:
            gone, new = self.gone_and_new(line, changes)
            routes = self.route_ids(np.concatenate([gone, new])) * (line not in self.new_lines)
            self._upheavals[line, changes] = Upheaval(routes, len(gone))
        return self._upheavals[line, changes]

    def hours_added(self, changes: Changes) -> float:
        """The hours in service that some changes to one line add."""
        line = self.line_of(changes[0])
        before, after = (self.clock.hours(self.line_runs(line, made)) for made in ((), changes))
        return round(float(after.sum() - before.sum()), 6)

    def on_the_day(self, runs: np.ndarray) -> np.ndarray:
        """The runs of the service day itself, without those of the days before and after."""
        return runs.compress(self.depot.is_of_day[runs[:, ORIGIN]], axis=0)

    def hours_by_line(self, runs: np.ndarray) -> np.ndarray:
        """By line: the hours in service of some runs."""
        return np.bincount(runs[:, LINE] + 1, self.clock.hours(runs), self.line_count + 1)[1:]

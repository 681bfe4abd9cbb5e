"""One line's service today, with all that a change needs to know of it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from samp.city.building.fleets import is_break
from samp.timetable.lines.gaps import Gate, gate_at, gates_of
from samp.timetable.lines.patterns import Line, Pattern
from samp.timetable.new_trips.drawn_trips import DrawnPath
from samp.timetable.runs import ORIGIN, SLOT, START, TRIP, Clock, within

_ALONG = 5
_ACROSS_M = 150
_SAME_TERMINUS_M = 400
_OPPOSITE_M = 600  # a stop on the way back that is this close serves the same place


@dataclass(frozen=True)
class Surroundings:
    """What all of a day's lines share."""

    clock: Clock
    points: np.ndarray  # by stop, as are the next four
    stop_ids: np.ndarray
    stop_names: np.ndarray
    station_ids: np.ndarray
    places: np.ndarray  # a number that the bays of a station share
    trip_ids: np.ndarray
    layover_s: Callable[[int, int], float]  # the least, from one stop to another


@dataclass(frozen=True)
class Stretch:
    """Part of a pattern: from one place among its stops to a later one."""

    pattern: int
    first: int
    last: int


@dataclass(frozen=True)
class TimingPoint:
    """A gate, and the times at which today's trips pass it."""

    gate: Gate
    today: np.ndarray  # when the line passes it


class LineDay:
    """One line's service on one day, with all that a change needs to know of it."""

    def __init__(
        self, key: str, name: str, line: Line, around: Surroundings, keep_ends: bool
    ) -> None:
        """With `keep_ends`, each branch's first and last trips stay exactly as they are."""
        self.key = key  # what a change calls it
        self.name = name  # what riders call it
        self.local = self  # or, for an express run, the line that it follows
        self.patterns = line.patterns
        self.sides = line.sides
        self.today = line.runs
        self.around = around
        self.clock = around.clock
        self.drawn: dict[str, DrawnPath] = {}  # by course
        self._line = line
        self._is_at: dict[str, np.ndarray] = {}
        self._keep_ends = keep_ends
        self._side_of_pattern = np.array([pattern.side for pattern in self.patterns])
        self.way_back = cache(self._way_back)
        self.places_of = cache(self._places_of)

    @cached_property
    def gates(self) -> list[Gate]:
        """The stops at which the line's headways are measured."""
        return gates_of(self._line)

    @cached_property
    def timing_points(self) -> list[TimingPoint]:
        """The line's gates, and more each way, since a change may turn trips anywhere."""
        gates = {(gate.side, gate.stop): gate for gate in self.gates}
        for side in range(len(self.sides)):
            stops = self.patterns[self.main_pattern(side)].stops[:-1]
            for place in np.linspace(0, len(stops) - 1, _ALONG).round().astype(int):
                gates.setdefault(
                    (side, int(stops[place])), gate_at(self._line, side, int(stops[place]))
                )
        points = [
            TimingPoint(gate, gate.sorted_times(self.today, self.clock)) for gate in gates.values()
        ]
        points.sort(key=lambda point: (-len(point.today), point.today.sum()))
        return points

    def busiest_point(self, side: int) -> TimingPoint:
        """Of the timing points that most trips pass, the one that they pass first."""
        return next(point for point in self.timing_points if point.gate.side == side)

    def trips_by_side(self, runs: np.ndarray, spans: Iterable[tuple[float, float]]) -> np.ndarray:
        """The trips by `[span, side]`, counted by when they leave."""
        leaves = self.clock.leaves(runs)
        side = self.side_of(runs)
        return np.array([np.bincount(side[within(leaves, span)], minlength=2) for span in spans])

    @cached_property
    def pinned(self) -> list[np.ndarray]:
        """By side and run: whether it must stay as it is."""
        pinned = [np.full(len(side.runs), False) for side in self.sides]
        for gate in self.gates if self._keep_ends else ():
            times = gate.times(self.sides[gate.side].runs, self.clock)
            passing = np.flatnonzero(times >= 0)
            ends = [times[passing].argmin(), times[passing].argmax()]
            pinned[gate.side][passing[ends]] = True
        return pinned

    def is_pinned(self, runs: np.ndarray) -> np.ndarray:
        """By run: whether it is a first or a last trip that must stay."""
        pinned = self.today[np.concatenate(self.pinned), ORIGIN]
        return (runs[:, [ORIGIN]] == pinned).any(axis=1)

    @cached_property
    def _pattern_of_trip(self) -> dict[int, int]:
        found = {
            trip: number
            for number, pattern in enumerate(self.patterns)
            for trip in pattern.examples[:, TRIP].tolist()
        }
        others = {
            other.trip: trip for p in self.drawn.values() for trip, other in p.other_ways.items()
        }
        for other, trip in sorted(others.items()):
            found[other] = found.get(trip, -1)
        return found

    def pattern_of(self, runs: np.ndarray) -> np.ndarray:
        """By run: the number of its pattern."""
        return np.array([self._pattern_of_trip[trip] for trip in runs[:, TRIP].tolist()], int)

    def side_of(self, runs: np.ndarray) -> np.ndarray:
        """By run: its direction."""
        return self._side_of_pattern[self.pattern_of(runs)]

    def by_side(self, by_direction: tuple[int, int]) -> tuple[int, ...]:
        """Values by side, from those by `direction_id`. A one-way route takes either number."""
        return by_direction if len(self.sides) > 1 else (by_direction[0] or by_direction[1],)

    @cached_property
    def _to_common_stop_s(self) -> dict[int, int]:
        return {
            int(run[TRIP]): int(passes - run[START])
            for side in self.sides
            for run, passes in zip(side.runs, side.passes, strict=True)
        }

    def seconds_to_common_stop(self, runs: np.ndarray) -> np.ndarray:
        """The seconds from the start of copied trips to the stop that most of a side's share."""
        return np.array([self._to_common_stop_s[trip] for trip in runs[:, TRIP].tolist()], int)

    def destination(self, side: int) -> str:
        """The name of the last stop in one direction."""
        return self.stop_name(self.main_pattern(side), -1)

    def pattern_back_from(self, stop: int) -> Pattern | None:
        """The busiest pattern that begins at a stop, or round the corner from it."""
        points = self.around.points
        by_trips = sorted(self.patterns, key=lambda pattern: -len(pattern.examples))
        for pattern in by_trips:
            if np.linalg.norm(points[pattern.stops[0]] - points[stop]) <= _SAME_TERMINUS_M:
                return pattern
        return None

    @property
    def termini(self) -> list[int]:
        """The stops at which trips end and others set out again, those of the most trips first."""
        by_trips = sorted(self.patterns, key=lambda pattern: -len(pattern.examples))
        ends = dict.fromkeys(int(pattern.stops[-1]) for pattern in by_trips)
        return [stop for stop in ends if self.pattern_back_from(stop) is not None]

    def main_pattern(self, side: int) -> int:
        """The pattern of one side that makes the most calls in a day."""
        calls = [len(p.examples) * len(p.stops) * (p.side == side) for p in self.patterns]
        return int(np.argmax(calls))

    @cached_property
    def longer(self) -> dict[int, int]:
        """For a pattern that turns short: the busiest one that makes all its stops and more."""
        stops = [set(pattern.stops.tolist()) for pattern in self.patterns]
        found = {}
        for short, shorter in enumerate(self.patterns):
            whole = [
                number
                for number, other in enumerate(self.patterns)
                if other.side == shorter.side and stops[short] < stops[number]
            ]
            if whole:
                found[short] = max(whole, key=lambda number: len(self.patterns[number].examples))
        return found

    def trips_in(self, span_min: tuple[float, float]) -> int:
        """Today's trips within a span, in the busier direction."""
        return max((int(within(s.runs[:, SLOT], span_min).sum()) for s in self.sides), default=0)

    def minutes_served(self, span_min: tuple[float, float]) -> float:
        """How long the line runs in a span today: its busier side's trips times their gap."""
        if not self.sides:
            return 0.0
        side = max(self.sides, key=lambda side: within(side.runs[:, SLOT], span_min).sum())
        is_within = within(side.runs[:, SLOT], span_min)
        gaps = np.diff(side.passes) / 60
        between = gaps[is_within[1:] & is_within[:-1] & ~is_break(gaps)]
        beside = gaps[(is_within[1:] | is_within[:-1]) & ~is_break(gaps)]
        usual = next((part.mean() for part in (between, beside) if part.any()), np.ptp(span_min))
        return float(is_within.sum() * usual)

    def stretch(self, from_stop: str, to_stop: str) -> Stretch | None:
        """The stretch between two stops, on the busiest pattern that calls at both in turn."""
        for number in np.argsort(
            [-len(pattern.examples) for pattern in self.patterns], kind="stable"
        ):
            ends = self.places_of(to_stop, number)
            for first in self.places_of(from_stop, number)[::-1].tolist():
                if len(ahead := ends[ends > first]):
                    return Stretch(int(number), first, int(ahead[0]))
        return None

    def _way_back(self, out: Stretch) -> Stretch | None:
        """What leads from a stretch's end back to its start."""
        points = self.around.points
        ends = points[self.patterns[out.pattern].stops[[out.last, out.first]]]
        best = 2.0 * _OPPOSITE_M
        found = None
        for number, back in enumerate(self.patterns):
            if back.side != self.patterns[out.pattern].side:
                apart = np.linalg.norm(points[back.stops, None] - ends, axis=2)
                begin = int(apart[:, 0].argmin())
                end = int(len(apart) - 1 - apart[::-1, 1].argmin())
                if begin < end and (metres := apart[begin, 0] + apart[end, 1]) < best:
                    best = metres
                    found = Stretch(number, begin, end)
        return found

    def way_back_on_same_trip(self, out: Stretch) -> Stretch | None:
        """A stretch's way back, on a trip that goes round a loop and back the same way."""
        points = self.around.points[self.patterns[out.pattern].stops]
        apart = np.linalg.norm(points[out.last :, None] - points[[out.last, out.first]], axis=2)
        end = int(apart[:, 1].argmin())
        if not (near := np.flatnonzero(apart[:end, 0] <= _ACROSS_M)).size:
            return None
        begin = int(near[-1])
        is_back = apart[end, 1] <= _ACROSS_M and end - begin <= 2 * (out.last - out.first)
        return Stretch(out.pattern, out.last + begin, out.last + end) if is_back else None

    def is_at(self, stop_id: str) -> np.ndarray:
        """By stop: whether it is a bay of the station that is named, or that the stop is in."""
        if stop_id not in self._is_at:
            around = self.around
            is_named = (around.stop_ids == stop_id) | (around.station_ids == stop_id)
            self._is_at[stop_id] = np.isin(around.places, around.places[is_named])
        return self._is_at[stop_id]

    def _places_of(self, stop_id: str, pattern: int) -> np.ndarray:
        """Where a pattern calls at a stop. If the line has no such stop, at its station."""
        stops = self.patterns[pattern].stops
        is_served = any(stop_id in self.stop_ids(number) for number in range(len(self.patterns)))
        return np.flatnonzero(
            self.stop_ids(pattern) == stop_id if is_served else self.is_at(stop_id)[stops]
        )

    def names_at(self, calls: np.ndarray) -> list[str]:
        """The names of the stops of some calls, each once."""
        return list(dict.fromkeys(self.around.stop_names[self.clock.stop[calls]]))

    def stop_ids(self, pattern: int) -> np.ndarray:
        """The IDs of a pattern's stops."""
        return self.around.stop_ids[self.patterns[pattern].stops]

    def stop_name(self, pattern: int, place: int) -> str:
        """The name of one of a pattern's stops."""
        return str(self.around.stop_names[self.patterns[pattern].stops[place]])

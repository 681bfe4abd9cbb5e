"""What the changes that go somewhere new have in common."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field

from samp.timetable.changes.change import (
    Aspect,
    Change,
    ChangeDuring,
    Idle,
    Misfit,
)
from samp.timetable.changes.choices import Choices, beside
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.words import counted, trips_that, way_back_in_words
from samp.timetable.lines.line_day import LineDay
from samp.timetable.new_trips.drawn_trips import DrawnPath
from samp.timetable.runs import FIRST, LAST, START, TRIP


def _as_pair(place: Any) -> Any:
    if isinstance(place, dict) and set(place) == {"lat", "lon"}:
        return place["lat"], place["lon"]
    return place["stop"] if isinstance(place, dict) and set(place) == {"stop"} else place


Position = tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-180, le=180)]]
# A stop_id, or a point as latitude and longitude.
Waypoint = Annotated[str | Position, BeforeValidator(_as_pair)]


Ways = TypeVar("Ways", covariant=True)
MOST_EVERY = 12
ONLY_TODAY_S_LINKS = (
    "The city has no streets, so a bus can only go from stop to stop as some trip does today. "
    "To go anywhere else, set `streets` in the config to an OpenStreetMap extract"
)


class Pathfinder(Protocol[Ways]):
    """Finds the ways that a bus can drive between some places, or raises `Misfit`."""

    def round_trip(self, places: Sequence[Waypoint]) -> Ways:
        """The ways of a new route through some places, and back."""

    def onward(self, route: str, terminus: str, via: Sequence[Waypoint]) -> Ways:
        """The ways from a route's terminus through some places, and back to it."""

    def detour(self, route: str, from_stop: str, to_stop: str, via: Sequence[Waypoint]) -> Ways:
        """The ways that leave a route at one stop, pass some places, and rejoin it at another."""


class DrawnChange(ChangeDuring):
    """A change that goes somewhere new. It names a few places, and samp draws the path."""

    is_drawn: ClassVar = True
    course_fields: ClassVar[tuple[str, ...]]
    places_field: ClassVar[str]  # the one that the editor fills with the points on its map

    def ways(self, roads: Pathfinder[Ways]) -> Ways:
        """What a bus must drive for it."""
        raise NotImplementedError

    def last_leaves_min(self, longest_trip_min: float) -> float:
        """When its last trip may set out along the drawing, given its route's longest of today."""
        return self.span_min[1] + longest_trip_min

    @property
    def course(self) -> str:
        """All that its drawing depends on, but for its route."""
        return json.dumps([self.kind, *(getattr(self, name) for name in self.course_fields)])

    @property
    def places(self) -> tuple[Waypoint, ...]:
        """The places that it must pass."""
        return tuple(getattr(self, self.places_field))

    def path(self, line: LineDay) -> DrawnPath:
        """The path that has been drawn for this change."""
        if (path := line.drawn.get(self.course)) is None:
            raise Misfit("it cannot be drawn on this day's timetable. Remove the change")
        return path

    def check(self, line: LineDay) -> None:
        self.path(line)

    def _new_stops_in_words(self, line: LineDay) -> str:
        stops = self.path(line).drawing.new_stops
        standing = sum(stop.stands for stop in stops)
        needed = (
            counted(len(stops) - standing, "new stop") if standing < len(stops) else "no new stop"
        )
        uses = f", and uses {standing} that the map has and the feed lacks" * bool(standing)
        return f"It needs {needed}{uses}."


def drawn_among(changes: Iterable[Change]) -> tuple[DrawnChange, ...]:
    """The changes that go somewhere new."""
    return tuple(change for change in changes if isinstance(change, DrawnChange))


class Reroute(DrawnChange):
    """A drawn change by which some of a route's own trips go another way."""

    aspect: ClassVar = Aspect.PATH
    places_field: ClassVar = "via"

    via: tuple[Waypoint, ...] = Field(min_length=1, max_length=30)
    every: int = Field(1, ge=1, le=MOST_EVERY)
    """One trip in this many goes the new way."""
    skip: int = Field(0, ge=0, le=MOST_EVERY)
    """How many trips keep to the old way before the first that does not."""

    def able(self, line: LineDay, runs: np.ndarray, way: int) -> np.ndarray:
        """The rows of the whole trips that could take one of its ways, earliest first."""
        others = self.path(line).other_ways
        goes_that_way = [
            trip in others and others[trip].way == way for trip in runs[:, TRIP].tolist()
        ]
        rows = np.flatnonzero(np.array(goes_that_way, bool) & line.clock.is_whole(runs))
        return rows[np.argsort(runs[rows, START], kind="stable")]

    def rerouted(self, line: LineDay, runs: np.ndarray, keeps_end: bool = False) -> np.ndarray:
        """The rerouted runs. They keep today's times before the new part or, if told, after."""
        others = self.path(line).other_ways
        runs = runs.copy()
        for run in runs:
            other = others[run[TRIP]]
            run[[TRIP, FIRST, LAST]] = other.trip, other.first, other.last
            run[START] += other.start_moves_s[keeps_end]
        return runs

    def _taking(self, effect: Effect, way: int) -> np.ndarray:
        """The rows of the runs that now take one of its ways."""
        rows = self.able(effect.line, effect.before, way)
        return rows[effect.is_altered[rows]]

    def why_idle(self, effect: Effect) -> str:
        if len(self._taking(effect, 0)):
            has_streets = self.path(effect.line).drawing.on_streets
            remedy = "Choose another via" if has_streets else ONLY_TODAY_S_LINKS
            return f"its trips would make the very stops that they make today. {remedy}"
        if self.touches(effect.before[self.able(effect.line, effect.before, 0)]).any():
            return "no trip would go the new way. Lower `skip`, or choose longer hours"
        return f"no trip comes that way during {self.during}. Choose other hours"

    def check_whole(self, effect: Effect) -> None:
        if not len(self._taking(effect, 0)):
            raise Misfit(self.why_idle(effect))
        clock = effect.line.clock
        old, new = (clock.stop[clock.calls_of(runs)[0]] for runs in (effect.before, effect.after))
        if np.array_equal(old, new):
            raise Idle(self.why_idle(effect))

    def variations(self, choices: Choices) -> Iterator[Self]:
        """The change with other hours, other trips, and more or fewer of them."""
        yield from super().variations(choices)
        for skip in range(self.every):
            yield self.but(skip=skip)
        for every in beside(list(range(1, MOST_EVERY + 1)), self.every):
            yield self.but(every=every, skip=self.skip % every)

    def alternatives(self) -> list[Self]:
        """The ways in which the same trips can take the same path."""
        return [self]

    def _trips_that(self, verbs: tuple[str, str], effect: Effect) -> str:
        """Of the trips in its hours that go in the direction of its first way."""
        taking = self._taking(effect, 0)
        sides = effect.line.side_of(effect.before)
        total = self.touches(effect.before) & np.isin(sides, sides[taking])
        return trips_that(verbs, len(taking), int(total.sum()), self.every)

    def _way_back_in_words(self, effect: Effect) -> str:
        if len(effect.line.sides) < 2:
            return ""
        return way_back_in_words(*(len(self._taking(effect, way)) for way in (0, 1)))

"""How a route's service on one day differs from today's, in the terms that agencies' policies
use."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NotRequired

import numpy as np
import shapely
from scipy.spatial import KDTree
from typing_extensions import TypedDict

from samp.city.equity.people_trips import PeopleTrips
from samp.geodesy import flattened, on_sphere
from samp.service_day import ACROSS_THE_STREET_M, ServiceDay
from samp.timetable.runs import FIRST, LAST, Clock

_MILE_M = 1609.344
_SAME_STREET_M = 80


class RouteChange(TypedDict):
    """How one route's service differs from today's. The frequency model gives only some of it."""

    line: str
    route: str
    hours_initial: float
    hours: float
    nearby: list[tuple[int, float]]  # a community's row, and the change in each resident's trips
    trips_initial: NotRequired[int]
    trips: NotRequired[int]
    span_initial_min: NotRequired[float]
    span_min: NotRequired[float]
    miles_initial: NotRequired[float]
    miles_added: NotRequired[float]
    miles_removed: NotRequired[float]
    stops_initial: NotRequired[int]
    stops_added: NotRequired[int]
    stops_removed: NotRequired[int]


@dataclass(frozen=True)
class RouteService:
    """Some runs of one route, as a Title VI policy measures them."""

    runs: np.ndarray
    day: ServiceDay
    clock: Clock

    @cached_property
    def paths(self) -> Counter[tuple[int, ...]]:
        """The trips along each sequence of stops. A call that is closed to riders is no stop."""
        clock = self.clock
        is_open = clock.board | clock.alight
        paths = Counter[tuple[int, ...]]()
        for first, last in self.runs[:, [FIRST, LAST]].tolist():
            stops = clock.stop[first : last + 1]
            served = stops[is_open[first : last + 1]]
            paths[tuple((served if len(served) > 1 else stops).tolist())] += 1
        return paths

    def degrees(self, stops: tuple[int, ...] | list[int]) -> np.ndarray:
        """The positions of some stops."""
        return self.day.stops[["lon", "lat"]].to_numpy()[list(stops)].reshape(-1, 2)

    @property
    def hours(self) -> float:
        """The runs' hours in service."""
        return float(self.clock.hours(self.runs).sum())

    @property
    def span_min(self) -> float:
        """The minutes from its first departure to its last arrival."""
        if not len(self.runs):
            return 0.0
        return float(self.clock.ends(self.runs).max() - self.clock.leaves(self.runs).min()) / 60

    def stops(self, origin: np.ndarray) -> np.ndarray:
        """The stops that the runs serve, in the plane around an origin."""
        return flattened(self.degrees(sorted({s for path in self.paths for s in path})), origin)

    def streets(self, origin: np.ndarray) -> shapely.Geometry:
        """Its streets, as straight lines from stop to stop, with each link once."""
        links = {tuple(sorted(link)) for path in self.paths for link in pairwise(path)}
        ends = self.degrees([stop for link in sorted(links) for stop in link]).reshape(-1, 2, 2)
        return shapely.MultiLineString(list(flattened(ends, origin)))

    def trips_nearby(self, people: PeopleTrips) -> np.ndarray:
        """By community: the trips that stop within reach of its average resident."""
        each = (n * people.served(on_sphere(*self.degrees(p).T)) for p, n in self.paths.items())
        return sum(each, np.zeros(len(people.people)))


def _beyond(stops: np.ndarray, others: np.ndarray) -> int:
    if not (len(stops) and len(others)):
        return len(stops)
    return int((KDTree(others).query(stops)[0] > ACROSS_THE_STREET_M).sum())


def sparse(trips: np.ndarray) -> list[tuple[int, float]]:
    """The rows that are not zero, each with its value."""
    return [(row, float(trips[row])) for row in np.flatnonzero(trips.round(9)).tolist()]


def route_change(
    line: str, name: str, before: RouteService, after: RouteService, people: PeopleTrips | None
) -> RouteChange:
    """How a route's service differs between two sets of its runs."""
    origin = before.degrees(next(iter(before.paths or after.paths), (0,)))[0]
    old, new = before.streets(origin), after.streets(origin)
    old_stops, new_stops = before.stops(origin), after.stops(origin)
    return RouteChange(
        line=line,
        route=name,
        hours_initial=before.hours,
        hours=after.hours,
        nearby=sparse(after.trips_nearby(people) - before.trips_nearby(people)) if people else [],
        trips_initial=len(before.runs),
        trips=len(after.runs),
        span_initial_min=before.span_min,
        span_min=after.span_min,
        miles_initial=old.length / _MILE_M,
        miles_added=_miles_off(new, old),
        miles_removed=_miles_off(old, new),
        stops_initial=len(old_stops),
        stops_added=_beyond(new_stops, old_stops),
        stops_removed=_beyond(old_stops, new_stops),
    )


def _miles_off(streets: shapely.Geometry, others: shapely.Geometry) -> float:
    off = shapely.difference(shapely.get_parts(streets), others.buffer(_SAME_STREET_M))
    return float(shapely.length(off).sum()) / _MILE_M

"""New routes, extensions and diversions: from where the worst-served walk longest, to where they
go."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import singledispatch
from itertools import count

import numpy as np

from samp.city.access.worst_served import worst_served
from samp.compute.rounding import rounded
from samp.compute.turns import in_turns
from samp.drawing.route_drawer import RouteDrawer
from samp.geodesy import flattened, in_degrees
from samp.planner.limits.clock_face import CLOCK_FACE
from samp.planner.limits.new_routes import LONGEST_HEADWAY_MIN
from samp.planner.merit import POINTS
from samp.planner.operators.meeting import timed_to_meet
from samp.planner.params import SearchParams
from samp.planner.pricing import LeftOut
from samp.planner.problem import DayProblem
from samp.planner.standards import Standards
from samp.timetable.changes import Changes, DivertTrips, DrawnChange, ExtendRoute, Misfit, NewRoute
from samp.timetable.changes.change import window_of
from samp.timetable.changes.drawn import MOST_EVERY, Reroute, Waypoint
from samp.timetable.lines.line_day import LineDay
from samp.timetable.new_trips.drawings import Drawing
from samp.timetable.runs import START, differing, within
from samp.timetable.timetable import Timetable

_WIDER = 1.5  # those just above the worst-served take their place as they gain
_NEAREST_FACILITIES = 3
_NEAREST_HUBS = 2
_HUB_CALLS_AN_HOUR = 6
_HUBS_APART_M = 1200
_SHORTEST_M = 900
_LAYOVER_MIN = 3
_ON_THE_WAY = 1.35  # a place is on the way if passing it makes the way this much longer at most
_EXTENSION_M = (400, 3000)
_DIVERSION_M = (300, 1300)
_LONGEST_CYCLE_MIN = 90
_LONGEST_DIVERSION_S = 600
_MOST_WINDING = 2.6  # the road against the straight line, in hills too
_SHORTEST_HEADWAY_MIN = 20
_ALIKE = 0.7  # two drawings that share this much of their stops are one idea
_EACH_IDEA = 2
_KEPT = 0.2  # of the sketches
_SKETCHES_A_PLACE = 9
_FEWEST_PLACES = 20


@dataclass(frozen=True)
class _Places:
    """Where the worst-served live, and where they could go, in the route drawer's plane."""

    needy: np.ndarray  # the neediest first
    facilities: np.ndarray
    hubs: np.ndarray  # stops


def _usual_hours(problem: DayProblem) -> tuple[float, float]:
    """When most facilities are open."""
    opens = float(np.median(problem.hours.opens))
    return opens, opens + float(np.median(problem.hours.closes - problem.hours.opens))


def _places(problem: DayProblem, drawer: RouteDrawer, most: int) -> _Places:
    network = problem.network
    objective = problem.objective
    share = min(_WIDER * objective.score.share, 1)
    people = worst_served(objective.today, objective.score.people, share)
    runs = problem.today.day_runs
    begin, end = _usual_hours(problem)
    call, _ = problem.timetable.clock.calls_of(runs[within(runs[:, START], (begin, end))])
    calls = np.bincount(problem.timetable.clock.stop[call], minlength=len(problem.timetable.points))
    an_hour = 60 * calls[: len(drawer.points)] / (end - begin)
    walks = problem.given.walks.from_communities.query(f"head < {len(an_hour)}")
    # The walk to a stop, and half the wait there.
    to_service = walks["seconds"] + 1800 / an_hour[walks["head"]].clip(0.5)
    need = (
        people
        * to_service.groupby(walks["tail"]).min().reindex(range(len(people))).fillna(0).to_numpy()
    )
    needy = np.argsort(-need, kind="stable")[: min(most, int((need > 0).sum()))]
    is_hub = an_hour >= min(_HUB_CALLS_AN_HOUR, np.quantile(an_hour[an_hour > 0], 0.9))
    homes, facilities = (
        flattened(places[["lon", "lat"]].to_numpy(), drawer.origin)
        for places in (network.communities.iloc[needy], network.facilities)
    )
    return _Places(homes, facilities, np.flatnonzero(is_hub))


def _apart(points: np.ndarray, point: np.ndarray) -> np.ndarray:
    return np.linalg.norm(points - point, axis=-1)


def _goals(places: _Places, stops: np.ndarray, home: np.ndarray) -> Iterator[np.ndarray]:
    """The nearest facilities, and the nearest stops with frequent service, in turn."""
    facilities = places.facilities[np.argsort(_apart(places.facilities, home), kind="stable")]
    hubs: list[np.ndarray] = []
    for stop in places.hubs[np.argsort(_apart(stops[places.hubs], home), kind="stable")]:
        if len(hubs) < _NEAREST_HUBS and all(
            _apart(hub, stops[stop]) > _HUBS_APART_M for hub in hubs
        ):
            hubs.append(stops[stop])
    goals = in_turns([list(facilities[:_NEAREST_FACILITIES]), hubs])
    return (goal for goal in goals if _apart(goal, home) > _SHORTEST_M)


def _on_the_way(points: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    to_start = _apart(points, start)
    to_end = _apart(points, end)
    is_between = (to_start + to_end <= _ON_THE_WAY * _apart(start, end)) & (
        np.minimum(to_start, to_end) > _SHORTEST_M / 2
    )
    return points[is_between]


def _courses(places: _Places, stops: np.ndarray, home: np.ndarray) -> Iterator[list[np.ndarray]]:
    for goal in _goals(places, stops, home):
        yield [home, goal]
        if len(others := _on_the_way(places.needy, home, goal)[:2]):
            yield [home, others[0], goal]
        if len(others) > 1:
            yield [home, *others[np.argsort(_apart(others, home), kind="stable")], goal]
        if len(facilities := _on_the_way(places.facilities, home, goal)):
            yield [home, facilities[0], goal]


def _reroutes(
    line: LineDay, stops: np.ndarray, home: np.ndarray, place: Waypoint, during: str
) -> Iterator[DrawnChange]:
    """From the line's nearer end, or from where it passes nearest."""
    for side in range(len(line.sides)):
        pattern = line.main_pattern(side)
        ids = line.stop_ids(pattern)
        metres = _apart(stops[line.patterns[pattern].stops], home)
        nearest = int(metres.argmin())
        if _EXTENSION_M[0] <= metres[nearest] and metres[-1] <= min(
            _EXTENSION_M[1], _ON_THE_WAY * metres[nearest]
        ):
            yield ExtendRoute(route=line.key, during=during, from_stop=ids[-1], via=(place,))
        elif not side and _DIVERSION_M[0] <= metres[nearest] <= _DIVERSION_M[1] and len(ids) > 3:
            first = int(np.clip(nearest, 1, len(ids) - 3))
            yield DivertTrips(
                route=line.key,
                during=during,
                from_stop=ids[first],
                to_stop=ids[first + 1],
                via=(place,),
            )


def _is_sensible(drawing: Drawing, origin: np.ndarray) -> bool:
    """Whether a planner would draw it."""
    if drawing.kind == DivertTrips.kind:
        return all(
            len(way.stops) > 2 and sum(way.seconds) <= _LONGEST_DIVERSION_S for way in drawing.ways
        )
    ends = flattened(np.array(drawing.ways[0].shape)[[0, -1]], origin)
    straight = float(_apart(*ends))
    driven = sum(way.metres for way in drawing.ways) / 2
    shortest = _SHORTEST_M if drawing.is_new_route else _EXTENSION_M[0] / 2
    is_direct = straight >= shortest and driven <= _MOST_WINDING * straight + _SHORTEST_M / 2
    return is_direct and drawing.cycle_min <= _LONGEST_CYCLE_MIN


def _stop_ids(drawing: Drawing) -> frozenset[str]:
    return frozenset(stop.stop_id for way in drawing.ways for stop in way.stops)


def sketches(
    problem: DayProblem,
    drawer: RouteDrawer,
    params: SearchParams,
    go_on: Callable[[float], bool] = lambda share_done: True,
) -> list[DrawnChange]:
    """Changes that can be drawn, each place's first idea before any place's second."""
    places = _places(problem, drawer, max(params.sketches // _SKETCHES_A_PLACE, _FEWEST_PLACES))
    during = window_of(_usual_hours(problem))
    needs_wires = problem.network.lines["mode"] == "trolleybus"
    free = (n for n in drawer.lines if n not in problem.rules.fixed and not needs_wires[n])
    lines = [problem.timetable.lines[n] for n in free]
    taken = set(problem.network.lines["line"])
    names = (name for n in count(1) if (name := f"sketch-{n}") not in taken)

    def waypoint(point: np.ndarray) -> Waypoint:
        lon, lat = in_degrees(point, drawer.origin).round(5).tolist()
        return lat, lon

    def ideas(home: np.ndarray) -> Iterator[DrawnChange]:
        routes = (
            NewRoute(route=next(names), stops=tuple(map(waypoint, course)), during=during)
            for course in _courses(places, drawer.points, home)
        )
        reroutes = (
            change
            for line in sorted(lines, key=lambda line: -len(line.today))
            for change in _reroutes(line, drawer.points, home, waypoint(home), during)
        )
        return in_turns([routes, reroutes])

    found: dict[tuple[str, frozenset[str]], DrawnChange] = {}
    for change in in_turns(map(ideas, places.needy)):
        try:
            drawing = drawer.draw(change)
        except Misfit:
            continue
        if _is_sensible(drawing, drawer.origin):
            key = "" if drawing.is_new_route else drawing.route, _stop_ids(drawing)
            found.setdefault(key, change)
        if len(found) == params.sketches or not go_on(len(found) / params.sketches):
            break
    return list(found.values())


@singledispatch
def _services(change: DrawnChange, timetable: Timetable) -> Iterator[DrawnChange]:
    """The ways to run a sketch, the cheapest first."""
    yield change


@_services.register
def _reroute_services(change: Reroute, timetable: Timetable) -> Iterator[DrawnChange]:
    line = timetable.lines[timetable.line_of(change)]
    hours = np.ptp(change.span_min) / 60
    trips_an_hour = line.trips_in(change.span_min) / hours
    sparsest = max(round(trips_an_hour * LONGEST_HEADWAY_MIN / 60 - 0.3), 1)
    for every in sorted({1, max(sparsest // 2, 1), min(sparsest, MOST_EVERY)}, reverse=True):
        yield from change.but(every=every).alternatives()


@_services.register
def _new_route_services(route: NewRoute, timetable: Timetable) -> Iterator[DrawnChange]:
    line = timetable.lines[timetable.line_of(route)]
    round_trip = route.runs(line)[:2]
    cycle_s = line.clock.ends(round_trip)[1] - line.clock.leaves(round_trip)[0]
    cycle_min = cycle_s / 60 + _LAYOVER_MIN
    headways = [n for n in CLOCK_FACE if _SHORTEST_HEADWAY_MIN <= n <= LONGEST_HEADWAY_MIN]
    for buses in (1, 2):
        fitting = [headway for headway in headways if buses * headway >= cycle_min]
        for headway in dict.fromkeys(fitting[:1] + fitting[-1:] * (buses == 1)):
            spare_min = buses * headway - cycle_min
            yield timed_to_meet(timetable, route.but(headway_min=headway), spare_min)


def sifted(problem: DayProblem, sketched: list[DrawnChange], params: SearchParams) -> Changes:
    """The ways to run the sketches that gain most for their hours, each priced alone."""
    timetable = problem.timetable
    today = problem.today
    standards = Standards(problem.rules.limits, today)
    whole = LeftOut(problem.pricer, today, [], problem.threads)

    def keeps_standards(change: DrawnChange) -> bool:
        return not standards.broken_by(timetable.line_of(change), (change,))

    def merit(ways: list[DrawnChange]) -> float:
        """A trip that goes another way is priced as if it ran beside today's."""
        trial = problem.trial((ways[0],))
        line = timetable.line_of(ways[0])
        (minutes,) = whole.minutes_with(
            [differing(today.line_runs(line), trial.line_runs(line))[1]]
        )
        gain = problem.objective.rise(problem.objective.access(minutes.of(problem.journey)))
        hours = (trial.usage - today.usage).paid_hours.sum()
        return float(rounded(POINTS * gain / max(hours, 2) ** 0.75))

    fitting = (change for change in sketched if not timetable.misfit(change))
    services = [[*filter(keeps_standards, dict.fromkeys(_services(c, timetable)))] for c in fitting]
    services = list(filter(None, services))
    merits = np.array(problem.threads.map(merit, services))
    kept: list[list[DrawnChange]] = []
    ideas: list[frozenset[str]] = []
    tried = Counter[int]()
    for row in np.argsort(-merits, kind="stable")[: int((merits > 0).sum())]:
        change = services[row][0]
        stops = _stop_ids(change.path(timetable.lines[timetable.line_of(change)]).drawing)
        shared = (len(stops & other) / len(stops | other) for other in ideas)
        idea = next((n for n, share in enumerate(shared) if share >= _ALIKE), len(ideas))
        ideas += [stops] * (idea == len(ideas))
        tried[idea] += 1
        if tried[idea] <= _EACH_IDEA and len(kept) < _KEPT * params.sketches:
            kept.append(services[row])
    return tuple(way for ways in kept for way in ways)

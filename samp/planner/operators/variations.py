"""The changes that are like a promising one: a little earlier, longer, shorter or further."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from samp.config.values import clock, minutes_of
from samp.planner.operators.extra_trips import timed_back
from samp.planner.operators.route_context import RouteContext
from samp.timetable.changes import (
    AddShortTurn,
    Change,
    CutTail,
    DropTrips,
    FillGaps,
    NewRoute,
    SetHeadway,
    ShiftDepartures,
)
from samp.timetable.changes.change import LATEST_MIN, ChangeDuring, Span, window_of
from samp.timetable.changes.drawn import Reroute
from samp.timetable.lines.line_day import Stretch
from samp.timetable.runs import FIRST

_FEWEST_TRIPS = 2
_FEWEST_HOPS = 3
_SHORTEST_SPAN_MIN = 120
_LONGEST_WAIT_MIN = 25
_MOST_EVERY = 12


def _either_way(*steps: int) -> list[int]:
    return [sign * step for step in dict.fromkeys(steps) if step for sign in (1, -1)]


def _steps_within(headway: int) -> list[int]:
    """From half a headway down to a minute, so that a few steps lead to any other time."""
    return _either_way(headway // 2, headway // 3, headway // 6, min(2, headway // 2), 1)


def _directions(context: RouteContext) -> list[tuple[int, int]]:
    """Which of a line's directions move."""
    return [(1, 1), (0, 1), (1, 0)] if len(context.line.sides) > 1 else [(1, 0)]


def _beside(values: list[int], value: float) -> list[int]:
    """The next below and the next above."""
    return [n for n in values if n < value][-1:] + [n for n in values if n > value][:1]


def _other_hours(context: RouteContext, change: ChangeDuring) -> Iterator[Change]:
    """One end moves to the next full hour, or to the next end of a period."""
    begin, end = change.span_min
    periods = sorted({int(edge) for span in context.spans for edge in span})
    for edges in (periods, list(range(0, int(LATEST_MIN), 60))):
        spans: list[Span] = [(other, end) for other in _beside(edges, begin)]
        spans += [(begin, other) for other in _beside(edges, end)]
        for first, last in spans:
            is_within = periods and periods[0] <= first and last <= periods[-1]
            if is_within and _SHORTEST_SPAN_MIN <= last - first <= 1440:
                yield change.but(during=window_of((first, last)))


def _other_times(context: RouteContext, change: SetHeadway | FillGaps) -> Iterator[Change]:
    for other in _beside(context.headways, change.headway_min):
        yield change.but(headway_min=other, later_min=(0, 0))
    headway = int(change.headway_min)
    steps = _steps_within(headway) if context.limits.retiming_min else []
    for step, moving in product(steps, _directions(context)):
        later = np.add(change.later_min, np.multiply(step, moving))
        nearest = (later + headway // 2) % headway - headway // 2
        yield change.but(later_min=tuple(nearest.tolist()))


def _other_shifts(context: RouteContext, change: ShiftDepartures) -> Iterator[Change]:
    for step, moving in product(_either_way(1, 3), _directions(context)):
        later = np.add(change.later_min, np.multiply(step, moving))
        if 0 < abs(later).max() <= (context.limits.retiming_min or 0):
            yield change.but(later_min=tuple(later.tolist()))


def _other_series(context: RouteContext, change: AddShortTurn) -> Iterator[Change]:
    start = minutes_of(change.start)
    headway = change.headway_min
    timings = [(start + step, change.trips) for step in _steps_within(headway)]
    for more in _either_way(1, 3):
        timings += [(start, change.trips + more), (start - more * headway, change.trips + more)]
    for first, trips in timings:
        if trips >= _FEWEST_TRIPS and 0 <= first <= LATEST_MIN - trips * headway:
            yield change.but(start=clock(first), trips=trips)
    for wait_min in {change.wait_min + step for step in _either_way(2, 6)} | {0}:
        if 0 <= wait_min <= _LONGEST_WAIT_MIN:
            yield change.but(wait_min=wait_min)
    for other in _beside(context.headways, headway):
        if (trips := change.trips * headway // other) >= _FEWEST_TRIPS:
            yield change.but(headway_min=other, trips=trips)


def _other_stretches(context: RouteContext, change: AddShortTurn) -> Iterator[Change]:
    """One end moves to the next place where a bus can turn."""
    line = context.line
    out = change.stretch(line)
    places = context.turning_places(out.pattern).tolist()
    ends = [(first, out.last) for first in _beside(places, out.first)]
    ends += [(out.first, last) for last in _beside(places, out.last)]
    departure = line.clock.departure[line.patterns[out.pattern].examples[0, FIRST] :]
    for first, last in ends:
        stretch = Stretch(out.pattern, first, last)
        start = minutes_of(change.start) + round(int(departure[first] - departure[out.first]) / 60)
        if last - first >= _FEWEST_HOPS and start >= 0 and line.way_back(stretch):
            series = {"headway_min": change.headway_min, "trips": change.trips}
            yield timed_back(line, AddShortTurn.along(line, stretch, start=clock(start), **series))


def _other_timetables(context: RouteContext, change: NewRoute) -> Iterator[Change]:
    for step in _steps_within(change.headway_min):
        yield change.but(later_min=(change.later_min + step) % change.headway_min)
    for step in _either_way(2, 6):
        yield change.but(wait_min=max(change.wait_min + step, 0))
    for other in _beside(context.headways, change.headway_min):
        yield change.but(headway_min=other, later_min=change.later_min % other, wait_min=0)


def _other_trips(change: Reroute) -> Iterator[Change]:
    for skip in range(change.every):
        yield change.but(skip=skip)
    for every in _beside(list(range(1, _MOST_EVERY + 1)), change.every):
        yield change.but(every=every, skip=change.skip % every)


def variations(context: RouteContext, change: Change) -> Iterator[Change]:
    """One may come twice, or be the change itself."""
    if isinstance(change, ChangeDuring):
        yield from _other_hours(context, change)
    if isinstance(change, SetHeadway | FillGaps):
        yield from _other_times(context, change)
    elif isinstance(change, ShiftDepartures):
        yield from _other_shifts(context, change)
    elif isinstance(change, AddShortTurn):
        yield from _other_series(context, change)
        yield from _other_stretches(context, change) if context.line.sides else ()
    elif isinstance(change, NewRoute):
        yield from _other_timetables(context, change)
    elif isinstance(change, Reroute):
        yield from _other_trips(change)
    elif isinstance(change, CutTail):
        yield from (change.but(skip=skip) for skip in product(range(change.every), repeat=2))
    elif isinstance(change, DropTrips) and len(trips := change.departures) > 1:
        yield from (change.but(departures=trips[:n] + trips[n + 1 :]) for n in range(len(trips)))

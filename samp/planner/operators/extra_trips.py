"""Series of trips on top of a line's own: short turns and express runs."""

from collections.abc import Iterator

import numpy as np

from samp.config.values import clock
from samp.planner.operators.route_context import RouteContext
from samp.timetable.changes import (
    AddShortTurn,
    Change,
)
from samp.timetable.changes.change import Span
from samp.timetable.changes.express import express_through
from samp.timetable.changes.short_turn import FEWEST_HOPS, FEWEST_TRIPS, minutes_passing
from samp.timetable.lines.line_day import Stretch
from samp.timetable.runs import FIRST, LAST

_FEWEST_EXPRESS = 4
_ENDS = 3  # places tried for the far end of a short turn
_APART_S = 240  # between two of those
_EXPRESS_MIN = (20, 30)


def _stretches(context: RouteContext, number: int) -> Iterator[Stretch]:
    """From the pattern's end by the worst-served, to a facility or a transfer point; and all of
    it."""
    line = context.line
    pattern = line.patterns[number]
    need = context.need[pattern.stops]
    example = pattern.examples[0]
    seconds = line.clock.departure[example[FIRST] : example[LAST] + 1]
    turning = context.turning_places(number)
    neediest_place = np.flatnonzero(need >= 0.7 * need.max())[0]
    outer_end = int(turning[turning <= neediest_place].max(initial=0))
    ends: list[int] = []
    for place in turning[np.argsort(-context.draw[pattern.stops[turning]], kind="stable")].tolist():
        if place >= outer_end + FEWEST_HOPS and all(
            abs(seconds[place] - seconds[end]) >= _APART_S for end in ends
        ):
            ends.append(place)
    for last in dict.fromkeys([*ends[:_ENDS], len(need) - 1]):
        first = outer_end if seconds[outer_end] >= 2 * _APART_S and last > outer_end else 0
        yield Stretch(number, first, last)


def _between_trips(context: RouteContext, stretch: Stretch, span: Span) -> Iterator[AddShortTurn]:
    """Halfway between the line's own trips, or at a round headway where it has none."""
    passing = minutes_passing(context.line, stretch)
    in_span = passing[(passing >= span[0]) & (passing < span[1])]
    timings = [(30, int(span[0])), (60, int(span[0]))]
    if len(in_span) > 1:
        gap = float(np.percentile(np.diff(in_span), 60))
        headway = min(context.headways or [round(gap)], key=lambda headway: abs(headway - gap))
        phase = int(np.bincount(in_span % headway).argmax()) + headway // 2
        timings = [(headway, int(span[0]) + (phase - int(span[0])) % headway)]
    for headway, start in timings:
        trips = (int(span[1]) - 1 - start) // headway + 1
        if trips >= FEWEST_TRIPS:
            series = AddShortTurn.along(
                context.line, stretch, start=clock(start), headway_min=headway, trips=trips
            )
            yield series.timed_back(context.line)


def short_turns(context: RouteContext) -> Iterator[Change]:
    """The series of extra trips over part of a line that are worth a price."""
    line = context.line
    begin, end = context.open_min
    spans = dict.fromkeys(
        (max(a, begin), min(b, end)) for a, b in context.runs_of_periods(context.open_min)
    )
    for side in range(len(line.sides)):
        on_side = [number for number, pattern in enumerate(line.patterns) if pattern.side == side]
        neediest = max(
            on_side,
            key=lambda n: (
                context.need[line.patterns[n].stops].max() * len(line.patterns[n].examples) ** 0.3
            ),
        )
        for stretch in _stretches(context, neediest):
            # With no way back the vehicle would run empty, unless the pattern is a loop.
            is_whole = stretch.last - stretch.first == len(line.patterns[neediest].stops) - 1
            if line.way_back(stretch) or (is_whole and len(line.sides) == 1):
                for span in spans:
                    yield from _between_trips(context, stretch, span)


def express_runs(context: RouteContext) -> Iterator[Change]:
    """The series of trips that an express run could open with."""
    if context.line.sides:
        return
    for span in sorted(context.while_open(), key=lambda span: span[0] - span[1])[:3]:
        for headway in _EXPRESS_MIN:
            for change in express_through(context.line, span, headway):
                if change.trips >= _FEWEST_EXPRESS:
                    yield change

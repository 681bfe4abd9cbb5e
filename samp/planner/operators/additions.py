"""Better service on a line's own trips."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from samp.planner.operators.extra_trips import express_runs, short_turns
from samp.planner.operators.route_context import Operator, RouteContext, RouteHours
from samp.timetable.changes import (
    Change,
    ExtendTrips,
    FillGaps,
    SetHeadway,
    ShiftDepartures,
)
from samp.timetable.changes.change import Span, window_of
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import SLOT, within

_STEPS = 2  # headways tried below today's
_WHERE_THERE_IS_NONE = (30, 60)
_FILLING_MIN = (30, 45, 60)
_THIN_MIN = (45, 60, 90)
_LONG_GAP_MIN = 90
_NIGHT_MIN = 720  # so long a gap is no part of a line's day
_HOURS = 48  # of a service day
_SHIFTS_MIN = (-10, -7, -4, -2, 2, 4, 7, 10)


def probe(context: RouteContext) -> Change | None:
    """A generous addition. If the worst-served gain little from it, the line is of no use to
    them."""
    if not (context.line.sides and (spans := context.while_open())):
        return None
    span = max(spans, key=lambda span: span[1] - span[0])
    gaps = context.gaps_in(span)
    half = min(np.median(gaps) / 2, 30) if len(gaps) else 30
    headway = max(
        [headway for headway in context.headways if headway <= half + 1]
        or context.headways[:1]
        or [half]
    )
    return SetHeadway(route=context.line.key, during=window_of(span), headway_min=headway)


def more_often(context: RouteContext) -> Iterator[Change]:
    """That includes hours in which the line does not run today."""
    line = context.line
    for span in context.while_open() if line.sides else ():
        gaps = context.gaps_in(span)
        trips = line.trips_in(span)
        mean = (span[1] - span[0]) / max(trips, 1)
        better = [headway for headway in context.headways if headway < min(0.93 * mean, 61)]
        headways = set(better[-_STEPS:])
        for gap in np.percentile(gaps, [50, 90]) if len(gaps) else ():
            # Today's headway for longer, and twice the trips, both keep today's times.
            headways |= {
                headway
                for headway in better
                if min(abs(headway - gap), abs(headway - gap / 2)) <= 1
            }
        if mean > _WHERE_THERE_IS_NONE[-1]:
            headways |= set(_WHERE_THERE_IS_NONE) & set(better)
        for headway in sorted(headways):
            yield SetHeadway(route=line.key, during=window_of(span), headway_min=headway)


def gaps_filled(context: RouteHours) -> Iterator[Change]:
    """Each long gap while the facilities are open, such as the one between a route's peaks."""
    for span in _long_gaps_while_open(context):
        for headway in sorted(set(_FILLING_MIN) & set(context.headways)):
            yield FillGaps(route=context.line.key, during=window_of(span), headway_min=headway)


def gaps_filled_thinly(context: RouteHours) -> Iterator[Change]:
    """Each long gap, or its periods alone, at little cost and at several minutes past the hour.

    When its buses leave decides much of what a thin service costs, and whom it meets.
    """
    line = context.line
    gaps = _long_gaps_while_open(context)
    parts = (
        part for gap in gaps for part in context.periods if gap[0] <= part[0] < part[1] <= gap[1]
    )
    for span in dict.fromkeys([*gaps, *parts]) if line.sides else ():
        for headway in sorted(set(_THIN_MIN) & set(context.headways)):
            phases = (0, headway // 3, -headway // 3)
            for later_min in product(phases, phases if len(line.sides) > 1 else (0,)):
                yield FillGaps(
                    route=line.key, during=window_of(span), headway_min=headway, later_min=later_min
                )


def gaps_halved(context: RouteHours) -> Iterator[Change]:
    """A trip between each two of today's, which all stay as they are."""
    line = context.line
    for span in context.while_open() if line.sides else ():
        if len(gaps := context.gaps_in(span)) and context.headways:
            half = np.median(gaps) / 2
            headway = min(context.headways, key=lambda headway: abs(headway - half))
            yield FillGaps(route=line.key, during=window_of(span), headway_min=headway)


def _long_gaps_while_open(context: RouteHours) -> list[Span]:
    opens, closes = context.open_min
    gaps = [
        (begin, end) for begin, end in _long_gaps(context.line) if begin < closes and opens < end
    ]
    spans = {(max(begin, opens), min(end, closes)) for begin, end in gaps}
    # To fill only the few hours that count, as those of jobs, would leave a hole.
    spans |= {(begin, end) for begin, end in gaps if closes - opens < end - begin < _NIGHT_MIN}
    return sorted(span for span in spans if span[1] - span[0] > _LONG_GAP_MIN)


def _long_gaps(line: LineDay) -> Iterator[Span]:
    """Spans of whole hours in which either direction has a long gap, or has not begun, or ended."""
    is_idle = np.full(_HOURS, False)
    for side in line.sides:
        minutes = np.r_[0, np.sort(side.runs[:, SLOT]) // 60, 60 * _HOURS]
        for gap in np.flatnonzero(np.diff(minutes) > _LONG_GAP_MIN):
            is_idle[-(-minutes[gap] // 60) : -(-minutes[gap + 1] // 60)] = True
    edges = 60 * np.flatnonzero(np.diff(np.r_[False, is_idle, False]))
    yield from zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True)


def shifted(context: RouteContext) -> Iterator[Change]:
    """The whole day, so that the line's gaps stay as they are."""
    line = context.line
    if not line.sides or not (spans := list(context.while_running())):
        return
    during = window_of((min(begin for begin, _ in spans), max(end for _, end in spans)))
    if max(end for _, end in spans) - min(begin for begin, _ in spans) > 1440:
        during = "00:00-24:00"
    for minutes in _SHIFTS_MIN:
        if abs(minutes) <= (context.limits.retiming_min or 0):
            ways = (
                [(minutes, minutes), (minutes, 0), (0, minutes)]
                if len(line.sides) > 1
                else [(minutes, 0)]
            )
            for later_min in ways:
                yield ShiftDepartures(route=line.key, during=during, later_min=later_min)


def extended(context: RouteContext) -> Iterator[Change]:
    """The changes that let the trips which turn short go the whole way."""
    line = context.line
    short = np.isin(line.pattern_of(line.today), list(line.longer))
    for span in context.while_open():
        if within(line.today[short, SLOT], span).sum() >= 2:
            yield ExtendTrips(route=line.key, during=window_of(span))


# Tried on the lines that matter to the worst-served.
ADDITIONS: tuple[Operator, ...] = (
    more_often,
    gaps_filled,
    short_turns,
    shifted,
    extended,
    express_runs,
)
# A grant may not move today's trips, as a new headway mostly does, and must fit a set sum.
FOR_A_GRANT: tuple[Operator, ...] = (gaps_halved, gaps_filled_thinly)

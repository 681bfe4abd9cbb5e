"""Take one line's changes out of some hours, to make room for a row or a cell that sets them."""

import numpy as np

from samp.config.values import clock
from samp.timetable.changes import AddShortTurn, Change, Changes, ChangeTrips, DropTrips, Idle
from samp.timetable.changes.change import ChangeDuring, Span, spans_overlap, window_of
from samp.timetable.lines.line_day import LineDay
from samp.timetable.timetable import Timetable

Kinds = tuple[type[Change], ...]


def _share_of(change: ChangeTrips, line: LineDay, part: Span) -> float:
    """Of its trips of today or, if it has none, of its hours."""
    if trips := line.trips_in(change.span_min):
        return line.trips_in(part) / trips
    return float(np.ptp(part) / np.ptp(change.span_min))


def _outside(change: Change, line: LineDay, span: Span) -> list[Change]:
    """What is left of a change once a span is taken out of its hours."""
    if isinstance(change, DropTrips):
        trips = zip(change.departures, change.spans_min, strict=True)
        left = tuple(departure for departure, minute in trips if not spans_overlap(minute, span))
        return [change.but(departures=left)] if left else []
    begin, end = change.span_min
    parts = [(a, b) for a, b in ((begin, min(end, span[0])), (max(begin, span[1]), end)) if a < b]
    if isinstance(change, AddShortTurn):
        leaves = begin + change.headway_min * np.arange(change.trips)
        spells = (leaves[(leaves >= a) & (leaves < b)] for a, b in parts)
        return [
            change.but(start=clock(times[0]), trips=len(times)) for times in spells if len(times)
        ]
    if isinstance(change, ChangeTrips):
        return [
            change.but(
                during=window_of(part), change=round(change.change * _share_of(change, line, part))
            )
            for part in parts
        ]
    return [
        change.but(during=window_of(part)) for part in parts if isinstance(change, ChangeDuring)
    ]


def cleared(
    timetable: Timetable, changes: Changes, number: int, span: Span, kinds: Kinds
) -> Changes:
    """Without what changes of these kinds do to one line in one span."""
    kept: list[Change] = []
    parts: list[Change] = []
    for change in changes:
        is_in_span = any(spans_overlap(hours, span) for hours in change.spans_min)
        if isinstance(change, kinds) and timetable.line_of(change) == number and is_in_span:
            left = _outside(change, timetable.lines[number], span)
            left = [part for part in left if not timetable.misfit(part)]
            parts += left
            kept += left
        else:
            kept.append(change)
    idle = [part for part in parts if isinstance(timetable.refusal(part, kept), Idle)]
    return tuple(change for change in kept if change not in idle)

"""Take one line's changes out of some hours, to make room for a row or a cell that sets them."""

from samp.timetable.changes import Change, Changes, Idle
from samp.timetable.changes.change import Span, spans_overlap
from samp.timetable.timetable import Timetable

Kinds = tuple[type[Change], ...]


def cleared(
    timetable: Timetable, changes: Changes, number: int, span: Span, kinds: Kinds
) -> Changes:
    """The changes, without what those of some kinds do to one line in one span."""
    kept: list[Change] = []
    parts: list[Change] = []
    for change in changes:
        is_in_span = any(spans_overlap(hours, span) for hours in change.spans_min)
        if isinstance(change, kinds) and timetable.line_of(change) == number and is_in_span:
            left = change.outside(timetable.lines[number], span)
            left = [part for part in left if not timetable.misfit(part)]
            parts += left
            kept += left
        else:
            kept.append(change)
    idle = [part for part in parts if isinstance(timetable.refusal(part, kept), Idle)]
    return tuple(change for change in kept if change not in idle)

"""The cuts that only a smaller budget calls for: a shorter day, and no route at all."""

from collections.abc import Iterator

from samp.config.values import clock
from samp.planner.operators.route_context import Operator, RouteContext
from samp.timetable.changes import Change, EndEarlier, StartLater, WithdrawRoute
from samp.timetable.changes.shorter_day import NIGHT_ENDS_MIN, departures_min

_LOST = (1, 2, 3, 4, 6, 8, 12)  # departures at one end of the day


def shorter_day(context: RouteContext) -> Iterator[Change]:
    """Without the first few departures, or the last few."""
    line = context.line
    if not line.sides or context.limits.first_and_last == "keep":
        return
    minutes = departures_min(line)
    for lost in (count for count in _LOST if count <= len(minutes) / 2):
        yield StartLater(route=line.key, first=clock(minutes[lost]))
        if (last := minutes[-1 - lost]) >= NIGHT_ENDS_MIN:  # else it is read as the night after
            yield EndEarlier(route=line.key, last=clock(last))


def withdrawn(context: RouteContext) -> Iterator[Change]:
    """The whole route."""
    if context.line.sides and not context.limits.keep_service:
        yield WithdrawRoute(route=context.line.key)


DEEP_CUTS: tuple[Operator, ...] = (shorter_day, withdrawn)

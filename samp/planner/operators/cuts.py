"""Where hours can be spared: frequent service, near-empty trips and little-used tails."""

from collections.abc import Iterator

import numpy as np

from samp.config.values import DAY_MIN
from samp.planner.limits.headway_range import longest_where_quiet
from samp.planner.operators.route_context import Operator, RouteContext
from samp.timetable.changes import (
    Change,
    CutTail,
    DropTrips,
    SetHeadway,
)
from samp.timetable.changes.change import Span, window_of
from samp.timetable.lines.line_day import Stretch
from samp.timetable.runs import FIRST, LAST, ORIGIN, SLOT, within

_STEPS = 3  # headways tried above today's
_TRUNK = 0.75  # of the trips pass such a stop
_NEAR_EMPTY = 20  # riders aboard at the fullest
_DROPPED = (1, 2, 3, 4, 6, 8)  # round trips in one change
_DROPPED_AT_AN_END = 4
_ENDS = 20  # of blocks, the emptiest
_TAILS = (0.15, 0.25, 0.35, 0.5)  # shares of the running time
_LITTLE_USED = 0.35  # riders on the tail's fullest hop, against those on the route's
_QUIET_RIDERS = 12  # or, whatever the route's, this many on the mean trip
_SHORTEST_TAIL_S = 240
_FEWEST_TRIPS = 4
_STOPS_OFF = 2
_WHICH_TRIPS = ((2, (0, 0)), (2, (0, 1)), (2, (1, 0)), (2, (1, 1)), (1, (0, 0)))


def less_often(context: RouteContext) -> Iterator[Change]:
    """Up to the headway that a quiet stretch may have."""
    line = context.line
    longest = longest_where_quiet(context.limits.longest_headway_min or np.inf)
    for span in context.while_running() if line.sides else ():
        if len(gaps := context.gaps_in(span)) < 2:
            continue
        most = max(longest, np.median(gaps) + 1)
        for headway in [
            longer for longer in context.headways if 1.03 * gaps.mean() < longer <= most
        ][:_STEPS]:
            yield SetHeadway(route=line.key, during=window_of(span), headway_min=headway)


def _droppable(
    context: RouteContext, number: int, span: Span, riders: np.ndarray, in_turn: bool = True
) -> np.ndarray:
    """One side's runs, emptiest first, that leave no long wait if dropped `in_turn`, or alone."""
    line = context.line
    side = line.sides[number]
    limits = context.limits
    is_frequent = (
        len(gaps := context.gaps_in(span)) and np.median(gaps) <= (limits.frequent_min or 0) + 0.5
    )
    longest_s = (
        60 * ((limits.frequent_min if is_frequent else limits.longest_headway_min) or np.inf) + 60
    )
    passing = [
        point.gate.times(side.runs, line.clock)
        for point in line.timing_points
        if point.gate.side == number
    ]
    passing = [times for times in passing if (times >= 0).mean() >= _TRUNK]
    kept = np.full(len(side.runs), True)
    droppable = np.flatnonzero(
        within(side.runs[:, SLOT], span) & ~line.pinned[number] & (riders <= _NEAR_EMPTY)
    )
    dropped = []
    for row in droppable[np.argsort(riders[droppable], kind="stable")]:
        kept[row] = False
        if all(_gap_around(times[kept], times[row]) <= longest_s for times in passing):
            dropped.append(row)
            kept[row] = not in_turn
        else:
            kept[row] = True
    return side.runs[dropped]


def _gap_around(times: np.ndarray, moment: int) -> int:
    """0 at either end of the day, and where the trip does not pass."""
    before = times[(times >= 0) & (times <= moment)]
    after = times[times > moment]
    return after.min() - before.max() if len(before) and len(after) else 0


def emptiest_dropped(context: RouteContext) -> Iterator[Change]:
    """In each period, a few of the emptiest trips each way."""
    line = context.line
    sizes = np.cumsum([len(side.runs) for side in line.sides], dtype=int)
    riders = np.split(context.fullest, sizes)
    for span in context.periods if line.sides else ():
        dropped = [
            _droppable(context, number, span, riders[number]) for number in range(len(line.sides))
        ]
        for count in _DROPPED:
            if count <= max(map(len, dropped)):
                yield DropTrips.of(line, np.concatenate([runs[:count] for runs in dropped]))


def block_ends_dropped(context: RouteContext) -> Iterator[Change]:
    """The first or last few trips of a vehicle's work, which is then that much shorter."""
    line = context.line
    if not line.sides:
        return
    sizes = np.cumsum([len(side.runs) for side in line.sides], dtype=int)
    may_go = np.full(len(line.today), False)
    for number, riders in enumerate(np.split(context.fullest, sizes[:-1])):
        runs = _droppable(context, number, (0, DAY_MIN), riders, in_turn=False)
        may_go |= np.isin(line.today[:, ORIGIN], runs[:, ORIGIN])
    ends = {
        tuple(sorted(rows[:count]))
        for rows in context.block_ends
        for count in range(1, min(len(rows), _DROPPED_AT_AN_END) + 1)
        if may_go[rows[:count]].all()
    }
    for rows in sorted(ends, key=lambda rows: (context.fullest[[*rows]].mean(), rows))[:_ENDS]:
        yield DropTrips.of(line, line.today[[*rows]])


def _turning_places(context: RouteContext, number: int) -> list[int]:
    """Places on a pattern where a bus can turn, and beyond which few ride."""
    line = context.line
    pattern = line.patterns[number]
    example = pattern.examples[len(pattern.examples) // 2]
    seconds = line.clock.arrival[example[FIRST] : example[LAST] + 1]
    riders = np.mean(
        [context.aboard[row] for row in np.flatnonzero(line.pattern_of(line.today) == number)],
        axis=0,
    )
    few = max(_LITTLE_USED * riders.max(), _QUIET_RIDERS)
    wanted = {int(np.searchsorted(seconds, (1 - share) * seconds[-1])) for share in _TAILS}
    # A branch ends where it meets the line's other patterns.
    for other in line.patterns:
        shared = np.flatnonzero(np.isin(pattern.stops, other.stops))
        if other.side == pattern.side and len(other.examples) >= _FEWEST_TRIPS and len(shared):
            wanted.add(int(shared[-1]))
    possible = context.turning_places(number)[:-1]
    places = {int(possible[abs(possible - place).argmin()]) for place in wanted}
    return [
        place
        for place in sorted(places)
        if place > 0
        and seconds[-1] - seconds[place] >= _SHORTEST_TAIL_S
        and riders[place:].max() <= few
    ]


def _place_to_start_back(context: RouteContext, back: Stretch) -> int | None:
    """Where a bus can begin the way back: opposite the end of the way out, or a stop or two off."""
    places = context.turning_places(back.pattern)
    nearest = int(places[abs(places - back.first).argmin()])
    return nearest if 0 < nearest < back.last and abs(nearest - back.first) <= _STOPS_OFF else None


def tails_cut(context: RouteContext) -> Iterator[Change]:
    """Every second trip turns short; or every trip, which the limits allow where another line
    covers."""
    line = context.line
    if len(line.sides) < 2:
        return
    spans = [span for span in context.while_running() if line.trips_in(span) >= _FEWEST_TRIPS]
    spans = sorted(spans, key=lambda span: span[0] - span[1])
    longest = context.limits.longest_headway_min or np.inf
    often = [span for span in spans if np.percentile(context.gaps_in(span), 95) <= longest + 3]
    chosen = dict.fromkeys(
        [*spans[:1], *often[:1], *(span for span in spans if span in context.periods)]
    )
    for number, pattern in enumerate(line.patterns):
        is_main = len(pattern.examples) >= max(
            _FEWEST_TRIPS, len(line.sides[pattern.side].runs) / 5
        )
        for place in _turning_places(context, number) if is_main else ():
            back = line.way_back(Stretch(number, 0, place))
            if not (back and (start := _place_to_start_back(context, back))):
                continue
            for span in chosen:
                for every, skip in _WHICH_TRIPS:
                    yield CutTail(
                        route=line.key,
                        during=window_of(span),
                        end_stop=line.stop_ids(number)[place],
                        start_stop=line.stop_ids(back.pattern)[start],
                        direction=pattern.side,
                        every=every,
                        skip=skip,
                    )


# Tried on every line.
CUTS: tuple[Operator, ...] = (less_often, emptiest_dropped, block_ends_dropped, tails_cut)

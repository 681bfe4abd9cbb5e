"""A change that is like a promising one: a little earlier, longer, shorter or further."""

import numpy as np

from samp.config.values import clock, minutes_of
from samp.planner.operators.extra_trips import timed_back
from samp.planner.operators.outlook import Outlook
from samp.timetable.changes import (
    AddShortTurn,
    Change,
    CutTail,
    FillGaps,
    NewRoute,
    SetHeadway,
    ShiftDepartures,
)
from samp.timetable.changes.change import ChangeDuring, window_of
from samp.timetable.changes.drawn import Reroute
from samp.timetable.line_day import Stretch
from samp.timetable.runs import FIRST

_FEWEST_TRIPS = 2


def _minutes(rng: np.random.Generator, most: float) -> int:
    return int(rng.choice([-1, 1]) * rng.integers(1, max(int(most), 1) + 1))


def _other_hours(outlook: Outlook, change: ChangeDuring, rng: np.random.Generator) -> Change:
    """One period more or fewer."""
    begin, end = change.span_min
    spans = dict.fromkeys([*outlook.while_open(), *outlook.while_running()])
    options = sorted(
        (span for span in spans if (span[0] == begin) != (span[1] == end)),
        key=lambda span: abs(span[0] - begin) + abs(span[1] - end),
    )[:4]
    return change.but(during=window_of(options[rng.integers(len(options))])) if options else change


def _headway(outlook: Outlook, change: SetHeadway | FillGaps, rng: np.random.Generator) -> Change:
    if rng.random() < 0.25 and change.headway_min in outlook.headways:
        step = outlook.headways.index(int(change.headway_min)) + int(rng.choice([-1, 1]))
        return change.but(
            headway_min=outlook.headways[np.clip(step, 0, len(outlook.headways) - 1)],
            later_min=(0, 0),
        )
    if not outlook.limits.retiming_min:
        return change
    headway = int(change.headway_min)
    # At half the headway, it keeps the other half of today's trips; or meets the other pulses.
    step = (
        _minutes(rng, headway / 2)
        if rng.random() < 0.7
        else int(rng.choice([-15, -10, -5, 5, 10, 15]))
    )
    ways = [(1, 1), (1, 0), (0, 1)][rng.integers(3)] if len(outlook.line.sides) > 1 else (1, 0)
    later = (now + step * moves for now, moves in zip(change.later_min, ways, strict=True))
    return change.but(
        later_min=tuple((own + headway // 2) % headway - headway // 2 for own in later)
    )


def _shift(change: ShiftDepartures, rng: np.random.Generator) -> Change:
    ways = [(1, 1), (1, 0), (0, 1)][rng.integers(3)]
    step = _minutes(rng, 3)
    return change.but(
        later_min=tuple(
            now + step * moves for now, moves in zip(change.later_min, ways, strict=True)
        )
    )


def _series(outlook: Outlook, change: AddShortTurn, rng: np.random.Generator) -> Change:
    line = outlook.line
    start = minutes_of(change.start)
    more = _minutes(rng, 3)
    what = rng.integers(6 if line.sides else 4)
    if what == 0:
        return change.but(start=clock(max(start + _minutes(rng, 6), 0)))
    if what == 1:
        return change.but(wait_min=int(np.clip(change.wait_min + _minutes(rng, 8), 0, 25)))
    if change.trips + more >= _FEWEST_TRIPS and what == 2:
        return change.but(trips=change.trips + more)
    if change.trips + more >= _FEWEST_TRIPS and what == 3 and start >= more * change.headway_min:
        return change.but(trips=change.trips + more, start=clock(start - more * change.headway_min))
    if what < 4:
        return change
    out = change.stretch(line)
    pattern = line.patterns[out.pattern]
    first = int(np.clip(out.first + _minutes(rng, 8) * (what == 4), 0, len(pattern.stops) - 1))
    last = int(np.clip(out.last + _minutes(rng, 8) * (what == 5), 0, len(pattern.stops) - 1))
    if last - first < 3 or not line.way_back(stretch := Stretch(out.pattern, first, last)):
        return change
    times = line.clock.departure[pattern.examples[0, FIRST] + np.array([out.first, first])]
    start += round(int(times[1] - times[0]) / 60)
    moved = AddShortTurn.along(
        line,
        stretch,
        start=clock(max(start, 0)),
        headway_min=change.headway_min,
        trips=change.trips,
    )
    return timed_back(line, moved)


def _retimed(change: NewRoute, rng: np.random.Generator) -> Change:
    if rng.random() < 0.6:
        later_min = change.later_min + _minutes(rng, change.headway_min / 2)
        return change.but(later_min=later_min % change.headway_min)
    return change.but(wait_min=max(change.wait_min + _minutes(rng, 6), 0))


def varied(outlook: Outlook, change: Change, rng: np.random.Generator) -> Change:
    """It may be the same change."""
    if isinstance(change, NewRoute):
        return _retimed(change, rng)
    if isinstance(change, Reroute):
        return change.but(skip=int(rng.integers(change.every)))
    if isinstance(change, AddShortTurn):
        return _series(outlook, change, rng)
    if isinstance(change, ChangeDuring) and rng.random() < 0.25:
        return _other_hours(outlook, change, rng)
    if isinstance(change, SetHeadway | FillGaps):
        return _headway(outlook, change, rng)
    if isinstance(change, ShiftDepartures):
        return _shift(change, rng)
    if isinstance(change, CutTail):
        return change.but(skip=tuple(rng.integers(change.every, size=2).tolist()))
    return change

"""What the report draws of a change: where it alters a route, and the departures there."""

from collections import Counter
from itertools import groupby, pairwise

import numpy as np

from samp.results.day import ChangePicture
from samp.results.records import BeforeAfter
from samp.results.stop_changes import StopChanges
from samp.timetable.lines.route_service import RouteService
from samp.timetable.runs import LAST, START

_MOST_PATHS = 4
_BESIDE_M = 120


def _passing(
    service: RouteService, points: np.ndarray, stop: int, heading: np.ndarray
) -> list[int]:
    """The minutes at which its trips leave a stop, or one just beside it, going that way."""
    clock = service.clock
    call, row = clock.calls_of(service.runs)
    leaving = call < service.runs[row, LAST]
    call, row = call[leaving], row[leaving]
    here = points[clock.stop[call]]
    is_beside = np.linalg.norm(here - points[stop], axis=1) <= _BESIDE_M
    fits = np.flatnonzero(is_beside & ((points[clock.stop[call + 1]] - here) @ heading > 0))
    fits = fits[np.unique(row[fits], return_index=True)[1]]
    return sorted(((service.runs[row[fits], START] + clock.departure[call[fits]]) // 60).tolist())


def _changed_hops(before: RouteService, after: RouteService) -> Counter[tuple[int, int]]:
    """By how many trips each hop's service changes, either way."""
    hops = Counter[tuple[int, int]]()
    for sign, service in ((-1, before), (1, after)):
        for path, trips in service.paths.items():
            hops.update(dict.fromkeys(pairwise(path), sign * trips))
    return Counter({hop: abs(trips) for hop, trips in hops.items() if trips})


def picture_of(
    line: int, service: BeforeAfter[RouteService], points: np.ndarray, stops: StopChanges
) -> ChangePicture:
    """The picture of a change to one line. Its departures are at a stop where they change most."""
    before, after = service
    changed = _changed_hops(before, after)
    paths = [path for path, _ in (after.paths + before.paths).most_common()]
    stop, next_stop = changed.most_common(1)[0][0] if changed else paths[0][:2]
    stretches = []
    for path in paths[:_MOST_PATHS]:
        for differs, hops in groupby(pairwise(path), lambda hop: not changed or hop in changed):
            tails, heads = zip(*hops, strict=True)
            stretches += [(tails[0], *heads)] * differs
    heading = points[next_stop] - points[stop]
    return ChangePicture(
        line=line,
        departures=service.each(lambda trips: _passing(trips, points, stop, heading)),
        leaving=before.day.stops["name"][stop],
        paths=[before.degrees(stretch).round(5).tolist() for stretch in dict.fromkeys(stretches)],
        losses=stops.losses(line, before.runs, after.runs),
        is_only_retimed=not changed,
    )

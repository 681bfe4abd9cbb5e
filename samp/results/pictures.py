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
Hop = tuple[int, int]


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


def _trips_by_hop(service: RouteService, places: np.ndarray) -> Counter[Hop]:
    trips = Counter[Hop]()
    for path, count in service.paths.items():
        trips.update(dict.fromkeys(pairwise(places[list(path)].tolist()), count))
    return trips


def _changed_hops(service: BeforeAfter[RouteService], places: np.ndarray) -> Counter[Hop]:
    """By how many trips each hop's service changes, either way.

    Each stop counts as one of the `places`, since a draft has stops of its own where today's stand.
    """
    before, after = (_trips_by_hop(trips, places) for trips in service)
    return Counter(
        {
            hop: abs(after[hop] - before[hop])
            for hop in {**before, **after}
            if after[hop] != before[hop]
        }
    )


def picture_of(
    line: int, service: BeforeAfter[RouteService], points: np.ndarray, stops: StopChanges
) -> ChangePicture:
    """The picture of a change to one line. Its departures are at a stop where they change most."""
    before, after = service
    changed = _changed_hops(service, stops.places)
    by_trips = (after.paths + before.paths).most_common()
    paths = list(dict.fromkeys(tuple(stops.places[list(path)].tolist()) for path, _ in by_trips))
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

"""A plain reader of sentences, which checks each claim against two lists of trips."""

import re
from collections import Counter
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from samp.timetable.runs import FIRST, LAST, START

DAY = 1440


class Trip(NamedTuple):
    side: int
    stops: tuple
    minutes: tuple

    @property
    def leaves(self):
        return self.minutes[0]


def trips_of(line, runs):
    clock = line.clock
    return [
        Trip(
            side,
            tuple(clock.stop[run[FIRST] : run[LAST] + 1].tolist()),
            tuple(((run[START] + clock.departure[run[FIRST] : run[LAST] + 1]) / 60).tolist()),
        )
        for run, side in zip(runs, line.side_of(runs).tolist(), strict=True)
    ]


def _best_gaps(trips, begin, headway):
    """At the stop where the trips come nearest to a headway, of those that most of them serve."""
    served = Counter(stop for trip in trips for stop in set(trip.stops))
    options = []
    for stop in (stop for stop, count in served.items() if count == max(served.values())):
        passes = sorted(
            (trip.leaves - begin) % DAY + trip.minutes[trip.stops.index(stop)] - trip.leaves
            for trip in trips
            if stop in trip.stops
        )
        options.append([b - a for a, b in pairwise(passes)] or [0])
    return min(options, key=lambda gaps: (abs(median(gaps) - headway) > 1, max(gaps)))


def false_claims(sentence, change, line, before, after):
    """The claims of the sentence that are false of the trips; and what it should not have done."""
    begin, end = change.span_min
    gone = list((Counter(before) - Counter(after)).elements())
    new = list((Counter(after) - Counter(before)).elements())
    sides = range(len(line.sides))

    def in_hours(trips, side=None):
        on_side = (trip for trip in trips if side in (None, trip.side))
        return [trip for trip in on_side if (trip.leaves - begin) % DAY < end - begin]

    def said(pattern):
        found = re.findall(pattern, sentence)
        return [
            [int(n) for n in (match if isinstance(match, tuple) else [match])] for match in found
        ]

    counts = [[len(in_hours(trips, side)) for side in sides] for trips in (before, after)]
    claims = {"something changes": gone or new}
    claims["it keeps to its hours"] = in_hours(gone) == gone
    if change.kind in ("headway", "trips", "fill"):
        claims["it adds only in its hours"] = in_hours(new) == new
    if change.kind == "trips":
        claims["it does it all"] = counts[1] == [max(n + change.change, 0) for n in counts[0]]
    for planned, today in said(r"runs (\d+) trips?(?: each way)?, not (\d+)"):
        claims["trips each way"] = counts == [[today] * len(sides), [planned] * len(sides)]
    for planned, today in said(r"(\d+) trips? towards [^,]*, not (\d+)"):
        claims[f"{planned} towards"] = (today, planned) in zip(*counts, strict=True)
    for (today,) in said(r"when it has (\d+) trips?"):
        claims["trips today"] = set(counts[0]) == {today}
    for (today,) in said(r"when it has (\d+) one-way"):
        claims["one-way trips today"] = sum(counts[0]) == today
    if "no trips today" in sentence:
        claims["none today"] = not any(counts[0])
    if "no longer runs" in sentence:
        claims["none left"] = not any(counts[1])
    if "each way" in sentence:
        claims["two ways"] = len(sides) == 2
    for (headway,) in said(r"(?:runs|about one) every (\d+) minutes"):
        for side in sides:
            trips = in_hours(after, side)
            claims[f"throughout, {side}"] = (len(trips) + 2) * headway >= end - begin
            if "every stop" not in sentence:
                gaps = _best_gaps(trips, begin, headway)
                claims[f"headway, {side}"] = max(gaps) <= 1.5 * headway + 1
    for (trips,) in said(r"That adds (\d+) one-way"):
        claims["adds"] = len(after) - len(before) == trips
    for (trips,) in said(r"drops (\d+) trip"):
        claims["drops"] = (len(gone), new) == (trips, [])
    if change.kind == "shift":
        asked = {
            int(minutes) * (1 if way == "later" else -1)
            for minutes, way in re.findall(r"(\d+) minutes? (later|earlier)", sentence)
        }
        for side in {trip.side for trip in gone}:
            old, moved = ([t.leaves for t in trips if t.side == side] for trips in (before, after))
            staying = sum(n for (n,) in said(r"(\d+) stays? put"))
            least = len(in_hours(before, side)) - staying
            shifts = (m * n for m in asked for n in range(least, len(in_hours(before, side)) + 1))
            claims[f"shift, {side}"] = round(sum(moved) - sum(old)) in shifts
    if change.kind == "tail":
        total = len(in_hours(before, change.direction))
        turned = sum(trip.side == change.direction for trip in gone)
        claims["how many turn"] = (
            (turned == total and "every trip" in sentence)
            or f"{turned} of {total} trips" in sentence
            or (abs(turned - total / change.every) < 1 and "every trip" not in sentence)
        )
        claims["they come back"] = turned < len(gone)
    for (trips,) in said(r"(\d+) short trip"):
        claims["short trips"] = len(gone) == len(new) == trips
    for (trips,) in said(r"adds (\d+) round trip"):
        claims["round trips"] = (len(new), gone) == (2 * trips, [])
    return [claim for claim, holds in claims.items() if not holds]

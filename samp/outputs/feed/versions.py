"""Which trips a feed has after a plan: each version of a trip, with its dates and its ID."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from samp.geodesy import on_sphere
from samp.outputs.feed.dated import DatedRuns, changed_lines
from samp.outputs.feed.services import Date, Dates
from samp.outputs.feed.writer import unused_prefix
from samp.service_day import GET_OFF, IN_ANOTHER_FEED, SAME_PLACE_M, STAY_ABOARD, ServiceDay
from samp.timetable.runs import FIRST, HEADWAY, LAST, LINE, NEW, ORIGIN, START, TRIP, keys_of

_MIGHT_STAY_ABOARD_M = 5 * SAME_PLACE_M  # other routers allow more than samp does


class Frequency(NamedTuple):
    """A row of frequencies.txt, in seconds."""

    start: int
    end: int
    headway_s: int


class Version(NamedTuple):
    """A trip as it runs on some of the planned dates. Trips and calls are rows of the day's."""

    model: int  # the trip that it is, or copies
    first: int
    last: int
    start: int
    block: str
    is_model: bool  # the same trip, moved or on another vehicle; else a new one
    line: int
    frequencies: tuple[Frequency, ...] = ()
    nth: int = 0  # of two that are alike in all else


Known = Version | int  # a number is one of the feed's own trips, as it is today


@dataclass(frozen=True)
class Link:
    """A rule on whether riders may stay aboard from one trip to the next."""

    first: Known
    second: Known
    kind: int  # STAY_ABOARD or GET_OFF


def _frequencies(runs: np.ndarray) -> tuple[Frequency, ...]:
    rows: list[Frequency] = []
    for start, headway in sorted(runs[:, [START, HEADWAY]].tolist()):
        if rows and rows[-1].end == start and rows[-1].headway_s == headway:
            rows[-1] = rows[-1]._replace(end=start + headway)
            continue
        if rows and rows[-1].end > start:
            rows[-1] = rows[-1]._replace(end=max(start, rows[-1].start + 1))
        rows.append(Frequency(start, start + headway, headway))
    return tuple(rows)


class Versions:
    """Gathers the versions of a feed's trips, date by date."""

    def __init__(
        self, day: ServiceDay, repeated: np.ndarray, runs_on_other_days: Callable[[int], bool]
    ) -> None:
        """`repeated` marks the trips of frequencies.txt."""
        self._repeated = repeated
        self._runs_on_other_days = runs_on_other_days
        self._points = on_sphere(day.stops["lon"], day.stops["lat"])
        self._block_prefix = unused_prefix("plan-", day.trips["block_id"])
        self._block_names: dict[tuple[str, int], str] = {}
        self.dates: dict[Version, set[Date]] = defaultdict(set)
        self.off: dict[int, set[Date]] = defaultdict(set)  # by trip: it does not run as it is today
        self.links: list[Link] = []

    def _named_blocks(self, dated: DatedRuns, day_name: str) -> np.ndarray:
        """Each run's block, under the name of the agency's block that it has most trips of."""
        agency_block = np.append(dated.day.runs["block"].to_numpy(object), "")[
            dated.runs[:, ORIGIN]
        ]
        shared = pd.DataFrame({"number": dated.blocks.number, "name": agency_block})[
            agency_block != ""
        ]
        ranked = (
            shared.groupby(["number", "name"]).size().sort_values(ascending=False, kind="stable")
        )
        names = dict(
            ranked.reset_index()
            .drop_duplicates("name")
            .drop_duplicates("number")[["number", "name"]]
            .to_numpy()
        )
        keys = keys_of(dated.runs)
        for row in np.flatnonzero(dated.blocks.before < 0):
            key = day_name, int(keys[row])
            while dated.blocks.number[row] not in names:
                name = self._block_names.setdefault(
                    key, f"{self._block_prefix}{day_name}-{len(self._block_names) + 1}"
                )
                if name not in names.values():
                    names[dated.blocks.number[row]] = name
                key = f"{key[0]}+", key[1]  # two vehicles begin alike
        return np.array([names[number] for number in dated.blocks.number.tolist()], object)

    def _known(self, dated: DatedRuns, day_name: str) -> list[Known]:
        """By run."""
        runs = dated.runs
        blocks = self._named_blocks(dated, day_name)
        trips = dated.day.trips
        today = dict(zip(dated.today[:, ORIGIN].tolist(), dated.today.tolist(), strict=True))
        columns = [TRIP, FIRST, LAST, START, HEADWAY]
        same = np.array(
            [
                run[ORIGIN] != NEW and all(run[c] == today[run[ORIGIN]][c] for c in columns)
                for run in runs.tolist()
            ],
            bool,
        )
        # If one of a frequency's departures changes, its rows go.
        touched = {*runs[~same & (runs[:, HEADWAY] > 0), TRIP].tolist()}
        touched |= {
            *dated.today[~np.isin(dated.today[:, ORIGIN], runs[same, ORIGIN]), TRIP].tolist()
        }
        on_changed_line = np.isin(runs[:, LINE], changed_lines(dated))
        block_ids = trips["block_id"].to_numpy()
        known: list[Known] = []
        seen: dict[Version, int] = defaultdict(int)
        for row, run in enumerate(runs.tolist()):
            trip = run[TRIP]
            # A block that only samp needs is not worth a second ID for a trip that it leaves alone.
            needs_none = not (block_ids[trip] or on_changed_line[row]) and self._runs_on_other_days(
                trip
            )
            if (
                same[row]
                and trip not in touched
                and (self._repeated[trip] or blocks[row] == block_ids[trip] or needs_none)
            ):
                known.append(trip)
            elif run[HEADWAY]:
                alike = runs[
                    (runs[:, [TRIP, FIRST, LAST]] == run[: LAST + 1]).all(axis=1)
                    & (runs[:, HEADWAY] > 0)
                ]
                rows = _frequencies(alike)
                known.append(
                    Version(trip, run[FIRST], run[LAST], rows[0].start, "", True, run[LINE], rows)
                )
            else:
                is_model = run[ORIGIN] != NEW and not self._repeated[trip]
                version = Version(
                    trip, run[FIRST], run[LAST], run[START], blocks[row], is_model, run[LINE]
                )
                known.append(version._replace(nth=seen[version]))
                seen[version] += 1
        return known

    def _link(self, dated: DatedRuns, known: list[Known]) -> None:
        """Say outright what riders may do wherever a block alone would mislead a router."""
        runs = dated.runs
        stop = dated.day.calls["stop"].to_numpy()
        seats = {*map(tuple, dated.seats.tolist())}
        block_ids = dated.day.trips["block_id"].to_numpy()

        def block_of(trip: Known) -> str:
            return (
                trip.block
                if isinstance(trip, Version)
                else ""
                if self._repeated[trip]
                else block_ids[trip]
            )

        # Trips that are given no block leave their neighbours in it next to each other.
        in_blocks: dict[str, list[int]] = defaultdict(list)
        for row in np.argsort(
            runs[:, START] + dated.day.calls["departure"].to_numpy()[runs[:, FIRST]], kind="stable"
        ).tolist():
            in_blocks[block_of(known[row])].append(row)
        in_blocks.pop("", None)
        following = {pair for rows in in_blocks.values() for pair in pairwise(rows)}
        as_today = _as_today(dated)
        for first, second in sorted(seats | following):
            if (
                not isinstance(known[first], Version)
                and not isinstance(known[second], Version)
                and (runs[first, ORIGIN], runs[second, ORIGIN]) in as_today
            ):
                continue
            metres = np.linalg.norm(
                self._points[stop[runs[first, LAST]]] - self._points[stop[runs[second, FIRST]]]
            )
            if (first, second) in seats or metres <= _MIGHT_STAY_ABOARD_M:
                self.links.append(
                    Link(
                        known[first],
                        known[second],
                        STAY_ABOARD if (first, second) in seats else GET_OFF,
                    )
                )

    def drop_twins(self, day: ServiceDay, dates: Dates) -> None:
        """Take off, on some dates, the trips that another feed has too."""
        for trip in np.flatnonzero(day.trips["twin_of"] == IN_ANOTHER_FEED).tolist():
            self.off[trip] |= dates

    def add(self, dated: DatedRuns, dates: Dates, day_name: str) -> None:
        """Take in the runs that a plan gives some dates."""
        known = self._known(dated, day_name)
        for version in known:
            if isinstance(version, Version):
                self.dates[version] |= dates
        as_it_is = {trip for trip in known if not isinstance(trip, Version)}
        gone = set(dated.today[:, TRIP].tolist()) - as_it_is
        twins = np.flatnonzero(dated.day.trips["twin_of"].isin(gone)).tolist()
        for trip in [*gone, *twins]:
            self.off[trip] |= dates
        self._link(dated, known)


def _as_today(dated: DatedRuns) -> set[tuple[int, int]]:
    """Today's runs that follow each other in a block, or that riders stay aboard between."""
    runs = dated.day.runs
    in_blocks = runs[(runs["day"] == 0) & (runs["block"] != "")]
    in_turn = (
        pair for rows in in_blocks.groupby("block").groups.values() for pair in pairwise(rows)
    )
    return {*in_turn, *map(tuple, dated.day.seats.to_numpy(int).tolist())}

"""What a plan does at each stop, and which stops each of its changes takes trips from."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from samp.results.records import BeforeAfter, Record
from samp.timetable.changes.words import time_of_day
from samp.timetable.kernels.times import Times, differs, times_by_row
from samp.timetable.runs import FIRST, LAST, LINE, START
from samp.timetable.stops.anchors import Anchor
from samp.timetable.stops.boardings import Boardings
from samp.timetable.timetable import Timetable

_NOTICED_S = 60
Waits = BeforeAfter[float | None]


class StopLoss(Record):
    """A stop that loses trips of one route."""

    name: str
    boardings: float
    trips_lost: int
    # The longest waits in the hours of those trips, today and with the plan. None: no such trips.
    wait_min: Waits
    any_bus_wait_min: Waits


def _longest_min(times: np.ndarray, begin: float = -np.inf, end: float = np.inf) -> float | None:
    """The longest gap between sorted times that reaches into a span."""
    gaps = np.diff(times)[(times[1:] >= begin) & (times[:-1] <= end)]
    return round(float(gaps.max()) / 60, 1) if len(gaps) else None


class _LongerWait(NamedTuple):
    """The gap at a stop that a plan lengthens most, which the day's longest wait may hide."""

    longer_wait_from: str | None = None
    longer_wait_initial_min: float | None = None
    longer_wait_final_min: float | None = None


def _longer_wait(today: np.ndarray, planned: np.ndarray) -> _LongerWait:
    gaps = np.diff(planned)
    gaps_today = np.r_[0, np.diff(today), 0][np.searchsorted(today, planned[:-1] + gaps // 2)]
    growth = np.where(gaps_today > 0, gaps - gaps_today, 0)
    if growth.max(initial=0) < _NOTICED_S:
        return _LongerWait()
    gap = growth.argmax()
    before, after = (round(float(seconds[gap]) / 60, 1) for seconds in (gaps_today, gaps))
    return _LongerWait(time_of_day(planned[gap] / 60), before, after)


class StopChanges:
    """Today's calls at every stop, beside a plan's."""

    def __init__(
        self, timetable: Timetable, boardings: Boardings, planned: np.ndarray, places: np.ndarray
    ) -> None:
        """`planned` are the day's own runs. `places` gives by stop the one that it counts as."""
        self._timetable = timetable
        self._boardings = boardings
        self.places = places
        self._runs = timetable.on_the_day(timetable.today), planned
        self._both = [self._departures(runs) for runs in self._runs]
        self._by_way = [table.groupby(["stop", "next"]).indices for table in self._both]

    def _departures(self, runs: np.ndarray) -> pd.DataFrame:
        """Those that riders may board, earliest first."""
        clock = self._timetable.clock
        call, row = clock.calls_of(runs)
        leaving = (call < runs[row, LAST]) & clock.board[call]
        call = call[leaving]
        row = row[leaving]
        columns = {
            "stop": self.places[clock.stop[call]],
            "next": self.places[clock.stop[call + 1]],
            "line": runs[row, LINE],
            "seconds": runs[row, START] + clock.departure[call],
        }
        return pd.DataFrame(columns).sort_values("seconds", kind="stable", ignore_index=True)

    def _arrivals(self, runs: np.ndarray) -> Times:
        """By stop: when trips end there."""
        clock = self._timetable.clock
        ending = runs[clock.alight[runs[:, LAST]]]
        stops = self.places[clock.stop[ending[:, LAST]]]
        return times_by_row(stops, clock.ends(ending), len(self.places))

    def _routes(self, names: np.ndarray) -> pd.Series:
        """By stop: the public names of the lines that call there, today or with the plan."""
        clock = self._timetable.clock
        runs = np.concatenate(self._runs)
        _, examples = np.unique(runs[:, [FIRST, LAST]], axis=0, return_index=True)
        runs = runs[examples][runs[examples, LINE] >= 0]
        call, row = clock.calls_of(runs)
        calls = pd.DataFrame({"stop": self.places[clock.stop[call]], "line": runs[row, LINE]})
        calls = calls.drop_duplicates().sort_values("line")
        return pd.Series(names[calls["line"]]).groupby(calls["stop"].to_numpy()).agg(list)

    def table(self, route_names: np.ndarray) -> pd.DataFrame:
        """A row for each stop that is served today or with the plan."""
        count = len(self.places)
        leaving = [
            times_by_row(table["stop"].to_numpy(), table["seconds"].to_numpy(), count)
            for table in self._both
        ]
        ending = [*map(self._arrivals, self._runs)]
        stops = self._timetable.day.stops
        table = stops[["stop_id", "name"]].assign(boardings=self._boardings.riders.round(1))
        for when, times in zip(("initial", "final"), leaving, strict=True):
            table[f"departures_{when}"] = times.counts
        for when, times in zip(("initial", "final"), leaving, strict=True):
            table[f"longest_wait_{when}_min"] = [_longest_min(times.row(n)) for n in range(count)]
        for when, times in zip(("initial", "final"), ending, strict=True):
            table[f"trips_ending_{when}"] = times.counts
        longer = [_longer_wait(*(times.row(stop) for times in leaving)) for stop in range(count)]
        table = table.join(pd.DataFrame(longer))
        table["routes"] = self._routes(route_names)
        table["boardings_are_estimated"] = self._boardings.is_estimated
        table["changes"] = differs(*leaving) | differs(*ending)
        return table.join(stops[["feed", "lat", "lon"]]).dropna(subset="routes")

    def _waits(self, way: tuple[int, int], line: int | None, span: tuple[int, int]) -> Waits:
        """Today and with the plan, for one line or for any, from one stop towards the next."""
        found = []
        for table, rows_of_way in zip(self._both, self._by_way, strict=True):
            rows = rows_of_way.get(way, np.zeros(0, int))
            if line is not None:
                rows = rows[table["line"].to_numpy()[rows] == line]
            found.append(_longest_min(table["seconds"].to_numpy()[rows], *span))
        return BeforeAfter(*found)

    def losses(self, line: int, before: np.ndarray, after: np.ndarray) -> list[StopLoss]:
        """The stops that a line's runs `after` leave less often than those `before`, busiest
        first."""
        old = self._departures(before)
        new = self._departures(after)
        lost = old["stop"].value_counts().sub(new["stop"].value_counts(), fill_value=0)
        gone = old.merge(new.drop_duplicates(), how="left", indicator=True)
        gone = gone[(gone["_merge"] == "left_only") & gone["stop"].isin(lost.index[lost > 0])]
        found = []
        for stop, trips in gone.groupby("stop"):
            way = stop, int(trips["next"].mode()[0])
            span = trips["seconds"].min(), trips["seconds"].max()
            loss = StopLoss(
                name=self._timetable.day.stops["name"][stop],
                boardings=round(float(self._boardings.riders[stop]), 1),
                trips_lost=int(lost[stop]),
                wait_min=self._waits(way, line, span),
                any_bus_wait_min=self._waits(way, None, span),
            )
            found.append(loss)
        return sorted(found, key=lambda loss: -loss.boardings)


def anchors_table(stops: pd.DataFrame, anchors: list[Anchor]) -> pd.DataFrame:
    """A row for each stop and each reason for which it is an anchor."""
    table = pd.DataFrame(anchors, columns=Anchor._fields).astype({"stop": int})
    table = table.join(stops[["stop_id", "name", "feed"]], on="stop")
    return table[["stop_id", "name", "kind", "place", "feed"]]

"""A timetable's runs as rows of whole numbers, so that a plan is cheap to put together."""

from functools import cached_property

import numpy as np
import pandas as pd

from samp.config.values import DAY_MIN
from samp.service_day import ServiceDay

# A run makes the calls FIRST to LAST of a TRIP, whose times count from START. It is today's run
# ORIGIN, perhaps moved, or else NEW. LINE is its row of the network's lines, or NO_LINE. SLOT is
# the
# time of day that it belongs to, so that a run which one change moves is not caught by the next.
# HEADWAY is in seconds, and above 0 for a run that has no time which riders can count on.
TRIP, FIRST, LAST, START, ORIGIN, LINE, SLOT, HEADWAY = range(8)
NEW = NO_LINE = -1
NO_RUNS = np.zeros((0, 8), np.int32)


def rows_of(day: ServiceDay, line_of_route: np.ndarray) -> np.ndarray:
    """A day's runs as rows."""
    runs = day.runs
    trips = day.trips.iloc[runs["trip"]]
    line = np.where(runs["day"] == 0, line_of_route[trips["route"]], NO_LINE)
    start = runs["start"]
    columns = (
        runs["trip"],
        trips["first"],
        trips["last"],
        start,
        runs.index,
        line,
        start,
        runs["headway_s"],
    )
    return np.column_stack(columns).astype(np.int32)


def in_today_s_order(runs: np.ndarray) -> np.ndarray:
    """Sort runs, today's and then the new, so that ties in the blocks fall as they do today."""
    return runs.take(np.argsort(runs[:, ORIGIN].astype(np.uint32), kind="stable"), axis=0)


def keys_of(runs: np.ndarray) -> np.ndarray:
    """By run: a number that two runs share if they make the same calls at the same times."""
    hops = (runs[:, LAST] - runs[:, FIRST]).astype(np.int64)
    return (runs[:, FIRST].astype(np.int64) << 32 | hops << 20) + runs[:, START] + 2**19


def call_keys(call: np.ndarray, start: np.ndarray | int) -> np.ndarray:
    """A number for each call of a run that has that `START`."""
    return (call.astype(np.int64) << 21) + start + 2**19


def differing(old: np.ndarray, new: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The runs that only the old timetable has, and those that only the new one has."""
    before = keys_of(old)
    after = keys_of(new)
    return old[~_matched(before, after)], new[~_matched(after, before)]


def _matched(keys: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Two buses that run together need two to match them."""
    order = np.argsort(keys, kind="stable")
    ranked = keys[order]
    others = np.sort(others)
    available = np.searchsorted(others, ranked, "right") - np.searchsorted(others, ranked)
    matched = np.empty(len(keys), bool)
    matched[order] = np.arange(len(keys)) - np.searchsorted(ranked, ranked) < available
    return matched


def within(seconds: np.ndarray, span_min: tuple[float, float]) -> np.ndarray:
    """Whether times lie within a span by the clock, on which 25:00 lies within 00:00-04:00."""
    begin, end = span_min
    return (seconds / 60 - begin) % DAY_MIN < end - begin


def whole_minutes(seconds: np.ndarray) -> np.ndarray:
    """Seconds rounded to whole minutes."""
    return 60 * np.rint(seconds / 60).astype(np.int32)


class Clock:
    """The times and the stops of a day's calls, which tell when and where runs begin and end."""

    def __init__(self, day: ServiceDay) -> None:
        self.arrival, self.departure, self.stop = (
            day.calls[column].to_numpy(np.int32) for column in ("arrival", "departure", "stop")
        )
        self.board, self.alight = (day.calls[may].to_numpy(bool) for may in ("board", "alight"))
        self.model_call = day.model_call.copy()  # a read-only view would need a kernel of its own
        self.ends_of_trips = day.trips[["first", "last"]].to_numpy()

    def is_whole(self, runs: np.ndarray) -> np.ndarray:
        """By run: whether it makes all the calls of its trip."""
        return (runs[:, FIRST : LAST + 1] == self.ends_of_trips[runs[:, TRIP]]).all(axis=1)

    def drivable(self, runs: np.ndarray) -> np.ndarray:
        """The runs, each cut to begin where riders may board and end where they may alight.

        None begins before the service day does.
        """
        runs = runs.copy()
        for column, end, allowed, step in ((FIRST, 0, self.board, 1), (LAST, 1, self.alight, -1)):
            cut = runs[:, column] != self.ends_of_trips[runs[:, TRIP], end]
            while (
                shut := cut & ~allowed[runs[:, column]] & (runs[:, LAST] - runs[:, FIRST] > 1)
            ).any():
                runs[shut, column] += step
        runs[:, START] -= np.minimum(self.leaves(runs), 0)
        return runs

    def leaves(self, runs: np.ndarray) -> np.ndarray:
        """By run: when it leaves its first stop, in seconds."""
        return runs[:, START] + self.departure.take(runs[:, FIRST])

    def ends(self, runs: np.ndarray) -> np.ndarray:
        """By run: when it reaches its last stop, in seconds."""
        return runs[:, START] + self.arrival.take(runs[:, LAST])

    def hours(self, runs: np.ndarray) -> np.ndarray:
        """By run: its hours in service."""
        return (self.arrival[runs[:, LAST]] - self.departure[runs[:, FIRST]]) / 3600

    def calls_of(self, runs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every call that the runs make, and for each the row of its run."""
        sizes = runs[:, LAST] - runs[:, FIRST] + 1
        row = np.repeat(np.arange(len(runs)), sizes)
        return np.arange(sizes.sum()) + (runs[:, FIRST] - np.cumsum(sizes) + sizes)[row], row

    @cached_property
    def _serves(self) -> np.ndarray:
        """By call: whether it is open to riders, and is its trip's first at that stop."""
        trip = np.searchsorted(self.ends_of_trips[:, 1], np.arange(len(self.stop)))
        visit = trip * (int(self.stop.max()) + 1) + self.stop
        is_open = self.board | self.alight
        return is_open & ~pd.Index(np.where(is_open, visit, -1)).duplicated()

    def departures_of(self, runs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `calls_of`, with one call for each stop that a run serves and goes on from."""
        call, row = self.calls_of(runs)
        goes_on = (call < runs[row, LAST]) & self._serves[call]
        return call[goes_on], row[goes_on]

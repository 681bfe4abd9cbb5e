"""A day's plan on each date of its type: which changes hold then, and the runs that they give."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from samp.service_day import ServiceDay
from samp.timetable.changes import Change, Changes
from samp.timetable.runs import (
    FIRST,
    HEADWAY,
    LAST,
    LINE,
    NEW,
    ORIGIN,
    SLOT,
    START,
    TRIP,
    differing,
    rows_of,
    within,
)
from samp.timetable.timetable import Timetable
from samp.timetable.vehicles.blocks import Blocks, Depot


@dataclass(frozen=True)
class DatedRuns:
    """One date's runs, today and with the plan. `ORIGIN` is a row of the day's `runs`."""

    day: ServiceDay
    left_out: Changes  # since trips that they change do not run on the date
    today: np.ndarray
    runs: np.ndarray
    blocks: Blocks
    seats: np.ndarray  # pairs of rows of `runs`


class DatedPlan:
    """Carries the changes of one planned day over to other dates."""

    def __init__(self, timetable: Timetable, changes: Changes) -> None:
        self._timetable = timetable
        self._changes = changes
        self._path = timetable.path_of_trip
        self._first_call = timetable.day.trips["first"].to_numpy()
        self._today = timetable.on_the_day(timetable.today)
        self._needed = {change: self._rests_on(change) for change in changes}
        self._runs = timetable.on_the_day(timetable.runs(changes))
        self._before = timetable.depot.blocks(self._runs).before

    def _rests_on(self, change: Change) -> np.ndarray:
        """Today's runs that it removes or moves; or, if it only adds, those that it copies."""
        number = self._timetable.line_of(change)
        today = self._timetable.lines[number].today
        gone, new = differing(today, self._timetable.line_runs(number, (change,)))
        if (followed := self._timetable.follows.get(number)) is not None:
            local = self._timetable.lines[followed].today
            return local[
                np.argsort(~within(local[:, SLOT], change.span_min), kind="stable")[:1], ORIGIN
            ]
        return (gone if len(gone) else today[np.isin(today[:, TRIP], new[:, TRIP])])[:, ORIGIN]

    def _matches(self, ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
        """For each of our runs, the row of theirs that riders could not tell from it, or -1."""

        def keys(runs: np.ndarray) -> pd.MultiIndex:
            first = self._first_call[runs[:, TRIP]]
            parts = [
                self._path[runs[:, TRIP]],
                runs[:, FIRST] - first,
                runs[:, LAST] - first,
                runs[:, START],
            ]
            table = pd.DataFrame(np.column_stack([*parts, runs[:, HEADWAY]]))
            return pd.MultiIndex.from_frame(table.assign(nth=table.groupby(list(table)).cumcount()))

        return keys(theirs).get_indexer(keys(ours))

    def _translated(
        self, runs: np.ndarray, counterpart: np.ndarray, today: np.ndarray
    ) -> np.ndarray:
        """With the other date's own trips, for those that it has too. `counterpart` is by
        `ORIGIN`."""
        row = counterpart[runs[:, ORIGIN]]
        runs = runs[(runs[:, ORIGIN] == NEW) | (row >= 0)]
        is_old = runs[:, ORIGIN] != NEW
        theirs = today[counterpart[runs[is_old, ORIGIN]]]
        ours = runs[is_old, TRIP]
        goes_another_way = self._timetable.day.model_trip[ours] != ours
        trips = np.where(goes_another_way, ours, theirs[:, TRIP])
        for column in (FIRST, LAST):
            runs[is_old, column] += self._first_call[trips] - self._first_call[ours]
        runs[is_old, TRIP] = trips
        runs[is_old, ORIGIN] = theirs[:, ORIGIN]
        return runs

    def on(self, day: ServiceDay) -> DatedRuns:
        """The plan on another date's `day`, which shares its trips and calls with this one."""
        timetable = self._timetable
        twin_of = (
            day.trips["twin_of"]
            .reset_index(drop=True)
            .reindex(timetable.day.trips.index, fill_value=-1)
        )
        trips = timetable.day.trips.assign(twin_of=twin_of)
        day = replace(timetable.day, trips=trips, runs=day.runs, seats=day.seats)
        every = rows_of(day, timetable.line_of_route)
        depot = Depot(day, every, timetable.clock)
        today = every[day.runs["day"] == 0]
        counterpart = np.full(len(timetable.today) + 1, -1)
        counterpart[self._today[:, ORIGIN]] = self._matches(self._today, today)
        holding = tuple(c for c in self._changes if (counterpart[self._needed[c]] >= 0).all())
        shared = self._translated(timetable.on_the_day(timetable.runs(holding)), counterpart, today)
        runs = np.concatenate([shared, np.delete(today, counterpart[counterpart >= 0], axis=0)])
        runs = runs[np.argsort(runs[:, ORIGIN].astype(np.uint32), kind="stable")]
        # Vehicles work as on the planned date where they can, so that a trip needs only one block.
        planned_row = self._matches(runs, self._runs)
        row_here = np.r_[self._matches(self._runs, runs), -1]
        wanted = np.where(planned_row >= 0, row_here[self._before[planned_row]], -1)
        blocks = depot.blocks(runs, wanted)
        left_out = tuple(change for change in self._changes if change not in holding)
        return DatedRuns(day, left_out, today, runs, blocks, depot.seats(runs, blocks))


def changed_lines(dated: DatedRuns) -> np.ndarray:
    """The lines whose runs differ from today's on a date."""
    return np.unique(np.concatenate(differing(dated.today, dated.runs))[:, LINE])

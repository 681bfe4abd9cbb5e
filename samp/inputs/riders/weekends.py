"""The counts for Saturdays and Sundays, in the files that have any."""

from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from samp.config.sources import Ridership, TripMatrix
from samp.errors import SampError
from samp.inputs.riders.matrices import read_trips
from samp.inputs.riders.one_day import counted_days
from samp.inputs.riders.ridership import STOP_IDS, counts_on, read_riders
from samp.inputs.tabular.days import WEEKDAY, WEEKEND, day_type, day_type_of_heading
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.table import Table
from samp.notes import Notes

Source = TypeVar("Source", Ridership, TripMatrix)


class WeekendCounts(NamedTuple):
    """One day of the weekend's riders."""

    share: float  # of those of the service date
    by_stop: pd.Series | None = None  # NaN at the stops of a file that lacks the day


def _with_every_day(source: Source) -> Source:
    """The source without any `where` that only keeps the weekdays."""
    where = {
        column: values
        for column, values in source.where.items()
        if any(day_type(value) != WEEKDAY for value in values)
    }
    return source.model_copy(update={"where": where})


def _column_for(table: Table, day: str) -> str | None:
    for wanted in (day, WEEKEND):
        columns = [name for name in table.cells.columns if day_type_of_heading(name) == wanted]
        if len(columns) == 1:
            return columns[0]
    return None


def _has_rows_for(table: Table, day: str, key: str | None) -> bool:
    """Whether other rows count for that day than for a weekday."""
    keys = [key] if key else []
    try:
        rows = [counted_days(table, one, keys, True).table.cells.index for one in (WEEKDAY, day)]
    except SampError:  # it names its days, and that one is not among them
        return False
    return rows[0].intersection(rows[1]).empty


def _source_for(source: Ridership, day: str) -> Ridership | None:
    """The source as it must be read for a day of the weekend, if it has that day."""
    source = _with_every_day(source)
    table = read_riders(source, WEEKDAY, Notes(quiet=True))
    if column := _column_for(table, day):
        return source.model_copy(update={"boardings": column})
    return source if _has_rows_for(table, day, table.find(source.id, STOP_IDS)) else None


def weekend_counts(
    sources: list[Ridership], stops: pd.DataFrame, routes: pd.DataFrame, day: str, notes: Notes
) -> WeekendCounts | None:
    """The boardings on a day of the weekend, or None if no file has them."""
    by_stop = []
    totals = np.zeros(2)
    for source in sources:
        weekday = counts_on(WEEKDAY, [source], stops, routes, Notes(quiet=True))
        kind = "boardings" if "boardings" in weekday else "routes"
        usual = weekday[kind]["boardings"]
        riders = usual.where(usual == 0)
        if of_day := _source_for(source, day):
            try:
                riders = counts_on(day, [of_day], stops, routes, notes)[kind]["boardings"]
                totals += usual.sum(), riders.sum()
            except SampError as error:
                notes.warn("ridership", f"its counts for a {day} are not used. {error}")
        if kind == "boardings":
            by_stop.append(riders)
    if not totals.all():
        return None
    at_stops = pd.concat(by_stop, axis=1).sum(axis=1, skipna=False) if by_stop else None
    return WeekendCounts(totals[1] / totals[0], at_stops)


def weekend_trips(
    source: TripMatrix, stops: pd.DataFrame, communities: pd.DataFrame, day: str
) -> WeekendCounts | None:
    """The trips of a matrix on a day of the weekend, or None if it has no rows for that day."""
    source = _with_every_day(source)
    quiet = Notes(quiet=True)
    if not _has_rows_for(read_table(source, quiet), day, None):
        return None
    usual, trips = (read_trips(source, stops, communities, quiet, one) for one in (WEEKDAY, day))
    return WeekendCounts(trips["trips"].sum() / usual["trips"].sum())

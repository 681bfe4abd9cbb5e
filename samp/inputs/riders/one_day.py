"""The rows of a table of counts that are for the planned type of day, and how many days they
span."""

import re
from dataclasses import dataclass

import pandas as pd

from samp.errors import SampError, some
from samp.inputs.tabular import days
from samp.inputs.tabular.table import Table, plain

_DATE = re.compile(r"date|fecha|datum|^(service|operating)?day$|^(data|dia|jour|tag)$")
_LONGER = re.compile(r"month|year|season|quarter|signup|^week(of|beginning|ending|starting)?$")


@dataclass(frozen=True)
class CountedDays:
    """The rows and columns that count for a type of day, and how many days they cover."""

    table: Table
    columns: list[str]  # that tell its days apart
    days: int = 1


def _type_column(table: Table) -> str | None:
    """By its heading; or else by its values, if those are words for several types of day."""
    for column in table.cells.columns:
        if pd.api.types.is_numeric_dtype(table.cells[column]):
            continue
        values = table.text(column).unique()
        kinds = {days.day_type(value) for value in values[:50]}
        if len(values) <= 20 and len(kinds - {None}) > 1 and max(map(len, values)) > 2:
            return (
                column
                if None not in kinds or len(kinds) > 2
                else table.find(None, days.DAY_COLUMNS)
            )
    return table.find(None, days.DAY_COLUMNS)


def _of_type(table: Table, column: str, day: str) -> CountedDays:
    text = table.text(column)
    kinds = text.map({value: days.day_type(value) for value in text.unique()})
    is_wanted = kinds == day
    if not is_wanted.any() and day != days.WEEKDAY:
        is_wanted = kinds == days.WEEKEND
    if not is_wanted.any() and text.nunique() > 1:
        raise SampError(
            f"{table.name}: {column} holds {some(text.unique(), 7)}, and none of those is known to "
            f"be a {day}. Keep the right rows with `where`."
        )
    if not is_wanted.any():
        if kinds.notna().any():
            table.notes.warn(
                table.name, f"its counts are for a {kinds.iloc[0]}, but a {day} is planned."
            )
        return CountedDays(table, [])
    is_named = text.map(days.is_one_weekday).astype(bool)
    is_wanted &= (
        ~is_named | ~(is_wanted & ~is_named).any()
    )  # a mean weekday stands for Monday to Friday
    if not is_wanted.all():
        table.notes.assume(table.name, f"only the {is_wanted.sum():,} rows for a {day} count.")
    return CountedDays(table.rows(is_wanted), [column])


def _of_dates(table: Table, column: str, ways: list[pd.Series], day: str) -> Table:
    choices = [dates.map(days.type_of_date) == day for dates in ways]
    if any(not choice.equals(choices[0]) for choice in choices):
        raise SampError(
            f"{table.name}: {column} could be day/month or month/day. "
            "Write its dates as YYYY-MM-DD."
        )
    if not (is_wanted := choices[0]).any():
        table.notes.warn(table.name, f"none of the dates in {column} is a {day}, as the plan's is.")
        return table
    if not is_wanted.all():
        table.notes.assume(table.name, f"only the {is_wanted.sum():,} rows for a {day} count.")
    return table.rows(is_wanted)


def _is_of_one_row_each(table: Table, column: str, keys: list[str]) -> bool:
    """Whether it only says when each stop, route or trip was counted, as in a survey."""
    return bool(keys) and bool(
        (table.text(column).groupby([*map(table.text, keys)]).nunique() == 1).all()
    )


def counted_days(table: Table, day: str, keys: list[str], adds_repeats: bool) -> CountedDays:
    """Find the counts of one type of day in a table.

    `keys` are the columns that say what was counted. Months or years are averaged only where the
    config `adds_repeats`; else their rows are refused, as any repeated ones are.
    """
    dated = {
        column: ways
        for column in table.cells.columns
        if _DATE.search(plain(column)) and (ways := days.readings(table, column))
    }
    columns = []
    if (kind := _type_column(table)) and kind not in dated:
        found = _of_type(table, kind, day)
        table = found.table
        columns = found.columns
    for column, ways in dated.items():
        ways = [dates[table.cells.index] for dates in ways]
        is_monthly = any(all(date.day == 1 for date in dates.unique()) for dates in ways)
        if table.text(column).nunique() > 1 and not _is_of_one_row_each(table, column, keys):
            table = table if is_monthly or kind in columns else _of_dates(table, column, ways, day)
            columns.append(column)
    if adds_repeats:
        longer = (c for c in table.cells.columns if _LONGER.search(plain(c)) and c not in columns)
        columns += [
            c for c in longer if _is_a_period(table, c) and not _is_of_one_row_each(table, c, keys)
        ]
    count = len(table.cells[columns].astype(str).drop_duplicates()) if columns else 1
    if count > 1:
        table.notes.assume(
            table.name, f"its counts are the mean of {count:,} days ({some(columns)})."
        )
    return CountedDays(table, columns, count)


def _is_a_period(table: Table, column: str) -> bool:
    """And not a count, such as `monthly_total`."""
    return not re.search(r"total|rid|board|avg|average|count|ons$", plain(column))

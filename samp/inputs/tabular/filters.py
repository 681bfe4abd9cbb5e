"""`where`: the rows that have a wanted value, however a number or a date is written."""

import datetime
import re
from contextlib import suppress

import pandas as pd

from samp.errors import SampError, some
from samp.inputs.tabular.table import Table, join_key

_MIDNIGHT = r"(?:[T ](?:0?0:00(?::00(?:\.0+)?)?Z?|12:00(?::00)? AM))?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/](\d\d?)[-/](\d\d?){_MIDNIGHT}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_MIDNIGHT}")


def _key(text: str) -> str:
    return re.sub(r"\b0+(?=\d)", "", join_key(text))


def _readings(text: str) -> dict[str, datetime.date]:
    """The date that it is with the month first, and with the day first."""
    orders = {}
    found = {}
    if match := _YEAR_FIRST.fullmatch(text):
        orders = dict.fromkeys(("month", "day"), (1, 2, 3))
    elif match := _YEAR_LAST.fullmatch(text):
        orders = {"month": (3, 1, 2), "day": (3, 2, 1)}
    for first, order in orders.items():
        with suppress(ValueError):
            assert match is not None
            found[first] = datetime.date(*(int(match[part]) for part in order))
    return found


def _matching(values: list[str], wanted: str, name: str) -> list[str]:
    if same := [value for value in values if _key(value) == _key(wanted)]:
        return same
    dates = {v: readings for v in values if (readings := _readings(v))}
    asked = _readings(wanted).values()
    orders = {"month", "day"}.intersection(*dates.values())
    found = {
        v: readings[first]
        for v, readings in dates.items()
        for first in orders
        if readings[first] in asked
    }
    if len({dates[value].get("month") for value in found}) > 1:
        raise SampError(
            f"{name}: {wanted} could be {some(found)}. Write it in `where` as the file does."
        )
    return list(found)


def filtered(table: Table, where: dict[str, list[str]]) -> Table:
    """The rows of a table that a `where` keeps."""
    for heading, wanted in where.items():
        values: pd.Series = table.text(table.need(heading, (), "where"))
        distinct = list(values.unique())
        keep = values.isin(
            [value for one in wanted for value in _matching(distinct, one, table.name)]
        )
        if not keep.any():
            raise SampError(
                f"{table.name}: no row has {heading} = {some(wanted)}. "
                f"Set `where` to a value that it has, such as {some(distinct)}."
            )
        table.notes.read(
            table.name, f"{keep.sum():,} of {len(keep):,} rows have {heading} = {some(wanted)}."
        )
        table = table.rows(keep)
    return table

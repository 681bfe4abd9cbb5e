"""A periods file: the lines and periods that change, each with its trips or its headway."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from samp.errors import SampError, some
from samp.files import CHANGES_FORMAT
from samp.inputs.tabular.days import DAY_COLUMNS, day_type, is_one_weekday
from samp.inputs.tabular.table import Table, plain
from samp.inputs.what_ifs.what_if_table import (
    HEADWAY_COLUMNS,
    PERIOD_COLUMNS,
    line_rows,
    note_unused,
    open_what_if,
)
from samp.notes import Notes

# Each column of whole numbers, with the least and the most that it may hold.
_WHOLE = {"trips": (0, 1440), "change": (-1440, 1440), "extended": (0, 1), "spaced": (0, 1)}
_WHOLE |= dict.fromkeys(("shift_0_min", "shift_1_min"), (-120, 120))
_WHOLE |= {
    f"extra_{name}": (0, 2880)
    for name in ("pattern", "first", "last", "start_min", "headway_min", "trips", "wait_min")
}

# The other columns of samp's own periods.csv.
_WRITTEN = ["route", "trips_initial", "headway_initial_min", "hours_initial", "hours", "changes"]
_WRITTEN += ["extra_from", "extra_to", "format"]


def _one_of(
    table: Table, column: str, known: list[str], setting: str, spell: Callable[[str], str | None]
) -> pd.Series:
    names = table.text(column).map(spell).map({spell(name): name for name in known})
    table.refuse(names.isna(), column, f"is not in {setting}. Use {some(known, 12)}.")
    return names


def _day_named(text: str, usual: str) -> str | None:
    """A plan cannot be for Mondays alone."""
    return None if is_one_weekday(text) else day_type(text) if text else usual


def _column_of(table: Table, periods: list[str]) -> str | None:
    """One that holds only their names, whatever its heading."""
    names = {plain(name) for name in periods}
    return next((c for c in table.cells.columns if set(table.text(c).map(plain)) <= names), None)


def _is_earlier_format(table: Table) -> bool:
    """Formats 1 and 2 had no column `format`, and are known by columns that only samp gives."""
    if not (column := table.find(None, ["format"])):
        return bool(table.find(None, ["spaced", "changes"]))
    is_newer = table.numbers(column) > CHANGES_FORMAT
    table.refuse(is_newer, column, f"this samp reads format {CHANGES_FORMAT}. Upgrade samp.")
    return False


def read_periods(
    path: Path, lines: pd.DataFrame, periods: list[str], days: list[str], notes: Notes
) -> pd.DataFrame | None:
    """A periods file's rows, with NaN for blanks; None if it has no periods, as a fleet file."""
    try:
        table, key = open_what_if(path, "periods", lines, notes)
    except SampError:
        if path.name == "tables.xlsx":  # the workbook of a plan of fleets
            return None
        raise
    if not (period := table.find(None, PERIOD_COLUMNS) or _column_of(table, periods)):
        return None
    day = table.find(None, DAY_COLUMNS)
    rows = pd.DataFrame({"period": _one_of(table, period, periods, "service.periods", plain)})
    listed = table.find(None, ["changes"])
    rows["changes"] = table.text(listed) if listed else ""
    # A new route is no line of today's, and its `changes` say all that there is to say of it.
    opened = table.text(key)[rows["changes"].str.contains('"new_route"')]
    is_new = table.text(key).isin(opened)
    rows["line"] = -1 - pd.factorize(table.text(key))[0]
    rows.loc[~is_new, "line"] = line_rows(table.rows(~is_new), key, lines)
    rows["day"] = days[0]
    if day:
        rows["day"] = _one_of(
            table, day, days, "service.days", lambda text: _day_named(text, days[0])
        )
    table.refuse(
        rows.duplicated(["period", "line", "day"]),
        key,
        "this line and period are listed twice. Keep one row.",
    )
    for name, (least, most) in _WHOLE.items():
        column = table.find(None, [name])
        rows[name] = values = table.numbers(column) if column else pd.Series(np.nan, rows.index)
        bad = (values < least) | (values > most) | (values % 1 > 0)
        table.refuse(bad, column, f"must be a whole number from {least} to {most}. Correct it.")
    headway = table.find(None, HEADWAY_COLUMNS)
    rows["headway_min"] = table.numbers(headway) if headway else np.nan
    table.refuse(
        rows["headway_min"] < 0.5,
        headway,
        "a headway must be above 0. For no service, give it 0 trips.",
    )
    hours = table.find(None, ["hours"]) if table.find(None, ["hours_initial"]) else None
    rows["hours"] = table.numbers(hours) if hours else np.nan
    rows["has_changes"] = bool(listed)
    rows["is_from_samp"] = bool(listed or hours)
    rows["is_earlier_format"] = _is_earlier_format(table)
    rows["has_series"] = bool(table.find(None, ["extra_trips"]))
    note_unused(table, [key, period, day, headway, *_WHOLE, *_WRITTEN])
    silent = rows[[*_WHOLE, "headway_min"]].isna().all(axis=1) & (rows["changes"] == "")
    table.refuse(silent, key, "has no trips or headway_min. Give one.")
    return rows.assign(where=[f"{table.name}, row {row}" for row in table.cells.index])

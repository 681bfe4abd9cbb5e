"""A periods file: the lines and periods that change, each with its trips or its headway."""

from pathlib import Path

import numpy as np
import pandas as pd

from samp.config.sources import TableSource
from samp.errors import SampError, some
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.table import Table
from samp.inputs.what_ifs.fleet_file import line_rows
from samp.notes import Notes
from samp.route_names import public_names

# Each column of whole numbers, with the least and the most that it may hold.
_WHOLE = {"trips": (0, 1440), "change": (-1440, 1440), "extended": (0, 1), "spaced": (0, 1)}
_WHOLE |= dict.fromkeys(("shift_0_min", "shift_1_min"), (-120, 120))
_WHOLE |= {
    f"extra_{name}": (0, 2880)
    for name in ("pattern", "first", "last", "start_min", "headway_min", "trips", "wait_min")
}


def _one_of(table: Table, column: str, known: list[str], setting: str) -> pd.Series:
    names = table.text(column).str.lower().map({name.lower(): name for name in known})
    table.refuse(names.isna(), column, f"is not in {setting}. Use {some(known, 12)}.")
    return names


def read_periods(
    path: Path, lines: pd.DataFrame, periods: list[str], days: list[str], notes: Notes
) -> pd.DataFrame | None:
    """With NaN for what is left blank. None if the file has no periods, as a fleet file has not."""
    sheet = {"sheet": "periods"} if path.name == "tables.xlsx" else {}
    try:
        table = read_table(TableSource(path=str(path), **sheet), notes)
    except SampError:
        if sheet:  # the workbook of a plan of fleets
            return None
        raise
    if not (period := table.find(None, ["period"])):
        return None
    key = table.need(None, ("line", "route_id", "route"), "line")
    day = table.find(None, ["day"])
    rows = pd.DataFrame({"period": _one_of(table, period, periods, "service.periods")})
    rows["line"] = line_rows(table, key, lines["line"].tolist(), public_names(lines))
    rows["day"] = _one_of(table, day, days, "service.days") if day else days[0]
    table.refuse(rows.duplicated(), key, "this line and period are listed twice. Keep one row.")
    for name, (least, most) in _WHOLE.items():
        column = table.find(None, [name])
        rows[name] = values = table.numbers(column) if column else pd.Series(np.nan, rows.index)
        bad = (values < least) | (values > most) | (values % 1 > 0)
        table.refuse(bad, column, f"must be a whole number from {least} to {most}. Correct it.")
    headway = table.find(None, ("headway_min", "headway"))
    rows["headway_min"] = table.numbers(headway) if headway else np.nan
    table.refuse(
        rows["headway_min"] < 0.5,
        headway,
        "a headway must be above 0. For no service, give it 0 trips.",
    )
    hours = table.find(None, ["hours"]) if table.find(None, ["hours_initial"]) else None
    rows["hours"] = table.numbers(hours) if hours else np.nan
    listed = table.find(None, ["changes"])
    rows["changes"] = table.text(listed) if listed else ""
    rows["has_changes"] = bool(listed)
    rows["has_series"] = bool(table.find(None, ["extra_trips"]))
    silent = rows[[*_WHOLE, "headway_min"]].isna().all(axis=1) & (rows["changes"] == "")
    table.refuse(silent, key, "has no trips or headway_min. Give one.")
    return rows.assign(where=[f"{table.name}, row {row}" for row in table.cells.index])

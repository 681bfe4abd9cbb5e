"""A what-if file as it was typed in a spreadsheet: its lines, and the columns that go unused."""

from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from samp.config.sources import TableSource
from samp.errors import SampError, some
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.table import Table, join_key, plain
from samp.inputs.tabular.trimming import is_total
from samp.notes import Notes
from samp.route_names import choice_of_routes, public_names

LINE_COLUMNS = ["line", "route_id", "line_id", "route", "route_short_name", "route_name"]
LINE_COLUMNS += ["route_number", "route_no", "line_name"]
PERIOD_COLUMNS = ("period", "time_period", "period_name", "time_of_day", "time_band", "tod")
HEADWAY_COLUMNS = ("headway_min", "headway", "headway_minutes", "headway_mins")


class _WhatIf(TableSource):
    """The settings with which a what-if file is read."""

    may_have_totals: ClassVar[bool] = False  # three headways of 10 and one of 30 are no sum


def open_what_if(path: Path, sheet: str, lines: pd.DataFrame, notes: Notes) -> tuple[Table, str]:
    """The table, and its column of lines. `sheet` is the one to take from samp's own workbook."""
    table = read_table(
        _WhatIf(path=str(path), sheet=sheet if path.name == "tables.xlsx" else None), notes
    )
    key = table.need(None, LINE_COLUMNS, "line")
    names = table.text(key)
    is_sum = names.map(lambda name: is_total(name) and not plain(name).startswith("all"))
    if (is_sum := is_sum.astype(bool) & ~names.isin([*lines["line"], *public_names(lines)])).any():
        notes.assume(table.name, f"{table.where(is_sum, key)}: a total, left out.")
    return table.rows(~is_sum), key


def _rows_by(cells: pd.Series, keys: Iterable[str]) -> pd.Series:
    """As written, or else however a spreadsheet saved it."""
    exact = pd.Series({key: row for row, key in enumerate(keys)})
    alike = exact.set_axis(exact.index.map(join_key))
    alike = alike[~alike.index.duplicated(keep=False)]
    return cells.map(exact).fillna(cells.map(join_key).map(alike))


def line_rows(table: Table, key: str, lines: pd.DataFrame) -> np.ndarray:
    """The line that each row names. A public name may be another line's ID, so the whole column
    is read one way."""
    cells = table.text(key)
    by_id = _rows_by(cells, lines["line"])
    by_name = _rows_by(cells, public_names(lines))
    first, second = (
        (by_name, by_id) if plain(key).endswith(("name", "number", "no")) else (by_id, by_name)
    )
    is_plain = plain(key) == "route"
    fitting = [reading for reading in (first, second) if reading.notna().all()]
    is_torn = by_id.notna() & by_name.notna() & (by_id != by_name)
    if (
        is_torn.any()
        and (not fitting or (is_plain and len(fitting) == 2))
        and first.fillna(second).notna().all()
    ):
        raise SampError(
            f"{table.name}, {table.where(is_torn, key)}: is one route's ID and another's public "
            "name. Head the column `route_id` or `route_short_name`, and write every row that way."
        )
    row = fitting[0] if fitting else first.fillna(second)
    for name in cells[row.isna()].unique():
        if choice := choice_of_routes(lines, name):
            table.refuse(cells == name, key, f"{choice}.")
    examples = some(lines["line"], 3)
    table.refuse(row.isna(), key, f"no such line. Use IDs from lines.csv, such as {examples}.")
    return row.to_numpy(int)


def note_unused(table: Table, known: Iterable[str | None]) -> None:
    """Warn of the columns that have no effect.

    `known` are the columns that are read, and those that samp writes only to be looked at.
    """
    names = {plain(name) for name in known if name}
    unused = [c for c in table.cells.columns if plain(c) not in names and table.text(c).any()]
    if unused:
        table.notes.warn(
            table.name,
            f"the column {some(unused, 30)} is not used. docs/changes.md lists those that are.",
        )

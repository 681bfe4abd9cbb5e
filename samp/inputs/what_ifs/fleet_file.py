"""A fleet file: the lines that change, each with a fleet or a headway."""

from pathlib import Path

import numpy as np
import pandas as pd

from samp.config.sources import TableSource
from samp.errors import SampError, some
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.table import Table, join_key
from samp.notes import Notes
from samp.route_names import public_names

_MOST_VEHICLES = 100_000
_ROUNDED_MIN = 0.051  # a spreadsheet may have saved the headway to one decimal


def line_rows(table: Table, key: str, known: list[str], names: np.ndarray) -> np.ndarray:
    """The line that each row names: by its ID or else its public name, however that was saved."""
    ids = table.text(key)
    row = pd.Series(np.nan, table.cells.index)
    for keys in (known, names):
        row = row.fillna(ids.map({name: n for n, name in enumerate(keys)}))
    for keys in (known, names):
        alike = pd.Series(range(len(keys)), [join_key(name) for name in keys])
        row = row.fillna(ids.map(join_key).map(alike[~alike.index.duplicated(keep=False)]))
    table.refuse(
        row.isna(), key, f"no such line. Use IDs from lines.csv, such as {some(known, 3)}."
    )
    return row.to_numpy(int)


def read_plan(path: Path, lines: pd.DataFrame, notes: Notes) -> np.ndarray:
    """Every line's fleet; today's where the file is silent."""
    sheet = {"sheet": "fleets"} if path.name == "tables.xlsx" else {}
    table = read_table(TableSource(path=str(path), **sheet), notes)
    key = table.need(None, ("line", "route_id", "route"), "line")
    table = table.unique(key)
    names = public_names(lines)
    row = line_rows(table, key, lines["line"].tolist(), names)
    table.refuse(pd.Index(row).duplicated(), key, "this line is listed twice. Keep one row.")

    columns = (
        table.find(None, ("fleet", "buses", "vehicles")),
        table.find(None, ("headway_min", "headway")),
    )
    if not any(columns):
        raise SampError(f"{table.name}: needs a column `fleet` or `headway_min`. Add one.")
    size, headway = (
        table.numbers(c).to_numpy() if c else np.full(len(row), np.nan) for c in columns
    )
    bad = (size < 0) | (size % 1 > 0) | (size > _MOST_VEHICLES)
    table.refuse(bad, columns[0], "a fleet must be a whole number of vehicles. Correct it.")
    table.refuse(
        headway < 0.01, columns[1], "a headway must be above 0. To close a line, give it fleet 0."
    )
    table.refuse(np.isnan(size) & np.isnan(headway), key, "has no fleet or headway. Give one.")

    circuit = lines["circuit_min"].to_numpy()[row]
    for_headway = np.maximum(np.rint(circuit / headway), 1)

    def agrees(fleet: np.ndarray) -> np.ndarray:
        shown = abs(circuit / np.where(fleet > 0, fleet, np.nan) - headway) <= _ROUNDED_MIN
        return shown | (for_headway == fleet)

    use_headway = np.isnan(size)
    if (torn := ~use_headway & ~np.isnan(headway) & ~agrees(size)).any():
        # samp's own fleets.csv has both, and a third column that shows which one was edited.
        change = table.find(None, ["change"])
        initial = lines["fleet"].to_numpy()[row]
        written = initial + (table.numbers(change).to_numpy() if change else np.nan)
        use_headway |= torn & (size == written)
        problem = "its fleet and headway disagree. Leave one of them blank."
        table.refuse(torn & ~use_headway & ~agrees(written), key, problem)
    for n in np.flatnonzero(use_headway):
        notes.assume(
            table.name,
            f"line {names[row[n]]}: a headway of {headway[n]:g} min takes {for_headway[n]:.0f} "
            f"vehicles, which come every {circuit[n] / for_headway[n]:.1f} min.",
        )
    fleet = lines["fleet"].to_numpy(np.int64, copy=True)
    fleet[row] = np.where(use_headway, for_headway, size)
    return fleet

"""A fleet file: the lines that change, each with a fleet or a headway."""

from pathlib import Path

import numpy as np
import pandas as pd

from samp.errors import SampError
from samp.inputs.tabular.days import DAY_COLUMNS, WEEKDAY, day_type
from samp.inputs.what_ifs.what_if_table import (
    HEADWAY_COLUMNS,
    PERIOD_COLUMNS,
    line_rows,
    note_unused,
    open_what_if,
)
from samp.notes import Notes
from samp.route_names import public_names

_MOST_VEHICLES = 100_000
# The other columns of samp's own fleets.csv.
_WRITTEN = ["initial", "change", "name", "headway_initial_min", "vehicle_hours_change", "boardings"]
_WRITTEN += ["boardings_initial", "peak_load_initial", "peak_load"]
_ROUNDED_MIN = 0.051  # a spreadsheet may have saved the headway to one decimal


def read_plan(path: Path, lines: pd.DataFrame, notes: Notes) -> np.ndarray:
    """Read a fleet file, as every line's fleet. It is today's where the file is silent."""
    table, key = open_what_if(path, "fleets", lines, notes)
    for column in filter(
        None, (table.find(None, names) for names in (DAY_COLUMNS, PERIOD_COLUMNS))
    ):
        is_limited = table.text(column).map(lambda text: bool(text) and day_type(text) != WEEKDAY)
        table.refuse(
            is_limited.astype(bool),
            column,
            "a fleet holds for the whole of a weekday. To change some days or hours, give a column "
            "`period`, under conventions: timetable.",
        )
    table = table.unique(key)
    names = public_names(lines)
    row = line_rows(table, key, lines)
    table.refuse(pd.Index(row).duplicated(), key, "this line is listed twice. Keep one row.")

    columns = (
        table.find(None, ("fleet", "buses", "vehicles")),
        table.find(None, HEADWAY_COLUMNS),
    )
    if not any(columns):
        raise SampError(f"{table.name}: needs a column `fleet` or `headway_min`. Add one.")
    note_unused(table, [key, *columns, *DAY_COLUMNS, *_WRITTEN])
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

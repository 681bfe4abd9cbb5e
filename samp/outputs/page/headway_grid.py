"""Each changed line's service by period, before and after, as the report shows it."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from samp.config.values import clock
from samp.outputs.page.wording import number, signed
from samp.timetable.changes import KINDS


@dataclass(frozen=True)
class Entry:
    """One cell of the grid: a line's headway in a period, before and after."""

    before: str
    after: str | None  # None: the same
    remarks: list[str]


def entry_of(row: Any) -> Entry:
    """The cell for a row of `periods.csv`."""
    remarks = []
    if shifts := [signed(m) for m in (row.shift_0_min, row.shift_1_min) if m]:
        remarks.append(f"re-timed {' / '.join(shifts)} min")
    if row.extended:
        remarks.append("short trips extended")
    kinds = dict.fromkeys(KINDS[record["kind"]] for record in json.loads(row.changes or "[]"))
    remarks += [kind.remark for kind in kinds if kind.remark]
    if pd.notna(row.extra_trips):
        remarks.append(
            f"{row.extra_trips} more, every {row.extra_headway_min} min from "
            f"{clock(row.extra_start_min)}: {row.extra_from} to {row.extra_to}"
        )
    after = number(row.headway_min) if row.trips != row.trips_initial else None
    return Entry(number(row.headway_initial_min), after, remarks)


def headway_tables(periods: pd.DataFrame, order: list[str]) -> dict[str, dict[tuple, list]]:
    """By day, and by ID and name of each line that changes: an entry, or None, for each period."""
    tables: dict[str, dict[tuple, list]] = {}
    for (day, *line), rows in periods.groupby(["day", "line", "route"], sort=False):
        entries = {row.period: entry_of(row) for row in rows.itertuples()}
        if any(entry.after or entry.remarks for entry in entries.values()):
            tables.setdefault(day, {})[tuple(line)] = [entries.get(name) for name in order]
    return tables

"""Each changed line's service by period, before and after, as the report and the editor show it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from samp.config.values import clock
from samp.outputs.page.wording import count_of, number, signed
from samp.results.records import BeforeAfter
from samp.timetable.changes import KINDS
from samp.timetable.changes.change import Span

_LEEWAY = 0.1  # of a period: a headway's trips may span this much more or less of it


class Service(NamedTuple):
    """A line's service in one period."""

    trips: int  # in the busier direction
    headway_min: float | None  # None unless it runs so all through the period

    @classmethod
    def of(cls, trips: int, headway_min: float, period: Span) -> "Service":
        """The service of some trips that keep a headway for as long as they run."""
        minutes = period[1] - period[0]
        leeway_min = max(headway_min, _LEEWAY * minutes)
        is_throughout = trips > 1 and abs(trips * headway_min - minutes) < leeway_min
        return cls(int(trips), float(headway_min) if is_throughout else None)

    @property
    def trips_in_words(self) -> str:
        """Such as "1 trip"."""
        return count_of(self.trips, "trip", "trips") if self.trips else "no service"

    def __str__(self) -> str:
        if self.headway_min is None:
            return self.trips_in_words
        return f"{self.trips_in_words}, every {number(self.headway_min)} min"


@dataclass(frozen=True)
class Entry:
    """One cell of the grid: a line's service in a period, before and after."""

    service: BeforeAfter[Service]
    remarks: list[str]

    @property
    def differs(self) -> bool:
        """Whether the plan's service reads otherwise than today's."""
        return str(self.service.initial) != str(self.service.final)


def entry_of(row: Any, period: Span) -> Entry:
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
    today = Service.of(row.trips_initial, row.headway_initial_min, period)
    return Entry(BeforeAfter(today, Service.of(row.trips, row.headway_min, period)), remarks)


def headway_tables(rows: pd.DataFrame, periods: Mapping[str, Span]) -> dict[str, dict[tuple, list]]:
    """By day, and by ID and name of each line that changes: an entry, or None, for each period."""
    tables: dict[str, dict[tuple, list]] = {}
    for (day, *line), of_line in rows.groupby(["day", "line", "route"], sort=False):
        entries = {row.period: entry_of(row, periods[row.period]) for row in of_line.itertuples()}
        if any(entry.differs or entry.remarks for entry in entries.values()):
            tables.setdefault(day, {})[tuple(line)] = [entries.get(name) for name in periods]
    return tables

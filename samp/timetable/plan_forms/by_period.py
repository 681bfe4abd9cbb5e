"""A plan by line and period, as `periods.csv` and the editor's grid show it."""

import json
from typing import Any

import numpy as np
import pandas as pd

from samp.config.values import minutes_of
from samp.timetable.changes import (
    AddShortTurn,
    Aspect,
    Changes,
    ChangeTrips,
    ExtendTrips,
    FillGaps,
    NewRoute,
    SetHeadway,
    ShiftDepartures,
)
from samp.timetable.changes.change import Span
from samp.timetable.lines.line_day import LineDay
from samp.timetable.plan_forms.records import records_of
from samp.timetable.runs import SLOT, within
from samp.timetable.timetable import Timetable

SERIES_COLUMNS = [
    f"extra_{name}"
    for name in ("pattern", "first", "last", "start_min", "headway_min", "trips", "wait_min")
]


def _series_columns(line: LineDay, series: AddShortTurn) -> dict[str, Any]:
    out = series.stretch(line)
    timing = minutes_of(series.start), series.headway_min, series.trips, series.wait_min
    return dict(zip(SERIES_COLUMNS, (out.pattern, out.first, out.last, *timing), strict=True)) | {
        "extra_from": line.stop_name(out.pattern, out.first),
        "extra_to": line.stop_name(out.pattern, out.last),
    }


def period_row(timetable: Timetable, number: int, changes: Changes, span: Span) -> dict[str, Any]:
    """`changes` are the line's, as `Timetable.by_line` gives them."""
    line = timetable.lines[number]
    own = timetable.line_runs(number, tuple(c for c in changes if c.aspect < Aspect.ADDED))
    own, every, today = (
        runs[within(runs[:, SLOT], span)]
        for runs in (own, timetable.line_runs(number, changes), line.today)
    )
    before = line.trips_in(span)
    after = int(np.bincount(line.side_of(own), minlength=1).max())
    served = line.minutes_served(span)
    row: dict[str, Any] = {
        "trips_initial": before,
        "trips": after,
        "change": after - before,
        "headway_initial_min": served / before if before else np.nan,
        "headway_min": served / after if after else np.nan,
        "hours_initial": timetable.clock.hours(today).sum(),
        "hours": timetable.clock.hours(every).sum(),
        "shift_0_min": 0,
        "shift_1_min": 0,
        "spaced": 1,
        "extended": 0,
    }
    for change in (change for change in changes if change.overlaps(span)):
        if isinstance(change, SetHeadway) and after:
            row["headway_min"] = change.headway_min
        elif isinstance(change, FillGaps) and after > before:
            # Where it only lengthens a peak, that keeps its own headway.
            is_filled = after >= 2 * before
            row["headway_min"] = change.headway_min if is_filled else row["headway_initial_min"]
        elif isinstance(change, ChangeTrips) and change.span_min == span:
            row |= {"change": change.change, "spaced": int(change.respace)}
        elif isinstance(change, ShiftDepartures):
            row["shift_0_min"] += change.later_min[0]
            row["shift_1_min"] += change.later_min[1]
        elif isinstance(change, NewRoute):
            trips = int((line.side_of(every) == 0).sum())
            row |= {"trips": trips, "change": trips, "headway_min": change.headway_min}
        elif isinstance(change, ExtendTrips):
            row["extended"] = 1
        elif isinstance(change, AddShortTurn) and "extra_trips" not in row:
            row |= _series_columns(line, change)
    return row


def period_table(
    timetable: Timetable, changes: Changes, changed_only: bool = False
) -> pd.DataFrame:
    """A row for each line and period that has trips, today or in the plan.

    The column `changes` holds each change once, in the first row that it touches, so that the table
    is the whole plan.
    """
    by_line = timetable.by_line(changes)
    rows = []
    for number in by_line if changed_only else timetable.lines:
        own = by_line.get(number, ())
        unlisted = list(own)
        for place, (name, span) in enumerate(timetable.periods.items(), 1):
            touched = any(change.overlaps(span) for change in own)
            is_last = place == len(timetable.periods)
            listed = [change for change in unlisted if is_last or change.overlaps(span)]
            unlisted = [change for change in unlisted if change not in listed]
            if touched or listed or (timetable.lines[number].trips_in(span) and not changed_only):
                records = records_of(change.but(description="") for change in listed)
                row = {"line": number, "period": name} | period_row(timetable, number, own, span)
                rows.append(
                    row | {"changes": json.dumps(records, ensure_ascii=False) if listed else ""}
                )
    return pd.DataFrame(rows)

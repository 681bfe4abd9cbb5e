"""A plan by line and period, as `periods.csv` and the editor's grid show it."""

import json

import numpy as np
import pandas as pd

from samp.timetable.changes import (
    Aspect,
    Changes,
)
from samp.timetable.changes.change import Span
from samp.timetable.changes.period_row import PeriodRow, mean_headway
from samp.timetable.plan_forms.records import records_of
from samp.timetable.runs import SLOT, within
from samp.timetable.timetable import Timetable


def period_row(timetable: Timetable, number: int, changes: Changes, span: Span) -> PeriodRow:
    """One line's service in a span. `changes` are the line's, as `Timetable.by_line` gives them."""
    line = timetable.lines[number]

    def runs_with(made: Changes) -> np.ndarray:
        runs = timetable.line_runs(number, made)
        return runs[within(runs[:, SLOT], span)]

    regular = runs_with(tuple(change for change in changes if change.aspect < Aspect.ADDED))
    before = line.trips_in(span)
    after = int(np.bincount(line.side_of(regular), minlength=1).max())
    served = line.minutes_served(span)
    row = PeriodRow(
        trips_initial=before,
        trips=after,
        change=after - before,
        headway_initial_min=mean_headway(served, before),
        headway_min=mean_headway(served, after),
        hours_initial=timetable.clock.hours(runs_with(())).sum(),
        hours=timetable.clock.hours(runs_with(changes)).sum(),
    )
    for change in changes:
        if change.overlaps(span):
            change.show_in(row, line, span)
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
        of_line = by_line.get(number, ())
        unlisted = list(of_line)
        for place, (name, span) in enumerate(timetable.periods.items(), 1):
            touched = any(change.overlaps(span) for change in of_line)
            is_last = place == len(timetable.periods)
            listed = [change for change in unlisted if is_last or change.overlaps(span)]
            unlisted = [change for change in unlisted if change not in listed]
            if touched or listed or (timetable.lines[number].trips_in(span) and not changed_only):
                records = records_of(change.but(description="") for change in listed)
                row = {"line": number, "period": name}
                row |= period_row(timetable, number, of_line, span).columns()
                rows.append(
                    row | {"changes": json.dumps(records, ensure_ascii=False) if listed else ""}
                )
    return pd.DataFrame(rows)

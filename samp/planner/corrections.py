"""Correct some columns' prices by what the check of a pick has shown."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from samp.planner.limits.limit import Limit
from samp.planner.pool import Column, Excess, excess_of, moved_by
from samp.planner.trial import Trial
from samp.planner.variant import Variant, WithLoads
from samp.timetable.vehicles.line_usage import LineUsage


def _with_excess(column: Column, excess: Excess) -> Column:
    return replace(column, effect=replace(column.effect, excess=column.effect.excess | excess))


def blocked_beside(plan: Trial, columns: Sequence[Column], limits: list[Limit]) -> list[Column]:
    """The columns with their effects on blocks worked out anew, since lines share vehicles."""
    corrected = []
    for line, of_line in groupby(columns, lambda column: column.line):
        line_usage = LineUsage(plan.timetable, plan.day_runs, plan.blocks, plan.usage, line)
        today = excess_of(Variant(plan, line_usage, ()), limits)
        for column in of_line:
            after = excess_of(Variant(plan, line_usage, column.changes), limits)
            corrected.append(_with_excess(column, moved_by(today, after)))
    return corrected


def with_riders_drawn(
    plan: Trial, tried: Trial, columns: Sequence[Column], limits: list[Limit]
) -> list[Column]:
    """The columns with the crowding that a line had in the `tried` plan, beyond its price.

    A price knows only the line's own riders, but new trips draw others too. The line's columns
    that go the same way, adding hours or freeing them, are taken to do the same.
    """
    before = excess_of(plan, limits)
    corrected: list[Column] = []
    for line, group in groupby(columns, lambda column: column.line):
        of_line = {column.changes: column for column in group}
        present, picked = (of_line[trial.by_line.get(line, ())] for trial in (plan, tried))
        if picked is present:
            corrected += of_line.values()
            continue
        measured = moved_by(before, excess_of(WithLoads(plan, tried, line), limits))
        errors = {}
        for key, moves in measured.items():
            priced = picked.effect.excess.get(key, 0) - present.effect.excess.get(key, 0)
            errors[key] = (moves - priced).clip(0)
        for column in of_line.values():
            way = np.sign(column.hours - present.hours)
            if column is not present and way == np.sign(picked.hours - present.hours):
                excess = {
                    key: more + column.effect.excess.get(key, 0) for key, more in errors.items()
                }
                column = _with_excess(column, excess)
            corrected.append(column)
    return corrected

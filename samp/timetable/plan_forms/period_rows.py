"""The rows of a periods file, as changes."""

import json
from typing import Any

import numpy as np
import pandas as pd

from samp.config.values import DAY_MIN
from samp.errors import BadValue, SampError
from samp.notes import Notes
from samp.timetable.changes import (
    SERVICE_KINDS,
    AddShortTurn,
    Change,
    Changes,
    ChangeTrips,
    ExtendTrips,
    Idle,
    SetHeadway,
    ShiftDepartures,
)
from samp.timetable.changes.change import Span, window_of
from samp.timetable.changes.express import express_through
from samp.timetable.changes.period_row import SERIES_COLUMNS
from samp.timetable.plan_forms.by_period import period_row
from samp.timetable.plan_forms.clearing import Kinds, cleared
from samp.timetable.plan_forms.format_1 import Series
from samp.timetable.plan_forms.records import as_in_earlier_formats, changes_of
from samp.timetable.timetable import Timetable

_ROUNDED = 0.051  # a spreadsheet may have saved a figure to one decimal
_COUNTS = ["change", "trips", "headway_min"]


def listed_changes(rows: pd.DataFrame) -> Changes:
    """The changes in the column `changes`, which samp writes."""
    changes: Changes = ()
    for text, where, day in rows.loc[rows["changes"] != "", ["changes", "where", "day"]].to_numpy():
        try:
            changes += tuple(
                change.but(day=day) for change in changes_of(list(json.loads(text)), where)
            )
        except BadValue:
            raise
        except (ValueError, TypeError):
            raise SampError(
                f"{where}: its `changes` are damaged. Copy them again, or leave them blank."
            ) from None
    return as_in_earlier_formats(changes) if rows["is_earlier_format"].any() else changes


class _Row:
    """One row, beside what samp would write there for the changes that are known."""

    def __init__(self, timetable: Timetable, row: pd.Series, listed: Changes) -> None:
        self._timetable = timetable
        self._row = row
        self.number = int(row["line"])
        if self.number not in timetable.lines:
            raise SampError(f"{row['where']}: the line does not run on that day. Remove the row.")
        self.line = timetable.lines[self.number]
        self.span: Span = timetable.periods[row["period"]]
        self._hours: dict[str, Any] = {"route": self.line.key, "during": window_of(self.span)}
        self._today = self.line.trips_in(self.span)
        self._written = self._shown(listed)
        self._listed = any(
            c.overlaps(self.span) for c in timetable.by_line(listed).get(self.number, ())
        )

    def _shown(self, changes: Changes) -> dict:
        of_line = self._timetable.by_line(changes).get(self.number, ())
        return period_row(self._timetable, self.number, of_line, self.span).columns()

    def _differs(self, column: str, shown: dict | None = None) -> bool:
        given = self._row[column]
        written = (shown or self._written).get(column, np.nan)
        return not (np.isnan(given) or abs(given - written) <= _ROUNDED)

    def _value(self, column: str) -> int:
        return int(self._written[column] if np.isnan(self._row[column]) else self._row[column])

    def _by_count(self, column: str) -> Changes:
        """What one of the three columns asks for."""
        value = self._row[column]
        where = self._row["where"]
        if column == "headway_min":
            return (SetHeadway(**self._hours, headway_min=np.clip(value, 1, DAY_MIN)),)
        more = int(value) - self._today * (column != "change")
        if more < -self._today:
            raise SampError(
                f"{where}: the line has only {self._today} trips in this period. Remove fewer."
            )
        respace = more > 0 or bool(self._value("spaced"))
        loose = bool(self._row["is_earlier_format"] and self._today)
        return (ChangeTrips(**self._hours, change=more, respace=respace, loose=loose),) * bool(more)

    def _meant(self, given: list[str]) -> str:
        """Which count holds in a row that lists no changes, as those of format 1 do not."""
        outcomes = {column: self._shown(self._by_count(column)) for column in given}

        def agree(one: str, other: str) -> bool:
            same = outcomes[one]["trips"] == outcomes[other]["trips"]
            return same or not self._differs(other, outcomes[one])

        if all(agree(given[0], other) for other in given[1:]):
            return given[0]
        for edited in given if len(given) == len(_COUNTS) else ():
            one, other = (column for column in given if column != edited)
            if agree(one, other):
                # If the hours are those of the odd one out, the other two were edited together.
                both = not self._differs("hours", outcomes[edited]) and self._differs(
                    "hours", outcomes[one]
                )
                return one if both else edited
        raise self._disagreement(given)

    def _disagreement(self, columns: list[str]) -> SampError:
        return SampError(
            f"{self._row['where']}: its {' and '.join(columns)} disagree. Keep one, "
            "and leave the rest blank."
        )

    def _service(self) -> Changes | None:
        """In a table that samp wrote, only a figure that has been edited asks for anything."""
        given = [column for column in _COUNTS if not np.isnan(self._row[column])]
        edited = list(filter(self._differs, given)) if self._row["is_from_samp"] else given
        if not edited:
            is_respaced = self._differs("spaced") and self._row["change"] < 0
            return self._by_count("change") if is_respaced else None
        if not (self._listed or self._row["has_changes"]):
            return self._by_count(self._meant(given))
        if len({self._shown(self._by_count(column))["trips"] for column in edited}) > 1:
            raise self._disagreement(edited)
        return self._by_count(edited[0])

    def _series(self) -> Changes:
        if not self._row["extra_trips"] > 0:
            return ()
        series = Series(*self._row[SERIES_COLUMNS].astype(float).fillna(-1).astype(int).tolist())
        if not series.fits(self.line):
            raise SampError(
                f"{self._row['where']}: its extra_ columns fit no pattern of the line. Copy them "
                "from a periods.csv of the same feed, or leave extra_trips blank."
            )
        try:
            return (series.as_change(self.line),)
        except BadValue as error:
            raise BadValue(self._row["where"], error.problems) from None

    def edits(self) -> dict[Kinds, Changes]:
        """By the kinds of change that they replace."""
        found: dict[Kinds, Changes] = {}
        series_removed = (
            self._row["has_series"]
            and "extra_trips" in self._written
            and not self._row["extra_trips"] > 0
        )
        if series_removed or any(map(self._differs, SERIES_COLUMNS)):
            found[(AddShortTurn,)] = self._series()
        if not self.line.sides:
            if self._row["headway_min"] > 0 and not self._row["extra_trips"] > 0:
                found[(AddShortTurn,)] = express_through(
                    self.line, self.span, self._row["headway_min"]
                )
            return found
        if (service := self._service()) is not None:
            found[SERVICE_KINDS] = service
        if self._differs("shift_0_min") or self._differs("shift_1_min"):
            shifts = self._value("shift_0_min"), self._value("shift_1_min")
            shift = ShiftDepartures(**self._hours, later_min=shifts)
            found[(ShiftDepartures,)] = (shift,) * any(shifts)
        if self._differs("extended"):
            found[(ExtendTrips,)] = (ExtendTrips(**self._hours),) * self._value("extended")
        return found


def _guarded(
    timetable: Timetable, kept: Changes, asked: dict[Change, str], notes: Notes
) -> Changes:
    """`asked` holds the row that asks for each change.

    A table may well list what runs today, so a row that changes nothing is no error.
    """
    plan = (*kept, *asked)
    for change, where in asked.items():
        if isinstance(reason := timetable.refusal(change, plan), Idle):
            notes.warn(where, f"changes nothing, since {reason}.")
            plan = tuple(other for other in plan if other is not change)
        elif reason:
            raise SampError(f"{where}: {reason}.")
    return plan


def from_periods(
    timetable: Timetable, rows: pd.DataFrame, listed: Changes, notes: Notes
) -> Changes:
    """The changes that one day's rows ask for, as `read_periods` gives them.

    `listed` are the day's `listed_changes`. In samp's own file, a figure that has been edited
    holds over those.
    """
    asked: dict[Change, str] = {}
    kept = listed
    for _, values in rows[rows["line"] >= 0].iterrows():
        row = _Row(timetable, values, listed)
        for kinds, changes in row.edits().items():
            kept = cleared(timetable, kept, row.number, row.span, kinds)
            asked |= dict.fromkeys(changes, values["where"])
    return _guarded(timetable, kept, asked, notes)

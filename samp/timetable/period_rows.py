"""The rows of a periods file, as changes."""

import json

import numpy as np
import pandas as pd

from samp.errors import SampError
from samp.timetable.by_period import SERIES_COLUMNS, Span, period_row
from samp.timetable.changes import (
    AddShortTurn,
    Change,
    Changes,
    ChangeTrips,
    DropTrips,
    ExtendTrips,
    FillGaps,
    SetHeadway,
    ShiftDepartures,
)
from samp.timetable.changes.change import window_of
from samp.timetable.day_timetable import Timetable
from samp.timetable.period_edits import PeriodEdit, Series, cleared, express_through
from samp.timetable.plan_records import changes_of

_ROUNDED = 0.051  # a spreadsheet may have saved a figure to one decimal
_SERVICE = (SetHeadway, FillGaps, ChangeTrips, DropTrips)
_COUNTS = ["change", "trips", "headway_min"]


def listed_changes(rows: pd.DataFrame) -> Changes:
    """Those in the column `changes`, which samp writes."""
    changes: Changes = ()
    for text, where, day in rows.loc[rows["changes"] != "", ["changes", "where", "day"]].to_numpy():
        try:
            changes += tuple(own.but(day=day) for own in changes_of(list(json.loads(text)), where))
        except (ValueError, TypeError):
            raise SampError(
                f"{where}: its `changes` are damaged. Copy them again, or leave them blank."
            ) from None
    return changes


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
        self._today = self.line.trips_in(self.span)
        self._written = self._shown(listed)
        self._listed = any(
            c.overlaps(self.span) for c in timetable.by_line(listed).get(self.number, ())
        )

    def _shown(self, changes: Changes) -> dict:
        own = self._timetable.by_line(changes).get(self.number, ())
        return period_row(self._timetable, self.number, own, self.span)

    def _differs(self, column: str, shown: dict | None = None) -> bool:
        given = self._row[column]
        written = (shown or self._written).get(column, np.nan)
        return not (np.isnan(given) or abs(given - written) <= _ROUNDED)

    def _value(self, column: str) -> int:
        return int(self._written[column] if np.isnan(self._row[column]) else self._row[column])

    def _by_count(self, column: str) -> Changes:
        """What one of the three columns asks for."""
        value = self._row[column]
        if column == "headway_min" and not self._today:
            return (
                SetHeadway(route=self.line.key, during=window_of(self.span), headway_min=value),
            )
        if column == "headway_min":
            value = max(round(self.line.minutes_served(self.span) / value), 1)
        more = int(value) - self._today * (column != "change")
        if more < -self._today or (more and not self._today):
            raise SampError(
                f"{self._row['where']}: the line has {self._today} trips in this period today, so "
                "that count cannot be reached from them. Give a headway_min instead."
            )
        return PeriodEdit(more, spaced=bool(self._value("spaced"))).as_changes(self.line, self.span)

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
        edited = [column for column in _COUNTS if self._differs(column)]
        if not edited:
            return (
                self._by_count("change")
                if self._differs("spaced") and self._row["change"] < 0
                else None
            )
        if not (self._listed or self._row["has_changes"]):
            return self._by_count(self._meant([c for c in _COUNTS if not np.isnan(self._row[c])]))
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
        return (series.as_change(self.line),)

    def edits(self, parent: int) -> dict[tuple[type[Change], ...], Changes]:
        """By the kinds of change that they replace."""
        found: dict[tuple[type[Change], ...], Changes] = {}
        series_removed = (
            self._row["has_series"]
            and "extra_trips" in self._written
            and not self._row["extra_trips"] > 0
        )
        if series_removed or any(map(self._differs, SERIES_COLUMNS)):
            found[(AddShortTurn,)] = self._series()
        if not self.line.sides:
            if self._row["headway_min"] > 0 and not self._row["extra_trips"] > 0:
                local = self._timetable.lines[parent]
                found[(AddShortTurn,)] = express_through(
                    self.line, local, self.span, self._row["headway_min"]
                )
            return found
        if (service := self._service()) is not None:
            found[_SERVICE] = service
        if self._differs("shift_0_min") or self._differs("shift_1_min"):
            shifts = self._value("shift_0_min"), self._value("shift_1_min")
            found[(ShiftDepartures,)] = PeriodEdit(shifts=shifts).as_changes(self.line, self.span)
        if self._differs("extended"):
            extended = PeriodEdit(extended=bool(self._value("extended")))
            found[(ExtendTrips,)] = extended.as_changes(self.line, self.span)
        return found


def from_periods(
    timetable: Timetable,
    parents: np.ndarray,
    rows: pd.DataFrame,
    where: str,
    known: Changes,
    day: str,
) -> Changes:
    """`rows` are one day's, as `read_periods` gives them, and `parents` the network's by line.

    `known` are the file's `listed_changes`. In samp's own file, a figure that has been edited
    holds over the changes that are listed.
    """
    listed = timetable.checked(known, where, day)
    added: Changes = ()
    kept = listed
    for _, values in rows[rows["line"] >= 0].iterrows():
        row = _Row(timetable, values, listed)
        for kinds, changes in row.edits(parents[row.number]).items():
            kept = cleared(timetable, kept, row.number, row.span, kinds)
            added += changes
    return kept + added

"""Add round trips in some hours, or take some away."""

from typing import ClassVar, Self

import numpy as np
from pydantic import Field

from samp.timetable.changes.change import (
    Misfit,
    Span,
    parts_outside,
    window_of,
)
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import FormField, hours_fields
from samp.timetable.changes.period_row import PeriodRow
from samp.timetable.changes.service import SetService, gaps_min
from samp.timetable.changes.words import counted
from samp.timetable.lines.line_day import LineDay
from samp.timetable.lines.respacing import has_room, left_by_dropping, respaced, with_more
from samp.timetable.lines.spell import Spell

MOST_TRIPS = 1440
_ABOUT = 0.25  # of a headway
_PINNED = "Each branch keeps its first and last trip, unless limits.first_and_last is free"


class ChangeTrips(SetService):
    """Each direction gets so many more trips in the hours, or so many fewer."""

    kind: ClassVar = "trips"
    form_title: ClassVar = "more or fewer trips"
    form_fields: ClassVar = (*hours_fields(), FormField("change", "Round trips more", "number", 2))

    change: int = Field(ge=-MOST_TRIPS, le=MOST_TRIPS)
    """Round trips added or, if negative, removed."""
    respace: bool = True
    """Space the trips evenly. Else a cut drops some of today's, and leaves the rest."""

    def check(self, line: LineDay) -> None:
        if 0 < (today := line.trips_in(self.span_min)) < -self.change:
            raise Misfit(
                f"the route has only {counted(today, 'trip')} during {self.during}. Remove fewer"
            )

    def _wanted(self, line: LineDay, today: int) -> int:
        """The trips of a direction that has so many today."""
        if self.loose:
            return round(today * (1 + self.change / max(line.trips_in(self.span_min), 1)))
        return max(today + self.change, 0)

    def _side(self, line: LineDay, number: int) -> np.ndarray:
        spell = Spell.of(line, number, self.span_min)
        today = int(spell.inside.sum())
        wanted = self._wanted(line, today)
        if self.change > 0 and not self.loose and has_room(spell):
            return with_more(spell, self.change)
        if today and (self.change > 0 or (self.change and self.respace)):
            return respaced(spell, wanted, self.loose)
        return left_by_dropping(line, spell, wanted, self.loose)

    def idle_since(self) -> str:
        return (
            f"as they are. {_PINNED}" if self.change else "as they are. Give a change other than 0"
        )

    def check_whole(self, effect: Effect) -> None:
        line = effect.line
        both = self.in_hours(line, effect.before), self.in_hours(line, effect.after)
        for side, (before, after) in enumerate(zip(*both, strict=True)):
            if not self.loose and len(after) != (wanted := self._wanted(line, len(before))):
                raise Misfit(
                    f"towards {line.destination(side)} it would leave "
                    f"{counted(len(after), 'trip')} during {self.during}, not {wanted}. {_PINNED}"
                )

    def _headway_in_words(self, effect: Effect) -> str:
        """Only if the trips are about evenly spaced, all through the hours."""
        sides = self.in_hours(effect.line, effect.after)
        if min(map(len, sides)) < 2:
            return ""
        gaps = np.concatenate([gaps_min(effect.line, runs, self.span_min) for runs in sides])
        headway = round(gaps.mean())
        is_even = abs(gaps - headway).max() <= _ABOUT * headway
        is_throughout = (min(map(len, sides)) + 1 + _ABOUT) * headway >= np.ptp(self.span_min)
        return f": about one every {headway} minutes" * bool(is_even and is_throughout)

    def sentence(self, effect: Effect) -> str:
        counts = self.counts_in_words(effect)
        return f"{counts}{self._headway_in_words(effect)}.{self.caveats(effect)}"

    def show_in(self, row: PeriodRow, line: LineDay, period: Span) -> None:
        if self.span_min == period:
            row.change = self.change
            row.spaced = int(self.respace)

    def _share_in(self, line: LineDay, part: Span) -> float:
        """Of its trips of today or, if it has none, of its hours."""
        if trips := line.trips_in(self.span_min):
            return line.trips_in(part) / trips
        return float(np.ptp(part) / np.ptp(self.span_min))

    def outside(self, line: LineDay, span: Span) -> list[Self]:
        return [
            self.but(during=window_of(part), change=round(self.change * self._share_in(line, part)))
            for part in parts_outside(self.span_min, span)
        ]

"""Start a route later, or end it earlier."""

from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np

from samp.config.values import DAY_MIN, TimeOfDay, clock, minutes_of
from samp.timetable.changes.change import Aspect, Change, Misfit, Span
from samp.timetable.changes.choices import Choices, beside
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import FormField
from samp.timetable.changes.words import counted, time_of_day
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import SLOT

NIGHT_ENDS_MIN = 240


class _ShorterDay(Change):
    """The trips at one end of a route's day no longer run, and the others stay as they are."""

    aspect: ClassVar = Aspect.SERVICE

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        return runs[~self.touches(runs)]

    def check_whole(self, effect: Effect) -> None:
        if not len(effect.after):
            raise Misfit("it would leave the route no trip. To withdraw it, use kind: withdraw")

    def _in_words(self, effect: Effect, verb: str, which: str, place: int) -> str:
        """`place` is that of the day's `which` trip, among the departures in order."""
        line = effect.line
        removes = f"That removes {counted(len(effect.gone), 'one-way trip')}."
        if not len(effect.after):  # beside other changes, in the editor
            return f"Route {line.name} no longer runs. {removes}"
        before, after = (
            time_of_day(np.sort(line.clock.leaves(runs))[place] // 60)
            for runs in (effect.before, effect.after)
        )
        return (
            f"Route {line.name} {verb}: its {which} trip leaves at {after}, not {before}. {removes}"
        )


def departures_min(line: LineDay) -> list[int]:
    """The minutes at which a line's trips leave today, in order."""
    return np.unique(line.today[:, SLOT] // 60).tolist()


class EndEarlier(_ShorterDay):
    """No trip of a route leaves after some time."""

    kind: ClassVar = "end_earlier"
    remark: ClassVar = "ends earlier"
    form_title: ClassVar = "an earlier end"
    form_fields: ClassVar = (FormField("last", "No trip leaves after", "time", "21:00"),)

    last: TimeOfDay
    """A time before 04:00 is one in the night that ends the day."""

    @classmethod
    def form_examples(cls, line: LineDay) -> Iterator[dict[str, Any]]:
        minutes = departures_min(line)
        yield {"last": clock(max(minutes[-1] - 60, minutes[0]))}

    @property
    def span_min(self) -> Span:
        last = minutes_of(self.last)
        begin = last + 1 + DAY_MIN * (last < NIGHT_ENDS_MIN)
        return begin, max(begin + 1, DAY_MIN + NIGHT_ENDS_MIN)

    def touches(self, runs: np.ndarray) -> np.ndarray:
        return runs[:, SLOT] >= 60 * self.span_min[0]

    def why_idle(self, effect: Effect) -> str:
        return f"no trip of the route leaves after {self.last}. Choose an earlier time"

    def sentence(self, effect: Effect) -> str:
        return self._in_words(effect, "ends earlier", "last", -1)

    def variations(self, choices: Choices) -> Iterator[Self]:
        """The change with one trip more, or one fewer."""
        minutes = beside(departures_min(choices.line), minutes_of(self.last))
        return (self.but(last=clock(minute)) for minute in minutes)

    def cuts_as_much_as(self, other: Self, by_place_alone: bool) -> bool:
        return self.span_min[0] <= other.span_min[0]


class StartLater(_ShorterDay):
    """No trip of a route leaves before some time."""

    kind: ClassVar = "start_later"
    remark: ClassVar = "starts later"
    form_title: ClassVar = "a later start"
    form_fields: ClassVar = (FormField("first", "No trip leaves before", "time", "06:00"),)

    first: TimeOfDay

    @classmethod
    def form_examples(cls, line: LineDay) -> Iterator[dict[str, Any]]:
        minutes = departures_min(line)
        yield {"first": clock(min(minutes[0] + 60, minutes[-1]))}

    @property
    def span_min(self) -> Span:
        first = minutes_of(self.first)
        return min(first - 1, NIGHT_ENDS_MIN), first

    def touches(self, runs: np.ndarray) -> np.ndarray:
        return runs[:, SLOT] < 60 * minutes_of(self.first)

    def why_idle(self, effect: Effect) -> str:
        return f"no trip of the route leaves before {self.first}. Choose a later time"

    def sentence(self, effect: Effect) -> str:
        return self._in_words(effect, "starts later", "first", 0)

    def variations(self, choices: Choices) -> Iterator[Self]:
        """The change with one trip more, or one fewer."""
        minutes = beside(departures_min(choices.line), minutes_of(self.first))
        return (self.but(first=clock(minute)) for minute in minutes)

    def cuts_as_much_as(self, other: Self, by_place_alone: bool) -> bool:
        return minutes_of(self.first) >= minutes_of(other.first)

"""Turn some trips short of a route's end."""

from collections.abc import Iterator
from itertools import product
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, NonNegativeInt

from samp.errors import some
from samp.timetable.changes.change import Aspect, ChangeDuring, Misfit
from samp.timetable.changes.choices import Choices
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import DIRECTION_FIELD, FormField, every_field, hours_fields
from samp.timetable.changes.words import trips_that, way_back_in_words
from samp.timetable.lines.line_day import LineDay, Stretch
from samp.timetable.runs import FIRST, LAST, START


class CutTail(ChangeDuring):
    """Some of a route's trips turn back before its end. Its first and last trips never do."""

    kind: ClassVar = "tail"
    aspect: ClassVar = Aspect.REACH
    remark: ClassVar = "some trips turn short"
    form_title: ClassVar = "trips that turn short"
    form_fields: ClassVar = (
        DIRECTION_FIELD,
        FormField("end_stop", "End at", "inner_stop"),
        FormField("start_stop", "Start back from", "stop_back"),
        *hours_fields(),
        every_field(2),
    )

    end_stop: str
    """Where the trips on the way out now end. Any bay of the same station will do."""
    start_stop: str
    """Where those on the way back now begin."""
    direction: int = Field(0, ge=0, le=1)
    """Which is the way out."""
    every: int = Field(2, ge=1, le=12)
    """One trip in this many turns short."""
    skip: tuple[NonNegativeInt, NonNegativeInt] = (0, 0)
    """How many trips go the whole way before the first that does not: out, and back."""

    @classmethod
    def form_examples(cls, line: LineDay) -> Iterator[dict[str, Any]]:
        for side in range(len(line.sides)):
            ids = line.stop_ids(pattern := line.main_pattern(side))
            turn = 2 * (len(ids) - 1) // 3
            if turn and (back := line.way_back(Stretch(pattern, 0, turn))):
                start_stop = line.stop_ids(back.pattern)[back.first]
                yield {"direction": side, "end_stop": ids[turn], "start_stop": start_stop}

    def _places(self, line: LineDay, runs: np.ndarray, outward: bool) -> np.ndarray:
        """By run: the call at which it would turn, or -1."""
        wanted = self.end_stop if outward else self.start_stop
        rows = np.flatnonzero(
            self.touches(runs) & ((line.side_of(runs) == self.direction) == outward)
        )
        call, row = line.clock.calls_of(runs[rows])
        row = rows[row]
        is_between = (call > runs[row, FIRST]) & (call < runs[row, LAST])
        there = np.flatnonzero(is_between & line.is_at(wanted)[line.clock.stop[call]])
        call = call[there]
        row = row[there]
        # The named bay comes before any other, and then the first call out or the last one back.
        is_other_bay = line.around.stop_ids[line.clock.stop[call]] != wanted
        order = np.lexsort((call if outward else -call, is_other_bay, row))
        turning, first = np.unique(row[order], return_index=True)
        calls = np.full(len(runs), -1)
        calls[turning] = call[order[first]]
        return calls

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        cut = runs.copy()
        for outward, column, skip in ((True, LAST, self.skip[0]), (False, FIRST, self.skip[1])):
            calls = self._places(line, runs, outward)
            rows = np.flatnonzero(calls >= 0)
            passes = runs[rows, START] + line.clock.departure[calls[rows]]
            rows = rows[np.argsort(passes, kind="stable")][skip :: self.every]
            rows = rows[~line.is_pinned(runs[rows])]
            cut[rows, column] = calls[rows]
        return cut

    def _why_none_turns(self, effect: Effect, outward: bool) -> str:
        way = "out" if outward else "back"
        if (self._places(effect.line, effect.before, outward) < 0).all():
            stop = self.end_stop if outward else self.start_stop
            return (
                f"no trip passes stop {stop} on the way {way} during {self.during}. "
                "Name a stop before the end"
            )
        return (
            f"no trip would turn on the way {way}, since first and last trips go the whole way, "
            "and so do those that `skip` passes over. Lower `skip`, or choose longer hours"
        )

    def why_idle(self, effect: Effect) -> str:
        return self._why_none_turns(effect, outward=True)

    def check_whole(self, effect: Effect) -> None:
        for outward, column in ((True, LAST), (False, FIRST)):
            if (effect.before[:, column] == effect.after[:, column]).all():
                raise Misfit(self._why_none_turns(effect, outward))

    def sentence(self, effect: Effect) -> str:
        line = effect.line
        before = effect.before
        turned = before[:, LAST] != effect.after[:, LAST]
        out = int(turned.sum())
        back = int((before[:, FIRST] != effect.after[:, FIRST]).sum())
        total = int((self.touches(before) & (line.side_of(before) == self.direction)).sum())
        if not out:  # beside other changes, in the editor
            return f"On route {line.name}, {back} trips start short, {self.hours_in_words}."
        turn, end = (some(line.names_at(runs[turned, LAST]), 3) for runs in (effect.after, before))
        return (
            f"On route {line.name}, {trips_that(('turns', 'turn'), out, total, self.every)} at "
            f"{turn}, short of {end}, {self.hours_in_words}.{way_back_in_words(out, back)}"
        )

    def variations(self, choices: Choices) -> Iterator[Self]:
        yield from super().variations(choices)
        yield from (self.but(skip=skip) for skip in product(range(self.every), repeat=2))

    def cuts_as_much_as(self, other: Self, by_place_alone: bool) -> bool:
        has_same_trips = (self.every, self.skip) == (other.every, other.skip)
        return self.end_stop == other.end_stop and (by_place_alone or has_same_trips)

"""Open an express run: a route of its own, which follows another and skips most of its stops."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field

from samp.config.values import clock
from samp.timetable.changes.change import Misfit, Span
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.short_turn import SERIES_FIELDS, AddShortTurn
from samp.timetable.lines.line_day import LineDay, Stretch
from samp.timetable.new_trips.express_trips import WantedExpress
from samp.timetable.runs import FIRST, LAST, SLOT, within


class OpenExpress(AddShortTurn):
    """A series of trips that skip most stops of `route`, as a route of their own."""

    kind: ClassVar = "express"
    is_express: ClassVar = True
    form_title: ClassVar = "an express run"
    form_fields: ClassVar = SERIES_FIELDS

    from_stop: str = ""
    """With `to_stop`. Default: all the way, starting in the first direction."""
    to_stop: str = ""
    stops: tuple[Annotated[tuple[str, ...], Field(min_length=2)], ...] = Field((), max_length=2)
    """Where it calls, by direction. Default: the stops with the most and the least access."""

    @classmethod
    def along(cls, line: LineDay, stretch: Stretch, **series: object) -> Self:
        if stretch == Stretch(0, 0, len(line.patterns[0].stops) - 1):
            return cls.model_validate({"route": line.key, **series})
        return super().along(line, stretch, **series)

    @classmethod
    def form_examples(cls, line: LineDay) -> Iterator[dict[str, Any]]:
        yield {}

    @property
    def express(self) -> WantedExpress:
        return WantedExpress(self.stops)

    def stretch(self, line: LineDay) -> Stretch:
        if self.from_stop or self.to_stop:
            return super().stretch(line)
        return Stretch(0, 0, len(line.patterns[0].stops) - 1)

    def check(self, line: LineDay) -> None:
        if self.stops and self.stops != _stops_of(line):
            raise Misfit("no trip makes its stops in that order. Correct `stops`, or leave it out")
        super().check(line)

    def described(self, effect: Effect) -> Self:
        return super().described(effect).but(stops=_stops_of(effect.line))

    def sentence(self, effect: Effect) -> str:
        first = effect.after[len(effect.before)]
        return (
            f"A new express run, {effect.line.name}, with {first[LAST] - first[FIRST] + 1} stops, "
            f"makes {self._series_in_words(effect)}."
        )


def _stops_of(line: LineDay) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(line.stop_ids(number)) for number in range(len(line.patterns)))


def express_through(express: LineDay, span: Span, headway: float) -> tuple[OpenExpress, ...]:
    """A series for as long as the run's own line runs in the span; none if it does not."""
    slots = express.local.today[:, SLOT]
    if not len(leaves := slots[within(slots, span)] // 60):
        return ()
    every = max(round(headway), 1)
    trips = int(np.ptp(leaves)) // every + 1
    return (
        OpenExpress(route=express.key, start=clock(leaves.min()), headway_min=every, trips=trips),
    )

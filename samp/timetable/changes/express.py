"""Open an express run: a route of its own, which follows another and skips most of its stops."""

from typing import Annotated, ClassVar, Self

from pydantic import Field

from samp.timetable.changes.change import Misfit
from samp.timetable.changes.short_turn import AddShortTurn
from samp.timetable.line_day import LineDay, Stretch


class OpenExpress(AddShortTurn):
    """`route` is the one that it follows."""

    kind: ClassVar = "express"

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

    def stretch(self, line: LineDay) -> Stretch:
        if self.from_stop or self.to_stop:
            return super().stretch(line)
        return Stretch(0, 0, len(line.patterns[0].stops) - 1)

    def check(self, line: LineDay) -> None:
        if self.stops and self.stops != _stops_of(line):
            raise Misfit("no trip makes its stops in that order. Correct `stops`, or leave it out")
        super().check(line)

    def described(self, line: LineDay) -> Self:
        return super().described(line).but(stops=_stops_of(line))

    def sentence(self, line: LineDay) -> str:
        stops = len(line.patterns[self.stretch(line).pattern].stops)
        return (
            f"A new express run, {line.name}, with {stops} stops, "
            f"makes {self._series_in_words(line)}."
        )


def _stops_of(line: LineDay) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(line.stop_ids(number)) for number in range(len(line.patterns)))

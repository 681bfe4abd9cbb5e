"""What the changes that set a route's service in some hours have in common."""

from typing import ClassVar, Self

import numpy as np

from samp.config.values import DAY_MIN
from samp.errors import some
from samp.timetable.changes.change import Aspect, ChangeDuring
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.words import counted, time_of_day
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import within


class SetService(ChangeDuring):
    """A change that puts other trips in the place of a route's trips in some hours."""

    aspect: ClassVar = Aspect.SERVICE

    loose: bool = False
    """Space the trips as plans of earlier formats did, which may put one outside the hours."""

    def _side(self, line: LineDay, number: int) -> np.ndarray:
        """The runs that take the place of one direction's in the hours."""
        raise NotImplementedError

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        sides = (self._side(line, number) for number in range(len(line.sides)))
        return np.concatenate([runs[~self.touches(runs)], *sides])

    def as_in_earlier_formats(self) -> Self:
        return self.but(loose=True)

    def in_hours(self, line: LineDay, runs: np.ndarray) -> list[np.ndarray]:
        """By direction: the runs that leave in the hours."""
        runs = runs[within(line.clock.leaves(runs), self.span_min)]
        sides = line.side_of(runs)
        return [runs[sides == side] for side in range(len(line.sides))]

    def _outside(self, effect: Effect) -> np.ndarray:
        runs = np.concatenate([effect.gone, effect.new])
        return runs[~within(effect.line.clock.leaves(runs), self.span_min)]

    def strays(self, effect: Effect) -> np.ndarray:
        """The runs outside its hours. A loose change may have some, which its sentence names."""
        return effect.new[:0] if self.loose else self._outside(effect)

    def counts_in_words(self, effect: Effect) -> str:
        """The start of a sentence that gives the trips in the hours, after and before."""
        line = effect.line
        before = [*map(len, self.in_hours(line, effect.before))]
        after = [*map(len, self.in_hours(line, effect.after))]
        if any(before) and not any(after):
            return f"Route {line.name} no longer runs {self.hours_in_words}"
        if before == after:
            moved = sum(map(len, self.in_hours(line, effect.new)))
            trips = f"{moved} of its {counted(sum(after), 'one-way trip')} at other times"
        elif len(set(before)) == len(set(after)) == 1:
            trips = f"{counted(after[0], 'trip')}{each_way(line)}, not {before[0]}"
        else:
            trips = ", and ".join(
                f"{counted(planned, 'trip')} towards {line.destination(side)}, "
                + ("as today" if planned == today else f"not {today}")
                for side, (today, planned) in enumerate(zip(before, after, strict=True))
                if today or planned
            )
        return f"Route {line.name} runs {trips}, {self.hours_in_words}"

    def caveats(self, effect: Effect) -> str:
        """Further sentences, for what a rider at some stop would otherwise be misled about."""
        line = effect.line
        words = ""
        before = np.concatenate(self.in_hours(line, effect.before))
        after = self.in_hours(line, effect.after)
        calls = [_calls_by_stop(line, runs) for runs in after]
        unserved = int(((_calls_by_stop(line, before) > 0) & (sum(calls) == 0)).sum())
        if unserved and any(map(len, after)):
            words += f" In those hours it no longer calls at {counted(unserved, 'stop')}."
        elif any(
            ((count > 1) & (count < len(runs))).any()
            for count, runs in zip(calls, after, strict=True)
        ):
            words += " Not every trip serves every stop."
        if len(outside := self._outside(effect)):
            times = some(map(time_of_day, np.unique(line.clock.leaves(outside) // 60)))
            words += f" Outside those hours, it also changes the departures at {times}."
        return words


def each_way(line: LineDay) -> str:
    """The words "each way", for a line that has two directions."""
    return " each way" * (len(line.sides) > 1)


def gaps_min(line: LineDay, runs: np.ndarray, span_min: tuple[float, float]) -> np.ndarray:
    """The gaps between some runs of one direction within a span, at the stop that most share."""
    leaves = line.clock.leaves(runs)
    since_begin = (leaves / 60 - span_min[0]) % DAY_MIN
    return np.diff(np.sort(since_begin + line.seconds_to_common_stop(runs) / 60))


def _calls_by_stop(line: LineDay, runs: np.ndarray) -> np.ndarray:
    """The bays of a station count as one stop."""
    calls, _ = line.clock.calls_of(runs)
    places = line.around.places
    return np.bincount(places[line.clock.stop[calls]], minlength=len(places))

"""What an operator knows when it proposes changes to one line."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from samp.city.building.fleets import is_break
from samp.config.solving import Limits
from samp.planner.limits.clock_face import CLOCK_FACE
from samp.timetable.changes import Change
from samp.timetable.changes.change import Span
from samp.timetable.changes.choices import Choices
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import FIRST, LAST, SLOT

_ANY_HEADWAY = (*CLOCK_FACE, 7, 8, 9, 11, 13, 17, 24, 35, 50)


@dataclass(frozen=True)
class RouteHours:
    """One line beside the hours that matter: all that it takes to propose trips in its gaps."""

    line: LineDay
    periods: list[Span]  # in order
    open_min: Span  # when the facilities' trips count
    limits: Limits

    @cached_property
    def headways(self) -> list[int]:
        """The headways that may be offered, shortest first."""
        allowed = CLOCK_FACE if self.limits.clock_face else sorted(_ANY_HEADWAY)
        return [
            headway for headway in allowed if headway >= (self.limits.shortest_headway_min or 1)
        ]

    def runs_of_periods(self, during: Span) -> list[Span]:
        """Each unbroken run of the periods that overlap a span."""
        touched = [span for span in self.periods if span[0] < during[1] and span[1] > during[0]]
        found = []
        for first, last in combinations_with_replacement(range(len(touched)), 2):
            span = touched[first][0], touched[last][1]
            if sum(end - begin for begin, end in touched[first : last + 1]) == span[1] - span[0]:
                found.append(span)
        return found

    def while_open(self) -> list[Span]:
        """The spans in which added service could help.

        Runs of periods, which begin and end no further out than the line or the facilities do.
        """
        slots = self.line.local.today[:, SLOT] // 60
        earliest = min(self.open_min[0], slots.min())
        latest = max(self.open_min[1], slots.max() + 1)
        return [
            (max(begin, earliest), min(end, latest))
            for begin, end in self.runs_of_periods(self.open_min)
        ]

    def gaps_in(self, span: Span) -> np.ndarray:
        """Today's gaps within a span, in minutes and in both directions."""
        by_side = (
            s.passes[(s.runs[:, SLOT] >= 60 * span[0]) & (s.runs[:, SLOT] < 60 * span[1])]
            for s in self.line.local.sides
        )
        return np.concatenate([np.diff(passes) for passes in by_side]) / 60


@dataclass(frozen=True)
class RouteContext(RouteHours):
    """What an operator knows when it proposes changes to one line, with its riders and stops."""

    need: np.ndarray  # by stop: how many of the worst-served walk to it, from 0 to 1
    draw: np.ndarray  # by stop: how much it offers them, in facilities and other lines
    aboard: list[np.ndarray]  # by the line's run of today, and hop: the riders
    block_ends: list[list[int]]  # the same runs that begin or end a block, from that end inwards
    can_turn: np.ndarray  # by call of the day

    def turning_places(self, number: int) -> np.ndarray:
        """The places on a pattern at which its trips may turn."""
        examples = self.line.patterns[number].examples
        example = examples[len(examples) // 2]
        return np.flatnonzero(self.can_turn[example[FIRST] : example[LAST] + 1])

    @cached_property
    def fullest(self) -> np.ndarray:
        """By the line's run of today: the most riders aboard at once."""
        return np.array([hops.max() for hops in self.aboard])

    def while_running(self) -> Iterator[Span]:
        """Runs of periods, each cut to one of the line's spells of service."""
        slots = np.sort(self.line.today[:, SLOT] // 60)
        for spell in np.split(slots, np.flatnonzero(is_break(np.diff(slots))) + 1):
            during = int(spell[0]), int(spell[-1]) + 1
            for begin, end in self.runs_of_periods(during):
                span = max(begin, during[0]), min(end, during[1])
                if span[1] - span[0] <= 1440:
                    yield span

    @cached_property
    def choices(self) -> Choices:
        """What the variations of the line's changes may choose from."""
        if len(self.line.local.today):
            spans = [*self.while_open(), *(self.while_running() if self.line.sides else ())]
        else:
            spans = [*self.runs_of_periods(self.open_min), self.open_min]
        return Choices(
            line=self.line,
            headways=self.headways,
            retiming_min=self.limits.retiming_min or 0,
            period_edges=sorted({int(edge) for span in spans for edge in span}),
            turning_places=self.turning_places,
        )


Operator = Callable[[RouteContext], Iterator[Change]]

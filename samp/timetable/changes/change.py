"""What every kind of change has, and the guard that holds each to what it says."""

from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, field_validator

from samp.config.loading import problems_of
from samp.config.values import DAY_MIN, Section, Window, clock, window_minutes
from samp.errors import BadValue, some
from samp.timetable.changes.choices import Choices, beside
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import FormField, hours_fields
from samp.timetable.changes.period_row import PeriodRow
from samp.timetable.changes.words import counted, time_of_day
from samp.timetable.lines.line_day import LineDay
from samp.timetable.new_trips.express_trips import WantedExpress
from samp.timetable.runs import SLOT, within

Span = tuple[float, float]  # minutes after the service day's midnight
LATEST_MIN = 2 * DAY_MIN
_SHORTEST_SPAN_MIN = 120  # of a variation


class Misfit(Exception):
    """A change does not fit the timetable. The message says why, and what to do."""


class Idle(Misfit):
    """A change would leave every trip as it is."""


class Aspect(IntEnum):
    """What a change alters. A line's changes are made in this order, however they are listed."""

    SERVICE = 0  # which trips there are
    TIMING = 1
    REACH = 2  # how far they go
    ADDED = 3  # trips on top of the line's own
    PATH = 4  # which way they go


class Change(Section):
    """One named change to one route's trips.

    A kind must have `span_min`, `apply` and `sentence`. All else has a default.
    """

    kind: ClassVar[str]
    aspect: ClassVar[Aspect]
    is_express: ClassVar[bool] = False  # it is about the express run of `route`, not its own trips
    is_drawn: ClassVar[bool] = False  # it goes somewhere new
    opens_route: ClassVar[bool] = False
    remark: ClassVar[str] = ""  # beside its periods, in the report's table of headways
    form_title: ClassVar[str] = ""  # what the editor calls it, if not by its `kind`
    form_fields: ClassVar[tuple[FormField, ...]] = ()

    route: str = Field(min_length=1)
    """Its `route_id`. A public name will do."""
    day: Literal["weekday", "saturday", "sunday"] = "weekday"
    description: str = ""
    """Its sentence. samp writes this, and does not read it."""

    def __init__(self, /, *unnamed: Any, **values: Any) -> None:
        if unnamed:
            raise BadValue(type(self).__name__, ["give each value by name, as in route='7'."])
        try:
            super().__init__(**values)
        except ValidationError as errors:
            raise BadValue(type(self).__name__, problems_of(type(self), errors)) from None

    @classmethod
    def kind_in_words(cls) -> str:
        """What the editor calls this kind of change."""
        return cls.form_title or cls.kind.replace("_", " ")

    @classmethod
    def form_examples(cls, line: LineDay) -> Iterator[dict[str, Any]]:
        """Values with which the editor's form may open for a line, over its fields' own.

        It takes the first that work. If none do, the line is not offered this kind.
        """
        yield {}

    @property
    def span_min(self) -> Span:
        """When the trips that it touches leave."""
        raise NotImplementedError

    @property
    def spans_min(self) -> list[Span]:
        """When its trips leave, without any stretch between them that it leaves alone."""
        return [self.span_min]

    @property
    def shifts_min(self) -> int:
        """The most by which it moves a run of trips, and so may lengthen the gap beside them."""
        return 0

    @property
    def regular_headway_min(self) -> float | None:
        """The headway at which it runs trips, if it sets one."""
        return None

    @property
    def express(self) -> WantedExpress:
        """How its express run is to be made, if it is about one."""
        return WantedExpress()

    @property
    def calls_passed_by(self) -> np.ndarray:
        """The calls that its runs do not really make, as `call_keys`. Only a draft has any."""
        return np.zeros(0, np.int64)

    def check(self, line: LineDay) -> None:
        """Raise `Misfit` if it names something that the line lacks, and so cannot be applied."""

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        """The line's runs after it. `runs` are those before it, and are left as they are."""
        raise NotImplementedError

    def guard(self, effect: Effect) -> None:
        """Raise `Misfit` if it does nothing, reaches outside its hours, or does only a part."""
        if effect.is_nothing:
            raise Idle(self.why_idle(effect))
        if len(strays := self.strays(effect)):
            times = some(map(time_of_day, np.sort(effect.line.clock.leaves(strays)) // 60))
            raise Misfit(f"it would also change trips outside its hours, at {times}. Widen them")
        self.check_whole(effect)

    def why_idle(self, effect: Effect) -> str:
        """Why the change does nothing, and what to do about it."""
        return "it leaves every trip as it is. Remove the change"

    def strays(self, effect: Effect) -> np.ndarray:
        """The runs outside its hours that it adds, removes or alters."""
        if self.aspect in (Aspect.SERVICE, Aspect.ADDED):
            runs = np.concatenate([effect.gone, effect.new])
        else:
            runs = effect.before[effect.is_altered]
        return runs[~self.touches(runs)]

    def check_whole(self, effect: Effect) -> None:
        """Raises `Misfit` if it does only part of what is asked."""

    def sentence(self, effect: Effect) -> str:
        """What it does, for a board. The effect is never nothing."""
        raise NotImplementedError

    def described(self, effect: Effect) -> Self:
        """The change with the sentence that says what it does."""
        if effect.is_nothing:
            return self.but(description=f"This change leaves route {effect.line.name} as it is.")
        return self.but(description=self.sentence(effect))

    def show_in(self, row: PeriodRow, line: LineDay, period: Span) -> None:
        """Fill in what the row of a period that it overlaps cannot tell from the runs alone."""

    def outside(self, line: LineDay, span: Span) -> list[Self]:
        """What is left of it once a span is taken out of its hours."""
        return []

    def variations(self, choices: Choices) -> Iterator[Self]:
        """The changes that are a little unlike it. One may come twice, or be the change itself."""
        yield from ()

    def merged_with(self, other: "Change") -> Self | None:
        """One change that does what both do, if there is one."""
        return None

    def cuts_as_much_as(self, other: Self, by_place_alone: bool) -> bool:
        """Whether it takes all that another cut of its kind would take in the same hours.

        With `by_place_alone`, it matters only where the two cut, and not which trips.
        """
        return False

    def as_in_earlier_formats(self) -> Self:
        """The change that a file of an earlier format meant by the same record."""
        return self

    def but(self, **values: Any) -> Self:
        """The same change with other values."""
        return self.model_copy(update=values)

    def touches(self, runs: np.ndarray) -> np.ndarray:
        """By run: whether it belongs to the change's hours."""
        return within(runs[:, SLOT], self.span_min)

    def overlaps(self, span_min: Span) -> bool:
        """Whether the change's hours overlap a span."""
        return spans_overlap(self.span_min, span_min)

    def __str__(self) -> str:
        return self.description or repr(self)


class ChangeDuring(Change):
    """A change that holds for the trips which leave in some hours."""

    form_fields: ClassVar = hours_fields()

    during: Window

    @field_validator("during")
    @classmethod
    def _on_the_service_day(cls, during: str) -> str:
        if window_minutes(during)[0] >= LATEST_MIN:
            raise ValueError("must begin before 48:00; one at night is 01:00, or 25:00")
        return during

    @property
    def span_min(self) -> Span:
        return window_minutes(self.during)

    @property
    def hours_in_words(self) -> str:
        """The change's hours, as its sentence gives them."""
        begin, end = self.span_min
        if end - begin == DAY_MIN:
            return "all day"
        return f"from {time_of_day(begin)} to {time_of_day(end)}"

    def why_idle(self, effect: Effect) -> str:
        if not (trips := int(self.touches(effect.before).sum())):
            return f"the route has no trips during {self.during}. Choose hours in which it runs"
        return f"it leaves the {counted(trips, 'trip')} during {self.during} {self.idle_since()}"

    def idle_since(self) -> str:
        """How the sentence of `why_idle` ends, where the route has trips in the hours."""
        return "just as they are. Remove the change"

    def outside(self, line: LineDay, span: Span) -> list[Self]:
        return [self.but(during=window_of(part)) for part in parts_outside(self.span_min, span)]

    def variations(self, choices: Choices) -> Iterator[Self]:
        """The change with one end of its hours at the next end of a period, or full hour."""
        begin, end = self.span_min
        periods = choices.period_edges
        for edges in (periods, list(range(0, int(LATEST_MIN), 60))):
            spans: list[Span] = [(other, end) for other in beside(edges, begin)]
            spans += [(begin, other) for other in beside(edges, end)]
            for first, last in spans:
                is_within = periods and periods[0] <= first and last <= periods[-1]
                if is_within and _SHORTEST_SPAN_MIN <= last - first <= DAY_MIN:
                    yield self.but(during=window_of((first, last)))


def parts_outside(hours: Span, span: Span) -> list[Span]:
    """The parts of some hours that lie before a span, and after it."""
    begin, end = hours
    parts = (begin, min(end, span[0])), (max(begin, span[1]), end)
    return [(first, last) for first, last in parts if first < last]


def spans_overlap(one: Span, other: Span) -> bool:
    """Whether two spans overlap by the clock, on which 25:00 lies within 00:00-04:00."""
    return any(
        one[0] + days < other[1] and other[0] < one[1] + days for days in (-DAY_MIN, 0, DAY_MIN)
    )


def window_of(span_min: Span) -> str:
    """A span of minutes as `HH:MM-HH:MM`."""
    return "-".join(map(clock, span_min))


def headways_of(changes: Iterable[Change]) -> list[float]:
    """The regular headways that some changes set."""
    return [change.regular_headway_min for change in changes if change.regular_headway_min]

"""Withdraw a route."""

from typing import ClassVar

import numpy as np

from samp.config.values import DAY_MIN
from samp.timetable.changes.change import Aspect, Change, Span
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.words import counted
from samp.timetable.lines.line_day import LineDay


class WithdrawRoute(Change):
    """None of a route's trips runs any more, on that type of day."""

    kind: ClassVar = "withdraw"
    aspect: ClassVar = Aspect.SERVICE
    remark: ClassVar = "withdrawn"
    form_title: ClassVar = "a withdrawal"

    @property
    def span_min(self) -> Span:
        return 0, DAY_MIN

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        return runs[:0]

    def sentence(self, effect: Effect) -> str:
        trips = counted(len(effect.gone), "one-way trip")
        return f"Route {effect.line.name} is withdrawn. That removes {trips}."

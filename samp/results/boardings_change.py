"""What a change is estimated to do to boardings, and what each of them costs."""

from collections.abc import Iterable

import numpy as np

from samp.planner.problem import DayProblem
from samp.planner.trial import Trial
from samp.results.records import BeforeAfter, Record
from samp.service_day import HOURS
from samp.timetable.changes import Changes
from samp.timetable.stops.ridership import COVERAGE_AN_HOUR, Range, RidershipModel

_LEAST_HOURS = 0.05  # a change of fewer has no boardings for each hour


class BoardingsChange(Record):
    """The estimated change in a day's boardings."""

    boardings_change_low: float
    boardings_change_high: float
    boardings_change_is_estimated: bool = True


class ChangeRidership(BoardingsChange):
    """One change's boardings, for each hour in service that it adds or saves, and for its cost."""

    boardings_per_hour_low: float | None
    boardings_per_hour_high: float | None
    system_boardings_per_hour: float | None
    cost_per_boarding_low: float | None
    """For a cut, what it saves for each boarding that it loses."""
    cost_per_boarding_high: float | None
    system_cost_per_boarding: float | None
    is_coverage_service: bool


def total_change(changes: Iterable[BoardingsChange]) -> BoardingsChange:
    """The range of some changes together."""
    ends = np.reshape([(c.boardings_change_low, c.boardings_change_high) for c in changes], (-1, 2))
    low, high = ends.sum(axis=0).round(1).tolist()
    return BoardingsChange(boardings_change_low=low, boardings_change_high=high)


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits) + 0.0


def _costs_each(daily_cost: float | None, boardings: Range) -> list[float | None]:
    """The least and the most. There is no most if the boardings may not change at all."""
    if not daily_cost:
        return [None, None]
    counts = sorted((np.sign(daily_cost) * end for end in boardings), reverse=True)
    return [round(abs(daily_cost) / count, 2) if count >= 0.05 else None for count in counts]


class RidershipEstimator:
    """Gives each of a day's changes its figures on ridership."""

    def __init__(self, problem: DayProblem, trial: Trial) -> None:
        by_hour = problem.network.stops.reindex(columns=HOURS).sum().to_numpy(float)
        boardings = problem.stops.boardings
        self._model = RidershipModel(problem.timetable, boardings, by_hour, trial.places)
        self._timetable = problem.timetable
        self._clock = problem.timetable.clock
        spending = problem.rules.baseline.spending
        self._days = spending.year.days or 1
        cost = spending.annual_cost(problem.today)
        riders = boardings.by_line[:, spending.is_priced].sum()
        self._system_cost = cost / self._days / riders if cost and riders else None

    def of_changes(
        self, changes: Changes, plan: Changes, annual_cost: float | None
    ) -> ChangeRidership:
        """The figures of some changes that a plan makes to one line in turn, at this cost."""
        line = self._timetable.line_of(changes[0])
        effects = [self._timetable.effect(change, plan) for change in changes]
        each = [self._model.change(line, effect.before, effect.after) for effect in effects]
        runs = BeforeAfter(effects[0].before, effects[-1].after)
        return self._figures(Range.between(np.sum(each, axis=0)), runs, annual_cost)

    def of_runs(
        self, line: int, runs: BeforeAfter[np.ndarray], annual_cost: float | None
    ) -> ChangeRidership:
        """The figures of a change to a line's runs, which has this cost."""
        return self._figures(self._model.change(line, *runs), runs, annual_cost)

    def _figures(
        self, boardings: Range, runs: BeforeAfter[np.ndarray], annual_cost: float | None
    ) -> ChangeRidership:
        hours = self._clock.hours(runs.final).sum() - self._clock.hours(runs.initial).sum()
        has_hours = abs(hours) >= _LEAST_HOURS
        an_hour = Range.between(np.divide(boardings, hours)) if has_hours else None
        daily_cost = annual_cost / self._days if annual_cost and has_hours else None
        least_cost, most_cost = _costs_each(daily_cost, boardings)
        return ChangeRidership(
            boardings_change_low=round(boardings.low, 1) + 0.0,
            boardings_change_high=round(boardings.high, 1) + 0.0,
            boardings_per_hour_low=_rounded(an_hour.low if an_hour else None, 1),
            boardings_per_hour_high=_rounded(an_hour.high if an_hour else None, 1),
            system_boardings_per_hour=_rounded(self._model.system_an_hour(np.concatenate(runs)), 1),
            cost_per_boarding_low=least_cost,
            cost_per_boarding_high=most_cost,
            system_cost_per_boarding=_rounded(self._system_cost, 2),
            is_coverage_service=bool(an_hour and hours > 0 and np.mean(an_hour) < COVERAGE_AN_HOUR),
        )

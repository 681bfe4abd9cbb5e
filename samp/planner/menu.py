"""The changes that the search may choose from, line by line."""

from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from samp.city.held import worst_served
from samp.config.solving import Limits
from samp.planner.day_problem import DayProblem
from samp.planner.operators import Operator
from samp.planner.operators.outlook import Outlook
from samp.timetable.changes import Change
from samp.timetable.runs import ORIGIN
from samp.timetable.stops.turning import turning_calls

_WALK_DECAY_S = 480
_LINES_OF_A_HUB = 6


def _near(walks: pd.DataFrame, weight: np.ndarray, stops: int) -> np.ndarray:
    """By stop: the weight of the places that walk to it, the more the nearer, with 1 the most."""
    longer = walks["seconds"] - walks.groupby("tail")["seconds"].transform("min")
    pull = np.bincount(
        walks["head"], weight[walks["tail"]] * np.exp(-longer / _WALK_DECAY_S), stops
    )
    return pull / (pull.max() or 1)


class Menu:
    def __init__(self, problem: DayProblem, limits: Limits, unchanging: Collection[int]) -> None:
        self._problem = problem
        self._limits = limits
        self.lines = [line for line in problem.timetable.lines if line not in unchanging]

    @cached_property
    def outlooks(self) -> dict[int, Outlook]:
        problem = self._problem
        timetable = problem.timetable
        walks = problem.given.walks
        yardstick = problem.yardstick
        stops = len(timetable.points)
        worst = worst_served(
            yardstick.today, yardstick.objective.people, min(1.5 * yardstick.objective.share, 1)
        )
        need = _near(walks.homes.to_stops, np.repeat(worst, walks.homes.each), stops)
        calling = [
            np.unique(np.concatenate([p.stops for p in line.patterns]))
            for line in timetable.lines.values()
            if line.sides
        ]
        lines_at = np.bincount(np.concatenate(calling), minlength=stops)
        draw = _near(walks.from_facilities, yardstick.access.formula.weighted_capacity, stops)
        draw += np.minimum((lines_at - 1).clip(0) / _LINES_OF_A_HUB, 1)
        loads = problem.exact.loads(problem.today)
        aboard = np.split(
            problem.exact.travellers.riders_each * loads.aboard, loads.hop_start[1:-1]
        )
        can_turn = turning_calls(timetable) | (not self._limits.turning_places)
        parents = problem.network.lines["parent"]
        return {
            number: Outlook(
                line=timetable.lines[number],
                local=timetable.lines[number if parents[number] < 0 else parents[number]],
                periods=sorted(timetable.periods.values()),
                open_min=(problem.hours.span.start, problem.hours.span.stop),
                limits=self._limits,
                need=need,
                draw=draw,
                aboard=[aboard[run] for run in timetable.lines[number].today[:, ORIGIN]],
                can_turn=can_turn,
            )
            for number in self.lines
        }

    def of(self, lines: Iterable[int], operators: Iterable[Operator]) -> list[Change]:
        proposed = (
            c for line in lines for operator in operators for c in operator(self.outlooks[line])
        )
        return [c for c in dict.fromkeys(proposed) if not self._problem.timetable.misfit(c)]

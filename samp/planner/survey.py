"""Find the lines on which more service would help most, by pricing a generous addition on each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from samp.compute.rounding import rounded
from samp.planner.menu import Menu
from samp.planner.merit import Merit
from samp.planner.operators.additions import probe
from samp.planner.pricing import LeftOut
from samp.planner.problem import DayProblem
from samp.planner.trial import Trial
from samp.timetable.runs import NO_RUNS, differing

_BEST_FEW = 3
_FAR_BEHIND = 0.03
_PAID_HOUR = 0.7  # hours in service


class Probe(NamedTuple):
    """What a generous addition to one line is worth, and the hours in service that it takes."""

    line: int
    worth: float
    hours: float

    @property
    def rate(self) -> float:
        """The root keeps a short line that helps a little behind a long one that helps much."""
        return self.worth / np.sqrt(self.hours)


def probed(
    problem: DayProblem,
    merit: Merit,
    menu: Menu,
    plan: Trial,
    lines: Sequence[int],
    weights: np.ndarray,
) -> list[Probe]:
    """Probe some lines, and rank those that would help. `weights` are on communities' access."""
    whole = LeftOut(problem.pricer, plan, [], problem.threads)
    access = merit.access(plan.minutes)

    def price(line: int) -> Probe:
        change = probe(menu.context(line))
        runs = problem.timetable.line_runs(line, (change,)) if change else NO_RUNS
        if not len(added := differing(plan.line_runs(line), runs)[1]):
            return Probe(line, 0.0, 1.0)
        (minutes,) = whole.minutes_with([added])
        worth = rounded((weights * (merit.access(minutes) - access)).sum())
        return Probe(line, float(worth), max(problem.timetable.clock.hours(added).sum(), 1))

    helping = [found for found in problem.threads.map(price, lines) if found.worth > 0]
    return sorted(helping, key=lambda found: -found.rate)


def most_helpful(probes: Sequence[Probe], count: int) -> list[int]:
    """The lines of the best probes. One that is far behind waits for a later round."""
    best = probes[:count]
    return [found.line for found in best if found.rate >= _FAR_BEHIND * best[0].rate]


def worth_of_an_hour(probes: Sequence[Probe]) -> float:
    """A first guess at what a paid hour earns, before there is a master to ask."""
    rates = sorted(found.worth / found.hours for found in probes)[-_BEST_FEW:]
    return _PAID_HOUR * sum(rates) / len(rates) if rates else 0.0

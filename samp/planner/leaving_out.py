"""Scan a plan without each of some lines. In a large city, distant lines share a scan."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from samp.compute.threads import Threads
from samp.planner.pricing import LeftOut
from samp.planner.problem import DayProblem
from samp.planner.trial import Trial
from samp.timetable.runs import LINE
from samp.timetable.timetable import Timetable

Answer = TypeVar("Answer")
_BESIDE_M = 1000  # stops this near each other serve some of the same people
_LARGE = 4  # times the usual size of a day
_ONE_THREAD = Threads(1)


def _closeness(timetable: Timetable, runs: np.ndarray, lines: Sequence[int]) -> np.ndarray:
    """`[line, other]`: how many of the stops of each have one of the other's beside them."""
    clock = timetable.clock
    calls = (clock.calls_of(runs[runs[:, LINE] == line])[0] for line in lines)
    stops = [np.unique(clock.stop[of_line]) for of_line in calls]
    points = timetable.points[np.concatenate(stops)]
    owner = np.repeat(np.arange(len(lines)), [*map(len, stops)])
    counts = []
    for of_line in stops:
        metres = KDTree(timetable.points[of_line]).query(points, distance_upper_bound=_BESIDE_M)[0]
        counts.append(np.bincount(owner[np.isfinite(metres)], minlength=len(lines)))
    return np.add(counts, np.transpose(counts))


def far_apart(plan: Trial, lines: Sequence[int], most: int) -> list[list[int]]:
    """At most so many groups of a plan's lines, such that those of one group seldom meet."""
    if len(lines) <= most:
        return [[line] for line in lines]
    closeness = _closeness(plan.timetable, plan.runs, lines)
    groups: list[list[int]] = [[] for _ in range(most)]
    for row in np.argsort(-closeness.sum(axis=1), kind="stable").tolist():
        min(groups, key=lambda group: (closeness[row, group].sum(), len(group))).append(row)
    return [[lines[row] for row in group] for group in groups]


def each_left_out(
    problem: DayProblem,
    plan: Trial,
    lines: Sequence[int],
    task: Callable[[LeftOut, int], Answer],
    most_groups: int,
    go_on: Callable[[float], bool] = lambda share_done: True,
) -> dict[int, Answer]:
    """Do a task for each line, unless it is told not to `go_on`."""
    running = set(plan.runs[:, LINE].tolist())
    groups = far_apart(plan, [line for line in lines if line in running], most_groups)
    # A large city's scans take much memory, so there the threads share one group at a time.
    is_large = problem.size > _LARGE
    outer, inner = (_ONE_THREAD, problem.threads) if is_large else (problem.threads, _ONE_THREAD)
    if idle := [line for line in lines if line not in running]:
        groups.insert(0, idle)
    pricer = problem.pricer
    answers: dict[int, Answer] = {}

    def visit(group: list[int]) -> None:
        if go_on(len(answers) / len(lines)):
            left_out = LeftOut(pricer, plan, group, inner)
            found = inner.map(lambda line: task(left_out, line), group)
            answers.update(zip(group, found, strict=True))

    outer.map(visit, groups)
    return dict(sorted(answers.items()))


def access_with_other_runs(
    problem: DayProblem, plan: Trial, days: Mapping[int, Sequence[np.ndarray]], most_groups: int
) -> dict[int, list[np.ndarray]]:
    """By line, and for each of its `days`: every community's access, if only that line differed."""

    def access(left_out: LeftOut, line: int) -> list[np.ndarray]:
        present = plan.runs[plan.runs[:, LINE] == line]
        minutes = left_out.minutes_with(days[line], in_place_of=present)
        return [problem.objective.access(ways.of(problem.journey)) for ways in minutes]

    return each_left_out(problem, plan, list(days), access, most_groups)

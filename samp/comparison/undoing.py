"""What each of a draft's routes earns: estimated, by putting today's trips back in its place."""

import numpy as np

from samp.city.held import BothWays
from samp.comparison.draft_trial import DraftTrial
from samp.compute.threads import Threads
from samp.planner.day_problem import DayProblem
from samp.planner.trial import Trial
from samp.timetable.runs import LINE


def _part(trial: Trial, kept: np.ndarray, first_row: int) -> tuple[np.ndarray, np.ndarray]:
    """Some runs, and the through rides among them."""
    row = first_row + np.cumsum(kept) - 1
    seats = trial.seats.reshape(-1, 2)
    return trial.runs[kept], row[seats[kept[seats].all(axis=1)]]


def access_without(problem: DayProblem, draft: DraftTrial) -> dict[int, np.ndarray]:
    """By line that differs: each community's access, were only that line as it is today."""
    meters = problem.quick

    def estimate(line: int | None) -> BothWays:
        ours, our_seats = _part(draft, draft.runs[:, LINE] != line, 0)
        theirs, their_seats = _part(problem.today, problem.today.runs[:, LINE] == line, len(ours))
        moving = np.r_[ours, theirs], np.r_[our_seats, their_seats]
        there = meters.there(meters.forwards(*moving), Threads(1))
        return BothWays(there, meters.home(meters.backwards(*moving), Threads(1)))

    whole, *undone = problem.threads.map(estimate, [None, *draft.changed_lines])
    exact = draft.minutes.of(problem.journey)
    return {
        line: problem.yardstick.access(exact + own.of(problem.journey) - whole.of(problem.journey))
        for line, own in zip(draft.changed_lines, undone, strict=True)
    }

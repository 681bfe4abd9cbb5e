"""What each of a draft's routes earns: estimated, by putting today's trips back in its place."""

import numpy as np

from samp.comparison.draft_trial import DraftTrial
from samp.planner.leaving_out import access_with_other_runs
from samp.planner.params import params_for
from samp.planner.problem import DayProblem
from samp.timetable.runs import LINE


def access_without(problem: DayProblem, draft: DraftTrial) -> dict[int, np.ndarray]:
    """By line that differs: each community's access, were only that line as it is today."""
    today = problem.today.runs
    days = {line: [today[today[:, LINE] == line]] for line in draft.changed_lines}
    found = access_with_other_runs(problem, draft, days, params_for(problem).groups)
    return {line: access for line, (access,) in found.items()}

"""Removing trips speeds nobody, and adding them slows nobody."""

import numpy as np
import pytest

from samp import AddShortTurn, DropTrips, FillGaps
from tests import town
from tests.timetable.test_oddities import with_only_a_headway
from tests.timetable.towns import all_week, problem_in


def longer(problem, change):
    """The minutes that a change adds to each trip to a facility, and to each trip home."""
    today = problem.today.minutes
    plan = problem.trial((change,)).minutes
    return np.r_[plan.there - today.there, plan.home - today.home]


@pytest.mark.parametrize("written", [all_week, with_only_a_headway])
def test_in_a_plan(written, planned):
    problem = problem_in(planned, written(town.feed()))
    rng = np.random.default_rng(0)
    moved = 0
    for line in [line for line in problem.timetable.lines.values() if line.sides] * 4:
        ends = line.stop_ids(0)[[0, -1]]
        start = town.clock(int(rng.integers(400, 500)))
        cut = longer(
            problem, DropTrips.of(line, rng.permutation(line.today)[: rng.choice([3, 99])])
        )
        assert cut.min() > -1e-6
        for change in (
            FillGaps(route=line.key, during="04:00-12:00", headway_min=int(rng.choice([3, 7, 50]))),
            AddShortTurn(
                route=line.key,
                from_stop=ends[0],
                to_stop=ends[1],
                start=start,
                headway_min=9,
                trips=5,
            ),
        ):
            added = longer(problem, change)
            assert added.max() < 1e-6
            moved += bool(cut.max() > 0 > added.min())
    assert moved >= 8

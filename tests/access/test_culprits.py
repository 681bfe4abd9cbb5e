"""A loss of jobs, traced to the line that causes it."""

from types import SimpleNamespace

from samp import SetHeadway
from samp.planner.culprits import culprit
from tests.timetable.towns import A, C

NORTH, _, SOUTH = range(3)


def test_a_loss_is_traced_to_the_days_that_take_its_rides(city):
    """South reaches a6 in 42 minutes, and in 47 if A runs half as often. C takes it to c3."""
    loaded = city.__wrapped__
    problem = loaded.builder(
        loaded.settings({"model": {"destination": "jobs"}}, False), 1
    ).problem()
    halved, longer, evening = (
        (SetHeadway(route="A", during=hours, headway_min=20),)
        for hours in ("09:00-15:00", "07:00-19:00", "19:00-22:00")
    )
    harmless = (SetHeadway(route="C", during="09:00-15:00", headway_min=30),)
    days = [(A, ()), (A, halved), (A, longer), (A, evening), (C, harmless)]
    columns = [SimpleNamespace(line=line, changes=changes) for line, changes in days]
    tried = problem.trial(halved + harmless)
    assert (problem.access(problem.today) - problem.access(tried)).tolist() == [0, 0, 50]
    assert culprit(problem, problem.today, tried, SOUTH, columns).days == {A: [halved, longer]}
    assert culprit(problem, problem.today, tried, NORTH, columns) is None

"""The upper bound on a plan of trips."""

import itertools

from pytest import approx

from samp.search.trips.bound import highest_objective, least_minutes
from samp.service.plan import Cell, Change
from tests.service.towns import problem_in

A, B, PEAK, EAST = 0, 1, 1, 1


def test_no_trip_is_shorter_than_its_least_time(planned):
    problem = problem_in(planned)
    day, changes, shape = problem.timetable.day, problem.trips.interchanges, (3, 2)
    least = least_minutes(day, changes, problem.given.walks, shape)
    # 5 minutes to b3, 15 aboard, and 2.5 to the door.
    assert least[EAST].min() == approx(22.5, abs=0.02)
    highest = highest_objective(problem)
    for more_a, more_b, shift in itertools.product((-4, 0, 108), (-2, 0, 112), (0, 2)):
        plan = {Cell(A, PEAK): Change(more_a), Cell(B, PEAK): Change(more_b, shifts=(shift, 0))}
        assert (problem.score(plan).minutes >= least - 1e-3).all()
        assert problem.score(plan).objective < highest
    # With a bus a minute, little waiting is left.
    assert problem.score(plan).objective > 0.9 * highest

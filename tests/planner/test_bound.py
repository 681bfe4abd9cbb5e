"""The upper bound on a plan of trips."""

import itertools

from pytest import approx

from samp import SetHeadway
from samp.planner.upper_bound import highest_objective, least_minutes
from tests.timetable.towns import problem_in

EAST = 1


def test_no_trip_is_shorter_than_its_least_time(planned):
    problem = problem_in(planned)
    day = problem.timetable.day
    changes = problem.trips.interchanges
    shape = (3, 2)
    least = least_minutes(day, changes, problem.given.walks, shape)
    # 5 minutes to b3, 15 aboard, and 2.5 to the door.
    assert least[EAST].min() == approx(22.5, abs=0.02)
    highest = highest_objective(problem.yardstick, "round_trip", day, problem.trips, 180)
    for every_a, every_b in itertools.product((15, 10, 1), repeat=2):
        changes = (
            SetHeadway(route=route, during="06:00-10:00", headway_min=every)
            for route, every in (("A", every_a), ("B", every_b))
        )
        trial = problem.trial(tuple(changes))
        assert (trial.minutes.there >= least - 1e-3).all()
        assert problem.objective(trial) < highest
    # With a bus a minute, little waiting is left.
    assert problem.objective(trial) > 0.9 * highest

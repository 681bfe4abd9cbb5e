"""The legs of a trip, against the plain search."""

from itertools import product

import numpy as np
import pytest

from samp.compute.threads import Threads
from samp.routing.journeys import Journeys
from samp.routing.router import Trips
from samp.stages.network.travel_times import read_city
from tests.routing.plain import PlainRouter, random_city, write_city


@pytest.mark.parametrize("seed", range(6))
def test_the_legs_make_a_quickest_trip(seed, tmp_path):
    city = random_city(seed, 8 * 3600)
    routed = read_city(write_city(city, tmp_path))
    trips = routed.trips
    plain = PlainRouter(city)
    pairs = np.array([*product(range(len(city.homes)), range(len(city.clinics)))])
    travellers = Trips(*pairs.T.copy(), np.full(len(pairs), 485))
    journeys = Journeys(trips.to_facilities(), trips.schedule(), travellers, Threads(1))
    to_clinic = trips.walks.from_facilities.set_index(["tail", "head"])["seconds"]
    stop_of_call = routed.day.calls["stop"]
    ridden = 0
    for row, found in enumerate(journeys.of(np.arange(len(pairs)))):
        home, clinic = pairs[row]
        assert (found and found.seconds) == plain.seconds(
            city.homes[home], city.clinics[clinic], 485
        )
        if found and found.rides:
            ready = [60 * 485] + [ride.arrives for ride in found.rides]
            assert all(
                r.leaves >= time + r.walk_s for r, time in zip(found.rides, ready, strict=False)
            )
            assert found.last_walk_s == to_clinic[clinic, stop_of_call[found.rides[-1].alight]]
            assert journeys.parts().walk[row] == found.rides[0].walk_s + found.last_walk_s
            ridden += 1
    assert ridden

"""The legs of a trip, against the plain search."""

import pytest

from samp.routing.journeys import journey
from samp.stages.network.travel_times import read_city
from tests.routing.plain import PlainRouter, random_city, write_city


@pytest.mark.parametrize("seed", range(6))
def test_the_legs_make_a_quickest_trip(seed, tmp_path):
    city = random_city(seed, 8 * 3600)
    trips = read_city(write_city(city, tmp_path)).trips
    plain = PlainRouter(city)
    ridden = 0
    schedule = trips.schedule()
    walks = trips.walks
    for home, access in walks.from_communities.groupby("tail"):
        for clinic, egress in walks.from_facilities.groupby("tail"):
            best = plain.seconds(city.homes[home], city.clinics[clinic], 485)
            on_foot = walks.all_the_way.query("tail == @clinic and head == @home")["seconds"]
            if best is not None and best not in on_foot.tolist():
                found = journey(schedule, trips.interchanges.nodes, access, egress, 485, best)
                ready = [60 * 485] + [ride.arrives for ride in found.rides]
                assert all(
                    r.leaves >= time + r.walk_s for r, time in zip(found.rides, ready, strict=False)
                )
                assert found.seconds == best
                ridden += 1
    assert ridden

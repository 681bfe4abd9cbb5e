"""The prices of a line's timetables against a plain search, which routes each run on its own."""

import random
from dataclasses import replace

import numpy as np
import pytest

from samp.compute.threads import Threads
from samp.routing.line_prices import Timetables, TripPrices
from samp.routing.router import Departures, runs_of
from samp.stages.network.travel_times import read_city
from tests.routing.plain import PlainRouter, random_city, write_city

LINE_TRIPS = 5


def unlinked_trips(city):
    """Those that run once today, and that nobody stays aboard from or for."""
    linked = {
        rule[end]
        for _, rule in city.rules
        if rule["transfer_type"] in "45"
        for end in ("from_trip_id", "to_trip_id")
    }
    running = (trip for trip in city.trips if trip.service in ("daily", "extra"))
    return [trip for trip in running if not (trip.block or trip.repeats or trip.id in linked)]


def departures_of(day, rows):
    trips = day.trips.iloc[day.runs["trip"][rows]]
    seats = (np.cumsum(rows) - 1)[day.seats.to_numpy(int)] if rows.sum() > len(rows) / 2 else []
    times = (day.runs[column].to_numpy()[rows] for column in ("start", "headway_s"))
    ends = (trips[end].to_numpy() for end in ("first", "last"))
    return Departures(*ends, *times, np.reshape(seats, (-1, 2)))


def plain_seconds(city, pairs, minutes):
    router = PlainRouter(city)
    seconds = [[router.seconds(*pair, minute, False) for minute in minutes] for pair in pairs]
    return np.array([[city.longest if s is None else s for s in row] for row in seconds])


def compare(city, folder, minutes, seed, home):
    """Returns how many of the timetables' trips the line shortens."""
    rng = random.Random(seed)
    line = rng.sample(unlinked_trips(city), LINE_TRIPS)
    timetables = np.array([[rng.random() < 0.6 for _ in line] for _ in range(4)])
    origins, destinations = (city.clinics, city.homes) if home else (city.homes, city.clinics)
    shape = len(origins), len(destinations)
    third = len(minutes) // 3
    opens = minutes.start + np.reshape([rng.randint(0, third) for _ in np.ndindex(shape)], shape)
    closes = minutes.stop - np.reshape([rng.randint(0, third) for _ in np.ndindex(shape)], shape)

    pairs = [(a, b) for a in origins for b in destinations]
    others = [trip for trip in city.trips if trip not in line]
    without, *with_each = (
        plain_seconds(replace(city, trips=others + added), pairs, minutes)
        for added in ([], *([trip] for trip in line))
    )
    is_open = (opens.reshape(-1, 1) <= minutes) & (minutes < closes.reshape(-1, 1))
    expected = [
        np.average(without - np.min([without, *np.array(with_each)[has]], axis=0), 1, is_open)
        for has in timetables
    ]

    routed = read_city(write_city(city, folder))
    day = routed.day
    trip_ids = day.trips["trip_id"].to_numpy()[day.runs["trip"]]
    is_line = np.isin(trip_ids, [trip.id for trip in line])
    rest = departures_of(day, ~is_line)
    forwards = replace(routed.trips.schedule(), runs=runs_of(rest))
    backwards = replace(routed.trips.schedule(True), runs=runs_of(rest, len(day.calls)))
    routers = routed.trips.to_facilities(), routed.trips.from_facilities()
    prices = TripPrices(
        *routers[:: -1 if home else 1], forwards, backwards, opens, closes, Threads()
    )
    place = [[trip.id for trip in line].index(trip_id) for trip_id in trip_ids[is_line]]
    saved = prices.minutes_saved(Timetables(departures_of(day, is_line), timetables[:, place]))
    np.testing.assert_allclose(60 * saved.reshape(len(timetables), -1), expected, atol=1e-6)
    return np.count_nonzero(expected)


def test_equal_to_a_plain_search(tmp_path):
    shortened = []
    for seed in range(12):
        start = [0, 8 * 60, 23 * 60 + 40][seed % 3]
        (folder := tmp_path / str(seed)).mkdir()
        city = random_city(seed, 60 * start)
        shortened.append(compare(city, folder, range(start, start + 24), seed, home=seed % 2))
    assert np.count_nonzero(shortened) >= 8


@pytest.mark.parametrize("home", [False, True])
def test_more_places_than_lanes(home, tmp_path):
    city = random_city(40, 8 * 3600, clinics=135)
    city.homes = city.homes[:2]
    assert compare(city, tmp_path, range(483, 486), 1, home)


def test_a_window_longer_than_one_scan(tmp_path):
    city = random_city(41, 12 * 3600, clinics=2)
    city.homes = city.homes[:2]
    assert compare(city, tmp_path, range(330, 1130), 2, home=False)

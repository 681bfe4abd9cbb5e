"""The router against a plain search, and against trips worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from samp import SampError, travel_times
from samp.cli import main
from samp.routing.routed_day import most_at_once
from tests import town
from tests.routing.plain import PlainRouter, random_city, write_city


def compare(city, folder, minutes, arrive_by=False, home=False):
    """Each minute's trip is one of the percentiles, so all of them are compared."""
    ranks = [100 * (rank + 0.5) / len(minutes) for rank in range(len(minutes))]
    window = "-".join(town.clock(minute)[:5] for minute in (minutes.start, minutes.stop))
    ours = travel_times(
        write_city(city, folder), window, arrive_by=arrive_by, home=home, percentiles=ranks
    )
    plain = PlainRouter(city)
    expected = []
    by_vehicle = 0
    for ends in ((a, b) for a in city.homes for b in city.clinics):
        trips = [
            plain.seconds(*ends[:: -1 if home else 1], minute, arrive_by) for minute in minutes
        ]
        made = sorted(seconds for seconds in trips if seconds is not None)
        mean = np.mean([city.longest if s is None else s for s in trips]) if made else np.nan
        expected.append([mean, *made, *[np.nan] * (len(trips) - len(made))])
        by_vehicle += len(set(trips)) > 1
    np.testing.assert_allclose(60 * ours.iloc[:, 2:].to_numpy(), expected, atol=1e-6, rtol=0)
    return by_vehicle


@pytest.mark.parametrize("seed", range(24))
def test_equal_to_a_plain_search(seed, tmp_path):
    start = [0, 8 * 60, 23 * 60 + 40][seed % 3]
    city = random_city(seed, 60 * start)
    assert compare(city, tmp_path, range(start, start + 30), home=seed % 4 == 3)


@pytest.mark.parametrize("seed", range(30, 38))
def test_arriving_by_is_equal_to_a_plain_search(seed, tmp_path):
    start = [0, 8 * 60][seed % 2]
    city = random_city(seed, 60 * start)
    assert compare(city, tmp_path, range(start + 30, start + 36), True, home=seed % 4 > 1)


def test_more_facilities_than_lanes(tmp_path):
    assert compare(random_city(40, 8 * 3600, clinics=135), tmp_path, range(485, 488))


def test_a_window_longer_than_one_scan(tmp_path):
    city = random_city(41, 12 * 3600)
    city.homes = city.homes[:2]
    assert compare(city, tmp_path, range(330, 1130))


def test_the_town_by_hand(tmp_path, capsys):
    config = str(town.write_town(tmp_path) / "city.yaml")

    def times(*options):
        assert main(["times", config, "--out", str(tmp_path / "t.csv"), *options]) == 0
        return pd.read_csv(tmp_path / "t.csv").set_index(["community", "facility"])

    # 5 min to the stop, 0 to 9 waiting, 5 for each hop, and 2.5 to the door.
    out = times("--window", "07:00-08:00")
    assert out.loc["north", "a1"].tolist() == [37, 32.5, 34.5, 36.5, 39.5, 40.5]
    # B reaches a3 on the quarter hour; with 2 min to spare, A is caught after 10 or 5 min.
    assert out["minutes"]["'=east", "a1"] == 5 + 7 + 15 + 7.5 + 10 + 2.5
    # For an appointment, one is 0.5 to 9.5 min early.
    assert times("--window", "07:00-08:00", "--arrive-by")["minutes"]["north", "a3"] == 27.5
    assert times("--window", "07:00-08:00", "--home")["minutes"]["north", "a3"] == 27.5
    # After the last bus there is only the walk: 7.5 km and the way from each door to the street.
    assert times("--window", "12:00-13:00")["minutes"]["north", "a1"] == 7950 / 60
    assert not (tmp_path / "results").exists()


def test_a_trip_that_is_too_long_is_blank_and_facilities_keep_their_hours(tmp_path):
    open_from = [
        {"path": "clinics.csv", "where": {"id": key}, "hours": hours}
        for key, hours in (("a1", "12:00-13:00"), ("a3", "07:00-08:00"))
    ]
    town.write_town(tmp_path, facilities=open_from, routing={"longest_trip_min": 60})
    minutes = travel_times(tmp_path / "city.yaml")["minutes"]
    assert minutes.tolist() == approx([np.nan, 27, np.nan, 29.5, 17.5, 27], nan_ok=True)
    with pytest.raises(SampError, match="window: must be two different times"):
        travel_times(tmp_path / "city.yaml", "7-9")


def test_blank_times_lie_between_leaving_and_arriving_and_faulty_rules_are_named(tmp_path, caplog):
    tables = town.feed([("A", 0, ["a6", "a5", "a3", "a2"], [425])])
    times = tables["stop_times"]
    times.loc[[1, 2], ["arrival_time", "departure_time"]] = ""
    times.loc[3, ["arrival_time", "departure_time"]] = "07:25:00", "07:45:00"
    tables["transfers"] = pd.DataFrame(
        {"from_stop_id": ["a1"], "to_stop_id": "x", "transfer_type": 3}
    )
    town.write_feed(town.write_town(tmp_path) / "gtfs.zip", tables)
    assert travel_times(tmp_path / "city.yaml", "07:00-07:01")["minutes"][1] == 5 + 15 + 2.5
    assert "transfers.txt: row 2: has an unknown stop" in caplog.text


def test_a_vehicle_that_ends_as_another_starts_is_counted_once():
    assert most_at_once(np.array([0, 10, 5, 5]), np.array([10, 20, 12, 5])) == 2

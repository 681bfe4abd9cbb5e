"""A scenario as GTFS, read back by samp, by gtfs-kit and by an independent validator."""

import zipfile

import gtfs_kit as gk
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from samp import Network
from samp.city.building.express_runs import with_express
from samp.config.schema import BuildSettings
from samp.stages.outputs.exporting import write_fleet_feeds
from tests import town
from tests.inputs.feeds import SHAPES, as_frequencies
from tests.running import validation_errors


def export(folder, tables, fleet, express=None, seconds_saved=40, **service):
    path = town.write_feed(folder / "f.zip", tables)
    info = town.timetable(path, **service)[1]
    built = town.lines(path, **service)
    empty = dict.fromkeys(["stops", "walks", "communities", "facilities", "od"], pd.DataFrame())
    info["express"] = {"seconds_saved": seconds_saved, "arc_sum": False}
    network = with_express(
        Network(**empty, **{k: v for k, v in built.items() if k != "notes"}, info=info),
        express or {},
    )
    city = BuildSettings(gtfs=[str(path)])
    write_fleet_feeds(city, network, np.array(fleet), folder / "out", "test")
    return network, folder / "out" / "f.zip"


def headways(path, **service):
    lines = town.lines(path, **service)["lines"].set_index("line")
    return (lines["circuit_min"] / lines["fleet"]).to_dict()


@pytest.mark.parametrize("frequencies", [False, True])
def test_changed_lines_and_express_runs(frequencies, tmp_path):
    tables = town.feed()
    if frequencies:
        as_frequencies(tables)
    network, path = export(tmp_path, tables, [4, 3, 6, 2], {0: [0, 3, 6]})
    # Each way, two hops of 15 min that skip two stops each and save 40 s for each.
    assert network.lines["circuit_min"][3] == approx(4 * (15 - 80 / 60))
    assert headways(path) == approx({"A": 15, "B": 10, "C": 5, "AX": 2 * (15 - 80 / 60)}, rel=0.01)

    feed = gk.read_feed(path, dist_units="km")
    run_trips = feed.trips.query("route_id == 'AX'")["trip_id"]
    assert set(feed.stop_times["stop_id"][feed.stop_times["trip_id"].isin(run_trips)]) == {
        "a0",
        "a3",
        "a6",
    }
    kept = tables["stop_times"][
        tables["stop_times"]["trip_id"].isin(tables["trips"].query("route_id == 'C'")["trip_id"])
    ]
    assert len(feed.stop_times.astype(str).merge(kept)) == len(kept)
    assert zipfile.ZipFile(path).read("stops.txt") == zipfile.ZipFile(tmp_path / "f.zip").read(
        "stops.txt"
    )

    assert validation_errors(path, tmp_path) == []


def test_an_express_run_is_as_fast_as_the_model_has_it(tmp_path):
    # Each of its two hops skips two stops, and so takes 10 minutes and not 15.
    path = export(tmp_path, town.feed(), [4, 2, 6, 2], {0: [0, 3, 6]}, seconds_saved=150)[1]
    trips = gk.read_feed(path, dist_units="km").compute_trip_stats().query("route_id == 'AX'")
    assert len(trips) > 10
    assert (60 * trips["duration"]).tolist() == approx([20] * len(trips))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("ratio", [0.5, 1.7])
def test_any_shape_of_route_keeps_its_planned_headway_and_its_patterns(shape, ratio, tmp_path):
    tables = town.feed(SHAPES[shape])
    before = town.lines(town.write_feed(tmp_path / "f.zip", tables))
    fleet = [round(ratio * before["lines"]["fleet"][0])]
    network, path = export(tmp_path, tables, fleet)
    assert headways(path)["A"] == approx(network.headways(np.array(fleet))[0], rel=0.02)
    assert town.lines(path)["calls"]["board"].tolist() == approx(
        before["calls"]["board"].tolist(), abs=0.03
    )


def test_the_peak_stays_a_peak(tmp_path):
    path = export(tmp_path, town.feed(SHAPES["peaks"]), [12])[1]
    assert headways(path, window="06:30-08:30")["A"] == approx(2.5, rel=0.03)
    assert headways(path, window="11:00-18:00")["A"] == approx(7.5, rel=0.03)


@pytest.mark.parametrize("frequencies", [False, True])
def test_service_outside_the_window_is_untouched(frequencies, tmp_path):
    tables = town.feed()
    if frequencies:
        as_frequencies(tables)
    path = export(tmp_path, tables, [9, 2, 3], window="07:00-08:30")[1]
    assert headways(path, window="07:00-08:30") == approx({"A": 60 / 9, "B": 15, "C": 10}, rel=0.04)
    assert (
        headways(path, window="08:30-12:00")
        == headways(path, window="05:00-07:00")
        == {"A": 10, "B": 15, "C": 5}
    )


def test_a_plan_of_pooled_days_holds_at_weekends_and_on_holidays(tmp_path):
    tables = town.feed()
    tables["trips"]["service_id"] = np.where(tables["trips"]["route_id"] == "A", "sun", "week")
    days = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
    tables["calendar"] = pd.DataFrame(
        [["week", *"1111100"], ["sun", *"0000001"]], columns=["service_id", *days]
    ).assign(start_date="20240101", end_date="20240131")
    tables["calendar_dates"] = pd.DataFrame(
        {"service_id": ["week", "sun"], "date": "20240115", "exception_type": [2, 1]}
    )
    path = export(tmp_path, tables, [3, 4, 6], trips="pooled")[1]
    feed = gk.read_feed(path, dist_units="km")
    today = tables["trips"]["route_id"].value_counts()
    for date, route, ratio in (
        ("20240114", "A", 0.5),
        ("20240115", "A", 0.5),
        ("20240116", "B", 2),
    ):
        assert (feed.get_trips(date)["route_id"] == route).sum() == ratio * today[route]

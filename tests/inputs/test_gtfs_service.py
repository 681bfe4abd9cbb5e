"""Dates, windows, and lines of every shape."""

import gtfs_kit as gk
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from samp import SampError
from tests.inputs.feeds import DAY, SHAPES, A, essence
from tests.town import feed, lines, timetable, write_feed


def test_the_typical_date_avoids_holidays_and_special_days(tmp_path):
    tables = feed()
    tables["trips"].loc[tables["trips"]["route_id"] == "B", "service_id"] = "fair"
    tables["calendar_dates"] = pd.DataFrame(
        {"service_id": ["week", "fair"], "date": [20240117, 20240118], "exception_type": [2, 1]}
    )
    path = write_feed(tmp_path / "f.zip", tables)
    read, info, notes = timetable(path)
    assert info["service_dates"] == ["2024-01-16"]
    assert read.routes["line"].tolist() == ["A", "C"]
    assert "expired on 2024-01-31" in notes
    assert (
        len(timetable(path, date="20240118")[0].routes)
        == len(timetable(path, trips="pooled")[0].routes)
        == 3
    )
    with pytest.raises(SampError, match=r"no service on 2024-01-17 .* such as 2024-01-16"):
        timetable(path, date="2024-01-17")


def test_times_past_midnight_and_windows(tmp_path):
    tables = feed([("A", 0, A, range(1380, 1560, 20))])
    path = write_feed(tmp_path / "f.zip", tables)
    assert essence(path)[0]["span_min"] == [180]
    assert timetable(path, window="00:00-01:00")[0].departures["start_min"].tolist() == [0, 20, 40]
    assert timetable(path, window="23:30-00:30")[1]["window_share"] == approx(3 / 9)
    wrapped = tables["stop_times"].replace(
        {"^24:": "00:", "^25:": "01:", "^26:": "02:"}, regex=True
    )
    assert set(
        timetable(write_feed(path, tables | {"stop_times": wrapped}))[0].departures["minutes"]
    ) == {30}


def test_feeds_whose_ids_dates_and_hours_differ(tmp_path):
    rail = feed([("A", 0, A, DAY), ("R", 0, A[1:], DAY)])
    rail["routes"]["route_type"] = "109"
    rail["calendar"][["start_date", "end_date"]] = "20250101", "20250131"
    built = lines(write_feed(tmp_path / "bus.zip", feed()), write_feed(tmp_path / "rail.zip", rail))
    assert built["lines"]["line"].tolist() == ["bus:A", "B", "C", "rail:A", "R"]
    assert (built["lines"]["min_fleet"] == built["lines"]["max_fleet"]).tolist() == [False] * 3 + [
        True
    ] * 2
    assert "share no date of service" in built["notes"]
    assert "set service.window to '06:00-09:56'" in built["notes"]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("directions", [True, False])
def test_headway_and_hours_agree_with_gtfs_kit(shape, directions, tmp_path):
    tables = feed(SHAPES[shape])
    peer = gk.read_feed(write_feed(tmp_path / "f.zip", tables), dist_units="km")
    stats = peer.compute_route_stats(
        ["20240116"], headway_start_time="00:00:00", headway_end_time="23:59:59"
    ).iloc[0]
    if not directions:
        del tables["trips"]["direction_id"]
    built = lines(write_feed(tmp_path / "f.zip", tables))
    line = built["lines"].iloc[0]
    assert line["circuit_min"] / line["fleet"] == approx(stats["mean_headway"])
    assert line["fleet"] * line["span_min"] / 60 == approx(stats["service_duration"], rel=0.15)
    assert line["timetable_vehicle_hours"] == approx(stats["service_duration"])
    assert "differ from the timetable" not in built["notes"]


def test_a_branch_gets_its_share_of_the_departures(tmp_path):
    calls = lines(write_feed(tmp_path / "f.zip", feed(SHAPES["branches"])))["calls"]
    assert calls["board"].tolist() == [1] * 4 + [0.5] * 5


def test_no_pickup_and_no_drop_off(tmp_path):
    tables = feed(SHAPES["one way"])
    stop = tables["stop_times"]["stop_id"]
    tables["stop_times"] = tables["stop_times"].assign(
        pickup_type=np.where(stop == "a1", 1, 0), drop_off_type=np.where(stop == "a2", "1", "")
    )
    calls = lines(write_feed(tmp_path / "f.zip", tables))["calls"]
    assert calls["board"].tolist() == [1, 0, 1, 1, 1, 1, 0]
    assert calls["alight"].tolist() == [True, True, False, True, True, True, True]


def test_a_line_that_differs_from_its_timetable_is_reported(tmp_path):
    peaks = [*range(360, 480, 10), *range(960, 1080, 10)]
    built = lines(write_feed(tmp_path / "f.zip", feed([("A", 0, A, peaks)])))
    assert built["lines"].loc[0, ["fleet", "circuit_min", "span_min"]].tolist() == [3, 30, 240]
    assert "over 15% in headway" in built["notes"]
    assert "A (-68%)" in built["notes"]

"""Feeds that are faulty or far too large."""

import pytest

from samp import SampError, sizes
from tests.town import feed, timetable, write_feed


@pytest.mark.parametrize(
    ("file", "column", "value", "message"),
    [
        ("stop_times", "arrival_time", "noon", r"row 2 \('noon'\): needs arrival_time as HH:MM:SS"),
        ("stop_times", "stop_sequence", "x", r"row 2 \('x'\): needs a number in stop_sequence"),
        ("stops", "stop_id", "a0", r"stops.txt, row 3 \('a0'\): has a duplicate stop_id"),
        ("stops", "stop_lat", "145", "swapped"),
        ("stops", "stop_lat", "", "stop a0, .* has no position .* loses 100% of the service"),
        ("trips", "route_id", "Z", "trips.txt, row 2 .* not in routes.txt"),
        ("routes", "route_type", "bus", "routes.txt, row 2 .* needs a number"),
        ("calendar", "end_date", "soon", "calendar.txt, row 2 .* as YYYYMMDD"),
    ],
)
def test_a_fault_throughout_names_the_file_and_row(file, column, value, message, tmp_path):
    tables = feed()
    tables[file][column] = value
    with pytest.raises(SampError, match=message):
        timetable(write_feed(tmp_path / "f.zip", tables))


def test_faulty_trips_are_named(tmp_path):
    tables = feed()
    times = tables["stop_times"]
    times.loc[2, ["arrival_time", "departure_time"]] = "05:00:00"
    times.loc[times["trip_id"] == "t2", ["arrival_time", "departure_time"]] = "06:10:00"
    tables["stop_times"] = times[times["trip_id"] != "t3"]
    tables["trips"].loc[5, "service_id"] = "lost"
    notes = timetable(write_feed(tmp_path / "f.zip", tables))[2]
    for said in ("t1 goes back in time", "t2 has zero travel time", "t3 has fewer than two stops"):
        assert said in notes
    assert "service lost is in no calendar" in notes


@pytest.mark.parametrize("what", ["unzipped bytes", "rows", "stops", "bytes in one table"])
def test_an_oversized_feed_is_refused(what, tmp_path, monkeypatch):
    monkeypatch.setitem(sizes.MOST, what, 10)
    with pytest.raises(SampError, match=f"{what}; samp takes at most 10"):
        timetable(write_feed(tmp_path / "f.zip", feed()))


def test_an_endless_row_is_refused(tmp_path):
    tables = feed() | {"stop_times": b"trip_id,stop_id,stop_sequence\n" + b"x" * 3_000_000}
    with pytest.raises(SampError, match="has a row of over 1 MB"):
        timetable(write_feed(tmp_path / "f.zip", tables))

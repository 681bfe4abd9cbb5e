"""GTFS as it is published."""

import zipfile

import gtfs_kit as gk
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from samp import SampError, sizes
from tests import town
from tests.town import feed, lines, timetable, write_feed

A = town.ROUTES["A"][0].split()
DAY = range(360, 1200, 10)


def essence(path, **service):
    built = lines(path, **service)
    kept = (
        built["lines"][["line", "fleet", "circuit_min", "span_min"]],
        built["calls"],
        built["hops"],
    )
    return [table.round(3).to_dict("list") for table in kept]


@pytest.fixture
def clean(tmp_path):
    return essence(write_feed(tmp_path / "clean.zip", feed()))


def test_lines_by_hand(clean):
    assert clean[0] == {
        "line": ["A", "B", "C"],
        "fleet": [6, 2, 6],
        "circuit_min": [60, 30, 30],
        "span_min": [240] * 3,
    }
    assert clean[2]["minutes"] == [5] * 24


def padded(table):
    return (" " + table + " ").rename(columns=lambda name: f" {name} ").to_csv(index=False).encode()


SAVED = {
    "mark": lambda t: t.to_csv(index=False).encode("utf-8-sig"),
    "utf-16": lambda t: t.to_csv(index=False, sep="\t").encode("utf-16"),
    "legacy": lambda t: t.to_csv(index=False).encode("cp1252"),
    "padded": padded,
    "quoted": lambda t: t.to_csv(index=False, quoting=1, lineterminator="\r\n").encode("utf-8-sig"),
    "empty rows": lambda t: b"\n" + t.to_csv(index=False, lineterminator="\n\n").encode() + b",,\n",
    "trailing comma": lambda t: t.to_csv(index=False, lineterminator=",\n").encode(),
    "repeated rows": lambda t: pd.concat([t, t]).to_csv(index=False).encode(),
    "upper case": lambda t: t.rename(columns=str.upper).to_csv(index=False, sep=";").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved(way, clean, tmp_path):
    path = write_feed(tmp_path / "f.zip", feed(), save=SAVED[way])
    assert essence(path) == clean
    assert timetable(path)[0].stops["name"][0] == "Gare a0 é"


def test_a_subfolder_a_mac_folder_and_a_plain_folder(clean, tmp_path):
    path = write_feed(tmp_path / "f.zip", feed(), inside="my feed/")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("__MACOSX/my feed/._stops.txt", b"\0\5")
        archive.extractall(tmp_path / "folder")
    assert essence(path) == essence(tmp_path / "folder") == clean


def with_times(tables, change):
    tables["stop_times"] = change(tables["stop_times"])


def blank_middles(times):
    middle = times.duplicated("trip_id") & times.duplicated("trip_id", keep="last")
    return times.assign(
        **{c: times[c].where(~middle, "") for c in ("arrival_time", "departure_time")}
    )


def equal_middles(times):
    blank = blank_middles(times).replace("", None)
    return blank.ffill()


def as_frequencies(tables):
    trips = tables["trips"] = tables["trips"].drop_duplicates(["route_id", "direction_id"])
    with_times(tables, lambda times: times[times["trip_id"].isin(trips["trip_id"])])
    headways = [60 * town.ROUTES[route][1] for route in trips["route_id"]]
    tables["frequencies"] = trips[["trip_id"]].assign(
        start_time="6:00:00", end_time="10:00:00", headway_secs=headways
    )


def dates_only(tables):
    del tables["calendar"]
    tables["calendar_dates"] = pd.DataFrame(
        {"service_id": "week", "date": [20240109, 20240110], "exception_type": 1}
    )


SPELLED = {
    "blank times": lambda t: with_times(t, blank_middles),
    "equal times": lambda t: with_times(t, equal_middles),
    "shuffled": lambda t: with_times(t, lambda times: times.sample(frac=1, random_state=0)),
    "frequencies": as_frequencies,
    "dates only": dates_only,
    "no direction": lambda t: t["trips"].pop("direction_id"),
    "empty optional files": lambda t: t.update(
        frequencies=b"", shapes=b"\n", calendar_dates=b"service_id,date,exception_type\n"
    ),
    "extended types": lambda t: t.update(routes=t["routes"].assign(route_type="704")),
}


@pytest.mark.parametrize("way", SPELLED)
def test_the_same_service_spelled_otherwise(way, clean, tmp_path):
    SPELLED[way](tables := feed())
    assert essence(write_feed(tmp_path / "f.zip", tables)) == clean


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
    rail = feed([("A", 0, A, DAY), ("R", 0, A, DAY)])
    rail["routes"]["route_type"] = "109"
    rail["calendar"][["start_date", "end_date"]] = "20250101", "20250131"
    built = lines(write_feed(tmp_path / "bus.zip", feed()), write_feed(tmp_path / "rail.zip", rail))
    assert built["lines"]["line"].tolist() == ["bus:A", "B", "C", "rail:A", "R"]
    assert (built["lines"]["min_fleet"] == built["lines"]["max_fleet"]).tolist() == [False] * 3 + [
        True
    ] * 2
    assert "share no date of service" in built["notes"]
    assert "set service.window to '06:00-09:56'" in built["notes"]


SHAPES = {
    "loop": [("A", 0, [*A, "b1", "a0"], DAY)],
    "one way": [("A", 0, A, DAY)],
    "short turn": [
        ("A", d, s[:: 1 - 2 * d], DAY[k::2]) for d in (0, 1) for k, s in enumerate((A, A[:4]))
    ],
    "branches": [
        ("A", d, s[:: 1 - 2 * d], DAY[k::2])
        for d in (0, 1)
        for k, s in enumerate((A, [*A[:4], "b1", "b2"]))
    ],
    "peaks": [
        ("A", d, A[:: 1 - 2 * d], [*range(360, 540, 5), *range(540, 1200, 15)]) for d in (0, 1)
    ],
}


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


@pytest.mark.parametrize(
    ("file", "column", "value", "message"),
    [
        (
            "stop_times",
            "stop_id",
            "zz",
            r"stop_times.txt, row 3 \('zz'\): has a stop_id that is not in",
        ),
        ("stop_times", "arrival_time", "noon", r"row 3 \('noon'\): needs arrival_time as HH:MM:SS"),
        ("stop_times", "stop_sequence", "1", "trip t1 has stop_sequence 1 twice"),
        ("stops", "stop_id", "a0", r"stops.txt, row 3 \('a0'\): has a duplicate stop_id"),
        ("stops", "stop_lat", "145", "swapped"),
        ("stops", "stop_lat", "", "calls at a stop that has no position"),
        ("trips", "route_id", "Z", "trips.txt, row 3 .* not in routes.txt"),
        ("routes", "route_type", "bus", "routes.txt, row 3 .* needs a number"),
    ],
)
def test_errors_name_the_file_and_row(file, column, value, message, tmp_path):
    tables = feed()
    tables[file].loc[1, column] = value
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

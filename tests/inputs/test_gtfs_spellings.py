"""The same feed, however it was saved or spelled."""

import zipfile

import pandas as pd
import pytest

from samp.inputs.gtfs import archive as reader
from tests.inputs.feeds import as_frequencies, essence, with_times
from tests.town import feed, lines, timetable, write_feed


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return essence(write_feed(tmp_path_factory.mktemp("clean") / "clean.zip", feed()))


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


def blank_middles(times):
    middle = times.duplicated("trip_id") & times.duplicated("trip_id", keep="last")
    return times.assign(
        **{c: times[c].where(~middle, "") for c in ("arrival_time", "departure_time")}
    )


def equal_middles(times):
    blank = blank_middles(times).replace("", None)
    return blank.ffill()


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


def test_the_tolerant_reader_takes_over_in_the_middle_of_a_file(clean, tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "_BATCH_BYTES", 500)
    tables = feed()
    rows = tables["stop_times"].to_csv(index=False).splitlines()
    rows[400] = ", ".join(f'"{cell}"' for cell in rows[400].split(",")) + ","
    rows.insert(100, "")
    tables["stop_times"] = "\n".join(rows).encode()
    assert essence(write_feed(tmp_path / "f.zip", tables)) == clean
    for row in (200, 600):
        faulty = [*rows[: row - 1], "t1,6:00:00,6:00:00,a0,x", *rows[row:]]
        tables["stop_times"] = "\n".join(faulty).encode()
        said = lines(write_feed(tmp_path / "f.zip", tables))["notes"]
        assert f"row {row} ('x'): needs a number in stop_sequence; skipped" in said

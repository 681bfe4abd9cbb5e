"""Tables as portals and spreadsheets leave them."""

import json

import pandas as pd
import pytest
from pytest import approx

from samp import SampError
from samp.cli import main
from samp.config.sources import Communities, Facilities, Ridership
from samp.inputs.tabular.numerals import degrees
from tests import town
from tests.inputs.test_tables import TABLES, zones


def same(read, kind, content, name="t.csv", clean=None, **settings):
    found, notes = read(kind, content, name, **settings)
    wanted = read(kind, TABLES[kind]() if clean is None else clean)[0]
    pd.testing.assert_frame_equal(found, wanted, atol=1e-6, rtol=0, check_exact=False)
    return notes


def angle(value, form):
    whole, minutes = divmod(60 * value, 60)
    return form.format(d=int(whole), m=int(minutes), s=60 * (minutes % 1), dm=minutes, x=value)


@pytest.mark.parametrize(
    "form",
    [
        "{d}\u00b0{m:02}'{s:.4f}\"H",
        "H {d}\u00b0 {dm:.6f}\u2032",
        "{d} {m} {s:.4f}",
        "{d}:{m}:{s:.4f}",
        "{x}\u00b0 H",
    ],
)
def test_degrees_minutes_and_seconds(form, read):
    table = zones()
    for axis, side in (("lat", "N"), ("lon", "E")):
        table[axis] = [angle(value, form.replace("H", side)) for value in table[axis]]
    same(read, Communities, table)


def test_south_and_west_are_negative_and_one_cause_is_one_error(tmp_path, capsys):
    assert degrees("3\u00b042'36\"W", "EW") == approx(-3.71)
    assert degrees("-0 30 0", "NS") == -0.5
    assert degrees("3\u00b072'", "NS") is None
    town.write_town(tmp_path, facilities="zones.csv")
    town.zones().assign(lat="up there", lon="over here").to_csv(tmp_path / "zones.csv", index=False)
    assert main(["check", str(tmp_path / "city.yaml")]) == 1
    assert "1 to fix" in capsys.readouterr().err


@pytest.mark.parametrize("label", ["Total", "GRAND TOTAL:", ""])
@pytest.mark.parametrize("kind", [Communities, Facilities, Ridership])
def test_a_total_row_and_a_footnote(kind, label, read):
    table = TABLES[kind]()
    sums = table.drop(columns=["lat", "lon"], errors="ignore").select_dtypes("number").sum()
    total = pd.DataFrame([{table.columns[0]: label, **sums}])
    text = pd.concat([table, total]).to_csv(index=False) + "Source: the city\n"
    assert "the total of the other rows" in same(read, kind, text)


def test_a_place_called_total_stays(read):
    assert len(read(Facilities, zones().assign(name=["a", "b", "Total"]))[0]) == 3


def test_a_row_of_units_and_full_width_digits(read):
    head, *rows = zones().to_csv(index=False).splitlines(keepends=True)
    assert "units" in same(
        read, Communities, "".join([head, ",,people,people,\u00b0N,\u00b0E\n", *rows])
    )
    same(read, Communities, "".join([head, ",,-,-,-,-\n", *rows]))
    rounded = zones().round(3)
    same(read, Communities, rounded.to_csv(index=False, sep=";"), clean=rounded)
    wide = {code: code + 0xFEE0 for code in b"0123456789."}
    same(read, Communities, head + "".join(rows).translate(wide))
    with pytest.raises(SampError, match=r"row 2 .* is not a number"):
        read(Ridership, "stop_id,ons\na0,many\na1,4\na2,5\n")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        (
            "cp1251",
            "Центр Заречье Южный",
        ),
        ("gbk", "朝阳区 海淀区 东城区"),
        ("cp932", "新宿区 渋谷区 みなと"),
        ("cp949", "강남구 서초구 종로구"),
    ],
)
def test_other_code_pages(encoding, names, read, tmp_path):
    table = zones().assign(id=list("abc"), name=names.split())
    assert "not UTF-8" in same(
        read, Communities, table.to_csv(index=False).encode(encoding), clean=table
    )
    tables = town.feed()
    tables["stops"]["stop_name"] = (names.split() * 5)[:13]
    path = town.write_feed(
        tmp_path / "f.zip", tables, save=lambda t: t.to_csv(index=False).encode(encoding)
    )
    assert town.timetable(path)[0].stops["name"].tolist()[:3] == names.split()


def test_the_one_sheet_that_fits(read):
    def book(*sheets):
        def write(path):
            with pd.ExcelWriter(path) as writer:
                for number, sheet in enumerate(sheets):
                    sheet.to_excel(writer, sheet_name=f"s{number}", index=False)

        return write

    table = zones().assign(id=list("abc"))
    about = pd.DataFrame({"field": ["id"], "means": ["zone"]})
    assert "'s1' is its one sheet" in same(read, Communities, book(about, table), "t.xlsx", table)
    with pytest.raises(SampError, match="set `sheet` to one of its sheets or layers: s0, s1"):
        read(Communities, book(table, table), "t.xlsx")


def test_both_of_a_portal_s_forms(read):
    old = "STOP_ID,Boardings,Month_Beginning\na1,5,10/01/2012\na1,9,11/01/2012\n"
    new = (
        old.lower()
        .replace("10/01/2012", "2012-10-01T00:00:00.000")
        .replace("11/01/2012", "2012-11-01T00:00:00.000")
    )
    for text in (old, new):
        for month in ("10/01/2012", "2012-10-01"):
            assert (
                read(Ridership, text, where={"month_beginning": month})[0]["boardings"].sum() == 5
            )
    with pytest.raises(SampError, match="10/01/2012 could be"):
        read(Ridership, new.replace("11-01", "01-10"), where={"month_beginning": "10/01/2012"})
    place = town.position("a1")
    for location in (
        {"latitude": str(place["lat"]), "longitude": str(place["lon"])},
        {"type": "Point", "coordinates": [place["lon"], place["lat"]]},
    ):
        clinics = read(
            Facilities, json.dumps([{"facility": "x", "location_1": location}]), "t.json"
        )[0]
        assert clinics["lat"].tolist() == [place["lat"]]
    thousand = pd.DataFrame({"id": range(1000), **place})
    assert "has exactly 1,000 rows" in read(Facilities, thousand)[1]

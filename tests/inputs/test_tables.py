"""Tables of places and counts, however they were saved."""

import io

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pytest import approx

from samp import SampError
from samp.config.sources import Communities, Facilities, Ridership, TripMatrix
from tests import town


def zones():
    return town.zones().assign(name=["Nørth, upper", "East", "São Sul"])


TABLES = {
    Communities: zones,
    Facilities: lambda: zones().rename(columns={"population": "capacity"}),
    Ridership: lambda: pd.DataFrame(
        {"stop_id": ["a1", "b2", "c3"], "stop": "é", "boardings": [1194.5, 20.25, 3]}
    ),
    TripMatrix: lambda: pd.DataFrame(
        {"origin": ["a1", "b2"], "destination": ["c3", "a1"], "trips": [1194.5, 7]}
    ),
}


def grouped(table, thousands, decimal):
    def spell(value):
        return (
            value
            if isinstance(value, str)
            else f"{value:,}".translate({44: thousands, 46: decimal})
        )

    return table.map(spell)


def excel(table):
    with pd.ExcelWriter(buffer := io.BytesIO()) as writer:
        table.to_excel(writer, index=False, startrow=2)
        writer.sheets["Sheet1"]["A1"] = "Table 1"
        for cell in (
            cell for row in writer.sheets["Sheet1"] for cell in row if cell.data_type == "f"
        ):
            cell.data_type = "s"
    return buffer.getvalue()


SAVED = {
    "mark.csv": lambda t: t.to_csv(index=False).encode("utf-8-sig"),
    "utf16.txt": lambda t: t.to_csv(index=False, sep="\t").encode("utf-16"),
    "legacy.csv": lambda t: t.to_csv(index=False, lineterminator="\r\n").encode("cp1252"),
    "commas.csv": lambda t: grouped(t, ".", ",").to_csv(index=False, sep=";"),
    "thousands.csv": lambda t: grouped(t, ",", ".").to_csv(index=False),
    "spaces.csv": lambda t: "sep=|\n" + grouped(t, "\u202f", ",").to_csv(index=False, sep="|"),
    "title.csv": lambda t: (
        "Table 1, revised\n\n" + t.to_csv(index=False, lineterminator="\n\n") + ",,\n"
    ),
    "padded.tsv": lambda t: (
        ("  " + t.astype(str) + "  ")
        .rename(columns=lambda c: f"{c.upper()}   ")
        .to_csv(index=False, sep="\t")
    ),
    "comments.csv": lambda t: f"# from: a, b, c\n{t.to_csv(index=False)}# the end\n",
    "index.csv": lambda t: t.to_csv(),
    "book.xlsx": excel,
    "table.parquet": lambda t: t.to_parquet(),
}


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("name", SAVED)
def test_however_it_was_saved(kind, name, read):
    table = TABLES[kind]()
    pd.testing.assert_frame_equal(read(kind, SAVED[name](table), name)[0], read(kind, table)[0])


def test_a_row_that_begins_like_a_comment_is_kept(read):
    table = zones().assign(id=["# 1", "# 2", "3"])
    assert read(Communities, table)[0]["community"].tolist() == ["# 1", "# 2", "3"]


def as_map(table, crs=4326):
    points = gpd.points_from_xy(table["lon"], table["lat"], crs=4326)
    return gpd.GeoDataFrame(table.drop(columns=["lon", "lat"]), geometry=points).to_crs(crs)


def squares():
    table = as_map(zones(), 32631)
    return table.assign(geometry=table.buffer(200, cap_style="square"))


PLACED = {
    "z.geojson": (lambda path: as_map(zones()).to_file(path), {}),
    "z.gpkg": (lambda path: squares().to_file(path), {}),
    "z.shp": (lambda path: as_map(zones(), 2154).to_file(path), {}),
    "z.parquet": (lambda path: squares().to_parquet(path), {}),
    "wkt.csv": (as_map(zones()).to_wkt(rounding_precision=9), {}),
    "wkt-utm.csv": (squares().to_wkt(), {"crs": "EPSG:32631"}),
    "xy.csv": (
        zones().iloc[:, :4].join(as_map(zones(), 32631).get_coordinates()),
        {"crs": "EPSG:32631"},
    ),
    "text.csv": (
        zones()
        .iloc[:, :4]
        .assign(address=[f"1 High St\n({z.lat}, {z.lon})" for z in zones().itertuples()]),
        {},
    ),
}


@pytest.mark.parametrize("name", PLACED)
def test_however_it_is_placed(name, read):
    content, settings = PLACED[name]
    placed = read(Communities, content, name, **settings)[0]
    clean = read(Communities, zones())[0]
    pd.testing.assert_frame_equal(placed, clean, atol=1e-6, rtol=0, check_exact=False)


def test_three_ways_to_group(read, tmp_path):
    table = zones().assign(ward=["1", "2", "1"])
    (tmp_path / "wards.csv").write_text("zone,ward\nNORTH,1\n=east,2\nsouth,1\n")
    outlines = [shapely.box(2.9, 45, 3.01, 46), shapely.box(3.01, 45, 3.2, 46)]
    gpd.GeoDataFrame({"id": [1, 2], "name": ["West", "East"]}, geometry=outlines, crs=4326).to_file(
        tmp_path / "w.gpkg"
    )
    for settings in (
        {"group_by": "ward"},
        {"lookup": {"path": str(tmp_path / "wards.csv"), "key": "zone", "group": "ward"}},
        {"polygons": str(tmp_path / "w.gpkg")},
    ):
        merged = read(Communities, table, groups="older", **settings)[0]
        assert merged[["community", "population", "group_older"]].to_numpy().tolist() == [
            ["1", 2000, 500],
            ["2", 2500, 100],
        ]
        assert merged["lat"][0] == approx(0.6 * table["lat"][0] + 0.4 * table["lat"][2], abs=1e-9)
    assert merged["name"].tolist() == ["West", "East"]


def test_the_census_gazetteer_in_its_real_layout(read, tmp_path):
    place = town.position("a1")
    rows = (
        "USPS|GEOID|POP10|HU10|ALAND|AWATER|ALAND_SQMI|AWATER_SQMI|INTPTLAT|INTPTLONG",
        "IL|17001000100|4627|2180|23178|0|     8.950|   0.000| 39.9437| -91.3601",
        f"IL|17031010100|4854|2619|37951|0|     0.147|   0.000| {place['lat']}|  +{place['lon']}",
    )
    text = "".join(row.replace("|", "\t") + " " * 90 + "\n" for row in rows)
    (tmp_path / "areas.csv").write_text("geoid10,commarea\n17031010100,1\n")
    table, notes = read(
        Communities,
        text,
        "t.txt",
        lookup={"path": str(tmp_path / "areas.csv"), "key": "geoid10", "group": "commarea"},
    )
    assert table.iloc[0].tolist() == ["1", "1", 4854, approx(place["lon"]), approx(place["lat"])]
    assert "is cut to the study area: 1 of its 2 rows" in notes


def changed(**columns):
    return zones().assign(**columns)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zones().rename(columns={"lat": "lon", "lon": "lat"}), "rows 2 .* look swapped"),
        (changed(lat=[3.0, 45.2, 45.2], lon=[45.2, 3.0, 3.0]), "row 2 .* look swapped"),
        (changed(id=["a", "b", "a"]), r"rows 2 \('a'\), 4 \('a'\): duplicate ID"),
        (changed(population=[5, -3, 2]), r"row 3 \('-3'\): population is negative"),
        (changed(population=[5, "many", 2]), "row 3 .* is not a number"),
        (changed(population=["1.200", "2.500", "800"]), "decimals or thousands. Set `decimal`"),
        (changed(population=["1,5", "2.5", "8"]), "mixes decimal commas and points"),
        (changed(lat=[45.2, None, 45.2]), "row 3: has residents but no position"),
        (changed(lat=5e6, lon=5e5), "not degrees.* set `crs`"),
        (changed(lat=10.0), "no place is within 10 km"),
        (zones().drop(columns="population"), "Set `population` to one of: id, name"),
        (zones().drop(columns="lat"), "no coordinates found"),
        ("id,pop,lat,lon\na,5,45.2,3\nb,1,200,45.2,3\nc,5,45.2,3\n", "row 3: has more fields"),
        ('id,pop,lat,lon\na,5,45.2,3\n"b,1,45.2,3\nc,5,45.2,3\n', "row 3: a quote is never closed"),
        ("", "is empty"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_errors_name_the_row_and_the_remedy(content, message, read):
    with pytest.raises(SampError, match=rf"^t\.csv.*{message}"):
        read(Communities, content)


def test_what_is_dropped_is_named(read):
    table, notes = read(Facilities, changed(lat=[38.0, 45.2, 45.2], capacity=[1, None, 2]))
    assert table["facility"].tolist() == ["south"]
    assert "row 2 ('Nørth, upper'): far outside the network" in notes
    assert "capacity is blank in row 3" in notes


def test_ridership_joins_by_id_station_and_position(read):
    near = town.position("c1", 100)
    far = town.position("c1", -3000)
    rows = [
        ("A1", 10, *town.position("a1").values()),
        ("hub", 20, None, None),
        ("old", 30, *near.values()),
    ]
    rows += [("gone", 40, *far.values()), ("a6", 50, *town.position("b3").values())]
    table = pd.DataFrame(rows, columns=["stop_id", "ons", "lat", "lon"])
    both = pd.concat([table.assign(month="10/1/2012"), table.assign(month="11/1/2012")])
    counts, notes = read(Ridership, both, where={"month": "10/01/2012"})
    assert {s: n for s, n in zip(town.GRID, counts["boardings"], strict=False) if n} == {
        "a0": 20,
        "a1": 10,
        "b3": 50,
        "c1": 30,
    }
    assert "40 boardings (26.7%) dropped" in notes
    with pytest.raises(SampError, match="duplicate ID; the rows differ in month"):
        read(Ridership, both)
    assert read(Ridership, both, repeats="sum")[0]["boardings"].sum() == 110  # a mean day


def test_an_od_matrix_in_square_form_between_communities(read):
    trips = read(TripMatrix, ",north,south\nnorth,0,5\nsouth,7,0\n")[0].query("trips > 0")
    assert trips.to_numpy().tolist() == [[0, 6, 7], [6, 0, 5]]


def test_one_stray_byte_does_not_garble_the_rest(read):
    content = zones().to_csv(index=False).encode().replace(b"East", b"\xc9ast")
    table, notes = read(Communities, content)
    assert table["name"].tolist() == ["Nørth, upper", "Éast", "São Sul"]
    assert "not UTF-8" in notes


def test_a_repeated_row_is_never_silent(read):
    twice = pd.concat([zones(), zones()[:1]])
    for table, rows, said in (
        (twice, 3, "dropped"),
        (twice.drop(columns="id"), 4, "counted again"),
    ):
        facilities, notes = read(Facilities, table)
        assert len(facilities) == rows
        assert said in notes

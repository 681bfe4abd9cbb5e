"""People and facilities from the files that are published, with no work in a GIS."""

import datetime
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
import yaml
from pytest import approx

from samp import SampError, load_network
from samp.cli import main
from samp.config.sources import Communities, Facilities
from samp.inputs.facilities.amenities import open_minutes
from samp.inputs.people.communities import read_communities
from samp.notes import Notes
from tests import town
from tests.osm import osm_xml
from tests.running import samp

IDS = ["06001400000", "06001400100", "06001400200"]
PEOPLE = [1200, 2500, 800]


def acs(ids=IDS, prefix="1400000US", **columns):
    """As data.census.gov saves it."""
    rows = [["GEO_ID", "NAME", *columns, "M"], ["Geography", "Geographic Area Name"]]
    rows[1] += ["Estimate!!Total"] * len(columns) + ["Margin of Error!!Total"]
    for n, key in enumerate(ids):
        rows.append([prefix + key, f"Tract {n}", *(v[n] for v in columns.values()), "*****"])
    return "\ufeff" + "".join("".join(f'"{cell}",' for cell in row) + "\r\n" for row in rows)


def tiger(folder):
    zones = town.zones()
    squares = gpd.points_from_xy(
        zones["lon"],
        zones["lat"],
    ).buffer(0.002, cap_style=3)
    gpd.GeoDataFrame({"NAME": list("xyz"), "GEOID": IDS}, geometry=squares, crs=4326).to_file(
        folder / "tracts.gpkg"
    )
    return str(folder / "tracts.gpkg")


def raster(path, values, crs="EPSG:32631", corner=(400_000, 5_100_000), fill=-200, bands=1):
    """200 km each way in pixels of 100 m. `values` are by easting and northing."""
    grid = np.full((2000, 2000), fill, np.float32)
    for (x, y), people in values.items():
        grid[(corner[1] - y) // 100, (x - corner[0]) // 100] = people
    layout = {"width": 2000, "height": 2000, "count": bands, "dtype": "float32", "nodata": -200}
    transform = rasterio.Affine(100, 0, corner[0], 0, -100, corner[1])
    with rasterio.open(path, "w", crs=crs, transform=transform, compress="lzw", **layout) as file:
        file.write(grid, 1)


def utm(table):
    return np.transpose(
        pyproj.Transformer.from_crs(4326, 32631).transform(table["lat"], table["lon"])
    )


@pytest.mark.parametrize(
    "written",
    [
        {},
        {"prefix": "", "ids": [key[1:] for key in IDS]},
        {"prefix": "", "ids": [f"{key[1:]}.0" for key in IDS]},
    ],
)
def test_a_census_table_is_joined_to_its_shapes(written, read, tmp_path):
    table, _ = read(Communities, acs(B01003_001E=PEOPLE, **written), polygons=tiger(tmp_path))
    assert table["community"].tolist() == IDS
    assert table["population"].tolist() == PEOPLE
    assert table["lat"].tolist() == approx(town.zones()["lat"].tolist())


def test_what_does_not_match_is_named(read, tmp_path):
    text = acs([*IDS[:2], "06001999900"], B01003_001E=[1200, -666666666, 77])
    table, notes = read(Communities, text, polygons=tiger(tmp_path))
    assert table["population"].tolist() == [1200]
    assert "('1400000US06001999900'): no shape in tracts.gpkg; 77 people are left out" in notes
    assert "('06001400200'): no row in t.csv" in notes
    assert "B01003_001E is blank in row 4" in notes
    with pytest.raises(SampError, match=r"none of its IDs, such as 1400000US1, .* is in tracts"):
        read(Communities, acs(list("123"), B01003_001E=PEOPLE), polygons=tiger(tmp_path))
    with pytest.raises(SampError, match="Set `polygons` to a file of shapes"):
        read(Communities, text)


def test_a_raster_is_gathered_into_cells_around_the_stops(read):
    pixels = {(500_050, 5_000_050): 30, (500_450, 5_000_050): 10, (503_050, 5_004_550): 7}
    table, notes = read(
        Communities, lambda path: raster(path, pixels | {(420_050, 5_000_050): 9e6}), "t.tif"
    )
    assert table["population"].tolist() == [7, 40]
    assert utm(table) == approx(np.array([[503_050, 5_004_550], [500_150, 5_000_050]]), abs=0.1)
    assert "cells of 500 m" in notes
    with pytest.raises(SampError, match=r"has nobody within 1\.5 km of a stop"):
        read(Communities, lambda path: raster(path, {}, "EPSG:32633"), "t.tif")


@pytest.mark.parametrize("fill", [2147483647, 65535, -9999, 3.4e38, np.nan])
def test_a_raster_s_fill_value_is_not_people(fill, read):
    pixels = {(500_050, 5_000_050): 30, (503_050, 5_004_550): 7}
    table, _ = read(Communities, lambda path: raster(path, pixels, fill=fill), "t.tif")
    assert table["population"].tolist() == [7, 30]


def test_a_raster_that_ends_in_town_or_has_more_bands_says_so(read):
    def cut(path):
        raster(path, {(500_050, 5_000_050): 30}, corner=(400_000, 5_003_000), bands=2)

    _, notes = read(Communities, cut, "t.tif")
    assert "beyond" in notes
    assert "band" in notes


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_raster_in_degrees_raises_no_library_s_warning(read):
    def in_degrees(path):
        place = town.position("a3")
        transform = rasterio.Affine(0.01, 0, place["lon"] - 0.2, 0, -0.01, place["lat"] + 0.2)
        layout = {"width": 40, "height": 40, "count": 1, "dtype": "int16"}
        with rasterio.open(path, "w", crs=4326, transform=transform, **layout) as file:
            file.write(np.pad([[50]], [(20, 19), (20, 19)]), 1)

    assert read(Communities, in_degrees, "t.tif")[0]["population"].tolist() == [50]


def test_census_ids_in_parts_are_joined(read, tmp_path):
    parts = {"B01003_001E": PEOPLE, "state": 6, "county": 1, "tract": [key[5:] for key in IDS]}
    table, _ = read(Communities, pd.DataFrame(parts), polygons=tiger(tmp_path))
    assert table[["community", "population"]].to_numpy().tolist() == [
        *map(list, zip(IDS, PEOPLE, strict=True))
    ]


def test_a_ward_across_the_antimeridian_lies_where_it_is(stops, tmp_path):
    halves = [shapely.box(179.99, -16.8, 180, -16.79), shapely.box(-180, -16.8, -179.99, -16.79)]
    ward = gpd.GeoDataFrame(
        {"id": [1], "population": [9]}, geometry=[shapely.MultiPolygon(halves)], crs=4326
    )
    ward.to_file(path := tmp_path / "ward.geojson")
    island = stops.assign(lon=179.99, lat=-16.79)
    (home,) = read_communities(Communities(path=str(path)), island, 1e4, Notes()).itertuples()
    assert abs(home.lon) == approx(180, abs=0.01)


@pytest.mark.parametrize("form", ["CRS3035RES1000mN{y}000E{x}000", "1kmN{y}E{x}", "N{y}E{x}"])
def test_eurostat_s_ids_carry_their_position(form, read):
    to_laea = pyproj.Transformer.from_crs(4326, 3035, always_xy=True)
    place = town.position("a3")
    x, y = (int(axis // 1000) for axis in to_laea.transform(place["lon"], place["lat"]))
    table, _ = read(Communities, f"GRD_ID,TOT_P\n{form.format(x=x, y=y)},50\n")
    assert to_laea.transform(*table.iloc[0][["lon", "lat"]]) == approx(
        (1000 * x + 500, 1000 * y + 500), abs=1
    )


def test_a_whole_state_is_cut_without_a_warning(stops, tmp_path):
    rest = pd.DataFrame(
        {"id": range(40), "population": [None, *[9000] * 39], "lat": 47.0, "lon": 4.0}
    )
    pd.concat([town.zones(), rest]).to_csv(path := tmp_path / "state.csv", index=False)
    assert len(read_communities(Communities(path=str(path)), stops, 1e4, notes := Notes())) == 3
    assert [note["level"] for note in notes] == ["read", "read"]
    assert "cut to the service area: 3 of its 43 rows" in notes[0]["text"]


def test_a_polygon_counts_where_its_people_are_and_never_outside_itself(read, tmp_path):
    ring = shapely.box(500_000, 5_000_000, 504_000, 5_004_000) - shapely.box(
        501_000, 5_001_000, 503_000, 5_005_000
    )
    ward = gpd.GeoDataFrame({"id": [1], "population": [100]}, geometry=[ring], crs=32631).to_file
    assert shapely.contains_xy(ring, utm(read(Communities, ward, "w.gpkg")[0])).all()
    for pixels, centre in (
        ({(500_050, 5_000_050): 3, (500_450, 5_000_050): 1}, [500_150, 5_000_050]),
        ({(500_550, 5_003_050): 3, (503_550, 5_003_050): 2}, [500_550, 5_003_050]),
    ):
        raster(finer := tmp_path / "finer.tif", pixels)
        table = read(Communities, ward, "w.gpkg", finer=str(finer))[0]
        assert utm(table)[0] == approx(centre, abs=0.1)
        assert table["population"].tolist() == [100]


def extract(path):
    """A clinic mapped as a building and as a point, a doctor, one that is shut, and a pharmacy."""

    def node(number, stop, north=0, east=0, **tags):
        place = town.position(stop, north, east)
        where = f'lat="{place["lat"]:.7f}" lon="{place["lon"]:.7f}"'
        return f'<node id="{number}" {where}>{marks(tags)}</node>'

    def marks(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    def way(number, nodes, **tags):
        return (
            f'<way id="{number}">'
            + "".join(f'<nd ref="{n}"/>' for n in nodes)
            + f"{marks(tags)}</way>"
        )

    corners = [(0, 0), (0, 40), (40, 40), (40, 0)]
    parts = [node(n, "a1", *corner) for n, corner in enumerate(corners, 1)] + [
        node(5, "a1", 20, 20, amenity="clinic", opening_hours="Mo-Fr 08:00-12:00,14:00-17:30"),
        node(6, "a3", healthcare="doctor", name="Dr B", opening_hours="ask"),
        node(7, "b2", amenity="doctors", opening_hours="Sa 09:00-12:00"),
        node(8, "c2", amenity="pharmacy"),
        way(1, [1, 2, 3, 4, 1], amenity="clinic", building="yes", name="Centre"),
        way(2, [1, 6], highway="residential"),
    ]
    path.write_text('<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(parts) + "</osm>")


def test_facilities_from_openstreetmap(read):
    clinics, notes = read(Facilities, extract, "city.osm", osm="clinic")
    assert clinics[["facility", "name", "opens_min", "closes_min"]].to_numpy().tolist() == [
        ["way/1", "Centre", 480, 1050],
        ["node/6", "Dr B", 420, 1140],
    ]
    assert "node/7: shut on Tuesdays" in notes
    assert "ODbL" in notes
    both = read(Facilities, extract, "city.osm", osm=["pharmacies", "clinic"])[0]
    assert sorted(both["type"]) == ["clinic", "clinic", "pharmacy"]
    with pytest.raises(SampError, match="has no school near the stops"):
        read(Facilities, extract, "city.osm", osm="school")
    assert open_minutes("24/7", datetime.date(2024, 1, 16)) == (0, 1440)


def test_clinics_are_found_however_they_are_tagged_or_drawn(read):
    def block(east):
        return [(east, 0), (east + 50, 0), (east + 50, 50), (east, 50), (east, 0)]

    ways = [
        ({"amenity": "clinic"}, block(0)),
        ({}, block(1000)),
        ({"building": "yes"}, block(2000)),
    ]
    relations = [
        ({"type": "multipolygon", "healthcare": "clinic"}, [("outer", 2)]),
        ({"type": "site", "amenity": "clinic"}, [("", 3)]),
    ]
    nodes = {(3000, 0): {"amenity": "pharmacy;doctors"}}
    clinics, _ = read(Facilities, osm_xml(ways, nodes, relations), "city.osm", osm="clinic")
    assert sorted(utm(clinics)[:, 0] - 500_000) == approx([25, 1025, 2025, 3000], abs=1)


@pytest.mark.parametrize(
    ("hours", "shut"), [("19:00-07:00", (7, 19)), ("08:00-01:00", (1, 8)), ("24/7", (0, 0))]
)
def test_opening_hours_past_midnight(hours, shut):
    opens, closes = open_minutes(hours, datetime.date(2024, 1, 16))
    assert (closes % 1440, opens) == (60 * shut[0], 60 * shut[1])


def test_init_needs_only_a_feed_streets_and_a_raster(tmp_path):
    town.write_feed(tmp_path / "feed.zip", town.feed())
    extract(tmp_path / "city.osm")
    raster(tmp_path / "people.tif", {(500_050, 5_009_050): 30, (504_550, 5_004_550): 70})
    assert main(["init", str(tmp_path)]) == 0
    assert main(["check", str(tmp_path / "city.yaml")]) == 0
    config = yaml.safe_load((tmp_path / "city.yaml").read_text())
    assert (config["communities"], config["facilities"]) == (
        {"path": "people.tif"},
        {"osm": "clinic"},
    )


def test_init_joins_census_downloads_and_finds_their_groups(tmp_path):
    (folder := tmp_path / "town").mkdir()
    town.write_feed(folder / "feed.zip", town.feed())
    extract(folder / "city.osm")
    tiger(folder)
    with zipfile.ZipFile(folder / "total.zip", "w") as download:
        download.writestr("B01003-Data.csv", acs(B01003_001E=PEOPLE))
        download.writestr("B01003-Column-Metadata.csv", "Column Name,Label\nGEO_ID,Geography\n")
    (folder / "race.csv").write_text(acs(B03002_001E=PEOPLE, B03002_003E=[200, 2000, 800]))
    (folder / "all races.csv").write_text(acs(B02001_001E=PEOPLE, B02001_002E=PEOPLE))
    (folder / "cars.csv").write_text(acs(B08201_001E=[400, 1000, "-"], B08201_002E=[100, 100, "-"]))
    assert main(["init", str(folder)]) == 0
    samp(folder, "run", "city.yaml", "network")
    homes = load_network(folder / "results/town").communities
    assert homes["group_minority"].tolist() == [1000, 500, 0]
    assert homes["group_no_car"].tolist() == [300, 250, 0]


@pytest.mark.parametrize(
    ("table", "role"),
    [
        ("stop_id,Weekday,D,O\n1,30,10,20\n", "ridership"),  # by route
        ("O,D,trips\n1,2,30\n", "od"),
    ],
)
def test_init_tells_boardings_by_route_from_pairs_of_stops(table, role, tmp_path):
    (tmp_path / "riders.csv").write_text(table)
    assert main(["init", str(tmp_path)]) == 0
    config = yaml.safe_load((tmp_path / "city.yaml").read_text())
    assert config[role] == {"path": "riders.csv"}

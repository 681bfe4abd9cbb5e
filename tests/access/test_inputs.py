"""The further destinations in a config, and LODES files as they are downloaded."""

import pandas as pd
import pytest
import yaml
from pytest import approx

import samp
from samp.cli import main
from samp.config.sources import Facilities
from samp.config.study import first_study
from samp.inputs.facilities import lodes
from samp.inputs.facilities.facility_files import read_facilities
from samp.notes import Notes
from tests import town
from tests.access.conftest import DESTINATIONS, write_day

WAC = "ca_wac_S000_JT00_2021.csv.gz"
XWALK = "ca_xwalk.csv.gz"
STOPS = pd.DataFrame([town.position(stop) for stop in town.GRID])
# Two blocks of one block group, one of another, one far away, and one with no jobs.
BLOCKS = {
    "060014001001007": (30, town.position("a0")),
    "060014001001008": (10, town.position("a0", north_m=400)),
    "060014001002001": (5, town.position("a3")),
    "060990001001000": (900, town.position("a3", east_m=90_000)),
    "060014001002002": (None, town.position("a4")),
}


def write_lodes(folder, block_column="tabblk2020"):
    jobs = {block: count for block, (count, _) in BLOCKS.items() if count}
    wac = pd.DataFrame({"w_geocode": list(jobs), "C000": list(jobs.values()), "CE01": 1})
    wac.assign(createdate=20230321).to_csv(folder / WAC, index=False)
    crosswalk = pd.DataFrame(
        {
            block_column: block,
            "cty": block[:5],
            "ctyname": "Doña Ana, NM",
            "blklatdd": spot["lat"],
            "blklondd": spot["lon"],
        }
        for block, (_, spot) in BLOCKS.items()
    )
    crosswalk.to_csv(folder / XWALK, index=False, encoding="latin-1")
    return wac, crosswalk


def read(folder, wac=WAC, crosswalk=XWALK, **settings):
    source = Facilities(
        path=str(folder / wac), crosswalk=crosswalk and str(folder / crosswalk), **settings
    )
    return read_facilities([source], STOPS, 10_000, Notes(quiet=True)).set_index("facility")


@pytest.mark.parametrize("block_column", lodes.BLOCKS)
def test_lodes_as_downloaded(block_column, tmp_path):
    write_lodes(tmp_path, block_column)
    places = read(tmp_path)
    assert places["capacity"].to_dict() == dict(zip(BLOCKS, [30, 10, 5], strict=False))
    assert places.iloc[2][["lat", "lon"]].to_dict() == approx(town.position("a3"))
    assert read(tmp_path, capacity="CE01")["capacity"].tolist() == [1, 1, 1]


def test_lodes_saved_from_a_spreadsheet_reads_the_same(tmp_path):
    wac, crosswalk = write_lodes(tmp_path)
    wac.astype({"w_geocode": int}).to_excel(tmp_path / "wac.xlsx", index=False)
    crosswalk.astype({"tabblk2020": int}).to_csv(tmp_path / "blocks.csv", sep=";", decimal=",")
    pd.testing.assert_frame_equal(read(tmp_path, "wac.xlsx", "blocks.csv"), read(tmp_path))


def test_many_blocks_are_merged_at_the_centre_of_their_jobs(tmp_path, monkeypatch):
    write_lodes(tmp_path)
    monkeypatch.setattr(lodes, "_MOST_PLACES", 2)
    places = read(tmp_path)
    assert places["capacity"].to_dict() == {"060014001001": 40, "060014001002": 5}
    assert places["lat"].iloc[0] == approx(town.position("a0", north_m=100)["lat"], abs=1e-7)


def test_faulty_lodes_files_are_named(tmp_path):
    wac, crosswalk = write_lodes(tmp_path)
    wac.rename(columns={"w_geocode": "h_geocode"}).to_csv(tmp_path / "rac.csv", index=False)
    wac.assign(w_geocode="6.0014E+13").to_csv(tmp_path / "mangled.csv", index=False)
    crosswalk[1:].to_csv(tmp_path / "older.csv", index=False)
    crosswalk.assign(blklatdd=[45, 4500, 45, 45, 45]).to_csv(tmp_path / "far.csv", index=False)
    for files, message in (
        ((WAC, "far.csv"), "far.csv, row 3: the position is not in degrees"),
        ((WAC, None), "a LODES file has no positions. Set `crosswalk`"),
        (("rac.csv", XWALK), "rac.csv: has no column w_geocode. Give a workplace file"),
        (("mangled.csv", XWALK), "mangled.csv, rows 2 .* is no block's ID"),
        ((WAC, "older.csv"), "row 2: older.csv lacks these blocks"),
    ):
        with pytest.raises(samp.SampError, match=message):
            read(tmp_path, *files)


def test_init_finds_the_further_destinations(tmp_path):
    write_day(tmp_path).unlink()
    (tmp_path / "shops.csv").rename(tmp_path / "supermarkets.csv")
    (tmp_path / "jobs.csv").unlink()
    write_lodes(tmp_path)
    assert main(["init", str(tmp_path)]) == 0
    config = yaml.safe_load((tmp_path / "city.yaml").read_text())
    assert config["facilities"] == {"path": "clinics.csv"}
    assert config["destinations"] == {
        "jobs": {"path": WAC, "crosswalk": XWALK, "within_min": 45, "hours": "07:00-09:00"},
        "groceries": {"path": "supermarkets.csv", "nearest": 1},
    }
    rows = samp.access(tmp_path / "city.yaml")["access"].set_index(["destination", "community"])
    assert rows["within_reach"]["jobs", "south"] == 45


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"destinations": {"jobs": {"path": "j.csv", "nearest": 1, "within_min": 45}}}, "keep one"),
        ({"destinations": {"jobs": {"path": "j.csv", "within_min": 180}}}, "must be under routing"),
        ({"destinations": {"jobs": {"path": "j.csv", "within": 45}}}, "Did you mean 'within_min'"),
        ({"destinations": {"facilities": "j.csv"}}, "that name is taken"),
        ({"destinations": {"schools": {"osm": "school"}}}, "destinations.schools.osm: needs an"),
        ({"model": {"destination": "job"}, "destinations": DESTINATIONS}, "use facilities, jobs"),
        (
            {
                "model": {"destination": "jobs"},
                "destinations": DESTINATIONS,
                "conventions": "standard",
            },
            "the frequency model plans only for the facilities",
        ),
        ({"destinations": {"jobs": "nowhere.csv"}}, "nowhere.csv: no such file"),
    ],
)
def test_a_faulty_config_is_named(config, message, tmp_path):
    with pytest.raises(samp.SampError, match=message):
        samp.access(write_day(tmp_path, **config))


def test_the_ridership_file_is_not_read(tmp_path):
    assert len(samp.access(write_day(tmp_path, ridership="nowhere.csv"))["access"]) == 3


def test_a_count_is_planned_on_the_way_there_unless_the_config_says_otherwise(tmp_path):
    models = {"jobs": {}, "shops": {}, "both": {"destination": "jobs", "journey": "round_trip"}}
    scenarios = {name: {"model": model or {"destination": name}} for name, model in models.items()}
    study = first_study([write_day(tmp_path, destinations=DESTINATIONS, scenarios=scenarios)])
    journeys = [study.scenarios[name].settings["model"]["journey"] for name in models]
    assert journeys == ["there", "round_trip", "round_trip"]
    # Only a search for one of them reads them, so that adding a set reruns no other search.
    assert ["destinations" in study.scenarios[name].inputs for name in ("main", "jobs")] == [
        False,
        True,
    ]

"""Groups from tables whose areas are larger or smaller than the communities."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
import yaml
from pytest import approx

from samp import SampError
from samp.cli import main
from samp.config.sources import Communities
from samp.inputs.people.communities import read_communities
from samp.notes import Notes
from tests import town

# The first two block groups lie in one tract.
HOMES = town.zones().assign(id=["060014001001", "060014001002", "060014002001"])
TRACTS = ["06001400100", "06001400200"]
SVI = pd.DataFrame(
    {"ST": "06", "STCNTY": "06001", "FIPS": TRACTS, "E_TOTPOP": [7400, 800], "E_HH": [1000, 400]}
).assign(E_POV150=[740, 400], E_NOVEH=[250, 40], E_MINRTY=[3700, 0])
NO_CAR = {"name": "no_car", "columns": "E_NOVEH", "of": "E_HH"}


def shapes():
    """The tracts: all that is north of the southern community, and the rest."""
    edge = HOMES["lat"][2] + 0.01
    return [shapely.box(2, edge, 4, 46), shapely.box(2, 44, 4, edge)]


def people(folder, table, homes=HOMES, file="table.csv", **group):
    homes.to_csv(folder / "homes.csv", index=False)
    if file.endswith(".csv"):
        table.to_csv(folder / file, index=False)
    else:
        table.to_file(folder / file)
    source = Communities(
        path=str(folder / "homes.csv"), groups=[{"path": str(folder / file)} | group]
    )
    found = read_communities(source, None, 1e4, notes := Notes())
    return found[f"group_{group['name']}"].tolist(), notes


@pytest.mark.parametrize(
    "ids", [TRACTS, [key[1:] for key in TRACTS], [f"1400000US{key}" for key in TRACTS]]
)
def test_block_groups_get_their_tract_s_share(ids, tmp_path):
    found, notes = people(tmp_path, SVI.assign(FIPS=ids), **NO_CAR)
    assert found == approx([300, 625, 80])
    assert any(note["level"] == "label" and "estimated" in note["text"] for note in notes)


def test_a_tract_s_count_is_not_given_whole_to_each_block_group(tmp_path):
    poor = {"name": "low_income", "columns": "E_POV150"}
    assert people(tmp_path, SVI, **poor)[0] == approx([120, 250, 400])
    found, notes = people(tmp_path, SVI[["FIPS", "E_POV150"]], **poor)
    assert found == approx([240, 500, 400])
    assert any("has no total" in note["text"] for note in notes)


def test_the_svi_s_mark_for_a_missing_figure_is_no_figure(tmp_path):
    found, notes = people(tmp_path, SVI.assign(E_NOVEH=[250, -999]), **NO_CAR)
    assert found == approx([300, 625, 0])
    assert any("E_NOVEH is blank in row 3" in note["text"] for note in notes)


def test_smaller_areas_are_added_up(tmp_path):
    blocks = pd.DataFrame(
        {"geoid": [HOMES["id"][n] + f"00{k}" for k, n in enumerate([0, 0, 1, 2])]}
    )
    blocks["old"] = [10, 20, 5, 0]
    assert people(tmp_path, blocks, name="old", columns="old")[0] == [30, 5, 0]


def test_a_table_is_joined_by_shapes_where_the_ids_do_not_fit(tmp_path):
    numbered = HOMES.assign(id=[1, 2, 3])
    tracts = gpd.GeoDataFrame(SVI.assign(OBJECTID=[2, 1]), geometry=shapes(), crs=4326)
    assert people(tmp_path, tracts, numbered, "svi.gpkg", **NO_CAR)[0] == approx([300, 625, 80])
    tracts[["FIPS", "geometry"]].to_file(drawn := tmp_path / "tracts.geojson")
    found, _ = people(tmp_path, SVI, town.zones(), polygons=str(drawn), **NO_CAR)
    assert found == approx([300, 625, 80])
    with pytest.raises(SampError, match=r"homes.csv: none of its IDs.*table.csv.*`polygons`"):
        people(tmp_path, SVI, town.zones(), **NO_CAR)


@pytest.mark.parametrize("file", ["svi.csv", "svi.geojson"])
def test_init_recognises_the_svi(file, tmp_path):
    HOMES.to_csv(tmp_path / "homes.csv", index=False)
    tracts = gpd.GeoDataFrame(SVI, geometry=shapes(), crs=4326)
    if file.endswith(".csv"):
        SVI.to_csv(tmp_path / file, index=False)
    else:
        tracts.to_file(tmp_path / file)
    assert main(["init", str(tmp_path)]) == 0
    homes = yaml.safe_load((tmp_path / "city.yaml").read_text())["communities"]
    assert homes["path"] == "homes.csv"
    assert [group["name"] for group in homes["groups"]] == ["no_car", "low_income", "minority"]
    assert homes["groups"][0] == NO_CAR | {"path": file}

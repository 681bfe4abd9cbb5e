"""Walks along a few streets, worked out by hand, and Porto Alegre against R5."""

import bz2
import gzip

import numpy as np
import pytest
from pytest import approx

from samp import SampError, load_network, travel_times
from tests import town
from tests.osm import every_100_m, osm_xml, write_osm
from tests.running import samp, summary

# Metres east and north of stop a3, whose clinic is at (0, -150). A river runs along x = 200.
HOME = (400, -150)
BRIDGE = 600
WAYS = [
    ({"highway": "residential"}, [(0, -400), (0, BRIDGE), (-300, BRIDGE)]),
    ({"highway": "footway", "bridge": "yes"}, [(0, BRIDGE), (420, BRIDGE)]),
    ({"highway": "residential"}, [(420, BRIDGE), (420, -400)]),
    ({"highway": "footway"}, [(395, -160), (395, -140)]),  # an island, beside the home
]
SHORT_CUT = [(0, -400), (400, -152), (420, -400)]


def city(folder, ways, *more):
    town.write_town(folder, streets="streets.osm")
    zones = town.zones()
    zones.loc[0, ["lat", "lon"]] = list(town.position("a3", HOME[1], HOME[0]).values())
    zones.to_csv(folder / "zones.csv", index=False)
    write_osm(folder / "streets.osm", ways, *more)
    return folder / "city.yaml"


@pytest.mark.parametrize(
    ("tags", "open_to_walkers"),
    [
        ({"highway": "motorway"}, False),
        ({"highway": "trunk", "motorroad": "yes"}, False),
        ({"highway": "primary", "foot": "no"}, False),
        ({"highway": "service", "access": "private"}, False),
        ({"highway": "construction"}, False),
        ({"railway": "rail"}, False),
        ({"highway": "service", "access": "private", "foot": "yes"}, True),
        ({"highway": "steps"}, True),
    ],
)
def test_a_walk_goes_round_unless_the_short_cut_is_open(tags, open_to_walkers, tmp_path, caplog):
    times = travel_times(city(tmp_path, [*WAYS, (tags, SHORT_CUT)]), "12:00-12:01")
    metres = np.hypot(400, 250) + 250 if open_to_walkers else 20 + 750 + 420 + 750
    assert 60 * times["minutes"][1] == approx(metres, abs=3 if open_to_walkers else 1)
    assert 60 * times["minutes"][5] == 4050  # the south is off the extract, and walks at L1
    assert "does not reach 2 of 3 communities" in caplog.text
    assert "1 of 2 facilities (Clinic a1)" in caplog.text


ROUND_M = 20 + 750 + 420 + 750
SQUARE = [(0, -400), (420, -400), (420, -500), (0, -500), (0, -400)]
FOOTWAY = {"highway": "footway"}, [(0, -400), (200, -400), (420, -400)]


def walk_m(config):
    return 60 * travel_times(config, "12:00-12:01")["minutes"][1]


@pytest.mark.parametrize(
    ("tags", "relations"),
    [
        ({"highway": "pedestrian", "area": "yes"}, []),
        ({"railway": "platform", "area": "yes"}, []),
        ({}, [({"type": "multipolygon", "highway": "pedestrian"}, [("outer", 5)])]),
    ],
)
def test_people_cross_squares_and_platforms(tags, relations, tmp_path):
    config = city(tmp_path, [*WAYS, (tags, SQUARE)], {}, relations)
    assert walk_m(config) == approx(20 + 250 + 420 + 250, abs=2)


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ({}, True),
        ({"locked": "yes"}, False),
        ({"access": "private"}, False),
        ({"access": "no", "foot": "yes"}, True),
    ],
)
def test_people_do_not_pass_locked_or_private_gates(tags, is_open, tmp_path):
    config = city(tmp_path, [*WAYS, FOOTWAY], {(200, -400): {"barrier": "gate"} | tags})
    assert walk_m(config) == approx(20 + 250 + 420 + 250 if is_open else ROUND_M, abs=2)


def test_a_far_bank_keeps_its_own_streets(tmp_path):
    """The east lives at b3, across a river that only a motorway bridges."""
    near = {"highway": "residential"}, every_100_m((0, -4500), (0, 4500), (4300, 4500), (4300, 0))
    far = {"highway": "residential"}, every_100_m((4500, 0), (4900, 0), (4900, 300), (4500, 300))
    bridge = {"highway": "motorway"}, [(4300, 0), (4500, 0)]
    times = travel_times(city(tmp_path, [near, far, bridge]), "07:00-07:15")
    alone = travel_times(city(tmp_path, [near]), "07:00-07:15")
    # To the stop it is 1,100 m along the far bank's streets, and 300 m as the crow flies.
    assert times["minutes"][3] == approx(1100 / 60 + 7 + 15 + 2.5, abs=1.01)
    assert times["minutes"][3] > alone["minutes"][3]


@pytest.mark.parametrize(
    "saved",
    [
        lambda: gzip.compress(osm_xml(WAYS).encode()),
        lambda: bz2.compress(osm_xml(WAYS).encode()),
        lambda: osm_xml(WAYS, ways_first=True).encode(),
        lambda: osm_xml(WAYS).replace('id="', 'id="-').replace('ref="', 'ref="-').encode(),
    ],
    ids=["gzip", "bzip2", "unsorted", "edited"],
)
def test_an_extract_opens_however_it_was_saved(saved, tmp_path):
    config = city(tmp_path, WAYS)
    (tmp_path / "streets.osm").write_bytes(saved())
    assert walk_m(config) == approx(ROUND_M, abs=1)


def test_the_model_and_the_check_follow_the_streets(tmp_path):
    samp(tmp_path, "run", city(tmp_path, WAYS))
    network = load_network(tmp_path / "results/town/network")
    walks = network.walks.set_index(["tail", "head"])["minutes"]
    assert walks[network.community_nodes[0], 3] == approx((20 + 750 + 420 + 600) / 60, abs=0.01)
    assert "OpenStreetMap contributors" in summary(tmp_path / "results/town/main")["labels"][0]
    assert "the extract does not reach" in (tmp_path / "results/town/main/report.html").read_text()


def test_a_file_that_is_no_extract_or_of_another_city(tmp_path, data):
    config = city(tmp_path, WAYS)
    whole = (data / "las-palmas/streets.osm.pbf").read_bytes()
    for content, message in (
        (b"id,name\n1,x\n", "is not a whole OpenStreetMap extract"),
        (whole[: len(whole) // 2], "is not a whole OpenStreetMap extract"),
        (whole, "has no street near the stops"),
    ):
        (tmp_path / "streets.osm").write_bytes(content)
        with pytest.raises(SampError, match=rf"^streets\.osm: {message}"):
            travel_times(config)


def test_porto_alegre_agrees_with_r5(data, tmp_path):
    from benchmarks.router import beside_r5

    pairs = beside_r5(data / "porto-alegre", tmp_path)
    assert len(pairs) > 7000
    assert pairs["minutes"].corr(pairs["travel_time"]) >= 0.95
    assert (pairs["minutes"] - pairs["travel_time"]).abs().mean() <= 4.5

"""Walks along a few streets, worked out by hand, and Porto Alegre against R5."""

import numpy as np
import pytest
from pytest import approx

from samp import SampError, load_network, travel_times
from tests import town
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


def write_osm(path, ways):
    numbers = {spot: n for n, spot in enumerate(dict.fromkeys(s for _, w in ways for s in w), 1)}
    nodes = [
        '<node id="{}" lat="{lat:.7f}" lon="{lon:.7f}"/>'.format(n, **town.position("a3", y, x))
        for (x, y), n in numbers.items()
    ]
    lines = [
        f'<way id="{n}">'
        + "".join(f'<nd ref="{numbers[spot]}"/>' for spot in spots)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for n, (tags, spots) in enumerate(ways, 1)
    ]
    path.write_text(
        '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(nodes + lines) + "</osm>"
    )


def city(folder, ways):
    town.write_town(folder, streets="streets.osm")
    zones = town.zones()
    zones.loc[0, ["lat", "lon"]] = list(town.position("a3", HOME[1], HOME[0]).values())
    zones.to_csv(folder / "zones.csv", index=False)
    write_osm(folder / "streets.osm", ways)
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

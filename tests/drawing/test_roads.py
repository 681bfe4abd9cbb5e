"""Where a bus may drive, on a block of streets whose distances are plain."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

from samp.config.network_settings import Bus
from samp.drawing.road_graph import Option, RoadGraph, Spot
from samp.drawing.roads import Roads
from samp.inputs.streets.sizes import size_of
from samp.inputs.streets.street_tables import read_streets
from samp.notes import Notes
from samp.week import DAYS, times_of
from tests import town
from tests.osm import write_osm

STREET = {"highway": "residential"}
SOUTH, SHORT_CUT, ROUND, EAST = 1, 2, 3, 4
BY_THE_SHORT_CUT = 200
ROUND_THE_BLOCK = 400


def graph_of(
    folder, short_cut=STREET, nodes=None, relations=(), hours=(7, 19), day="weekday", bus=None
):
    """From the south, a bus turns right into the short cut, or goes round the block."""
    ways = [
        (STREET, [(0, -100), (0, 0)]),
        (short_cut, [(0, 0), (50, 0), (100, 0)]),
        (STREET, [(0, 0), (0, 100), (100, 100), (100, 0)]),
        (STREET, [(100, 0), (200, 0)]),
    ]
    around = pd.DataFrame([town.position("a3") | {"served": True}])
    origin = around[["lon", "lat"]].to_numpy()[0]
    path = write_osm(folder / "s.osm", ways, nodes, relations)
    streets = read_streets(path, around, Notes(), bus)
    roads = Roads.of(streets.roads, streets.turns, origin)
    _, is_open = roads.open_during(times_of(DAYS[day], 60 * hours[0], 60 * hours[1]))
    turns = roads.turns[is_open]
    return RoadGraph(roads.lines, np.ones(len(roads.lines)), turns, np.zeros(len(turns)))


def middle_of(graph, first, last):
    ends = (shapely.get_coordinates(shapely.get_point(graph.lines, n)) for n in (0, -1))
    road = np.flatnonzero(abs(np.hstack([*ends]) - [*first, *last]).max(axis=1) < 3)[0]
    return Spot(int(road), 50)


def metres(graph):
    return graph.cost(middle_of(graph, (0, -100), (0, 0)), middle_of(graph, (100, 0), (200, 0)))


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ({}, True),
        ({"oneway": "yes"}, True),
        ({"oneway": "-1"}, False),
        ({"oneway": "-1", "oneway:bus": "no"}, True),
        ({"access": "private"}, False),
        ({"motor_vehicle": "no", "psv": "yes"}, True),
        ({"bus": "no"}, False),
        ({"maxheight": "2.4"}, False),
        ({"maxwidth": "6'6&quot;"}, False),
        ({"surface": "gravel"}, False),
        ({"highway": "track"}, False),
        ({"highway": "service", "service": "alley"}, False),
        ({"highway": "service", "service": "driveway"}, False),
        ({"highway": "service", "bus": "designated"}, True),
        ({"highway": "footway"}, False),
        ({"maxheight": "2.5", "psv": "yes"}, False),
        ({"maxheight:physical": "9'6&quot;", "maxheight:bus": "none"}, False),
        ({"maxheight": "below_default"}, False),
        ({"maxheight": "default", "maxweight": "unsigned"}, True),
        ({"maxweight": "6000 lbs"}, False),
        ({"maxweight": "12"}, False),
        ({"maxweight": "20 st"}, True),
        ({"maxweightrating": "7.5"}, False),
        ({"maxweightrating:hgv": "7.5", "hgv": "no"}, True),
        ({"maxweight": "7.5", "maxweight:bus": "none"}, True),
        ({"maxweight": "7.5", "maxweight:conditional": "none @ (psv)"}, True),
        ({"maxweight": "7.5", "maxweight:conditional": "none @ destination"}, False),
        ({"maxaxleload": "8 t"}, False),
        ({"maxlength": "11"}, False),
        ({"maxweight:backward": "3.5"}, True),
        ({"vehicle:forward": "no"}, False),
        ({"vehicle:backward": "no"}, True),
        ({"motor_vehicle:forward": "no", "psv": "yes"}, True),
        ({"oneway": "-1", "lanes:psv:forward": "1"}, True),
        ({"oneway": "reversible"}, False),
        ({"motor_vehicle:conditional": "no @ (Mo-Fr 10:00-16:00)"}, False),
        ({"motor_vehicle:conditional": "no @ (22:00-06:00)"}, True),
        ({"motor_vehicle:conditional": "no @ (Sa 08:00-14:00; Su 10:00-12:00)"}, True),
        ({"motor_vehicle:conditional": "no @ (Jun-Aug)"}, False),
        ({"motor_vehicle:conditional": "no @ (2019 Jan 1-2019 Mar 1)"}, True),
        ({"motor_vehicle:conditional": "no @ (10:00-16:00)", "bus": "yes"}, True),
        ({"access": "no", "psv:conditional": "yes @ (06:00-20:00)"}, True),
        ({"access": "no", "psv:conditional": "yes @ (07:00-09:00)"}, False),
        ({"access:conditional": "no @ (weight&gt;7.5 AND 08:00-09:00)"}, False),
        ({"access:conditional": "no @ (weight&gt;26)"}, True),
        ({"oneway:conditional": "-1 @ (07:00-09:00); yes @ (16:00-18:00)"}, False),
        ({"oneway": "-1", "oneway:conditional": "no @ (06:00-20:00)"}, True),
    ],
)
def test_a_bus_goes_round_unless_the_short_cut_is_open_to_it(tags, is_open, tmp_path):
    wanted = BY_THE_SHORT_CUT if is_open else ROUND_THE_BLOCK
    assert metres(graph_of(tmp_path, STREET | tags)) == approx(wanted, abs=2)


def test_a_ban_holds_only_in_its_own_hours_and_days(tmp_path):
    market = STREET | {"vehicle:conditional": "no @ (Sa 08:00-14:00; Mo-Fr 00:00-05:00)"}
    for when, wanted in (
        ({}, BY_THE_SHORT_CUT),
        ({"day": "saturday"}, ROUND_THE_BLOCK),
        ({"day": "saturday", "hours": (14, 22)}, BY_THE_SHORT_CUT),
        ({"hours": (20, 25)}, ROUND_THE_BLOCK),
    ):
        assert metres(graph_of(tmp_path, market, **when)) == approx(wanted, abs=2)


def test_a_smaller_bus_fits(tmp_path):
    bus = Bus(height="9 ft", weight="11000 lbs")
    low = STREET | {"maxheight": "2.9", "maxweight": "7.5"}
    assert metres(graph_of(tmp_path, low, bus=bus)) == approx(BY_THE_SHORT_CUT, abs=2)


@pytest.mark.parametrize(
    ("text", "is_weight", "size"),
    [
        ("9'6\"", False, 2.8956),
        ("9' 6''", False, 2.8956),
        ("9 ft 6 in", False, 2.8956),
        ("12 ft", False, 3.6576),
        ("3,5 m", False, 3.5),
        ("280cm", False, 2.8),
        ("3.1|4.2", False, 4.2),
        ("10,000 lbs", True, 4.5359),
        ("3500 kg", True, 3.5),
        ("5 st", True, 4.5359),
        ("none", True, np.inf),
    ],
)
def test_every_unit(text, is_weight, size):
    assert size_of(text, is_weight) == approx(size, abs=1e-3)


@pytest.mark.parametrize(
    ("tags", "wanted"),
    [
        ({"maxheight": "2.5"}, ROUND_THE_BLOCK),
        ({"maxweight:conditional": "3.5 @ (06:00-22:00)"}, ROUND_THE_BLOCK),
        ({"barrier": "lift_gate", "bus": "yes", "maxwidth:physical": "2.1"}, ROUND_THE_BLOCK),
        ({"barrier": "height_restrictor", "access": "yes"}, ROUND_THE_BLOCK),
        ({"barrier": "height_restrictor", "maxheight": "4.5"}, BY_THE_SHORT_CUT),
    ],
)
def test_limits_on_nodes(tags, wanted, tmp_path):
    assert metres(graph_of(tmp_path, nodes={(50, 0): tags})) == approx(wanted, abs=2)


def test_a_bollard_stops_it_and_a_bus_gate_does_not(tmp_path):
    bollard = {(50, 0): {"barrier": "bollard"}}
    assert metres(graph_of(tmp_path, nodes=bollard)) == approx(ROUND_THE_BLOCK, abs=2)
    gate = {(50, 0): {"barrier": "lift_gate", "bus": "yes"}}
    assert metres(graph_of(tmp_path, nodes=gate)) == approx(BY_THE_SHORT_CUT, abs=2)


@pytest.mark.parametrize(
    ("tags", "via", "to", "wanted"),
    [
        ({"restriction": "no_right_turn"}, (0, 0), SHORT_CUT, ROUND_THE_BLOCK),
        ({"restriction": "only_straight_on"}, (0, 0), ROUND, ROUND_THE_BLOCK),
        ({"restriction": "no_right_turn", "except": "psv"}, (0, 0), SHORT_CUT, BY_THE_SHORT_CUT),
        ({"restriction:hgv": "no_right_turn"}, (0, 0), SHORT_CUT, BY_THE_SHORT_CUT),
        (
            {"type": "restriction:hgv", "restriction": "no_right_turn"},
            (0, 0),
            SHORT_CUT,
            BY_THE_SHORT_CUT,
        ),
        ({"restriction": "no_right_turn_on_red"}, (0, 0), SHORT_CUT, BY_THE_SHORT_CUT),
        (
            {"restriction:conditional": "no_right_turn @ (Mo-Fr 07:00-09:00)"},
            (0, 0),
            SHORT_CUT,
            ROUND_THE_BLOCK,
        ),
        (
            {"restriction:conditional": "no_right_turn @ (22:00-06:00)"},
            (0, 0),
            SHORT_CUT,
            BY_THE_SHORT_CUT,
        ),
        (
            {"restriction": "no_right_turn", "hour_on": "22:00", "hour_off": "06:00"},
            (0, 0),
            SHORT_CUT,
            BY_THE_SHORT_CUT,
        ),
        ({"restriction": "no_straight_on"}, SHORT_CUT, EAST, ROUND_THE_BLOCK),
    ],
)
def test_turn_restrictions(tags, via, to, wanted, tmp_path):
    relation = {"type": "restriction"} | tags, [("from", SOUTH), ("via", via), ("to", to)]
    assert metres(graph_of(tmp_path, relations=[relation])) == approx(wanted, abs=2)


def test_a_route_ends_only_where_a_bus_can_turn(tmp_path):
    def circuit(*turning_circles):
        graph = graph_of(
            tmp_path, nodes={end: {"highway": "turning_circle"} for end in turning_circles}
        )
        ends = middle_of(graph, (0, -100), (0, 0)), middle_of(graph, (100, 0), (200, 0))
        drives = graph.there_and_back([[Option(spot, spot)] for spot in ends])
        return drives and [round(graph.lengths(drive).sum(), -1) for drive in drives]

    assert circuit((0, -100)) is None
    assert circuit((0, -100), (200, 0)) == [200, 400]

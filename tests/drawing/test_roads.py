"""Where a bus may drive, on a block of streets whose distances are plain."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

from samp.drawing.road_graph import Option, RoadGraph, Spot
from samp.geodesy import flattened
from samp.inputs.streets.street_tables import read_streets
from samp.notes import Notes
from tests import town
from tests.osm import write_osm

STREET = {"highway": "residential"}
SOUTH, SHORT_CUT, ROUND, EAST = 1, 2, 3, 4
BY_THE_SHORT_CUT = 200
ROUND_THE_BLOCK = 400


def graph_of(folder, short_cut=STREET, nodes=None, relations=()):
    """From the south, a bus turns right into the short cut, or goes round the block."""
    ways = [
        (STREET, [(0, -100), (0, 0)]),
        (short_cut, [(0, 0), (50, 0), (100, 0)]),
        (STREET, [(0, 0), (0, 100), (100, 100), (100, 0)]),
        (STREET, [(100, 0), (200, 0)]),
    ]
    around = pd.DataFrame([town.position("a3") | {"served": True}])
    origin = around[["lon", "lat"]].to_numpy()[0]
    streets = read_streets(write_osm(folder / "s.osm", ways, nodes, relations), around, Notes())
    roads = streets.roads
    turns = streets.turns
    lines = shapely.transform(shapely.from_wkb(roads["geometry"]), lambda at: flattened(at, origin))
    arcs = turns[["tail", "head"]].to_numpy(int)
    return RoadGraph(np.array(lines), np.ones(len(lines)), arcs, np.zeros(len(arcs)))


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
    ],
)
def test_a_bus_goes_round_unless_the_short_cut_is_open_to_it(tags, is_open, tmp_path):
    wanted = BY_THE_SHORT_CUT if is_open else ROUND_THE_BLOCK
    assert metres(graph_of(tmp_path, STREET | tags)) == approx(wanted, abs=2)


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
        ({"restriction": "no_straight_on"}, SHORT_CUT, EAST, ROUND_THE_BLOCK),
    ],
)
def test_turn_restrictions(tags, via, to, wanted, tmp_path):
    relation = tags | {"type": "restriction"}, [("from", SOUTH), ("via", via), ("to", to)]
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

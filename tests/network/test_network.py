"""The pieces that build a network, and the authors' format."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from samp import Problem, SampError, load_network
from samp.city.building import demand, walking
from samp.city.building.clusters import cluster_stops
from samp.city.building.lines import build_lines
from samp.city.building.projection import project
from samp.cli import main
from samp.config.network_settings import Clusters, Demand, Lines, Walking
from samp.frequency.store import save_network
from samp.notes import Notes
from samp.outputs.tables.network_tables import describe_network
from tests import town
from tests.networks import random_network


@pytest.mark.parametrize("seed", range(10))
def test_a_walk_is_dropped_when_a_stop_lies_in_its_box(seed):
    points = np.random.default_rng(seed).integers(-4, 5, (25, 2))

    def blocked(point):
        inside = ((points >= np.minimum(point, 0)) & (points <= np.maximum(point, 0))).all(axis=1)
        return (inside & (points != point).any(axis=1) & points.any(axis=1)).any()

    assert walking.unblocked(points).tolist() == [not blocked(point) for point in points]


def test_walks_are_l1_and_a_remote_place_doubles_its_radius():
    stops = pd.DataFrame({"x": [0.0, 300, 5000], "y": [0.0, 400, 0]})
    settings = Walking(speed="100 m/min", between_stops="0.75 km", to_places="500 m")
    assert walking.between_stops(stops, settings).to_numpy().tolist() == [[0, 1, 7], [1, 0, 7]]
    home, clinic = (
        pd.DataFrame({"name": [n], "x": [x], "y": [0.0]})
        for n, x in (("far", 6900.0), ("clinic", -100.0))
    )
    walks = walking.to_places(stops, home, clinic, settings, notes := Notes())
    assert walks.to_numpy().tolist() == [[3, 2, 19], [2, 3, 19], [4, 0, 1], [0, 4, 1]]
    assert "far: no stop within" in notes[0]["text"]


def test_a_crs_in_feet_still_gives_metres():
    points = project(pd.DataFrame({"lon": [-87.6, -87.6], "lat": [41.8, 41.81]}), "EPSG:3435")
    assert points["y"].diff()[1] == approx(1110.7, rel=1e-3)


def test_paper_lines_on_clusters_by_hand(tmp_path):
    tables = vars(town.timetable(town.write_feed(tmp_path / "f.zip", town.feed()))[0])
    cluster = np.array([0, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11])  # a1 and a2 merge
    built = build_lines(tables, cluster, Lines(circuits="arc_sum"), 1440, Notes())
    assert sorted(built["hops"].query("line == 0")["minutes"]) == [5] * 6 + [7.5] * 4
    # 48 visits to each stop from 06:00 to 10:20, on a 60 min circuit: 11.08 buses, rounded up.
    assert built["lines"].loc[0, ["circuit_min", "span_min", "fleet"]].tolist() == [60, 260, 12]


def test_clusters_follow_their_seed():
    rng = np.random.default_rng(0)
    stops = pd.DataFrame(
        {
            "lon": rng.uniform(3, 3.1, 300),
            "lat": rng.uniform(45, 45.1, 300),
            "name": "",
            "served": np.arange(300) > 9,
        }
    )
    one, again, other = (
        cluster_stops(stops, Clusters(count=40, seed=s), Notes())[1] for s in (0, 0, 1)
    )
    assert (one == again).all()
    assert (one != other).any()
    assert set(one[:10]) == {-1}
    assert set(one[10:]) == set(range(40))


def test_the_seed_is_a_gamma_density_and_the_fit_meets_its_margins():
    rng = np.random.default_rng(0)
    minutes = rng.uniform(5, 90, (8, 8)) * (1 - np.eye(8))
    volumes = rng.uniform(50, 100, 8)
    seed = demand.gamma_seed(minutes, 40, 20)
    density = stats.gamma(4, scale=10).pdf(minutes)
    assert seed / seed.sum() == approx(density / density.sum())
    trips = demand.fit_margins(seed, volumes, volumes)
    assert trips.sum(axis=1) == approx(volumes)
    assert trips.sum(axis=0) == approx(volumes, rel=1e-3)


def test_destinations_gather_into_zones_and_no_trip_is_lost():
    network = random_network(0, 40)
    boardings = np.arange(1.0, 41)
    od = demand.from_boardings(
        network, boardings, lambda o, d: abs(o[:, None] - d) + 0.0, Demand(zones=6), Notes()
    )
    assert od["destination"].nunique() == 6
    assert od.groupby("origin")["trips"].sum().to_numpy() == approx(boardings)


def test_unreachable_zones_and_zero_travel_times_are_named(tmp_path):
    network = random_network(0)
    walks = network.walks.query("tail != 12 and head != 12")
    walks = pd.concat(
        [walks, pd.DataFrame([{"tail": 13, "head": 17, "minutes": 0.0}])], ignore_index=True
    )
    network = network.replaced(walks=walks, info=dict(network.info) | {"notes": []})
    describe_network(network, None, tmp_path, Notes(), 1)
    notes = (tmp_path / "notes.csv").read_text()
    assert "community0: unreachable" in notes
    assert "community1: zero or near-zero travel time" in notes
    assert np.isfinite(pd.read_csv(tmp_path / "access.csv")["access"]).all()


@pytest.fixture
def exported(tmp_path):
    network = random_network(1, trips=60)
    network.lines["line"] = ["=1", "a b", "010", "x"]
    network.info.settings["model"] |= {
        "waiting": "boarding",
        "beta": 1.5,
        "target_group": "older",
    }
    save_network(network, tmp_path / "built")
    assert main(["export", str(tmp_path / "built"), "--out", str(tmp_path / "out")]) == 0
    return network, tmp_path / "out" / "data"


def test_an_export_reads_back_with_the_same_values(exported):
    network, folder = exported
    ours = Problem(network)
    theirs = Problem(load_network(folder))
    fleet = [1, 5, 2, 3]
    assert theirs.network.lines["line"].tolist() == network.lines["line"].tolist()
    assert (theirs.access(fleet) == ours.access(fleet)).all()
    assert theirs.user_cost(fleet) == ours.user_cost(fleet)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def test_solve_honours_the_parameter_files(exported, tmp_path):
    folder = exported[1]
    (folder / "samp.json").unlink()
    edit(folder / "search_parameters.txt", "Iterations\t500", "Iterations\t7")
    edit(folder / "search_parameters.txt", "Exhaustive\t1", "Exhaustive\t0")
    edit(folder / "user_cost_data.txt", "Percent\t0.01", "Percent\t-1")
    edit(folder / "objective_data.txt", "Lowest\t2", "Lowest\t3")
    assert main(["solve", str(folder), "--out", str(tmp_path / "plan")]) == 0
    summary = json.loads((tmp_path / "plan" / "summary.json").read_text())
    assert (summary["method"], summary["iterations"], summary["lowest"]) == ("tabu", 7, 3)
    assert summary["settings"]["limits"]["user_cost"] is None
    assert summary["settings"]["model"]["beta"] == 1.5


def test_a_faulty_instance_names_its_row(exported):
    edit(exported[1] / "od_data.txt", "\n1\t", "\n1\t99")
    with pytest.raises(SampError, match=r"od_data\.txt, row 3: not a stop"):
        load_network(exported[1])

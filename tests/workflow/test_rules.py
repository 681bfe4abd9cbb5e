"""Every rule, through Snakemake, on the town of `tests.town`."""

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from samp import Problem, evaluate, load_network, solve
from samp.config.presets import merged
from samp.files import unescape_cell, write_csv
from samp.outputs.studies.robustness import verdict_on
from samp.tables import read_tables
from tests import town
from tests.running import summary, table


def stage(results, name, part):
    assert "Making" in (results / "logs" / f"{name}.log").read_text()
    return read_tables(results / "stages" / name)[0][part]


def test_reading_rules(results):
    assert len(stage(results, "timetable", "departures")) == 2 * (24 + 16 + 48)
    assert stage(results, "communities", "communities")["population"].tolist() == [1200, 2500, 800]
    assert stage(results, "facilities", "facilities")["facility"].tolist() == ["a1", "a3"]
    assert stage(results, "ridership", "boardings")["boardings"].tolist() == [40] * 13


def test_building_rules(results):
    stops = stage(results, "clusters", "stops")
    assert stops[["x", "y"]].to_numpy() - (500_000, 5_000_000) == approx(
        1500 * np.array([*town.GRID.values()]), abs=0.01
    )
    assert stage(results, "lines", "lines")["fleet"].tolist() == [6, 2, 6]
    assert stage(results, "walking", "walks").empty
    assert sorted(stage(results, "access_arcs", "walks")["minutes"]) == approx(
        [2.5] * 4 + [5] * 6, abs=1e-3
    )
    # 40 board at each stop. At a0 and a3 some of them are changing buses, and start no trip.
    starting = stage(results, "demand", "od").groupby("origin")["trips"].sum()
    assert starting.drop([0, 3]).tolist() == approx([40] * 11, rel=0.2)
    assert (starting[[0, 3]] < 38).all()
    assert table(results / "network/riders_by_route.csv")["modelled_boardings"].sum() == approx(
        13 * 40, rel=0.01
    )
    # The two stops at the clinics, and the two farthest from them.
    assert stage(results, "express", "calls").query("line == 3")["stop"].tolist() == [1, 3, 5, 6]


def test_the_network_by_hand(results):
    # Walks of 7.5 min, a wait of one headway for each line, and 5 min for each hop.
    minutes = 7.5 + np.array([[10 + 25, 10 + 15], [15 + 15 + 10 + 10, 15 + 15], [10 + 5, 10 + 15]])
    access = (1 / minutes) @ (1 / (np.array([1200, 2500, 800]) @ (1 / minutes)))
    assert table(results / "network/access.csv")["access"].tolist() == approx(access, rel=1e-4)
    assert summary(results / "network")["objective"] == approx(access.min(), rel=1e-4)
    assert table(results / "network/lines.csv")["headway_min"][:3].tolist() == [10, 15, 5]


def test_the_solve_rule(results):
    main = summary(results / "main")
    fleets = table(results / "main/fleets.csv")
    problem = Problem(load_network(results / "network"))
    assert fleets["fleet"][1] == 3  # B, the worst-served zone's only line, gets all it may
    assert main["objective_final"] == problem.objective(fleets["fleet"]) > main["objective_initial"]
    assert (
        main["user_cost_final"]
        == problem.user_cost(fleets["fleet"])
        <= 1.05 * main["user_cost_initial"]
    )
    assert {"limit": "limits.line_change", "status": "binding"}.items() <= next(
        found for found in main["limits"] if "change" in found["limit"]
    ).items()
    assert {path.stem for path in (results / "main/maps").glob("*.png")} == {
        "access",
        "routes",
        "fleets",
        "progress",
        "ranked_access",
        "by_hour",
    }


def test_a_what_if_is_scored_and_its_broken_limits_spelled_out(results):
    assert table(results / "what-if/fleets.csv")["fleet"].tolist() == [6, 4, 1, 2]
    limits = table(results / "what-if/limits.csv").set_index("limit")
    assert "line C has 1 vehicles but needs at least 3" in limits["detail"]["limits.line_change"]
    assert limits["status"]["limits.user_cost"] == "broken"
    east = table(results / "what-if/access.csv").iloc[1]
    assert (east["nearest_initial_min"], east["nearest_final_min"]) == (37.5, 30)
    assert (
        table(results / "what-if/causes.csv").query("community == @east.community")["line"].iloc[0]
        == "B"
    )


def test_series_rules(results):
    sweep = table(results / "sweeps/beta/results.csv")
    assert sweep["model.beta"].tolist() == [1, 2]
    assert sweep["gain"][0] == approx(summary(results / "main")["gain"]) != sweep["gain"][1]
    curve = table(results / "curves/moved.csv")
    assert (curve["buses_moved"] <= curve["limit"]).all()
    cases = table(results / "robustness/cases.csv")
    assert cases["gain"][0] == approx(sweep["gain"][0])
    assert cases["solved_gain"][1] == approx(sweep["gain"][1])
    assert table(results / "robustness/recurrence.csv").set_index("line")["recurs"]["B"] == 2
    assert summary(results / "robustness")["verdict"] == "untested"
    assert table(results / "reproduction/figures.csv")["verdict"].tolist() == [
        "close",
        "does not reproduce",
    ]


def test_a_gain_that_other_clusterings_lose_is_called_an_artefact():
    assert [verdict_on(0.1, pd.Series([g, g]))[0] for g in (0.02, 0.06, 0.09)] == [
        "artefact",
        "partly",
        "holds",
    ]


def test_exports_hold_the_same_numbers_and_no_formulas(results, tmp_path):
    access = table(results / "main/access.csv")
    assert access["community"][1] == "'=east"
    layer = gpd.read_file(results / "main/layers.gpkg", layer="communities")
    assert layer["final"].tolist() == approx(access["final"].tolist())
    assert layer.to_crs(4326).geometry.y.tolist() == approx(town.zones()["lat"].tolist())
    assert set(gpd.list_layers(results / "main/layers.gpkg")["name"]) == {
        "communities",
        "routes",
        "stops",
        "facilities",
    }
    book = openpyxl.load_workbook(results / "main/tables.xlsx")
    assert book["access"]["A3"].value == "=east"
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert town.lines(results / "what-if/gtfs/gtfs.zip")["lines"]["fleet"].tolist()[:3] == [6, 4, 1]
    ids = ["=1", "+1", "-1", "@a", "'=b", "'c", "d"]
    write_csv(tmp_path / "t.csv", pd.DataFrame({"line": ids}))
    assert [unescape_cell(cell) for cell in table(tmp_path / "t.csv")["line"]] == ids


@pytest.mark.parametrize("method", ["tabu", "guided"])
def test_express_runs(method, results):
    network = load_network(results / "network")
    free = {
        "limits": {"user_cost": None, "line_change": None, "express_headway": False},
        "search": {"method": method, "tabu": {"iterations": 30}},
    }
    on_line = solve(Problem(network, merged(free, {"limits": {"express": "own_line"}}))).fleet
    assert (on_line[0] + on_line[3], on_line[1], on_line[2]) == (6, 2, 6)
    assert solve(Problem(network, merged(free, {"limits": {"express": "none"}}))).fleet[3] == 0
    # A run that must open, and whose stops do nothing for the south at first.
    forced = merged(
        free,
        {
            "model": {"lowest": 3, "metric": "cumulative", "catchment_min": 21},
            "limits": {"lines": {"AX": {"min": 8}}},
        },
    )
    fixed = solve(Problem(network, forced))
    moved = solve(Problem(network, merged(forced, {"search": {"express_stops": True}})))
    assert moved.objective_final > fixed.objective_final
    assert 0 in moved.problem.network.calls.query("line == 3")["stop"].tolist()
    assert evaluate(moved.problem, moved.fleet).feasible

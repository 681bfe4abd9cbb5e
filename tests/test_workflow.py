"""Every rule, through Snakemake, on the town of `tests.town`; and its report, in a browser."""

import shutil
from contextlib import contextmanager

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from playwright.sync_api import sync_playwright
from pytest import approx

from samp import Problem, evaluate, load_network, solve, travel_times
from samp._files import unescape_cell, write_csv
from samp._tables import read_tables
from samp.config.presets import merged
from samp.config.solving import Model
from samp.model.access import Formula
from samp.model.held import HeldAccess, worst_served
from samp.model.metrics import Gravity
from samp.outputs.equity import gini, palma
from samp.outputs.robustness import _verdict
from tests import town
from tests.conftest import unavailable
from tests.running import pending, samp, snakemake, summary, table

CONFIG = {
    "facilities": {"path": "clinics.csv", "hours": "07:00-09:00"},
    "scenarios": {"what-if": "plan.csv"},
    "sweeps": {"beta": {"vary": {"model.beta": [1, 2]}}},
    "curves": {"user_cost": [0, 0.05], "moved": [1, 3]},
    "robustness": {"cluster_seeds": [1], "betas": [2], "demand_factors": []},
    "also": ["curves", "robustness"],
    "published": "published",
}
PUBLISHED = """trial,figure,source,measure,unit,published,tolerance,reason
Network,Buses,network,buses,number,14,0.05,
Sweep,Gain,beta:model.beta=2,gain,change,5,0.02,Invented for the test.
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = town.write_town(tmp_path_factory.mktemp("work") / "my town", **CONFIG)
    (folder / "plan.csv").write_text("line,fleet,headway_min\nC,1,\nB,,7.5\nAX,2,\n")
    (folder / "published").mkdir()
    (folder / "published" / "figures.csv").write_text(PUBLISHED)
    samp(folder, "run", "city.yaml", "network")
    assert not (folder / "results/town/main").exists()
    snakemake(folder, "--configfile", "city.yaml")
    return folder


@pytest.fixture
def results(home):
    return home / "results" / "town"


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
    assert stage(results, "demand", "od").groupby("origin")["trips"].sum().tolist() == approx(
        [40] * 13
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
    main, fleets = summary(results / "main"), table(results / "main/fleets.csv")
    problem = Problem(load_network(results / "network"))
    assert fleets["fleet"][1] == 3  # B, the worst-served zone's only line, gets all it may
    assert main["objective_final"] == problem.objective(fleets["fleet"]) > main["objective_initial"]
    assert (
        main["user_cost_final"]
        == problem.user_cost(fleets["fleet"])
        <= 1.05 * main["user_cost_initial"]
    )
    assert {"limit": "limits.line_change", "status": "binding"}.items() <= next(
        at for at in main["limits"] if "change" in at["limit"]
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


def test_the_check_scores_the_feed_as_it_was_written(results):
    # The what-if doubles B, and cuts C, which no trip to a clinic needs.
    numbers, access = summary(results / "what-if"), table(results / "what-if/access.csv")
    config = yaml.safe_load((results.parents[1] / "city.yaml").read_text())
    minutes = []
    for feed in ("gtfs.zip", "results/town/what-if/gtfs/gtfs.zip"):
        (path := results.parents[1] / "alone.yaml").write_text(
            yaml.safe_dump(config | {"gtfs": feed})
        )
        minutes.append(travel_times(path)["minutes"].to_numpy().reshape(3, 2))
    people = np.array([1200, 2500, 800])
    before, after = ((1 / m) @ (1 / (people @ (1 / minutes[0]))) for m in minutes)
    assert access["timetable_final"].tolist() == approx(after)
    assert numbers["timetable_gain"] == approx(after.min() / before.min() - 1)
    assert numbers["lowest_people"] == 450
    assert numbers["lowest_minutes_final"] == approx(minutes[1][before.argmin()].mean())
    assert numbers["everyone_minutes_initial"] == approx(people @ minutes[0].mean(axis=1) / 4500)
    assert (numbers["people_better"], numbers["people_worse"]) == (2500, 0)
    assert numbers["timetable_hours_initial"] == 2 * (24 * 30 + 16 * 15 + 48 * 15) / 60
    assert numbers["peak_vehicles_initial"] == 14
    hours = table(results / "what-if/hours.csv").set_index("hour")
    assert hours["everyone_initial_min"][7] == approx(people @ [32, 38.25, 22] / 4500, abs=0.01)


def test_only_a_shorter_trip_earns_access(results):
    network = load_network(results / "network")
    today = np.array([[30.0, 20], [50, 40], [10, 20]])
    slower = today * [[2], [1], [1]]
    for metric in (None, lambda *given: Gravity(1)(*given)):
        formula = Formula(network, Model(), metric)
        held = HeldAccess(formula, today)
        assert held(today) == approx(formula(today))
        assert formula(slower)[1] > formula(today)[1] == approx(held(slower)[1])
        assert held(slower)[0] < held(today)[0]
    assert worst_served(np.array([2, 3, 1]), np.array([50, 40, 10]), 0.25).tolist() == [15, 0, 10]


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
    assert [_verdict(0.1, pd.Series([g, g]))[0] for g in (0.02, 0.06, 0.09)] == [
        "artefact",
        "partly",
        "holds",
    ]


def test_gini_and_palma_by_hand():
    access, people = np.array([3.0, 1]), np.array([1.0, 3])
    assert gini(access, people) == approx(0.25)
    assert palma(access, people) == approx(0.3 / 0.4)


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
    own = solve(Problem(network, merged(free, {"limits": {"express": "own_line"}}))).fleet
    assert (own[0] + own[3], own[1], own[2]) == (6, 2, 6)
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


NETWORK = {"assemble", "solve", "point", "case", "curve"}
REBUILT = {
    "timetable",
    "communities",
    "facilities",
    "ridership",
    "clusters",
    "lines",
    "walking",
    "access_arcs",
    "demand",
    "express",
}


@pytest.mark.parametrize(
    ("edit", "rules"),
    [
        ({}, set()),
        ({"limits": {"user_cost": "2%"}}, NETWORK - {"assemble"}),
        ({"model": {"beta": 1.5}}, NETWORK),
        ({"demand": {"mean_trip_min": 20}}, NETWORK | {"demand"}),
        ({"walking": {"to_places": "600 m"}}, NETWORK | {"access_arcs", "express"}),
        (
            {"clusters": {"count": 9}},
            NETWORK | {"clusters", "lines", "walking", "access_arcs", "demand", "express"},
        ),
        ("clinics.csv", NETWORK | {"facilities", "access_arcs", "express"}),
        ("riders.csv", NETWORK | {"ridership", "demand"}),
        ("gtfs.zip", NETWORK | REBUILT),
        ("plan.csv", {"solve"}),
    ],
    ids=lambda value: "" if isinstance(value, set) else str(value),
)
def test_an_edit_reruns_exactly_what_depends_on_it(edit, rules, home, tmp_path):
    copy = shutil.copytree(home, tmp_path / "moved")
    if isinstance(edit, str):
        (copy / edit).write_bytes((copy / edit).read_bytes() + b"\n")
    else:
        (copy / "city.yaml").write_text(
            yaml.safe_dump(merged(yaml.safe_load((copy / "city.yaml").read_text()), edit))
        )
    found = pending(copy)
    assert found & (NETWORK | REBUILT) == rules
    assert ("report" in found) == bool(rules)


def test_bad_input_ends_with_one_clear_error(tmp_path):
    town.write_town(tmp_path, limits={"moved": -1})
    assert "city.yaml: limits.moved" in snakemake(tmp_path, "--configfile", "city.yaml", fails=True)
    assert not (tmp_path / "results").exists()
    town.write_town(tmp_path, service={"date": "2030-01-01"})
    assert (
        "\nError: service.date: there is no service on 2030-01-01"
        in samp(tmp_path, "run", "city.yaml", fails=True)[-700:]
    )


@pytest.fixture(scope="module")
def browser():
    if not (
        path := next(
            filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
        )
    ):
        unavailable("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@contextmanager
def opened(browser, path, width=1200):
    page, faults = browser.new_page(viewport={"width": width, "height": 900}), []
    page.on(
        "console",
        lambda message: message.type in ("error", "warning") and faults.append(message.text),
    )
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on(
        "request",
        lambda r: r.url == path.as_uri() or r.url.startswith("data:") or faults.append(r.url),
    )
    page.goto(path.as_uri())
    yield page
    assert faults == []
    page.close()


def test_the_report_shows_the_numbers_of_the_csvs(browser, results):
    fleets, numbers = (
        table(results / "what-if/fleets.csv").query("change != 0"),
        summary(results / "what-if"),
    )
    with opened(browser, results / "what-if/report.html") as page:
        assert page.inner_text("#gain").replace("\u2212", "-") == f"{numbers['gain']:+.1%}"
        assert "2,500 people in today's 1 worst-served community" in page.inner_text("#answer")
        assert "2,500 people are better off" in page.inner_text("#answer")
        assert page.inner_text("#headline").startswith(
            "The 450 worst-served residents reach their two nearest clinics in "
        )
        assert "line C has 1 vehicles" in page.inner_text("#broken")
        for row in fleets.itertuples():
            cells = page.locator(f"#changes tr[data-line='{row.line}'] td").all_inner_texts()
            assert cells[0] == unescape_cell(row.name)
            assert cells[2] == f"{row.initial} → {row.fleet}"
            assert cells[3].endswith(f"→ {row.headway_min:.1f}")
            assert cells[5] == f"{row.boardings_initial:,.0f} → {row.boardings:,.0f}"
        for order in (["C", "AX", "B"], ["B", "AX", "C"]):
            page.get_by_role("button", name="Vehicles").click()
            assert [
                r.get_attribute("data-line") for r in page.locator("#changes tbody tr").all()
            ] == order


def test_the_map_answers_clicks_and_names_stay_text(browser, results):
    with opened(browser, results / "what-if/report.html") as page:
        page.uncheck("[data-layer=gain]")
        page.locator("path.community").last.click()
        page.check("[data-layer=gain]")
        assert page.inner_text("#details h3") == town.HOSTILE
        assert "37.5 → 30.0" in page.inner_text("#details")
        assert "What caused it" in page.inner_text("#details")
        assert page.inner_text("#scale") == "Minutes from here, today"
        page.get_by_role("button", name="With the plan", exact=True).click()
        assert page.inner_text("#scale") == "Minutes from here, with the plan"
        page.locator("path.route.gain").click(force=True)
        assert "15.0 → 7.5" in page.inner_text("#details")
        page.locator("path.stop").last.click()
        assert page.inner_text("#details h3").endswith(town.HOSTILE)
        assert town.HOSTILE in page.locator(".leaflet-tooltip").last.inner_text()
        assert page.locator("img[src='x']").count() == 0
        low, middle, high = page.locator("#ticks span").all_inner_texts()
        assert (low[1:], middle) == (high[1:], "0.0%")
        fill = page.locator("path.community").first.get_attribute("fill")
        page.get_by_role("button", name="Today", exact=True).click()
        assert page.locator("path.community").first.get_attribute("fill") != fill


@pytest.mark.parametrize("name", ["main/report.html", "index.html", "reproduction/index.html"])
def test_pages_fit_a_phone_and_print(name, browser, results):
    with opened(browser, results / name, 375) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
        assert page.pdf().startswith(b"%PDF")
        if name == "main/report.html":
            assert (
                page.locator("#curves img").count(),
                page.locator("#cases tbody tr").count(),
            ) == (2, 2)
        if name == "index.html":
            assert page.locator("#scenarios a").all_inner_texts() == ["main", "what-if"]

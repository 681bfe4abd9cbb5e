"""A plan's figures are the same wherever they are shown, and a stored result opens again."""

import json
import re
import shutil
from pathlib import Path

import gtfs_kit as gk
import numpy as np
import pytest
from pytest import approx

from samp import SampError
from samp.config.network_settings import Service
from samp.notes import Notes
from samp.outputs.released import figures_of
from samp.results.storage import load_result
from samp.stages.plans.given_plans import GivenPlan
from samp.stages.workflow.launch import Launch
from tests.running import table
from tests.timetable import audit
from tests.timetable.towns import DATE, PERIODS, problem_in

DATA = Path(__file__).parents[1] / "data"


def routes_on_the_map(folder):
    page = (folder / "report.html").read_text()
    data = json.loads(re.search(r'id="map-data">(.*?)</script>', page, re.DOTALL)[1])
    return {route["line"]: dict(route["facts"]) for route in data["routes"]}


def planned_figure(fact):
    return float(fact.split()[-1])


@pytest.mark.parametrize("scenario", ["main", "mine", "fleets"])
def test_the_map_and_fleets_csv_give_the_routes_as_the_feed_has_them(scenario, planned):
    folder = planned / "results/town" / scenario
    trips = audit.trips_on(gk.read_feed(folder / "gtfs/gtfs.zip", dist_units="km"), DATE)
    shown = routes_on_the_map(folder)
    fleets = table(folder / "fleets.csv").set_index("line")
    for route, of_route in trips.groupby("route_id"):
        by_way = of_route[of_route["start"] >= 7 * 3600].groupby("direction_id")["start"]
        headway = np.concatenate([np.diff(np.sort(starts)) for _, starts in by_way]).mean() / 60
        facts = shown[route]
        assert planned_figure(facts["Trips"]) == len(of_route)
        assert planned_figure(facts["Vehicles at its peak"]) == audit.peak(of_route)
        assert planned_figure(facts["Mean headway 07:00-19:00, min"]) == approx(headway, abs=0.06)
        assert fleets["headway_min"][route] == approx(headway, abs=0.01)
    assert (fleets["fleet"][["A", "B", "C"]] > 0).all()


@pytest.mark.parametrize("planner", ["timetable", "fleet"])
def test_a_result_of_format_4_opens_whole(planner):
    stored = json.loads((DATA / "results-4/figures.json").read_text())[planner]
    figures = figures_of(load_result(DATA / f"results-4/{planner}.json"))
    assert {key: figures[key] for key in stored} == approx(stored)


def test_a_result_of_format_4_is_still_a_plan(planned):
    problem = problem_in(planned)
    path = DATA / "results-4/timetable.json"
    given = GivenPlan(path, problem.network, Service(periods=PERIODS), Notes())
    changes = given.on(problem.timetable, "weekday").changes
    assert len(changes) == 4
    assert problem.gain(problem.trial(changes)) == approx(load_result(path).gain, rel=1e-6)


def test_a_damaged_result_is_named(tmp_path):
    (path := tmp_path / "main.json").write_text('{"format": 4, "result": {"planner": "fleet"}}')
    with pytest.raises(SampError, match=r"main\.json: is damaged"):
        load_result(path)


def test_a_result_of_an_earlier_format_is_made_again(planned, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(planned, tmp_path / "town"))
    stored = "results/town/stages/plans/main.json"
    assert stored not in Launch(["city.yaml"], {}, list, "").incomplete()
    shutil.copy(DATA / "planner-3/record.json", stored)
    assert stored in Launch(["city.yaml"], {}, list, "").incomplete()

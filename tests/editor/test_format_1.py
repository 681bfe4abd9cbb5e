"""What the planner and the editor of format 1 stored opens, and means what it meant."""

import json
import logging
import shutil
from pathlib import Path

import pytest
from pytest import approx

from samp.config.network_settings import Service
from samp.notes import Notes
from samp.planner.running import Monitor
from samp.planner.search import search
from samp.stages.plans.given_plans import GivenPlan
from tests.editor.conftest import Server
from tests.timetable.towns import PERIODS, problem_in

STORED = Path(__file__).parents[1] / "data/planner-1"
GAINS = json.loads((STORED / "gains.json").read_text())


@pytest.mark.parametrize(
    ("file", "plan"),
    [
        ("periods.csv", "main"),
        ("record.json", "main"),
        ("mine.csv", "mine"),
        ("saved/town/buses.csv", "buses"),
    ],
)
def test_plans_give_the_gain_that_they_gave(file, plan, built):
    problem = problem_in(built, STORED / "gtfs.zip")
    given = GivenPlan(STORED / file, problem.network, Service(periods=PERIODS), Notes())
    trial = problem.trial(given.on(problem.timetable, "weekday").changes)
    assert problem.gain(trial, "there") == approx(GAINS[plan], rel=1e-6)


def test_a_checkpoint_is_taken_up(built, tmp_path, caplog):
    checkpoint = Path(shutil.copy(STORED / "checkpoint.json", tmp_path))
    problem = problem_in(built, STORED / "gtfs.zip")
    with caplog.at_level(logging.INFO, "samp"):
        found = search(problem, share=0.05, monitor=Monitor(checkpoint))
    assert "Resuming" in caplog.text
    columns = (column for of_line in found.state.pool.values() for column in of_line)
    # No operator proposes that kind.
    assert any(change.kind == "trips" for column in columns for change in column.changes)
    assert not list(tmp_path.glob("*unused*"))


def test_the_editor_s_history_survives_the_upgrade(built, tmp_path):
    folder = shutil.copytree(built, tmp_path / "town")
    shutil.copytree(STORED, folder, dirs_exist_ok=True)
    (history := folder / "results/town/editor").mkdir()
    shutil.copy(STORED / "edits.json", history)
    server = Server(folder)
    try:
        view = server("view", compare="buses")
        assert (view["locked"], view["undo"], view["redo"]) == ([2], "Add New", "Change route B")
        assert view["figures"]["timetable_gain"] == approx(GAINS["clinic"], rel=1e-6)
        assert view["other"]["timetable_gain"] == approx(GAINS["buses"], rel=1e-6)
        assert server("undo")["figures"]["timetable_gain"] == approx(GAINS["buses"], rel=1e-6)
    finally:
        server.kill()
    stored = json.loads((history / "edits.json").read_text())
    assert (stored["format"], len(stored["steps"]), sorted(stored["saved"])) == (
        3,
        8,
        ["buses", "clinic"],
    )

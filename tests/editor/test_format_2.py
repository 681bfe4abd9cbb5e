"""What was stored as a list of changes opens, and means what it meant."""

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
from samp.timetable.plan_forms.records import changes_of
from tests.editor.conftest import Server
from tests.timetable.towns import PERIODS, problem_in

STORED = Path(__file__).parents[1] / "data/planner-2"
GAINS = json.loads((STORED / "gains.json").read_text())


@pytest.mark.parametrize("file", ["plan.yaml", "periods.csv", "record.json"])
def test_plans_give_the_gain_that_they_gave(file, built):
    problem = problem_in(built)
    given = GivenPlan(STORED / file, problem.network, Service(periods=PERIODS), Notes())
    trial = problem.trial(given.on(problem.timetable, "weekday").changes)
    assert problem.gain(trial) == approx(GAINS["main"], rel=1e-6)


def test_a_checkpoint_is_taken_up(built, tmp_path, caplog):
    checkpoint = Path(shutil.copy(STORED / "checkpoint.json", tmp_path))
    best = changes_of(json.loads(checkpoint.read_text())["state"]["plan"], "the checkpoint")
    with caplog.at_level(logging.INFO, "samp"):
        search(problem_in(built), share=0.05, monitor=Monitor(checkpoint))
    assert f"its {len(best)} changes are tried first" in caplog.text
    assert not list(tmp_path.glob("*unused*"))


def test_the_editor_s_history_opens(built, tmp_path):
    folder = shutil.copytree(built, tmp_path / "town")
    (history := folder / "results/town/editor").mkdir()
    shutil.copy(STORED / "edits.json", history)
    server = Server(folder)
    try:
        view = server("view")
        assert (view["locked"], [row["on"] for row in view["changes"]]) == ([2], [True, False])
        assert view["figures"]["gain"] == approx(GAINS["clinic"], rel=1e-6)
        server("undo")
        server("undo")
        # That release scored a drawn route on other homes than any other plan, so its gain differs.
        drawn = server("undo")
        assert [listed["change"]["kind"] for listed in drawn["changes"]] == ["headway", "new_route"]
        assert drawn["figures"]["gain"] == approx(GAINS["drawn"], abs=0.005)
    finally:
        server.kill()

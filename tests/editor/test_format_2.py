"""What was stored as a list of changes opens, and means what it meant."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

from samp.config.network_settings import Service
from samp.notes import Notes
from samp.planner.progress_state import StoredProgress, restored
from samp.stages.given_plans import GivenPlan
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


def test_a_checkpoint_opens(built):
    state = json.loads((STORED / "checkpoint.json").read_text())["state"]
    progress = restored(StoredProgress(**state))
    assert len(progress.pool) > 20
    assert not any(map(problem_in(built).timetable.misfit, progress.pool))


def test_the_editor_s_history_opens(built, tmp_path):
    folder = shutil.copytree(built, tmp_path / "town")
    (history := folder / "results/town/editor").mkdir()
    shutil.copy(STORED / "edits.json", history)
    server = Server(folder)
    try:
        view = server("view")
        assert (view["locked"], [own["on"] for own in view["changes"]]) == ([2], [True, False])
        assert view["figures"]["gain"] == approx(GAINS["clinic"], rel=1e-6)
        server("undo")
        server("undo")
        assert server("undo")["figures"]["gain"] == approx(GAINS["drawn"], rel=1e-6)
    finally:
        server.kill()

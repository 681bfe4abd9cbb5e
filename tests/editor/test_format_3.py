"""What was stored in format 3, and as `plan.yaml` 2, opens whole."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

from samp.config.network_settings import Service
from samp.editor.drafts import Journal
from samp.notes import Notes
from samp.stages.plans.given_plans import GivenPlan
from tests.timetable.towns import PERIODS, problem_in

STORED = Path(__file__).parents[1] / "data/planner-3"
GAINS = json.loads((STORED / "gains.json").read_text())


@pytest.mark.parametrize("file", ["plan.yaml", "periods.csv", "record.json"])
def test_plans_give_the_gain_that_they_gave(file, built):
    problem = problem_in(built)
    given = GivenPlan(STORED / file, problem.network, Service(periods=PERIODS), Notes())
    changes = given.on(problem.timetable, "weekday").changes
    assert {change.route: change.loose for change in changes} == {"A": False, "B": False, "C": True}
    assert problem.gain(problem.trial(changes)) == approx(GAINS["main"], rel=1e-6)


def test_the_editor_s_history_opens(built, tmp_path):
    problem = problem_in(built)
    path = Path(shutil.copy(STORED / "edits.json", tmp_path))
    journal = Journal(path, problem.timetable, problem.network.lines["line"].tolist(), ())
    assert len(journal.steps) == 3
    assert problem.gain(problem.trial(journal.draft.changes)) == approx(GAINS["edited"], rel=1e-6)

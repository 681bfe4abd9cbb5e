"""A checkpoint whose estimates include each change's harm opens, whole."""

import json
from pathlib import Path

from samp.planner.progress_state import StoredProgress, restored, stored
from tests.timetable.towns import problem_in

STORED = Path(__file__).parents[1] / "data/planner-3"


def test_a_checkpoint_opens(planned):
    state = json.loads((STORED / "checkpoint.json").read_text())["state"]
    progress = restored(StoredProgress(**state))
    assert progress.plan
    assert any(appraisal.harm > 0 for appraisal in progress.pool.values())
    assert not any(map(problem_in(planned).timetable.misfit, progress.pool))
    assert vars(stored(progress)) == state

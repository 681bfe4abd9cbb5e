"""The checkpoints of formats 3 and 4 open. Those of 1 and 2 are tested with their other files."""

import json
import shutil
from pathlib import Path

from samp.planner.running import Monitor
from samp.planner.search import search
from samp.planner.state import StoredState, restored, stored
from samp.timetable.plan_forms.records import changes_of
from tests import town
from tests.timetable.towns import problem_in

DATA = Path(__file__).parents[1] / "data"


def state_in(folder):
    return json.loads((DATA / folder / "checkpoint.json").read_text())["state"]


def test_one_of_format_3_resumes_from_its_best_plan(planned, tmp_path):
    checkpoint = Path(shutil.copy(DATA / "planner-3/checkpoint.json", tmp_path))
    best = changes_of(state_in("planner-3")["plan"], "the checkpoint")
    problem = problem_in(planned, limits=town.ROOM_TO_CUT)
    found = search(problem, monitor=Monitor(checkpoint, go_on=lambda share: False))
    assert best
    assert found.changes == best
    assert not list(tmp_path.glob("*unused*"))


def test_one_of_format_4_opens_whole(planned):
    record = state_in("planner-4")
    state = restored(StoredState(**record))
    columns = [column for of_line in state.pool.values() for column in of_line]
    assert state.plan
    assert state.duals.access.any()
    assert any(column.effect.harm > 0 and column.effect.excess for column in columns)
    timetable = problem_in(planned).timetable
    assert not any(timetable.misfit(change) for column in columns for change in column.changes)
    assert vars(stored(state)) == record

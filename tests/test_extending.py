"""docs/extending.md, followed step by step."""

import sys
from importlib import import_module

import pytest

from samp import ShiftDepartures
from samp.planner import menu
from samp.planner.limits import limit
from samp.planner.operators import cuts
from samp.planner.standards import Standards
from samp.timetable import changes
from samp.timetable.plan_forms.records import changes_of, records_of
from tests.test_docs import blocks
from tests.timetable import towns
from tests.timetable.towns import PEAK, A, C, problem_in

MODULE, OPERATOR, TEST, LIMIT = blocks("extending", "python")


@pytest.fixture
def kind(tmp_path, monkeypatch):
    """The page's kind of change, from a module that lies in the package."""
    (tmp_path / "stop_running.py").write_text(MODULE)
    monkeypatch.setattr(changes, "__path__", [*changes.__path__, str(tmp_path)])
    monkeypatch.setitem(changes.KINDS, "stop_running", changes.find_kinds()["stop_running"])
    yield import_module("samp.timetable.changes.stop_running").StopRunning
    del sys.modules["samp.timetable.changes.stop_running"]


def added_to(module, code, **imported):
    exec(code, names := vars(module) | imported)
    return names


def test_the_module_is_enough_for_a_plan_file(kind, planned):
    record = {"kind": "stop_running", "route": "C", "during": PEAK}
    plan = changes_of([record], "plan.yaml")
    assert records_of(plan) == [record]
    (described,) = problem_in(planned).timetable.described(plan)
    assert str(described) == "Route C does not run from 07:00 to 09:00: 48 trips go."


def test_the_operator_puts_it_before_the_search(kind, planned, monkeypatch):
    stopped = added_to(cuts, OPERATOR, StopRunning=kind)["stopped"]
    monkeypatch.setattr(menu, "CUTS", (stopped,))
    problem = problem_in(planned)
    offers = menu.Menu(problem, problem.settings.limits, ())
    assert kind(route="C", during=PEAK) in offers.cuts(C, Standards([], problem.today), None)


def test_the_test_passes(kind, planned):
    added_to(towns, TEST, StopRunning=kind)["test_stop_running"](planned)


def test_the_limit(planned):
    problem = problem_in(planned)
    rule = added_to(limit, LIMIT)["FewChangesEach"](problem.timetable)
    shifts = (ShiftDepartures(route="A", during=f"0{h}:00-0{h}:30", later_min=1) for h in "678")
    assert rule.excess(problem.trial(tuple(shifts)))[A] == 1

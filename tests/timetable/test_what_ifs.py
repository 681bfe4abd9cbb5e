"""What-if files as they are typed in a spreadsheet."""

import pandas as pd
import pytest

from samp import SampError
from samp.config.network_settings import Service
from samp.editor.edits import ServiceEdit, changed
from samp.notes import Notes
from samp.stages.plans.given_plans import GivenPlan
from samp.timetable.plan_forms.format_1 import Series
from tests import town
from tests.running import table
from tests.timetable.towns import EXPRESS, PERIODS, A, B, C, leaving, problem_in

SERVICE = Service(periods=PERIODS, days=["weekday", "saturday"])
TODAY = {A: 24, B: 16, C: 48}


@pytest.fixture
def trips(planned, tmp_path):
    """Each route's trips one way under a what-if, where they differ from today's; and the notes."""
    problem = problem_in(planned)

    def trips(content, network=problem.network, day="weekday"):
        text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
        (path := tmp_path / "what-if.csv").write_text(text)
        changes = (
            GivenPlan(path, network, SERVICE, notes := Notes()).on(problem.timetable, day).changes
        )
        counts = {line: len(leaving(problem, changes, line)) for line in TODAY}
        other = {line: count for line, count in counts.items() if count != TODAY[line]}
        return other, " ".join(note["text"] for note in notes)

    trips.network = problem.network
    return trips


def test_a_public_name_that_is_another_route_s_id(trips):
    lines = trips.network.lines
    swapped = trips.network.replaced(lines=lines.assign(short_name=["1", "C", "B", "X"]))
    rows = "period,trips\nC,peak,10\n"
    assert trips(f"route_id,{rows}", swapped)[0] == {C: 34}
    assert trips(f"route_short_name,{rows}", swapped)[0] == {B: 18}
    assert trips(f"route,{rows}1,peak,12\n", swapped)[0] == {B: 18}
    with pytest.raises(SampError, match="is one route's ID and another's public name"):
        trips(f"route,{rows}", swapped)


def test_no_column_is_ignored_in_silence(trips):
    counts, notes = trips("Route,Time period,Trips,Remarks\nB,Peak,12,ask\n")
    assert counts == {B: 20}
    assert "the column Remarks is not used" in notes
    saturday = "line,period,day_type,trips\nB,peak,saturday,12\n"
    assert trips(saturday)[0] == {}
    assert trips(saturday, day="saturday")[0] == {B: 20}


def test_an_edit_to_samp_s_own_file_holds(trips, planned):
    periods = table(planned / "results/town/mine/periods.csv").query("day == 'weekday'")
    assert trips(periods)[0] == {B: 24, C: 36}
    periods.loc[(periods["line"] == "B") & (periods["period"] == "peak"), "change"] = 2
    assert trips(periods)[0] == {B: 18, C: 36}
    with pytest.raises(SampError, match="its trips and headway_min disagree"):
        trips("line,period,trips,headway_min\nB,peak,12,5\n")


def test_a_last_row_that_equals_the_sum_of_the_others_is_no_total(trips):
    rows = "A,peak,10\nB,peak,10\nC,peak,10\nA,late,30\n"
    assert trips(f"line,period,headway_min\n{rows}")[0] == {A: 22, B: 20, C: 36}


def test_a_headway_means_the_same_in_a_row_as_in_yaml(planned, tmp_path):
    """B's one trip in the last period follows the one before by 15 minutes."""
    stops = town.ROUTES["B"][0].split()
    patterns = [("B", way, stops[:: 1 - 2 * way], range(360, 541, 15)) for way in (0, 1)]
    problem = problem_in(planned, town.feed(patterns))
    (tmp_path / "a.csv").write_text("route,period,headway_min\nB,late,15\nB,peak,15\n")
    (tmp_path / "a.yaml").write_text("- {kind: headway, route: B, during: late, headway_min: 15}")
    notes = Notes()
    row, listed = (
        GivenPlan(tmp_path / name, problem.network, SERVICE, notes).on(problem.timetable, "weekday")
        for name in ("a.csv", "a.yaml")
    )
    assert row.changes == listed.changes
    assert leaving(problem, row.changes, B) == list(range(360, 660, 15))
    assert [note["source"] for note in notes if "changes nothing" in note["text"]] == [
        "a.csv, row 3"
    ]
    cell = ServiceEdit(kind="service", line=B, periods=[1, 2], headway_min=15)
    assert changed(problem.timetable, (), cell) == listed.changes


def test_an_express_run_that_once_had_more_stops_runs_to_its_end(planned):
    line = problem_in(planned).timetable.lines[EXPRESS]
    series = Series(pattern=0, first=0, last=20, start_min=420, headway_min=30, trips=2)
    assert series.fits(line)
    assert series.as_change(line).stretch(line).last == len(line.stop_ids(0)) - 1

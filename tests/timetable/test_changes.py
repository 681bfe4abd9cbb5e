"""Each kind of change on the town's timetable, by hand; and plans as files."""

from collections import Counter

import pytest
import yaml
from pytest import approx

from samp import (
    AddShortTurn,
    ChangeTrips,
    CutTail,
    DropTrips,
    ExtendTrips,
    OpenExpress,
    SampError,
    SetHeadway,
    ShiftDepartures,
)
from samp.config.network_settings import Service
from samp.notes import Notes
from samp.outputs.plan.periods_table import periods_table
from samp.outputs.plan.plan_yaml import write_plan
from samp.stages.plans.given_plans import GivenPlan
from samp.timetable.plan_forms.by_period import period_table
from samp.timetable.plan_forms.records import records_of
from tests import town
from tests.timetable.towns import EXPRESS, PEAK, PERIODS, A, B, C, leaving, problem_in

EVERY_KIND = (
    SetHeadway(route="B", during="06:00-09:00", headway_min=10),
    DropTrips(route="B", departures=[{"stop": "a3", "at": "09:15"}]),
    ChangeTrips(route="C", during=PEAK, change=-6),
    ShiftDepartures(route="C", during="09:00-11:00", later_min=(2, 0)),
    CutTail(route="A", during=PEAK, end_stop="a4", start_stop="a4"),
    AddShortTurn(route="A", from_stop="a0", to_stop="a3", start="07:05", headway_min=30, trips=3),
    OpenExpress(route="A", start="07:03", headway_min=20, trips=4),
)


@pytest.fixture(scope="module")
def problem(planned):
    return problem_in(planned)


def sentence(problem, change):
    return str(problem.timetable.described([change])[0])


def read(problem, path):
    given = GivenPlan(path, problem.network, Service(periods=PERIODS), Notes())
    return given.on(problem.timetable, "weekday").changes


def test_a_headway_keeps_what_it_can_of_today_s_times(problem):
    change = SetHeadway(route="B", during=PEAK, headway_min=5)
    assert leaving(problem, [change], B) == [
        *range(360, 420, 15),
        *range(420, 540, 5),
        *range(540, 600, 15),
    ]
    assert len(problem.timetable.gone_and_new(B, (change,))[0]) == 0
    assert sentence(problem, change) == "Route B runs every 5 minutes, not 15, from 07:00 to 09:00."
    cut = SetHeadway(route="A", during=PEAK, headway_min=15)
    assert [start for start in leaving(problem, [cut], A) if 410 <= start <= 540] == [
        410,
        *range(420, 541, 15),
    ]


def test_a_headway_runs_where_there_is_no_service(planned):
    stops = town.ROUTES["B"][0].split()
    peaks = [*range(360, 421, 30), *range(900, 961, 30)]
    tables = town.feed([("B", way, stops[:: 1 - 2 * way], peaks) for way in (0, 1)])
    problem = problem_in(planned, tables)
    change = SetHeadway(route="B", during="07:15-15:00", headway_min=30)
    assert leaving(problem, [change], B, 1) == list(range(360, 961, 30))
    assert problem.trial((change,)).hours_by_line[B] == 2 * 21 / 4
    assert sentence(problem, change).endswith("from 07:15 to 15:00, when it has no trips today.")


def test_a_shift_moves_each_trip_once_and_leaves_the_first_and_last(problem):
    early = ShiftDepartures(route="B", during="05:00-07:00", later_min=20)
    late = ShiftDepartures(route="B", during="07:00-11:00", later_min=(1, 0))
    assert leaving(problem, [late, early], B) == sorted(
        [360, 395, 410, 425, *range(421, 585, 15), 585]
    )


def test_a_tail_and_a_short_turn(problem):
    tail, turn = EVERY_KIND[4:6]
    # Six trips each way lose two hops of five minutes.
    assert problem.trial((tail,)).hours_by_line[A] == approx(24 - 12 * 10 / 60)
    # The agency's vehicles turn at once at a3, and so may these.
    added = Counter(leaving(problem, [turn], A, 1)) - Counter(leaving(problem, [], A, 1))
    assert sorted(added) == [440, 470, 500]
    assert sentence(problem, turn).endswith("every 30 minutes from 07:05 to 08:05.")
    # Nobody may board at a5, so a short turn cannot begin there.
    from_a5 = AddShortTurn(
        route="A", from_stop="a5", to_stop="a1", start="07:07", headway_min=30, trips=1
    )
    assert 432 in leaving(problem, [from_a5], A, 1)


def test_short_trips_are_extended_or_dropped(planned):
    stops = town.ROUTES["A"][0].split()
    patterns = [
        ("A", d, s[:: 1 - 2 * d], range(360 + k * 10 + 15 * d * k, 600, 20))
        for d in (0, 1)
        for k, s in enumerate((stops, stops[:4]))
    ]
    problem = problem_in(planned, town.feed(patterns))
    today = problem.today.hours_by_line[A]
    assert problem.trial((ExtendTrips(route="A", during=PEAK),)).hours_by_line[A] == today + 12 / 4
    dropped = ChangeTrips(route="A", during=PEAK, change=-6, respace=False)
    assert problem.trial((dropped,)).hours_by_line[A] == today - 12 / 4


def test_an_express_run_calls_where_its_change_says(planned):
    express = OpenExpress(
        route="A", start="07:00", headway_min=30, trips=1, stops=[["a0", "a6"], ["a6", "a0"]]
    )
    problem = problem_in(planned, expected=[express])
    # 30 minutes, less 40 seconds for each of five stops.
    assert problem.trial((express,)).hours_by_line[EXPRESS] == approx(2 * (30 - 5 * 40 / 60) / 60)


def test_plan_yaml_and_periods_csv_are_the_whole_plan(problem, tmp_path):
    described = problem.timetable.described(EVERY_KIND)
    write_plan(tmp_path / "plan.yaml", records_of(described))
    table = periods_table({"weekday": period_table(problem.timetable, described)}, problem.network)
    table.to_csv(tmp_path / "periods.csv", index=False)
    for name in ("plan.yaml", "periods.csv"):
        assert (
            problem.trial(read(problem, tmp_path / name)).runs == problem.trial(EVERY_KIND).runs
        ).all()

    # An edit to any one figure holds over the change that is listed, in that period alone.
    row = table.index[(table["line"] == "B") & (table["period"] == "peak")]
    for column, value in (("trips", 4), ("change", -4), ("headway_min", 30)):
        table.assign(**{column: table[column].mask(table.index.isin(row), value)}).to_csv(
            tmp_path / "edited.csv", index=False
        )
        starts = leaving(problem, read(problem, tmp_path / "edited.csv"), B)
        assert sum(420 <= start < 540 for start in starts) == 4
        assert starts[:6] == list(range(360, 420, 10))


def test_a_plan_by_hand_holds_on_an_updated_feed(planned, tmp_path):
    (tmp_path / "plan.yaml").write_text(
        "- {kind: headway, route: C, during: peak, headway_min: 10}\n"
    )
    tables = town.feed()
    for table in (tables["trips"], tables["stop_times"]):
        table["trip_id"] = "new-" + table["trip_id"]
    tables["routes"] = tables["routes"][::-1]
    problem = problem_in(planned, tables)
    assert len(leaving(problem, read(problem, tmp_path / "plan.yaml"), C)) == 48 - 12


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"kind": "headway", "route": "Z", "during": PEAK, "headway_min": 5},
            r"change 2 \(headway, route Z\): there is no such route",
        ),
        (
            {"kind": "shift", "route": "A", "during": "13:00-14:00", "later_min": 1},
            "change 2 .*no trips during 13:00-14:00",
        ),
        (
            {"kind": "drop", "route": "A", "departures": [{"stop": "a0", "at": "07:01"}]},
            "no trip leaves stop a0 at 07:01",
        ),
        (
            {"kind": "tail", "route": "A", "during": PEAK, "end_stop": "b1", "start_stop": "a4"},
            "no trip passes stop b1",
        ),
        (
            {"kind": "trips", "route": "B", "during": "08:00-10:00", "change": 1},
            "changes 1 and 2: both set the trips",
        ),
        (
            {"kind": "headway", "route": "B", "during": PEAK, "headway": 5},
            "Did you mean 'headway_min'",
        ),
        (
            {"kind": "shift", "route": "A", "during": PEAK, "later_min": 1, "day": "sunday"},
            "Add that day to service.days",
        ),
        ({"kind": "faster"}, "change 2: there is no kind 'faster'"),
        ({"route": "A"}, "change 2: needs a `kind`"),
    ],
)
def test_a_change_that_does_not_fit_is_named(change, words, problem, tmp_path):
    (tmp_path / "plan.yaml").write_text(
        yaml.safe_dump({"changes": [*records_of(EVERY_KIND[:1]), change]})
    )
    with pytest.raises(SampError, match=f"(?s)plan.yaml.*{words}"):
        read(problem, tmp_path / "plan.yaml")


def test_counts_that_disagree_are_refused(problem, tmp_path):
    (tmp_path / "plan.csv").write_text("line,period,trips,headway_min\nB,peak,12,30\n")
    with pytest.raises(SampError, match="row 2: its trips and headway_min disagree"):
        read(problem, tmp_path / "plan.csv")

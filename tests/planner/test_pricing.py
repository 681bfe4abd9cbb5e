"""A line's prices against plans that are routed and blocked in full."""

import numpy as np
import pytest
from pytest import approx

from samp import CutTail, SetHeadway, ShiftDepartures
from samp.compute.threads import Baton
from samp.planner import explanation, panel
from samp.planner.explanation import Explainer
from samp.planner.leaving_out import far_apart
from samp.planner.pricing import LeftOut, LinePrices
from samp.timetable.changes import OpenExpress
from samp.timetable.kernels.chaining import in_order
from samp.timetable.vehicles import line_usage
from samp.timetable.vehicles.line_usage import LineUsage
from tests.timetable.towns import EXPRESS, PEAK, A, B, C, problem_in

PLAN = (
    SetHeadway(route="A", during=PEAK, headway_min=15),
    SetHeadway(route="B", during="07:00-10:00", headway_min=10),
)
DAYS = {
    "today's": (A, ()),
    "more often": (A, (SetHeadway(route="A", during=PEAK, headway_min=5),)),
    "cut short": (A, (CutTail(route="A", during=PEAK, end_stop="a4", start_stop="a4"),)),
    "less often": (B, (SetHeadway(route="B", during=PEAK, headway_min=30),)),
    "two changes": (
        C,
        (
            SetHeadway(route="C", during=PEAK, headway_min=20),
            ShiftDepartures(route="C", during="06:00-10:00", later_min=(3, -2)),
        ),
    ),
    "a new line": (EXPRESS, (OpenExpress(route="A", start="07:03", headway_min=20, trips=4),)),
}


def priced_and_routed(problem, line, changes, beside=PLAN):
    plan = problem.trial(beside)
    baton = Baton()
    with baton.holding():
        prices = LinePrices(LeftOut(problem.pricer, plan, [line], problem.threads), line, baton)
        (priced,) = prices.trials([changes])
    return priced, problem.trial(priced.changes)


@pytest.mark.parametrize("name", DAYS)
def test_a_price_is_what_routing_gives(name, planned):
    problem = problem_in(planned)
    priced, routed = priced_and_routed(problem, *DAYS[name])
    assert priced.minutes.there == approx(routed.minutes.there, abs=1e-4)
    assert priced.minutes.home == approx(routed.minutes.home, abs=1e-4)
    assert priced.upheaval == routed.upheaval
    assert priced.hours_by_line == approx(routed.hours_by_line)
    for name, value in vars(routed.usage).items():
        assert getattr(priced.usage, name) == approx(value), name
    assert priced.usage.blocks == routed.blocks.count


@pytest.mark.parametrize("name", ["less often", "two changes"])
def test_a_cut_s_price_counts_the_riders_whom_it_slows(name, planned):
    problem = problem_in(planned)
    priced, routed = priced_and_routed(problem, *DAYS[name], beside=())
    plan = problem.today
    assert routed.riding.slowed - plan.riding.slowed > 20
    assert priced.riding.slowed == approx(routed.riding.slowed, rel=0.02)
    longer_min = routed.riders_min - plan.riders_min
    assert priced.riders_min - plan.riders_min == approx(longer_min, rel=0.05)


def test_with_too_many_communities_each_takes_the_price_of_a_neighbour(planned, monkeypatch):
    monkeypatch.setattr(panel, "_MOST_HOMES", 2)
    monkeypatch.setattr(panel, "_FEWEST_COMMUNITIES", 2)
    problem = problem_in(planned)
    priced, routed = priced_and_routed(problem, *DAYS["more often"])
    sample = problem.pricer.panel.communities
    before = problem.trial(PLAN).minutes.there
    assert len(sample.chosen) == 2 < len(before)
    moves = (routed.minutes.there - before)[sample.chosen]
    assert moves.any()
    assert priced.minutes.there - before == approx(moves[sample.stand_in], abs=1e-4)


def test_blocks_far_from_a_line_are_not_chained_again(planned, monkeypatch):
    monkeypatch.setattr(line_usage, "_MOST_RUNS", 0)
    problem = problem_in(planned)
    today = problem.today
    planned_trial = problem.trial(DAYS["less often"][1])
    of_b = LineUsage(problem.timetable, today.day_runs, today.blocks, today.usage, B)
    chained = []
    blocks = problem.timetable.depot.blocks
    expected = planned_trial.usage
    monkeypatch.setattr(
        problem.timetable.depot, "blocks", lambda runs: chained.append(len(runs)) or blocks(runs)
    )
    found = of_b.usage(planned_trial.line_runs(B))
    assert found.service_hours == approx(expected.service_hours)
    assert found.paid_hours == approx(expected.paid_hours)
    assert found.hours_with_layover == approx(expected.hours_with_layover)
    assert chained == [len(planned_trial.line_runs(B))]


def test_lines_that_share_a_scan_do_not_meet(planned):
    groups = far_apart(problem_in(planned).today, [A, B, C], 2)
    assert sorted(map(sorted, groups)) == [[A], [B, C]]


def test_a_long_plan_s_earnings_are_priced_and_say_so(planned, monkeypatch):
    problem = problem_in(planned)
    trial = problem.trial((*PLAN, *DAYS["two changes"][1]))
    routed = Explainer(problem, trial)
    gains = [earning.gain for earning in routed.earnings()]
    assert not any(earning.is_estimate for earning in routed.earnings())
    monkeypatch.setattr(explanation, "_MOST_EXACT", 1)
    priced = Explainer(problem, trial)
    assert all(earning.is_estimate for earning in priced.earnings())
    assert [earning.gain for earning in priced.earnings()] == approx(gains, abs=1e-6)
    assert priced.causes()[C] == approx(routed.causes()[C], abs=1e-9)


def test_a_long_plan_s_changes_are_priced_once_and_another_plan_s_anew(planned, monkeypatch):
    problem = problem_in(planned)
    longer, shorter = problem.trial((*PLAN, *DAYS["two changes"][1])), problem.trial(PLAN)
    gains = [earning.gain for earning in Explainer(problem, shorter).earnings()]
    priced = []
    price = explanation.access_with_other_runs
    monkeypatch.setattr(explanation, "_MOST_EXACT", 0)
    monkeypatch.setattr(
        explanation, "access_with_other_runs", lambda *args: priced.append(args[1]) or price(*args)
    )
    *_, last = (Explainer(problem, trial) for trial in (longer, longer, shorter))
    assert priced == [longer, shorter]
    assert [earning.gain for earning in last.earnings()] == approx(gains, abs=1e-6)


@pytest.mark.parametrize("spread", [1, 300, 200_000])
def test_times_are_put_in_order_stably(spread):
    times = np.random.default_rng(spread).integers(-spread, spread, 700).astype(np.int32)
    assert (in_order(times) == np.argsort(times, kind="stable")).all()

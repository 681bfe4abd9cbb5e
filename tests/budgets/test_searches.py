"""A grant only adds, and a cut only cuts."""

import json

import numpy as np
import pytest
from pytest import approx

from samp.notes import Notes
from samp.planner.cut_merit import harm_min
from samp.planner.even_thinning import even_thinning
from samp.planner.running import Monitor
from samp.planner.search import search
from samp.planner.spending import paid_hours
from samp.results.grant_ranking import grant_steps
from samp.results.planned_days import planned_day
from samp.timetable.changes import ChangeTrips, SetHeadway
from samp.timetable.plan_forms.records import changes_of
from tests.timetable.towns import PEAK, B, C, problem_in, regular

QUICK = {"effort": 0.1}
THIN_C = ChangeTrips(route="C", during=PEAK, change=-4)
MORE_B = SetHeadway(route="B", during=PEAK, headway_min=7.5)


def town_with(planned, headways=(10, 15, 5), **limits):
    """Only these limits count as the user's."""
    problem = problem_in(planned, regular(headways), search=QUICK)
    usual = problem.settings.limits.model_validate(limits | {"community_loss": "5%"})
    problem.rules = problem.limit_set(usual, limits)
    return problem


def added_h(problem, changes):
    return paid_hours(problem.trial(changes)) - paid_hours(problem.today)


def test_a_grant_only_adds_and_each_step_of_its_list_is_a_plan(planned):
    problem = town_with(planned, (30, 60, 10), budget="6 h", buses=3, blocks=None)
    found = search(problem)
    plan = problem.trial(found.changes)
    assert problem.gain(plan) > 0.1
    assert 3 < added_h(problem, found.changes) <= 6
    assert plan.upheaval.trips == 0
    assert (plan.loads.seconds <= problem.today.loads.seconds).all()

    steps = grant_steps(problem, problem.rules, found.changes, found.state.pool, "weekday")
    in_plan = [step for step in steps if step.is_in_plan]
    assert len(found.changes) == len(in_plan) < len(steps)
    assert in_plan[-1].gain_total == approx(problem.gain(plan), abs=1e-6)
    by_route = {}
    for step in steps:
        by_route[step.route_name] = changes_of(json.loads(step.route_changes), "the list")
        so_far = problem.trial(sum(by_route.values(), ()))
        assert step.gain_total == approx(problem.gain(so_far), abs=1e-6)
        assert step.paid_hours_total == approx(added_h(problem, so_far.changes), abs=0.01)
        assert set(problem.rules.broken_by(so_far)) <= {"limits.budget"}
        assert step.gain > 0


def test_a_grant_buys_no_vehicle_and_may_be_allowed_to_cut(planned):
    strict = town_with(planned, budget="2 h")
    plan = strict.trial(search(strict).changes)
    assert plan.usage.most_out_of_garage <= strict.today.usage.most_out_of_garage
    assert "limits.grant_only_adds" in strict.rules.broken_by(strict.trial((THIN_C,)))

    loose = {"riders_slowed": None, "user_cost": None, "blocks": None, "period_loss": "50%"}
    free = town_with(planned, budget="2 h", grant_only_adds=False, **loose)
    reshuffled = free.trial(search(free).changes)
    assert reshuffled.upheaval.trips > 0
    assert free.gain(reshuffled) > strict.gain(plan)
    assert added_h(free, reshuffled.changes) <= 2


def test_a_small_cut_keeps_every_standard(planned):
    problem = town_with(planned, (10, 15, 2), budget="-2%")
    found = search(problem)
    assert problem.rules.allows(problem.trial(found.changes))
    assert found.gave_way == ()


@pytest.mark.parametrize("share", [0.15, 0.5])
def test_a_deep_cut_only_cuts_and_says_what_gave_way(share, planned):
    problem = town_with(planned, (20, 30, 10), budget=f"-{100 * share}%")
    found = search(problem)
    plan = problem.trial(found.changes)
    assert added_h(problem, found.changes) <= -share * paid_hours(problem.today)
    assert all(
        problem.timetable.effect(change, found.changes).hours < 0 for change in found.changes
    )
    day = planned_day(problem, found, "weekday", [], in_full=True).result
    broken = [limit["limit"] for limit in day.limits if limit["status"] == "broken"]
    assert sorted(given.limit for given in day.gave_way) == sorted(set(broken))
    assert "limits.riders_slowed" in broken

    harms = sorted((change.figures.harm for change in day.account.changes), key=lambda h: h.rank)
    rates = [harm.harm_min_per_hour for harm in harms if harm.harm_min_per_hour is not None]
    assert rates == sorted(rates)
    assert harms[-1].paid_hours_total == approx(added_h(problem, found.changes), abs=0.01)
    if share < 0.5:
        assert problem.gain(plan) >= -0.01
        assert not {"service", "limits.first_and_last"} & set(broken)
        even = even_thinning(problem, problem.rules, -added_h(problem, found.changes))
        assert problem.gain(even) < -0.01  # as the worst-served's routes lose trips too


def test_a_cut_takes_the_trips_that_fewest_ride(planned):
    def without_riders_on_c(network):
        on_c = np.flatnonzero(network.stops["name"].str.contains("Gare c"))
        od = network.od
        return network.replaced(od=od[~od["origin"].isin(on_c) & ~od["destination"].isin(on_c)])

    limits = {"budget": "-4%"}
    problem = problem_in(
        planned, regular((5, 15, 5)), without_riders_on_c, limits=limits, search=QUICK
    )
    plan = problem.trial(search(problem).changes)
    assert plan.changed_lines == [C]
    even = even_thinning(problem, problem.rules, -added_h(problem, plan.changes))
    seats = problem.network.lines["seats"].to_numpy()
    assert harm_min(plan, seats) == approx(harm_min(problem.today, seats))
    assert harm_min(even, seats) > harm_min(plan, seats)


def test_a_cut_that_the_user_s_own_limits_forbid_still_gives_a_plan(planned):
    problem = town_with(planned, budget="-60%", locked=["A", "C"], keep_service=True)
    found = search(problem)
    plan = problem.trial(found.changes)
    assert plan.changed_lines == [B]
    assert added_h(problem, found.changes) < 0
    assert "limits.budget" in problem.rules.broken_by(plan)
    assert "service" not in problem.rules.broken_by(plan)


def test_a_cut_that_is_stopped_at_once_still_gives_a_plan(planned):
    loose = dict.fromkeys(["riders_slowed", "user_cost", "blocks", "either_way_loss"])
    problem = town_with(planned, budget="-4%", trips_changed=None, **loose)
    found = search(problem, monitor=Monitor(go_on=lambda share: False))
    assert not found.finished
    assert problem.rules.allows(problem.trial(found.changes))


def test_a_cut_that_is_interrupted_goes_on_to_the_same_plan(planned, tmp_path):
    problem = town_with(planned, (20, 30, 10), budget="-15%")
    checkpoint = tmp_path / "cut.json"
    search(problem, monitor=Monitor(checkpoint, lambda share: not [*tmp_path.glob("*.json")]))
    assert [*tmp_path.glob("*.json")]
    assert search(problem, monitor=Monitor(checkpoint)).changes == search(problem).changes
    assert not [*tmp_path.glob("*.unused.json")]


def test_a_start_loses_what_the_question_rules_out_with_a_note(planned):
    problem = town_with(planned, budget="-3%")
    found = search(problem, (MORE_B, THIN_C), notes=(notes := Notes()))
    assert MORE_B not in found.changes
    assert "the changes to route B were undone" in notes[0]["text"]


def test_a_default_that_gives_way_to_fewer_buses_stays_in_the_list(planned):
    problem = town_with(planned, (20, 30, 10), buses=-2, user_cost=None)
    found = search(problem)
    limits = planned_day(problem, found, "weekday", [], in_full=False).result.limits
    eased = {limit["limit"] for limit in limits if limit["status"] == "eased"}
    assert eased
    assert eased <= set(problem.rules.broken_by(problem.trial(found.changes)))
    assert {limit["limit"] for limit in limits} == {
        limit["limit"] for limit in problem.rules.findings(problem.trial(found.changes))
    }

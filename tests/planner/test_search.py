"""The search on the timetable: its limits, its estimates, and its checkpoints."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from samp import SampError, SetHeadway, ShiftDepartures
from samp.notes import Notes
from samp.planner import rounds
from samp.planner import search as searching
from samp.planner.appraisal import Standing
from samp.planner.explanation import Explainer
from samp.planner.retreat import retreat
from samp.planner.search import Watch, search
from samp.planner.trade_offs import eased
from tests import town
from tests.timetable import towns
from tests.timetable.towns import PEAK, A, B, C, regular

TODAY = np.array([24, 8, 24, 0])
QUICK = {"effort": 0.3}


def problem_in(*given, limits=None, **settings):
    return towns.problem_in(*given, limits=town.ROOM_TO_CUT | (limits or {}), **settings)


def longest_gap(trial):
    """In the peak, among the trips in the first direction."""
    gaps = []
    for number in (A, B, C):
        line = trial.timetable.lines[number]
        minutes = line.busiest_point(0).gate.sorted_times(trial.line_runs(number), line.clock) / 60
        gaps.append(np.diff(minutes[(minutes >= 420) & (minutes <= 540)]).max())
    return max(gaps)


# Each holds for the plan found under it, and not for the plan found without it.
LIMITS = {
    "locked": ({"locked": "B"}, lambda p, trial: B not in trial.by_line),
    "routes": ({"routes_changed": 1}, lambda p, trial: trial.upheaval.routes <= 1),
    "trips": ({"trips_changed": 4}, lambda p, trial: trial.upheaval.trips <= 4),
    "share": ({"line_change": 0}, lambda p, trial: trial.hours_by_line == approx(TODAY)),
    "moved": ({"moved": 0}, lambda p, trial: (trial.hours_by_line >= TODAY - 1e-6).all()),
    "bounds": ({"lines": {"B": {"max": 2}}}, lambda p, trial: trial.hours_by_line[B] <= 8 + 1e-6),
    "longest": (
        {"longest_headway_min": 6, "breaches": "fix", "buses": 12, "line_change": None},
        lambda p, trial: longest_gap(trial) <= 6.1,
    ),
    "hours": (
        {"vehicle_hours": "-12%"},
        lambda p, trial: trial.usage.paid_hours <= 0.88 * p.today.usage.paid_hours,
    ),
    "cost": (
        {"operator_cost": 0, "hourly_cost": {"B": 50}},
        lambda p, trial: (trial.hours_by_line - TODAY) @ [1, 50, 1, 1] <= 1e-6,
    ),
    "riders": (
        {"user_cost": "-3%", "buses": 3},
        lambda p, trial: trial.riders_min <= 0.97 * p.today.riders_min,
    ),
    "slowed": ({"riders_slowed": "0.1%"}, lambda p, trial: trial.riding.slowed <= 0.52),
    "blocks": ({"blocks": 0}, lambda p, trial: trial.blocks.count <= p.today.blocks.count),
    "added": ({"buses": 3}, lambda p, trial: trial.hours_by_line.sum() > 56),
}


@pytest.fixture(scope="module")
def free(planned):
    return search(problem_in(planned, search=QUICK)).changes


@pytest.mark.parametrize("name", LIMITS)
def test_every_plan_meets_its_limits(name, planned, free):
    limits, holds = LIMITS[name]
    problem = problem_in(planned, limits=limits, search=QUICK)
    assert holds(problem, problem.trial(search(problem).changes))
    assert not holds(problem, problem.trial(free))


def test_each_change_earns_its_place(planned, free):
    problem = problem_in(planned)
    assert free
    for earning in Explainer(problem, problem.trial(free)).earnings():
        rest = problem.trial(tuple(change for change in free if change != earning.change))
        assert earning.gain >= 0.001 or (
            earning.hours_with_layover < 0 and not problem.rules.allows(rest)
        )


def test_the_search_finds_the_best_plan_of_a_town_that_can_be_enumerated(planned):
    """The whole day, no shifts and no express run: every clock-face headway on each of three
    lines."""
    limits = {"express": "none", "retiming_min": None, "trips_changed": None}
    limits |= {"buses": 4, "vehicle_hours": "15%"}  # today's vehicles have no layover to spare
    problem = towns.problem_in(planned, limits=limits)
    options = [
        [
            (),
            *(
                (SetHeadway(route=route, during="06:00-09:56", headway_min=minutes),)
                for minutes in (4, 5, 6, 10, 12, 15, 20, 30)
            ),
        ]
        for route in "ABC"
    ]
    trials = (problem.trial(sum(plan, ())) for plan in itertools.product(*options))
    best = max(problem.gain(trial) for trial in trials if problem.rules.allows(trial))
    assert best > 0.02
    assert problem.gain(problem.trial(search(problem).changes)) >= best - 1e-9


def test_limits_that_cannot_be_met_are_named(planned):
    with pytest.raises(SampError, match=r"No plan was found .* limits\.buses"):
        search(problem_in(planned, limits={"buses": -12, "locked": ["A", "C"]}), share=0.05)


def test_a_default_gives_way_to_what_the_user_asks(planned):
    limits = {"vehicle_hours": "-25%", "user_cost": None}
    problem = towns.problem_in(planned, limits=limits, search=QUICK)
    found = search(problem, notes=(notes := Notes()))
    assert problem.trial(found.changes).usage.paid_hours <= 0.75 * problem.today.usage.paid_hours
    assert "limits.trips_changed" in notes[0]["source"]

    start = (SetHeadway(route="C", during=PEAK, headway_min=10),)
    found = search(
        towns.problem_in(planned, search=QUICK), start, held=[C], notes=(notes := Notes())
    )
    assert start[0] in found.changes
    assert notes[0]["source"] == "limits.period_loss"


def test_estimates_come_close(planned):
    problem = problem_in(planned)
    changes = (
        SetHeadway(route="B", during="07:00-10:00", headway_min=5),
        SetHeadway(route="A", during=PEAK, headway_min=15),
    )
    estimate = Standing(problem, problem.rules, problem.today, 0).estimate(changes)
    exact = problem.trial(changes)
    for journey in ("there", "home"):
        assert problem.gain(estimate, journey) == approx(problem.gain(exact, journey), abs=0.03)
    today = problem.today.riders_min
    assert estimate.riders_min / today == approx(exact.riders_min / today, abs=0.005)


def test_a_town_of_half_hourly_lines_gains_by_re_timing_and_says_what_holds_it_back(planned):
    # B reaches a3 just after A has left it.
    problem = problem_in(
        planned,
        regular((30, 30, 30), (300, 660), (0, 1, 0)),
        limits={"trips_changed": None},
        search=QUICK,
    )
    found = search(problem)
    gain = problem.gain(problem.trial(found.changes))
    assert gain > 0.02  # a shift of over 4 minutes would leave a long wait by the first trip
    assert any(
        isinstance(change, ShiftDepartures) and change.route in "AB" for change in found.changes
    )
    easings = {at["limit"]: at for at in eased(problem, found)}
    assert easings["limits.longest_headway_min"]["eased"] == "45 min"
    assert easings["limits.longest_headway_min"]["gain"] >= gain - 0.002


def test_threads_and_interruptions_change_nothing(planned, free, tmp_path, monkeypatch):
    monkeypatch.setattr(searching, "SAVE_EVERY_S", 0)
    step = rounds.Rounds.step
    left = []

    def interrupted(self):
        if not left.pop():
            raise KeyboardInterrupt
        return step(self)

    monkeypatch.setattr(rounds.Rounds, "step", interrupted)
    for steps in (1, 2, 2, 2, 10_000):
        left[:] = range(steps + 1)
        problem = problem_in(planned, search=QUICK)
        problem.threads.count = 1
        try:
            found = search(problem, watch=Watch(tmp_path / "checkpoint.json"))
        except KeyboardInterrupt:
            assert steps < 10_000
    assert found.changes == free


@pytest.mark.parametrize("closes, warned", [(11 * 60, False), (19 * 60, True)])
def test_a_feed_that_covers_few_of_the_opening_hours_is_warned_of(planned, closes, warned):
    def open_longer(network):
        network.facilities["closes_min"] = closes
        return network

    notes = Notes()
    problem_in(planned, change=open_longer).note_short_service(notes)
    hours = "only in 06:00-09:56, but access counts in 07:00-19:00"
    assert [hours in note["text"] for note in notes] == [True] * warned


def test_riders_who_are_only_estimated_do_not_overfill_today_s_trips(planned):
    def crowded(is_estimated):
        def change(network):
            info = replace(network.info, demand_estimated=is_estimated)
            return network.replaced(
                od=network.od.assign(trips=100 * network.od["trips"]), info=info
            )

        return (problem_in(planned, change=change).today.aboard > 60).mean()

    assert crowded(False) > 0.4
    assert 0 < crowded(True) < 0.05


def test_a_plan_that_is_past_a_limit_loses_the_change_that_is_worth_least(planned):
    problem = problem_in(planned, limits={"routes_changed": 1, "buses": 10, "vehicle_hours": None})
    a, b = (SetHeadway(route=route, during=PEAK, headway_min=5) for route in "AB")
    limits = [own for own in problem.rules.limits if own.setting == "limits.routes_changed"]
    both = problem.trial((a, b))
    assert retreat(problem, limits, both, {a: 1, b: 2}, 3).changes == (b,)
    assert retreat(problem, limits, both, {a: 2, b: 1}, 3).changes == (a,)
    assert retreat(problem, limits, both, {}, 3) is None

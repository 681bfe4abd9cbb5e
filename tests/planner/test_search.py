"""The search on the timetable: its limits and its checkpoints."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from samp import SampError, SetHeadway, ShiftDepartures
from samp.notes import Notes
from samp.planner import rounds
from samp.planner.explanation import Explainer
from samp.planner.menu import Menu
from samp.planner.running import Monitor
from samp.planner.search import search
from samp.planner.standards import Standards
from samp.planner.trade_offs import eased
from tests import town
from tests.timetable import towns
from tests.timetable.towns import PEAK, A, B, C, regular

TODAY = np.array([24, 8, 24, 0])
QUICK = {"effort": 0.15}
USUAL = {"user_cost": "1%", "riders_slowed": "1%", "blocks": "5%", "community_loss": "5%"}
SPARSE = regular((30, 30, 10), (300, 660), (0, 1, 0))  # B reaches a3 just after A has left it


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
        {"user_cost": "-6%", "buses": 3},
        lambda p, trial: trial.riders_min <= 0.94 * p.today.riders_min,
    ),
    "slowed": ({"riders_slowed": "0.1%"}, lambda p, trial: trial.riding.slowed <= 0.52),
    "blocks": ({"blocks": 0}, lambda p, trial: trial.blocks.count <= p.today.blocks.count),
    "added": ({"buses": 3}, lambda p, trial: trial.hours_by_line.sum() > 56),
}


@pytest.fixture(scope="module")
def free(planned):
    return search(problem_in(planned, search=QUICK)).changes


@pytest.fixture(scope="module")
def usual_gain(planned):
    problem = towns.problem_in(planned, SPARSE, limits=USUAL, search=QUICK)
    return problem.gain(problem.trial(search(problem).changes))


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
        rest = problem.trial(tuple(change for change in free if change not in earning.changes))
        assert earning.gain >= 0.001 or (
            earning.hours_with_layover < 0 and not problem.rules.allows(rest)
        )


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
        towns.problem_in(planned, search=QUICK), start, locked=[C], notes=(notes := Notes())
    )
    assert start[0] in found.changes
    assert notes[0]["source"] == "limits.period_loss"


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
    easings = {easing.limit: easing for easing in eased(problem, found, Monitor())}
    assert easings["limits.longest_headway_min"].eased == "45 min"
    assert easings["limits.longest_headway_min"].gain >= gain


def test_the_threads_and_the_seed_change_nothing(planned, free):
    problem = problem_in(planned, search=QUICK | {"seed": 7})
    problem.threads.count = 1
    assert search(problem).changes == free


def test_a_search_that_is_killed_goes_on_from_its_last_round(planned, tmp_path, monkeypatch):
    """Each life has time for one round, so the search would never end without its checkpoints."""
    step = rounds.Rounds.step
    steps = []

    def counted(self, go_on):
        if len(steps) == allowed:
            raise KeyboardInterrupt
        steps.append(self.state.round)
        return step(self, go_on)

    monkeypatch.setattr(rounds.Rounds, "step", counted)
    allowed = None
    whole = search(problem_in(planned, search=QUICK))
    uninterrupted = steps.copy()
    assert len(uninterrupted) > 2
    steps.clear()
    monitor = Monitor(tmp_path / "checkpoint.json")
    for allowed in range(1, len(uninterrupted)):  # noqa: B007
        with pytest.raises(KeyboardInterrupt):
            search(problem_in(planned, search=QUICK), monitor=monitor)
    allowed = None
    resumed = search(problem_in(planned, search=QUICK), monitor=monitor)
    assert steps == uninterrupted
    assert resumed.changes == whole.changes
    assert [step["objective"] for step in resumed.history] == [
        step["objective"] for step in whole.history
    ]
    monitor.clear()
    assert not list(tmp_path.iterdir())


def test_a_search_that_is_stopped_returns_the_plan_so_far(planned):
    start = (SetHeadway(route="C", during=PEAK, headway_min=6),)
    found = search(problem_in(planned), start, monitor=Monitor(go_on=lambda share: False))
    assert (found.changes, found.finished) == (start, False)


@pytest.mark.parametrize(
    "eased_limit",
    [{"riders_slowed": "3%"}, {"longest_headway_min": 45}, {"buses": 1}, {"clock_face": False}],
    ids=lambda limit: next(iter(limit)),
)
def test_an_eased_limit_never_lowers_the_gain(eased_limit, planned, usual_gain):
    problem = towns.problem_in(planned, SPARSE, limits=USUAL | eased_limit, search=QUICK)
    assert problem.gain(problem.trial(search(problem).changes)) >= usual_gain > 0.01


def test_a_longer_headway_is_offered_only_the_cuts_that_it_newly_allows(planned):
    problem = problem_in(planned, limits={"longest_headway_min": 6, "frequent_min": None})
    looser = problem.rules.but(longest_headway_min=30)
    strict, loose = (Standards(rules.limits, problem.today) for rules in (problem.rules, looser))
    menu = Menu(problem, looser.settings, ())
    known, allowed = (set(menu.cuts(C, standards, None)) for standards in (strict, loose))
    assert set() < known < allowed
    assert set(menu.cuts(C, loose, stricter=strict)) == allowed - known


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

"""The search on the timetable: its limits, its estimates, and its checkpoints."""

import numpy as np
import pytest
from pytest import approx

from samp import SampError
from samp.notes import Notes
from samp.search.trips import climb, planner
from samp.search.trips.appraisal import Standing, anchor_at
from samp.search.trips.resources import whole_vehicles
from samp.service.plan import Cell, Change, Extra
from samp.service.runs import LINE
from tests import town
from tests.service.towns import problem_in

A, B, C, EXPRESS = range(4)
PEAK = 1


def hours(problem, plan):
    timetable = problem.timetable
    return timetable.hours_by_line(timetable.own_day(timetable.runs(plan)), 4)


def longest_gap(problem, plan):
    table = problem.timetable.table(plan)
    return table["headway_min"].max()


TODAY = np.array([24, 8, 24, 0])
LIMITS = {
    "locked": ({"locked": "B"}, lambda p, plan: all(cell.line != B for cell in plan)),
    "no re-timing": (
        {"retiming_min": None},
        lambda p, plan: all(c.shifts == (0, 0) for c in plan.values()),
    ),
    "share": ({"line_change": 0}, lambda p, plan: hours(p, plan) == approx(TODAY)),
    "moved": ({"moved": 0}, lambda p, plan: (hours(p, plan) >= TODAY - 1e-6).all()),
    "bounds": ({"lines": {"C": {"min": 6}}}, lambda p, plan: hours(p, plan)[C] >= 24 - 1e-6),
    "longest": (
        {"longest_headway_min": 12, "breaches": "fix", "buses": 2, "line_change": None},
        lambda p, plan: longest_gap(p, plan) <= 12.1,
    ),
    "hours": ({"vehicle_hours": "-10%"}, lambda p, plan: hours(p, plan).sum() <= 0.9 * 56),
    "cost": (
        {"operator_cost": 0, "hourly_cost": {"B": 50, "A": 50}},
        lambda p, plan: (hours(p, plan) - TODAY) @ [50, 50, 1, 1] <= 1e-6,
    ),
    "riders": (
        {"user_cost": "-1%", "buses": 2},
        lambda p, plan: p.score(plan).riders <= 0.99 * p.today.riders,
    ),
    "added": ({"buses": 3}, lambda p, plan: hours(p, plan).sum() > 56),
    "loss": (
        {"community_loss": 0},
        lambda p, plan: (p.score(plan).access >= p.today.access * (1 - 1e-9)).all(),
    ),
}


@pytest.fixture(scope="module")
def free(planned):
    return planner.search(problem_in(planned), {}).plan


@pytest.mark.parametrize("name", LIMITS)
def test_every_plan_meets_its_limits(name, planned, free):
    limits, holds = LIMITS[name]
    problem = problem_in(planned, limits=limits)
    assert holds(problem, planner.search(problem, {}).plan)
    assert holds(problem, free) or name == "added" or not problem.allows(free)


def test_limits_that_cannot_be_met_are_named(planned):
    with pytest.raises(SampError, match=r"No plan was found .* limits\.buses"):
        planner.search(problem_in(planned, limits={"buses": -12}), {}, 0.2)


def test_slowing_others_earns_nothing(planned):
    problem = problem_in(planned)
    assert problem.gain({Cell(C, PEAK): Change(-12)}) == 0
    assert problem.score({Cell(C, PEAK): Change(-12)}).riders > problem.today.riders
    assert problem.gain({Cell(B, 0): Change(4)}) <= 0  # the clinics are not yet open


def test_estimates_come_close(planned):
    problem = problem_in(planned)
    at = Standing(problem, {}, anchor_at(problem, {}, problem.today))
    move = {Cell(B, PEAK): Change(9), Cell(B, 2): Change(1)}
    problem.limit_by(planner.with_limits(problem.settings, buses=9, line_change=None))
    effect = at.effect(move, True)
    assert effect.gain == approx(problem.gain(move), rel=0.15)
    assert -effect.room[0] == approx(
        problem.score(move).riders / problem.today.riders - 1, rel=0.25
    )


def test_a_short_turn_an_extension_and_a_cut_that_drops_trips(planned):
    stops = town.ROUTES["A"][0].split()
    patterns = [
        ("A", d, s[:: 1 - 2 * d], range(360 + k * 10 + 15 * d * k, 600, 20))
        for d in (0, 1)
        for k, s in enumerate((stops, stops[:4]))
    ]
    tables = town.feed([*patterns, ("B", 0, ["a3", "b3"], [400]), ("C", 0, ["a0", "c3"], [400])])
    tables["routes"].loc[1, "route_type"] = "712"
    town.write_feed(planned / "turns.zip", tables)
    problem = problem_in(planned, "turns.zip")
    timetable, cell = problem.timetable, Cell(A, PEAK)
    assert timetable.clock.hours(timetable.of_cell(cell)).sum() == 2 * (6 * 30 + 6 * 15) / 60
    assert (
        timetable.clock.hours(timetable.of_cell(cell, Change(extended=True))).tolist() == [0.5] * 24
    )
    dropped = timetable.of_cell(cell, Change(-6, spaced=False))
    assert timetable.clock.hours(dropped).tolist() == [0.5] * 12
    series = timetable.lines[A].extra(Extra(0, 4, 6, 425, 20, 2))
    assert (timetable.clock.leaves(series) / 60).tolist() == [425, 438, 445, 458]
    assert (timetable.clock.ends(series) / 60).tolist() == [435, 448, 455, 468]
    assert set(series[:, LINE]) == {A}
    assert problem.rules.fixed == {B: "route types 712-715"}


def test_a_town_of_half_hourly_lines_gains_by_re_timing(planned):
    # B reaches a3 just after A has left it.
    patterns = [
        (route, way, stops.split()[:: 1 - 2 * way], range(300 + offset, 660, 30))
        for (route, (stops, _)), offset in zip(town.ROUTES.items(), (0, 1, 0), strict=True)
        for way in (0, 1)
    ]
    town.write_feed(planned / "half-hourly.zip", town.feed(patterns))
    problem = problem_in(planned, "half-hourly.zip")
    found = planner.search(problem, {})
    assert problem.gain(found.plan) > 0.05
    assert any(change.shifts != (0, 0) for change in found.plan.values())
    eased = {at["limit"]: at["gain"] for at in planner.eased(problem, found)}
    assert eased["limits.longest_headway_min"] >= problem.gain(found.plan) - 3e-4


def test_threads_and_interruptions_change_nothing(planned, free, tmp_path, monkeypatch):
    monkeypatch.setattr(planner, "SAVE_EVERY_S", 0)
    step, left = climb.Climb.step, []

    def interrupted(self):
        if not left.pop():
            raise KeyboardInterrupt
        return step(self)

    monkeypatch.setattr(climb.Climb, "step", interrupted)
    for steps in (1, 4, 7, 10_000):
        left[:] = range(steps + 1)
        problem = problem_in(planned)
        problem.threads.count = 1
        try:
            found = planner.search(problem, {}, checkpoint=tmp_path / "checkpoint.json")
        except KeyboardInterrupt:
            assert steps < 10_000
    assert found.plan == free


@pytest.mark.parametrize("closes, warned", [(11 * 60, False), (19 * 60, True)])
def test_a_feed_that_covers_few_of_the_opening_hours_is_warned_of(planned, closes, warned):
    def open_longer(network):
        network.facilities["closes_min"] = closes
        return network

    notes = Notes()
    problem_in(planned, change=open_longer).note_short_service(notes)
    hours = "only in 06:00-09:56, but access counts in 07:00-19:00"
    assert [hours in note["text"] for note in notes] == [True] * warned


def test_fleets_are_rounded_to_their_sum():
    assert whole_vehicles(np.array([0.4, 0.4, -0.8, 0, 0.3, -0.3])).tolist() == [1, 0, -1, 0, 0, 0]

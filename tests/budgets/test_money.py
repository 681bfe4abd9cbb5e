"""Budgets as people write them, the days in a year, and what hours cost."""

import datetime

import numpy as np
import pytest
from pytest import approx

import samp
from samp.config.loading import validated
from samp.config.network_settings import Service
from samp.config.solving import Limits
from samp.errors import SampError
from samp.planner.spending import PartOfYear, part_of_year
from samp.timetable.changes import WithdrawRoute
from samp.timetable.timetable import Timetable
from tests import town
from tests.timetable.towns import all_week, problem_in


@pytest.mark.parametrize(
    ("written", "amount", "unit"),
    [
        (600000, 600_000, "money"),
        ("$600,000", 600_000, "money"),
        ("600 000 €", 600_000, "money"),
        ("-$1,500,000.50", -1_500_000.5, "money"),
        (6e5, 600_000, "money"),
        ("-8%", -0.08, "share"),
        ("\u22128 %", -0.08, "share"),
        ("+2.5%", 0.025, "share"),
        ("15 h", 15, "hours"),
        ("-115.5 Hours", -115.5, "hours"),
        (0, 0, "hours"),
    ],
)
def test_a_budget_is_read_as_it_is_written_and_survives_being_stored(written, amount, unit):
    limits = Limits(budget=written, hourly_cost=140)
    assert limits.budget == (approx(amount), unit)
    assert (limits.is_grant, limits.is_cut) == (amount > 0, amount < 0)
    assert Limits(**limits.model_dump(mode="json")) == limits


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"budget": 600000}, "does not guess what an hour costs. Set hourly_cost"),
        ({"budget": -8, "hourly_cost": 140}, "budget: is read as money a year"),
        ({"budget": -0.08}, "Write a share as -8%"),
        ({"budget": "-100%"}, "no service at all"),
        ({"budget": "15,5 h"}, "budget: must be money a year"),
        ({"budget": "lots"}, "budget: must be money a year"),
        ({"hourly_cost": -1}, "hourly_cost: must be the cost of a paid hour"),
        ({"hourly_cost": {"bus": "dear"}}, "hourly_cost.bus: should be a valid number"),
    ],
)
def test_a_budget_that_cannot_be_meant_gets_one_error_with_the_remedy(given, words):
    with pytest.raises(SampError, match=words) as error:
        validated(Limits, given, "city.yaml")
    assert len(str(error.value).splitlines()) == 1


def test_the_currency_is_the_one_that_is_written_and_is_never_guessed():
    assert Limits(hourly_cost="£90").currency == "£"
    assert Limits(hourly_cost="£90", currency="GBP").currency == "GBP"
    assert Limits(budget=600000, hourly_cost=140).currency == ""


def test_the_frequency_model_refuses_a_budget(planned):
    network = samp.load_network(planned / "results/town/network")
    with pytest.raises(SampError, match="conventions: timetable"):
        samp.Problem(network, {"limits": {"budget": "-8%"}})


def days_in_year(folder, tables, date="2024-01-10"):
    path = town.write_feed(folder / "gtfs.zip", tables)
    year = town.timetable(path, date=datetime.date.fromisoformat(date))[1]["year"]
    return [year[day]["days"] for day in ("weekday", "saturday", "sunday")]


def test_the_days_in_a_year_come_from_the_calendar(tmp_path):
    """The 365 days from Monday, 1 January 2024 are 52 weeks and a Monday."""
    assert days_in_year(tmp_path, town.feed()) == [261, 0, 0]
    assert days_in_year(tmp_path, all_week(town.feed())) == [260, 52, 52]  # with one holiday
    assert days_in_year(tmp_path, all_week(town.feed()), "2024-01-13")[0] == 52
    no_fridays = town.feed()
    no_fridays["calendar"]["friday"] = "0"
    assert days_in_year(tmp_path, no_fridays) == [261 - 52, 0, 0]


def test_the_planned_days_share_a_sum_of_money_by_their_trips_in_a_year():
    trips = {"weekday": (250, 100), "saturday": (50, 60), "sunday": (60, 40)}
    year = {day: {"days": days, "trips": count} for day, (days, count) in trips.items()}
    assert part_of_year("weekday", year, Service()) == PartOfYear(250, 1)
    service = Service(days=["saturday"], days_a_year={"weekday": 170})
    assert part_of_year("weekday", year, service) == PartOfYear(170, 0.85)
    assert part_of_year("saturday", year, service) == PartOfYear(50, 0.15)


def spending_with(planned, **limits):
    problem = problem_in(planned, limits=limits)
    return problem, problem.rules.baseline.spending


def test_cost_is_paid_hours_times_price_times_days(planned):
    """A, B and C have 24, 8 and 24 hours in service."""
    problem, spending = spending_with(planned, budget=261_000, hourly_cost=100)
    paid_h = problem.today.usage.paid_hours.sum()
    assert spending.annual_cost(problem.today) == approx(paid_h * 100 * 261)
    assert spending.budget_hours == approx(10)

    problem, spending = spending_with(planned, hourly_cost={"bus": 100, "B": 170})
    assert spending.hourly_cost == approx((48 * 100 + 8 * 170) / 56)
    without_b = problem.trial((WithdrawRoute(route="B"),))
    assert spending.annual_cost(without_b) == approx(without_b.usage.paid_hours.sum() * 100 * 261)


def test_with_no_price_for_some_route_there_is_no_cost(planned):
    problem, spending = spending_with(planned, budget="-10%", hourly_cost={"B": 170})
    assert spending.annual_cost(problem.today) is None
    assert spending.budget_hours == approx(-0.1 * problem.today.usage.paid_hours.sum())
    with pytest.raises(SampError, match="has no price for A"):
        spending_with(planned, budget=50_000, hourly_cost={"B": 170})


def test_runs_to_and_from_the_garage_follow_its_position(planned):
    problem = problem_in(planned, town.feed([("B", 0, ["a3", "b1", "b2", "b3"], [420])]))

    def paid_min(*garages):
        timetable = Timetable(problem.given.day, problem.network, {}, True, garages=garages)
        runs = timetable.on_the_day(timetable.today)
        return 60 * timetable.depot.usage(runs, timetable.depot.blocks(runs)).paid_hours.sum()

    a0, a3, b3 = (tuple(town.position(stop).values()) for stop in ("a0", "a3", "b3"))
    assert paid_min() == approx(15 + 20)
    assert paid_min(a3) == approx(15 + 4.5 / 25 * 60, abs=0.1)
    assert paid_min(a0) == approx(15 + 4.5 * (1 + np.sqrt(2)) / 25 * 60, abs=0.1)
    assert paid_min(a3, b3) == approx(15)
    with pytest.raises(SampError, match="latitude first"):
        paid_min(a3[::-1])

"""The timetable check, and measures of equity."""

import numpy as np
import yaml
from pytest import approx

from samp import load_network, travel_times
from samp.city.access.access_objective import FixedCompetition
from samp.city.access.formula import Formula
from samp.city.access.metrics import Gravity
from samp.city.access.worst_served import worst_served
from samp.config.solving import Model
from samp.outputs.plan.equity import gini, palma
from tests.running import summary, table


def test_the_check_scores_the_feed_as_it_was_written(results):
    # The what-if doubles B, and cuts C, which no trip to a clinic needs.
    numbers = summary(results / "what-if")
    access = table(results / "what-if/access.csv")
    config = yaml.safe_load((results.parents[1] / "city.yaml").read_text())
    minutes = []
    for feed in ("gtfs.zip", "results/town/what-if/gtfs/gtfs.zip"):
        (path := results.parents[1] / "alone.yaml").write_text(
            yaml.safe_dump(config | {"gtfs": feed})
        )
        minutes.append(travel_times(path)["minutes"].to_numpy().reshape(3, 2))
    people = np.array([1200, 2500, 800])
    before, after = ((1 / m) @ (1 / (people @ (1 / minutes[0]))) for m in minutes)
    assert access["timetable_final"].tolist() == approx(after)
    assert numbers["timetable_gain"] == approx(after.min() / before.min() - 1)
    assert numbers["lowest_people"] == 450
    assert numbers["lowest_minutes_final"] == approx(minutes[1][before.argmin()].mean())
    assert numbers["everyone_minutes_initial"] == approx(people @ minutes[0].mean(axis=1) / 4500)
    assert (numbers["people_better"], numbers["people_worse"]) == (2500, 0)
    assert numbers["timetable_hours_initial"] == 2 * (24 * 30 + 16 * 15 + 48 * 15) / 60
    assert numbers["peak_vehicles_initial"] == 14
    hours = table(results / "what-if/hours.csv").set_index("hour")
    assert hours["everyone_initial_min"][7] == approx(people @ [32, 38.25, 21.5] / 4500, abs=0.01)


def test_only_a_shorter_trip_earns_access(results):
    network = load_network(results / "network")
    today = np.array([[30.0, 20], [50, 40], [10, 20]])
    slower = today * [[2], [1], [1]]
    for metric in (None, lambda *given: Gravity(1)(*given)):
        formula = Formula(network, Model(), metric)
        fixed = FixedCompetition(formula, today)
        assert fixed(today) == approx(formula(today))
        assert formula(slower)[1] > formula(today)[1] == approx(fixed(slower)[1])
        assert fixed(slower)[0] < fixed(today)[0]
    assert worst_served(np.array([2, 3, 1]), np.array([50, 40, 10]), 0.25).tolist() == [15, 0, 10]


def test_gini_and_palma_by_hand():
    access = np.array([3.0, 1])
    people = np.array([1.0, 3])
    assert gini(access, people) == approx(0.25)
    assert palma(access, people) == approx(0.3 / 0.4)

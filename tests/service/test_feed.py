"""The exported feed is the plan, on the planned days, and today's service on all others."""

import json
import shutil

import gtfs_kit as gk
import numpy as np
import pytest
import yaml
from pytest import approx

from tests import town
from tests.inputs.feeds import as_frequencies
from tests.running import samp, summary, table, validation_errors
from tests.service import audit
from tests.service.towns import CONFIG, DATE, HOLIDAY, SATURDAY, SUNDAY


def feeds(folder, scenario):
    paths = folder / "gtfs.zip", folder / "results/town" / scenario / "gtfs/gtfs.zip"
    return [gk.read_feed(path, dist_units="km") for path in paths]


def starts(trips, route, direction=0):
    own = trips[(trips["route_id"] == route) & (trips["direction_id"] == direction)]
    return sorted(own["start"] / 60)


@pytest.mark.parametrize("date", [DATE, SATURDAY])
def test_the_plan_can_be_driven_with_today_s_buses_and_hours(date, planned):
    today, plan = (audit.trips_on(feed, date) for feed in feeds(planned, "main"))
    assert audit.service(today) != audit.service(plan)
    for count in (lambda trips: trips, audit.as_blocks):
        assert audit.hours(count(plan)) <= audit.hours(count(today))
        assert audit.peak(count(plan)) <= audit.peak(count(today))
    before = audit.ends_of_day(today)
    after = audit.ends_of_day(plan).loc[before.index]
    assert (after["min"] <= before["min"]).all()
    assert (after["max"] >= before["max"]).all()


def test_the_summary_is_the_feed_s(planned):
    main, plan = (
        summary(planned / "results/town/main"),
        audit.trips_on(feeds(planned, "main")[1], DATE),
    )
    record = json.loads((planned / "results/town/stages/plans/main.json").read_text())["summary"]
    assert main["gain"] == main["timetable_gain"] == approx(record["gain"])
    assert main["gain"] > 0.02
    assert main["gain_from_moving_buses"] + main["gain_from_retiming"] == approx(main["gain"])
    assert main["gain_with_late_buses"] > main["gain"] / 2
    assert main["timetable_hours_final"] == approx(audit.hours(plan))
    assert main["hours_with_layover_final"] == approx(audit.hours(audit.as_blocks(plan)))
    assert main["peak_vehicles_final"] == audit.peak(plan)
    assert main["days"]["saturday"]["dates"] == ["2024-01-13"]
    assert table(planned / "results/town/main/periods.csv").query("day == 'weekday'")[
        "hours"
    ].sum() == approx(audit.hours(plan), abs=0.05)
    assert summary(planned / "results/town/again")["gain"] == main["gain"]


@pytest.mark.parametrize(
    ("scenario", "dates"), [("main", [SUNDAY, HOLIDAY]), ("mine", [SATURDAY, SUNDAY, HOLIDAY])]
)
def test_other_days_stay_as_they_are(scenario, dates, planned):
    today, plan = feeds(planned, scenario)
    for date in dates:
        assert audit.service(audit.trips_on(plan, date), True) == audit.service(
            audit.trips_on(today, date), True
        )
    assert audit.service(audit.trips_on(plan, "20240126")) == audit.service(
        audit.trips_on(plan, DATE)
    )


def test_a_what_if_by_period(planned):
    before, feed = feeds(planned, "mine")
    today, plan = audit.trips_on(before, DATE), audit.trips_on(feed, DATE)
    in_peak = [start for start in starts(plan, "B") if 420 <= start < 540 or start == 413]
    assert len(starts(plan, "B")) == 16 + 8
    assert set(np.diff(in_peak)) <= {7, 8}
    assert len(starts(plan, "C")) == 48 - 12
    assert starts(plan, "A") == starts(today, "A")
    assert starts(plan, "A", 1) == [s + 2 * (420 <= s < 540) for s in starts(today, "A", 1)]

    express = plan[plan["route_id"] == "AX"]
    assert starts(plan, "AX") == list(range(420, 540, 20))
    assert set(express["shape_id"]) == {"A0", "A1"}
    assert feed.fare_rules["route_id"].tolist() == ["A", "B", "C", "AX"]
    calls = feed.stop_times[feed.stop_times["trip_id"].isin(plan["trip_id"])]
    assert set(calls["stop_id"][calls["pickup_type"] == 1]) == {"a5"}
    assert (calls["pickup_type"][calls["stop_id"] == "a5"] == 1).all()
    assert "scenario mine" in feed.feed_info["feed_version"][0]
    broken = table(planned / "results/town/mine/limits.csv").query("status == 'broken'")
    assert "limits.buses" in set(broken["limit"])


def test_a_what_if_by_fleet(planned):
    fleets = table(planned / "results/town/fleets/fleets.csv")
    assert fleets["fleet"].tolist() == [6, 4, 3, 0]
    assert fleets["headway_min"][:3].tolist() == [10, 7.5, 10]
    plan = audit.trips_on(feeds(planned, "fleets")[1], DATE)
    assert [len(starts(plan, route)) for route in "ABC"] == [24, 32, 24]


def test_periods_csv_is_a_what_if_file(planned, tmp_path):
    copy = shutil.copytree(planned, tmp_path / "town")
    periods = table(copy / "results/town/main/periods.csv")
    periods.to_csv(copy / "same.csv", index=False)
    (copy / "wrong.csv").write_text("line,period,trips\nA,noon,3\n")
    config = yaml.safe_load((copy / "city.yaml").read_text())
    config["scenarios"] |= {"same": "same.csv", "wrong": "wrong.csv"}
    (copy / "city.yaml").write_text(yaml.safe_dump(config))
    samp(copy, "run", "city.yaml", "results/town/same/summary.json")
    assert table(copy / "results/town/same/periods.csv").equals(periods)
    assert (
        summary(copy / "results/town/same")["gain"] == summary(copy / "results/town/main")["gain"]
    )
    said = samp(copy, "run", "city.yaml", "results/town/wrong/summary.json", fails=True)
    assert "wrong.csv, row 2" in said
    assert "Use early, late, peak" in said


def test_curves_sweeps_and_robustness(planned):
    results = planned / "results/town"
    main, cost, moved, buses = (
        summary(results / "main"),
        *(table(results / f"curves/{n}.csv") for n in ("user_cost", "moved", "buses")),
    )
    assert (cost["user_cost_change"] <= cost["limit"]).all()
    assert (moved["buses_moved"] <= moved["limit"]).all()
    assert cost["gain"].is_monotonic_increasing
    assert buses["gain"][0] > main["gain"]
    assert table(results / "sweeps/cost/results.csv")["user_cost_change"][0] <= 0
    case = table(results / "robustness/cases.csv").iloc[0]
    assert case["gain"] > main["gain"]  # the square of a ratio of times
    assert case["solved_gain"] > 0


@pytest.mark.parametrize("scenario", ["main", "mine"])
def test_a_validator_finds_no_error(scenario, planned, tmp_path):
    assert validation_errors(planned / "results/town" / scenario / "gtfs/gtfs.zip", tmp_path) == []


def test_a_feed_of_frequencies_with_no_blocks(tmp_path):
    town.write_town(tmp_path, **CONFIG, scenarios={"mine": "mine.csv"})
    as_frequencies(tables := town.feed())
    town.write_feed(tmp_path / "gtfs.zip", tables)
    (tmp_path / "mine.csv").write_text("line,period,trips\nB,peak,12\n")
    samp(tmp_path, "run", "city.yaml", "results/town/mine/summary.json")
    feed = feeds(tmp_path, "mine")[1]
    plan = audit.trips_on(feed, DATE)
    assert set(starts(plan, "B")) >= {*range(360, 420, 15), *range(540, 600, 15)}
    assert len(audit.as_blocks(plan.query("route_id == 'B'"))) > 2
    assert len(feed.frequencies) == 4
    assert summary(tmp_path / "results/town/mine")["timetable_hours_final"] == 56 + 2 * 4 / 4

"""The exported feed is the plan, on the planned days, and today's service on all others."""

import html
import shutil

import gtfs_kit as gk
import numpy as np
import pytest
import yaml
from pytest import approx

from samp import load_city, optimize, score, travel_times
from tests import town
from tests.running import samp, summary, table, validation_errors
from tests.timetable import audit
from tests.timetable.towns import DATE, SATURDAY, SUNDAY


def feeds(folder, scenario):
    paths = folder / "gtfs.zip", folder / "results/town" / scenario / "gtfs/gtfs.zip"
    return [gk.read_feed(path, dist_units="km") for path in paths]


def starts(trips, route, direction=0):
    of_way = trips[(trips["route_id"] == route) & (trips["direction_id"] == direction)]
    return sorted(of_way["start"] / 60)


@pytest.mark.parametrize("date", [DATE, SATURDAY])
def test_the_plan_can_be_driven_with_today_s_buses_and_hours(date, planned):
    today, plan = (audit.trips_on(feed, date) for feed in feeds(planned, "main"))
    assert audit.service(today) != audit.service(plan)
    assert audit.paid_hours(plan) <= audit.paid_hours(today) + 1e-9
    for count in (lambda trips: trips, audit.as_blocks):
        assert audit.peak(count(plan)) <= audit.peak(count(today))
    before = audit.ends_of_day(today)
    after = audit.ends_of_day(plan).loc[before.index]
    assert (after["min"] <= before["min"]).all()
    assert (after["max"] >= before["max"]).all()


@pytest.mark.parametrize("scenario", ["main", "mine"])
def test_the_stops_that_change_are_the_feed_s(scenario, planned):
    today, plan = (
        audit.departures(audit.trips_on(feed, DATE)) for feed in feeds(planned, scenario)
    )
    stops = table(planned / "results/town" / scenario / "stops.csv").query("day == 'weekday'")
    stops = stops[stops["departures_initial"] > 0].set_index("stop_id").drop("a5", errors="ignore")
    changed = {stop for stop in today if today[stop] != plan[stop]} - {"a5"}  # it has no pickup
    assert changed
    assert set(stops.index) == changed
    for stop, row in stops.iterrows():
        assert row["boardings"] == 40
        for when, times in (("initial", today[stop]), ("final", plan[stop])):
            assert row[f"departures_{when}"] == len(times)
            assert row[f"longest_wait_{when}_min"] == approx(np.diff(times).max() / 60, abs=0.05)


def test_the_summary_is_the_feed_s(planned):
    main = summary(planned / "results/town/main")
    plan = audit.trips_on(feeds(planned, "main")[1], DATE)
    # The exported feed, routed afresh as a city of its own, against today's.
    minutes = {}
    for name, feed in (("today", "gtfs.zip"), ("plan", "results/town/main/gtfs/gtfs.zip")):
        config = yaml.safe_load((planned / "city.yaml").read_text()) | {"gtfs": feed}
        (planned / "afresh.yaml").write_text(yaml.safe_dump(config))
        there, home = (
            travel_times(planned / "afresh.yaml", home=way)["minutes"].to_numpy().reshape(3, 2)
            for way in (False, True)
        )
        minutes[name] = {
            "timetable_gain": there,
            "home_gain": home,
            "round_trip_gain": (there + home) / 2,
        }
    for key, today in minutes["today"].items():
        supply = 1 / (town.zones()["population"].to_numpy() @ (1 / today))
        # Any one zone has over a tenth of the people.
        before, after = (((1 / times) @ supply).min() for times in (today, minutes["plan"][key]))
        assert main[key] == approx(after / before - 1, abs=1e-6)
    assert main["gain"] == main["round_trip_gain"]
    assert main["gain"] > 0.02
    assert main["gain_from_moving_buses"] + main["gain_from_retiming"] == approx(main["gain"])
    assert main["gain_with_late_buses"] > main["gain"] / 2
    assert main["timetable_hours_final"] == approx(audit.hours(plan))
    assert main["hours_with_layover_final"] == approx(audit.hours(audit.as_blocks(plan)))
    assert main["paid_hours_final"] == approx(audit.paid_hours(plan))
    assert (main["blocks_initial"], main["blocks_final"]) == (14, plan["block_id"].nunique())
    assert main["peak_vehicles_final"] == audit.peak(plan)
    assert main["days"]["saturday"]["dates"] == ["2024-01-13"]
    assert table(planned / "results/town/main/periods.csv").query("day == 'weekday'")[
        "hours"
    ].sum() == approx(audit.hours(plan), abs=0.05)
    assert summary(planned / "results/town/again")["gain"] == main["gain"]


@pytest.mark.parametrize(("scenario", "dates"), [("main", [SUNDAY]), ("mine", [SATURDAY, SUNDAY])])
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
    today = audit.trips_on(before, DATE)
    plan = audit.trips_on(feed, DATE)
    in_peak = [start for start in starts(plan, "B") if 420 <= start < 540 or start == 413]
    assert len(starts(plan, "B")) == 16 + 8
    assert set(np.diff(in_peak)) <= {7, 8}
    assert len(starts(plan, "C")) == 48 - 12
    assert starts(plan, "A") == starts(today, "A")
    assert starts(plan, "A", 1) == [s + 2 * (420 <= s < 540) for s in starts(today, "A", 1)]

    express = plan[plan["route_id"] == "AX"]
    assert starts(plan, "AX") == list(range(420, 540, 20))
    assert set(express["shape_id"]) <= set(feed.shapes["shape_id"])
    assert feed.fare_rules["route_id"].tolist() == ["A", "B", "C", "AX"]
    calls = feed.stop_times[feed.stop_times["trip_id"].isin(plan["trip_id"])]
    assert set(calls["stop_id"][calls["pickup_type"] == 1]) == {"a5"}
    assert (calls["pickup_type"][calls["stop_id"] == "a5"] == 1).all()
    assert "scenario mine" in feed.feed_info["feed_version"][0]
    recommended = feed.feed_info[["feed_start_date", "feed_end_date", "feed_contact_url"]]
    assert recommended.iloc[0].tolist() == ["20240101", "20240131", "https://example.org"]
    broken = table(planned / "results/town/mine/limits.csv").query("status == 'broken'")
    assert "limits.buses" in set(broken["limit"])


def test_a_what_if_by_fleet(planned):
    fleets = table(planned / "results/town/fleets/fleets.csv")
    assert fleets["fleet"].tolist() == [6, 4, 3, 0]
    assert fleets["headway_min"][:3].tolist() == [10, 7.45, 10]  # the feed's own, from 07:00
    plan = audit.trips_on(feeds(planned, "fleets")[1], DATE)
    assert [len(starts(plan, route)) for route in "ABC"] == [24, 32, 24]


def test_periods_csv_and_plan_yaml_are_what_if_files(planned, tmp_path):
    copy = shutil.copytree(planned, tmp_path / "town")
    periods = table(copy / "results/town/main/periods.csv")
    periods.to_csv(copy / "same.csv", index=False)
    shutil.copy(copy / "results/town/main/plan.yaml", copy)
    (copy / "wrong.csv").write_text("line,period,trips\nA,noon,3\n")
    config = yaml.safe_load((copy / "city.yaml").read_text())
    config["scenarios"] |= {"same": "same.csv", "listed": "plan.yaml", "wrong": "wrong.csv"}
    (copy / "city.yaml").write_text(yaml.safe_dump(config))
    samp(
        copy,
        "run",
        "city.yaml",
        "results/town/same/summary.json",
        "results/town/listed/summary.json",
    )
    assert table(copy / "results/town/listed/changes.csv").equals(
        table(copy / "results/town/main/changes.csv")
    )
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
    routes = table(results / "curves/routes_changed.csv")
    assert routes["limit"].tolist() == [2, 3]
    assert (routes["routes_changed"] <= routes["limit"]).all()
    assert cost["gain"].is_monotonic_increasing
    assert buses["gain"][0] > main["gain"]
    assert table(results / "sweeps/cost/results.csv")["user_cost_change"][0] <= 0
    case = table(results / "robustness/cases.csv").iloc[0]
    assert case["gain"] > main["gain"]  # the square of a ratio of times
    assert case["solved_gain"] > 0


@pytest.mark.parametrize("scenario", ["main", "mine"])
def test_a_validator_finds_no_error(scenario, planned, tmp_path):
    assert validation_errors(planned / "results/town" / scenario / "gtfs/gtfs.zip", tmp_path) == []


def test_routes_csv_and_changes_csv_by_hand(planned):
    routes = table(planned / "results/town/mine/routes.csv").set_index("route_id")
    b = routes.loc["B"]
    assert (b["trips_initial"], b["trips_final"], b["hours_initial"], b["hours_final"]) == (
        32,
        48,
        8,
        12,
    )
    assert (b["km_final"], b["first_final"], b["last_final"]) == (
        approx(48 * 4.5, rel=0.005),
        "06:00:00",
        "10:00:00",
    )
    assert (routes["trips_initial"]["AX"], routes["trips_final"]["AX"]) == (0, 12)
    changes = table(planned / "results/town/mine/changes.csv")
    assert changes[["kind", "route"]].to_numpy().tolist() == [
        ["shift", "A"],
        ["headway", "B"],
        ["trips", "C"],
        ["express", "A"],
    ]
    assert changes["hours"][:3].tolist() == [0, 4, -6]
    assert changes["gain"][2] == 0


def test_the_frequency_model_s_warnings_stay_off_the_default_path(planned):
    notes = (planned / "results/town/network/notes.csv").read_text()
    assert not any(words in notes for words in ("in the model", "K is", "circuit"))


def test_the_report_lists_the_changes_and_the_dates(planned):
    page = html.unescape((planned / "results/town/main/report.html").read_text())
    assert all(
        sentence in page
        for sentence in table(planned / "results/town/main/changes.csv")["description"]
    )
    assert "route B does not run all of the trips" in page
    assert "on the way home" in page


def test_from_python(planned, monkeypatch, tmp_path):
    monkeypatch.chdir(planned)
    city = load_city("city.yaml")
    monkeypatch.chdir(tmp_path)
    plan = optimize(city, {"limits": {"routes_changed": 2}, "search": {"effort": 0.2}})
    assert 0 < plan.summary["routes_changed"] <= 2
    assert plan.summary.keys() == summary(planned / "results/town/main").keys() - {"format"}
    assert [str(change) for change in plan.changes] == plan.tables["changes"][
        "description"
    ].tolist()
    assert audit.hours(audit.trips_on(plan.feeds()[0], DATE)) == approx(
        plan.summary["timetable_hours_final"]
    )
    rest = score(city, plan.changes[1:])
    assert plan.summary["gain"] - rest.summary["gain"] == approx(
        plan.tables["changes"]["gain"][0], abs=1e-6
    )
    rest.write("mine")
    assert {"plan.yaml", "report.html", "gtfs"} <= {
        path.name for path in (tmp_path / "mine").iterdir()
    }

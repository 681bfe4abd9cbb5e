"""A draft differs only where riders or buses would notice."""

import pandas as pd
import pytest

import samp
from samp.comparison.pairing import Pairing
from samp.frequency.store import load_network
from tests import town
from tests.comparison.test_drafts import both_ways, renamed
from tests.timetable.towns import all_week, day_in

WITH_A_NIGHT = [
    *both_ways("A", town.ROUTES["A"][0], 10),
    *(("B", way, ["a3", "b1", "b2", "b3"][:: 1 - 2 * way], range(360, 1560, 60)) for way in (0, 1)),
]


def moved(time, minutes):
    return town.clock(60 * int(time[:2]) + int(time[3:5]) + minutes)


def ends(times, which):
    return ~times["trip_id"].duplicated(keep=which)


def with_terminal_flags(tables):
    times = tables["stop_times"]
    times["pickup_type"] = ends(times, "last").astype(int)
    times["drop_off_type"] = ends(times, "first").astype(int)


def with_layover_in_the_times(tables):
    times = tables["stop_times"]
    for which, column, minutes in (("first", "arrival_time", -4), ("last", "departure_time", 6)):
        times.loc[ends(times, which), column] = times[column].map(lambda t, m=minutes: moved(t, m))


def with_layover_as_a_second_call(tables):
    times = tables["stop_times"]
    again = times[ends(times, "last")].assign(stop_sequence="99")
    later = again["arrival_time"].map(lambda time: moved(time, 3))
    tables["stop_times"] = pd.concat(
        [times, again.assign(arrival_time=later, departure_time=later)]
    )


def with_a_stop_across_the_street(tables):
    place = town.position("a2", north_m=30, east_m=35)
    stops = tables["stops"]
    stops.loc[stops["stop_id"] == "a2", ["stop_lat", "stop_lon"]] = (
        str(place["lat"]),
        str(place["lon"]),
    )


def with_the_night_on_the_next_day(tables):
    times = tables["stop_times"]
    is_night = times.groupby("trip_id")["departure_time"].transform("first") >= "24:00:00"
    for column in ("arrival_time", "departure_time"):
        times.loc[is_night, column] = times[column][is_night].map(lambda time: moved(time, -1440))
    trips = tables["trips"]
    trips.loc[trips["trip_id"].isin(times["trip_id"][is_night]), "service_id"] = "night"
    night = tables["calendar"].assign(service_id="night", monday="0", saturday="1")
    tables["calendar"] = pd.concat([tables["calendar"], night])


@pytest.mark.parametrize(
    "rewrite",
    [
        with_terminal_flags,
        with_layover_in_the_times,
        with_layover_as_a_second_call,
        with_a_stop_across_the_street,
        with_the_night_on_the_next_day,
    ],
)
def test_the_same_service_written_another_way(rewrite, planned, tmp_path):
    today = day_in(town.write_feed(tmp_path / "today.zip", town.feed(WITH_A_NIGHT)))
    rewrite(tables := town.feed(WITH_A_NIGHT))
    draft = day_in(town.write_feed(tmp_path / "draft.zip", tables))
    network = load_network(planned / "results/town/network")
    assert list(Pairing(network, today, draft).differences()) == []


def compared(suburb, folder, tables):
    return samp.compare(suburb, town.write_feed(folder / "draft.zip", tables))


def test_a_stop_across_the_street_changes_no_figure(suburb, tmp_path):
    with_a_stop_across_the_street(tables := all_week(town.feed()))
    plan = compared(suburb, tmp_path, renamed(tables))
    assert (plan.changes, plan.summary["gain"], plan.summary["user_cost_change"]) == ([], 0, 0)


def test_a_stop_that_is_closed_by_its_flags_is_closed(suburb, tmp_path):
    times = (tables := all_week(town.feed()))["stop_times"]
    times["drop_off_type"] = (times["stop_id"] == "b1").astype(int)
    times["pickup_type"] |= times["drop_off_type"]
    plan = compared(suburb, tmp_path, tables)
    assert str(plan.changes[0]) == "Route B is rerouted. It loses 1 stop, and keeps its times."
    assert plan.summary["riders_without_a_stop"] >= 40 * 0.9


def test_a_route_that_is_deleted_speeds_nobody(suburb, tmp_path):
    """Nobody may walk farther to a stop than today, or it would seem a gain."""
    patterns = both_ways("A", town.ROUTES["A"][0], 10) + both_ways("C", town.ROUTES["C"][0], 5)
    plan = compared(suburb, tmp_path, all_week(town.feed(patterns)))
    access = plan.tables["access"]
    assert (access["final"] <= access["initial"]).all()
    assert plan.summary["people_better"] == 0
    today = samp.score(suburb, []).tables["access"].filter(like="initial")
    pd.testing.assert_frame_equal(access.filter(like="initial"), today)


def test_a_draft_of_two_periods_names_the_one_that_is_scored(suburb, tmp_path):
    """Today's period is followed by one without C."""
    tables = all_week(town.feed())
    later = tables["calendar"].assign(start_date=20240201, end_date=20240229)
    tables["calendar"] = pd.concat(
        [tables["calendar"], later.assign(service_id=["daily 2", "six 2"])]
    )
    trips = tables["trips"].query("route_id != 'C'")
    times = tables["stop_times"][tables["stop_times"]["trip_id"].isin(trips["trip_id"])]
    trips = trips.assign(service_id=trips["service_id"] + " 2")
    for name, rows in (("trips", trips), ("stop_times", times)):
        tables[name] = pd.concat([tables[name], rows.assign(trip_id=rows["trip_id"] + " 2")])
    plan = compared(suburb, tmp_path, tables)
    assert {(change.kind, change.route) for change in plan.changes} == {("gone", "C")}
    (caution,) = plan.summary["cautions"]
    assert "holds 2 periods: 2024-01-01 to 2024-01-31 (176 trips a day), 2024-02-01 to" in caution
    assert "in the period from 2024-02-01" in caution

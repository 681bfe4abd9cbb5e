"""The estimate of a change's boardings, and the riders of a weekend."""

import pandas as pd
import pytest
from pytest import approx

from samp.city.weekend_riders import with_weekend_riders
from samp.config.sources import Ridership, TripMatrix
from samp.inputs.riders.weekends import weekend_counts, weekend_trips
from samp.notes import Notes
from samp.results.boardings_change import RidershipEstimator
from samp.service_day import HOURS
from samp.timetable.changes import FillGaps, SetHeadway, ShiftDepartures, WithdrawRoute
from tests import town
from tests.timetable.towns import SUNDAY, day_in, problem_in, regular

ALL_DAY = "06:00-10:00"


def estimate(problem, change, annual_cost=None):
    estimator = RidershipEstimator(problem, problem.trial((change,)))
    return estimator.of_changes((change,), (change,), annual_cost)


def ends(riders):
    return riders.boardings_change_low, riders.boardings_change_high


def test_boardings_follow_the_departures_where_a_route_runs(planned):
    """Each stop has 40. B has its own three, and at a3 it has 16 of the 64 departures."""
    problem = problem_in(planned, limits={"hourly_cost": 100})
    twice = SetHeadway(route="B", during=ALL_DAY, headway_min=7.5)
    riders = estimate(problem, twice, annual_cost=800 * 261)
    mild = 120 * (2**0.3 - 1) + 40 * (1.25**0.3 - 1)
    assert ends(riders) == approx((mild, 130), abs=0.05)
    assert (riders.boardings_per_hour_low, riders.boardings_per_hour_high) == approx(
        (mild / 8, 130 / 8), abs=0.06
    )
    assert riders.system_boardings_per_hour == approx(13 * 40 / 56, abs=0.05)
    assert (riders.cost_per_boarding_low, riders.cost_per_boarding_high) == approx(
        (800 / 130, 800 / mild), abs=0.01
    )
    assert not riders.is_coverage_service  # by a little: the middle of its range is 10.03

    withdrawn = estimate(problem, WithdrawRoute(route="B"))
    assert ends(withdrawn) == approx((-130, -120 + 40 * (0.75**0.3 - 1)), abs=0.05)
    assert withdrawn.cost_per_boarding_low is None
    shifted = estimate(problem, ShiftDepartures(route="B", during=ALL_DAY, later_min=5))
    assert (*ends(shifted), shifted.boardings_per_hour_low) == (0, 0, None)


def test_hours_with_no_service_carry_what_like_routes_do(planned):
    """B ends at 09:00, while A and C go on."""
    b = town.ROUTES["B"][0].split()
    tables = regular((10, 15, 5))
    times = tables["stop_times"]
    first = times.groupby("trip_id")["departure_time"].transform("min")
    of_b = times["trip_id"].isin(times["trip_id"][times["stop_id"] == b[1]])
    late = times["trip_id"][of_b & (first >= "09:00:00")]
    for name in ("trips", "stop_times"):
        tables[name] = tables[name][~tables[name]["trip_id"].isin(late)]
    problem = problem_in(planned, tables)
    riders = estimate(problem, FillGaps(route="B", during="09:00-10:00", headway_min=30))
    on_a = (5 * 40 + 40 * 24 / 72 + 40 * 48 / 60) / 24
    on_c = (3 * 40 + 40 * 48 / 72) / 24
    quartiles = (3 * on_c + on_a) / 4, (on_c + 3 * on_a) / 4
    assert (riders.boardings_per_hour_low, riders.boardings_per_hour_high) == approx(
        quartiles, abs=0.05
    )
    assert riders.is_coverage_service


def test_counts_by_hour_say_which_trips_are_empty(planned):
    def all_before_nine(network):
        by_hour = {name: float(6 <= hour < 9) for hour, name in enumerate(HOURS)}
        return network.replaced(stops=network.stops.assign(**by_hour))

    late = SetHeadway(route="C", during="09:00-10:00", headway_min=10)
    assert estimate(problem_in(planned), late).boardings_change_low < -15
    assert ends(estimate(problem_in(planned, change=all_before_nine), late)) == (0, 0)


@pytest.fixture(scope="module")
def feed_tables(tmp_path_factory):
    path = town.write_feed(tmp_path_factory.mktemp("feed") / "gtfs.zip", town.feed())
    return town.timetable(path)[0]


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("stop_id,Weekday,Saturday\na1,40,10\na2,60,30", {}),
        ("stop_id,Weekday,Sat\na1,40,10\na2,60,30", {"boardings": "Weekday"}),
        ("stop_id,avg_weekday_rides,avg_saturday_rides\na1,40,10\na2,60,30", {}),
        ("stop_id,ons,Weekend\na1,40,10\na2,60,30", {}),
        ("stop_id,day,ons\na1,Weekday,40\na2,Weekday,60\na1,Saturday,10\na2,Saturday,30", {}),
        ("stop_id,daytype,ons\na1,W,40\na2,W,60\na1,A,10\na2,A,30", {"where": {"daytype": "W"}}),
        (
            "stop_id,date,ons\na1,2024-01-10,40\na2,2024-01-10,60\na1,2024-01-13,10\na2,2024-01-13,30",
            {},
        ),
    ],
)
def test_a_saturday_s_counts_are_found_however_the_file_has_them(
    text, settings, feed_tables, tmp_path
):
    (path := tmp_path / "riders.csv").write_text(text)
    sources = [Ridership(path=str(path), **settings)]
    counts = weekend_counts(sources, feed_tables.stops, feed_tables.routes, "saturday", Notes())
    assert counts.share == approx(0.4)
    assert counts.by_stop[counts.by_stop > 0].tolist() == [10, 30]


@pytest.mark.parametrize(
    "text",
    [
        "stop_id,boardings\na1,40\na2,60",
        "stop_id,Weekday,Sunday\na1,40,10\na2,60,30",
        "stop_id,day,ons\na1,Weekday,40\na1,Sunday,10",
        "stop_id,date,ons\na1,2024-01-10,40\na1,2024-01-11,60",
    ],
)
def test_no_other_day_s_counts_pass_for_a_saturday_s(text, feed_tables, tmp_path):
    (path := tmp_path / "riders.csv").write_text(text)
    sources = [Ridership(path=str(path))]
    assert not weekend_counts(sources, feed_tables.stops, feed_tables.routes, "saturday", Notes())


def test_counts_by_route_and_matrices_give_a_saturday_s_total(feed_tables, tmp_path):
    (path := tmp_path / "riders.csv").write_text("route,Weekday,Saturday\nA,300,60\nB,100,40")
    sources = [Ridership(path=str(path))]
    counts = weekend_counts(sources, feed_tables.stops, feed_tables.routes, "saturday", Notes())
    assert counts == (approx(0.25), None)
    path.write_text("origin,destination,day,trips\na1,a2,Weekday,50\na1,a2,Saturday,15")
    homes = pd.DataFrame({"community": ["north"]})
    trips = weekend_trips(TripMatrix(path=str(path)), feed_tables.stops, homes, "saturday")
    assert trips.share == approx(0.3)


def test_a_day_that_was_not_counted_is_scaled_by_each_stop_s_departures(planned):
    """On Sundays B does not run. So its own three stops have no riders, and a3 has 48 of 80."""
    problem = problem_in(planned)
    sunday = day_in(planned / "gtfs.zip", SUNDAY)
    network = with_weekend_riders(
        problem.network, "sunday", problem.given.day, sunday, notes := Notes()
    )
    boardings = network.boardings.set_index("stop_id")["boardings"]
    assert boardings[["a1", "a3", "b2"]].tolist() == approx([40, 24, 0])
    share = (9 * 40 + 24) / (13 * 40)
    assert network.od["trips"].sum() == approx(share * problem.network.od["trips"].sum())
    assert not network.stops["name"][network.od["origin"]].str.contains("Gare b").any()
    assert notes[0]["level"] == "label"
    assert "scaled by each stop's departures. That gives 74%" in notes[0]["text"]

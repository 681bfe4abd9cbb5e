"""Feeds as agencies publish them. Each must give what the clean one gives."""

import datetime
import zipfile

import pandas as pd
import pytest

from samp import SampError
from samp.cli import main
from samp.config.sources import Source
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import open_feeds
from samp.notes import Notes
from tests import town
from tests.running import samp, summary, table
from tests.timetable.towns import CONFIG
from tests.town import feed, lines, timetable, write_feed


def service(name, first, last, days="1111100"):
    row = {"service_id": name, **dict(zip(town.DAYS, days, strict=True))}
    return pd.DataFrame([row | {"start_date": first, "end_date": last}])


def listed_again(tables, routes, name, first="20240101", last="20240131", later=""):
    trips = tables["trips"][tables["trips"]["route_id"].isin(routes)].query("service_id == 'week'")
    times = tables["stop_times"][tables["stop_times"]["trip_id"].isin(trips["trip_id"])]
    if later:
        times = times.replace(r":00$", f":{later}", regex=True)
    more = {"trips": trips.assign(service_id=name), "stop_times": times}
    more = {file: rows.assign(trip_id=rows["trip_id"] + name) for file, rows in more.items()}
    for file, rows in (more | {"calendar": service(name, first, last)}).items():
        tables[file] = pd.concat([tables[file], rows], ignore_index=True)


def one_direction_id(tables):
    tables["trips"]["direction_id"] = "0"


def twice(tables):
    listed_again(tables, ["B", "C"], "school")


def route_for_each_way(tables):
    trips = tables["trips"]
    routes = tables["routes"]
    back = (trips["direction_id"] == "1") & (trips["route_id"] != "A")
    trips.loc[back, ["route_id", "direction_id"]] = trips[back].assign(
        route_id=trips["route_id"] + "2", direction_id="0"
    )
    others = routes[1:].assign(route_id=["B2", "C2"], route_short_name=["B", "C Southbound"])
    tables["routes"] = pd.concat([routes, others])


def cell(file, row, **values):
    def change(tables):
        tables[file].loc[row, list(values)] = list(values.values())

    return change


ODD = {
    "runs both ways under one direction_id": one_direction_id,
    "128 trips of route B, C are listed again": twice,
    "route_id B + B2, C + C2: each direction has its own": route_for_each_way,
    "row 4 ('zz'): has a stop_id that is not in stops.txt": cell("stop_times", 2, stop_id="zz"),
    "row 2 ('yy'): has a stop_id": cell("stop_times", 0, stop_id="yy"),
    "stop a4 has no position": cell("stops", 4, stop_lat="0", stop_lon="0"),
    "stop a6 has no position": cell("stops", 6, stop_lat=""),
    "stop a5 lies where no trip could reach it": cell("stops", 5, stop_lat="-45.2"),
    "stop a6 lies where no trip could reach it": cell("stops", 6, stop_lon="3.5"),
    "row 3 ('145'): needs degrees": cell("stops", 1, stop_lat="145"),
    "row 3 ('noon'): needs arrival_time": cell("stop_times", 1, arrival_time="noon"),
    "t1 has a stop_sequence twice": cell("stop_times", 1, stop_sequence="1"),
    "row 3 ('bus'): needs a number in route_type": cell("routes", 1, route_type="bus"),
    "has a route_id that is not in routes.txt": lambda t: t.update(routes=t["routes"][:2]),
}


def fleets(built):
    return built["lines"][["line", "fleet", "circuit_min"]].to_numpy().tolist()


CLEAN = [["A", 6, 60], ["B", 2, 30], ["C", 6, 30]]


@pytest.mark.parametrize("said", ODD)
def test_an_oddity_is_mended_and_named(said, tmp_path):
    ODD[said](tables := feed())
    built = lines(path := write_feed(tmp_path / "f.zip", tables))
    assert fleets(built) == CLEAN
    assert said in built["notes"]
    day = read_day(open_feeds([Source(path=str(path))], Notes()), [datetime.date(2024, 1, 16)])
    assert (day.runs["day"] == 0).sum() == 176
    assert day.stops[day.served]["lon"].between(2.99, 3.06).all()


def test_two_buses_at_once_in_one_service_both_count(tmp_path):
    listed_again(tables := feed(), ["B"], "double")
    tables["trips"]["service_id"] = "week"
    assert len(timetable(write_feed(tmp_path / "f.zip", tables))[0].departures) == 176 + 32


def test_one_way_routes_of_one_name_in_two_places_stay_apart(tmp_path):
    tables = feed([("X", 0, ["a0", "c1", "c2"], [400]), ("Y", 0, ["a6", "a5", "a4"], [400])])
    tables["routes"]["route_short_name"] = "1"
    assert len(timetable(write_feed(tmp_path / "f.zip", tables))[0].routes) == 2


def test_much_lost_service_is_an_error(tmp_path):
    tables = feed()
    tables["stops"] = tables["stops"][3:]
    with pytest.raises(
        SampError, match=r"stops\.txt: 240 calls name a stop that it lacks. That loses 28%"
    ):
        timetable(write_feed(tmp_path / "f.zip", tables))


def test_pooling_takes_one_period(tmp_path):
    listed_again(tables := feed(), list("ABC"), "next", "20240201", "20240220", later="30")
    read, _, notes = timetable(write_feed(tmp_path / "f.zip", tables), trips="pooled")
    assert len(read.departures) == 176
    assert "176 trips of other periods are left out" in notes


def test_the_typical_day_is_no_overlay_and_is_in_term(tmp_path):
    tables = feed()
    tables["calendar"] = service("week", "20240101", "20241231")
    listed_again(tables, ["A", "C"], "fair", "20240701", "20240804", later="30")
    read, info, _ = timetable(write_feed(tmp_path / "f.zip", tables))
    assert len(read.departures) == 176
    assert info["service_dates"][0][5:7] in ("03", "04", "05", "06", "09", "10", "11")


@pytest.mark.parametrize(
    "hint",
    [
        {
            "calendar_dates": pd.DataFrame(
                {"service_id": ["week"], "date": 20221226, "exception_type": 2}
            )
        },
        {"feed_info": pd.DataFrame({"feed_start_date": [20220901]})},
    ],
)
def test_a_calendar_of_ten_years_is_read_near_the_feed_s_own_date(hint, tmp_path):
    tables = feed() | hint | {"calendar": service("week", "20151210", "20250130")}
    date = timetable(write_feed(tmp_path / "f.zip", tables))[1]["service_dates"][0]
    assert "2022-09-08" <= date <= "2023-06-10"


def zip_of_zips(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as outer:
        for name, routes in (("1/feed.zip", ["A", "B"]), ("2/feed.zip", ["C"])):
            tables = feed()
            tables["trips"] = tables["trips"][tables["trips"]["route_id"].isin(routes)]
            times = tables["stop_times"]
            tables["stop_times"] = times[times["trip_id"].isin(tables["trips"]["trip_id"])]
            outer.write(write_feed(path.with_name("inner.zip"), tables), name)
    path.with_name("inner.zip").unlink()
    return path


def test_a_zip_of_zips(tmp_path):
    path = zip_of_zips(tmp_path / "all.zip")
    assert fleets(lines(path)) == CLEAN
    assert fleets(lines(f"{path}#2/feed.zip")) == CLEAN[2:]
    with pytest.raises(SampError, match=r"name one of its feeds: 1/feed\.zip, 2/feed\.zip"):
        lines(f"{path}#bus.zip")


def test_check_shows_the_service_by_date(tmp_path, capsys):
    zip_of_zips(town.write_town(tmp_path) / "gtfs.zip")
    assert main(["check", str(tmp_path / "city.yaml")]) == 0
    assert "2024-01-01 96 96 96 96 96 0 0" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("conventions", ["timetable", "standard"])
def test_a_cut_in_an_odd_feed_is_a_cut_in_the_exported_one(conventions, tmp_path):
    town.write_town(tmp_path, **CONFIG, conventions=conventions, scenarios={"main": "cut.csv"})
    tables = feed()
    for oddity in (twice, route_for_each_way, cell("stops", 4, stop_lat="0", stop_lon="0")):
        oddity(tables)
    with zipfile.ZipFile(tmp_path / "gtfs.zip", "w") as outer:
        outer.write(write_feed(tmp_path / "bus.zip", tables), "bus.zip")
    (tmp_path / "cut.csv").write_text("line,fleet\nC,3\n")
    samp(tmp_path, "run", "city.yaml", "results/town/main/summary.json")
    plan = summary(folder := tmp_path / "results/town/main")
    assert (plan["timetable_hours_initial"], plan["timetable_hours_final"]) == (56, 44)
    assert table(folder / "fleets.csv")["line"].tolist()[:3] == list("ABC")

"""Somebody else's timetable against today's."""

import pandas as pd
from pytest import approx

import samp
from samp import SetHeadway
from tests import town
from tests.timetable.towns import PEAK, all_week

ALL_DAY = range(360, 600)
FIGURES = ["gain", "timetable_gain", "home_gain", "user_cost_change", "hours_with_layover_final"]


def renamed(tables):
    """With other IDs, shuffled rows, and a calendar that is 52 weeks later."""
    for name, table in tables.items():
        ids = [c for c in table if c.endswith("_id") and c != "direction_id"]
        other = {c: table[c].map(lambda key: key and f"z{key[::-1]}") for c in ids}
        for column in {"start_date", "end_date", "date"} & set(table):
            dates = pd.to_datetime(table[column].astype(str)) + pd.Timedelta(weeks=52)
            other[column] = dates.dt.strftime("%Y%m%d")
        tables[name] = table.assign(**other).sample(frac=1, random_state=0)
    return tables


def both_ways(route, stops, headway):
    return [(route, way, stops.split()[:: 1 - 2 * way], ALL_DAY[::headway]) for way in (0, 1)]


def test_a_feed_is_no_change_from_itself_under_other_names(suburb, tmp_path):
    draft = town.write_feed(tmp_path / "draft.zip", renamed(all_week(town.feed())))
    plan = samp.compare(suburb, draft)
    assert plan.changes == []
    assert [plan.summary[key] for key in FIGURES[:4]] == [0, 0, 0, 0]
    assert plan.summary["hours_with_layover_final"] == plan.summary["hours_with_layover_initial"]
    assert plan.summary["riders_without_a_stop"] == 0
    assert "2025-01" in str(plan.summary["draft_dates"])


def test_a_plan_s_own_export_gives_the_plan_s_figures(suburb):
    plan = samp.score(suburb, [SetHeadway(route="B", during=PEAK, headway_min=5)])
    again = samp.compare(suburb, plan.feeds())
    assert plan.summary["user_cost_change"] < 0
    assert [again.summary[key] for key in FIGURES] == approx([plan.summary[k] for k in FIGURES])
    assert [(change.kind, change.route) for change in again.changes] == [("re-timed", "B")]


def test_routes_are_matched_and_riders_without_a_stop_are_counted(suburb, tmp_path):
    """A stops short of the north, B takes another name, and C gives way to D."""
    patterns = both_ways("A", "a0 a1 a2 a3 a4", 10) + both_ways("20", "a3 b1 b2 b3", 10)
    tables = town.feed(patterns + both_ways("D", "b2 c1", 30))
    plan = samp.compare(suburb, town.write_feed(tmp_path / "draft.zip", renamed(tables)))
    weekday = sorted(change.kind for change in plan.changes if change.day == "weekday")
    assert weekday == ["gone", "new", "re-timed", "rerouted"]
    # Four of the 13 stops, with 40 boardings each, are at one end or both of these trips.
    assert 4 * 40 * 0.9 < plan.summary["riders_without_a_stop"] < 8 * 40
    assert not plan.summary["feasible"]
    plan.write(tmp_path / "out")
    assert len(pd.read_csv(tmp_path / "out/changes.csv")) == len(plan.changes)
    assert "have no stop within a 10-minute walk" in (tmp_path / "out/report.html").read_text()


def test_a_stop_that_a_draft_passes_by_loses_its_service(suburb, tmp_path):
    patterns = both_ways("A", "a0 a1 a2 a3 a4 a6", 10) + both_ways("B", "a3 b1 b2 b3", 15)
    tables = town.feed(patterns + both_ways("C", "a0 c1 c2 c3", 5))
    plan = samp.compare(suburb, town.write_feed(tmp_path / "draft.zip", all_week(tables)))
    limits = plan.tables["limits"].query("limit == 'service' and status == 'broken'")
    assert "route A at 1 stop, such as Gare a5 é, which loses all" in limits["detail"].iloc[0]


def test_who_pays_counts_the_way_home_and_each_group(suburb, tmp_path):
    """Only the buses towards the east are cut, and those take its 2,500 residents home."""
    stops = town.ROUTES["B"][0].split()
    outwards = [{"stop": "a3", "at": town.clock(minute)} for minute in range(435, 560, 30)]
    plan = samp.score(suburb, [samp.DropTrips(route="B", departures=outwards)])
    assert (plan.summary["people_worse"], plan.summary["people_slowed"]) == (0, 2500)
    older = plan.summary["groups"]["older"]
    assert (older["people"], older["gain"], older["lose"]) == (600, 0, 100)
    assert older["change"] < 0
    assert set(plan.tables["stops"]["stop_id"]) == set(stops)
    plan.write(tmp_path)
    report = (tmp_path / "report.html").read_text()
    assert "For 2,500 residents the round trip takes" in report
    assert "more people lose than gain: 100 lose over 1% of their access, and 0 gain" in report

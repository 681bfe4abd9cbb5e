"""A grant's and a cut's files and pages, from a whole run."""

import re
from collections import Counter

import gtfs_kit as gk
import pandas as pd
import pytest
from pytest import approx

from tests import town
from tests.browsing import inaccessible, opened
from tests.running import summary, table
from tests.timetable.towns import DATE, SATURDAY


def answers(page):
    parts = (page.locator(f"#answer {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(*parts, strict=True))


def test_a_grant_s_report_gives_its_cost_its_list_and_its_riders(budgeted, browser):
    folder = budgeted / "town/main"
    plan = summary(folder)
    for when in ("initial", "final"):
        assert plan[f"annual_cost_{when}"] == approx(plan[f"paid_hours_{when}"] * 100 * 260)
    cost = plan["annual_cost_final"] - plan["annual_cost_initial"]
    assert 100_000 < cost <= 150_000
    assert (plan["trips_changed"], plan["riders_slowed"], plan["feasible"]) == (0, 0, True)
    assert plan["headline"].startswith(f"For ${round(cost, -3):,.0f} a year, the ")
    changes = table(folder / "changes.csv")
    for end in ("boardings_change_low", "boardings_change_high"):
        assert 0 < plan[end] == approx(changes[end].sum(), abs=0.1)
    ranking = table(folder / "ranking.csv")
    assert ranking[ranking["is_in_plan"]]["annual_cost_total"].iloc[-1] == approx(cost, abs=1)

    with opened(browser, folder / "report.html", 375) as page:
        said = answers(page)
        assert "At $100 for a paid hour, on 260 weekdays a year" in said["Cost"]
        assert "One more bus would be a capital cost" in said["Buses and hours"]
        assert said["Ridership"].startswith("An estimate: ")
        assert "Today's are 56.0 in service" in page.inner_text("#costing")
        assert page.locator("#steps-weekday tbody tr").count() == len(ranking)
        rows = page.locator("#ridership tbody tr").all_inner_texts()
        assert (
            sum("coverage service" in row for row in rows) == changes["is_coverage_service"].sum()
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert inaccessible(page) == []


def test_a_cut_states_its_loss_and_every_limit_that_gave_way(budgeted, browser):
    folder = budgeted / "town/cut"
    plan = summary(folder)
    assert plan["paid_hours_final"] <= 0.75 * plan["paid_hours_initial"]
    assert re.match(
        r"To save \$[\d,]+ a year, about \d+ of riders' .* take at least 5 min", plan["headline"]
    )
    limits = table(folder / "limits.csv")
    usual = set(table(budgeted / "town/main/limits.csv")["limit"]) - {"limits.grant_only_adds"}
    assert usual <= set(limits["limit"])
    broken = set(limits["limit"][limits["status"] == "broken"])
    assert broken == {given["limit"] for given in plan["gave_way"]} != set()
    assert not plan["feasible"]
    assert plan["boardings_change_low"] <= plan["boardings_change_high"] < 0
    assert table(folder / "ranking.csv")["harm_min_per_hour"].dropna().is_monotonic_increasing

    with opened(browser, folder / "report.html") as page:
        assert "gave way in a set order" in page.inner_text("#broken")
        assert "the riders' trips that get slower" in page.inner_text("#broken")
        even = plan["even_thinning"]["riders_slowed"]
        assert f"Thinning every route alike would slow {even}." in answers(page)["Who pays"]
        assert inaccessible(page) == []
    with opened(browser, budgeted / "town/index.html") as page:
        assert page.locator("#scenarios td:last-child").all_inner_texts() == ["yes", "no"]


def test_a_weekend_cut_is_told_on_its_own_days_with_their_own_riders(budgeted, browser):
    folder = budgeted / "week/main"
    plan = summary(folder)
    weekday, saturday, sunday = plan["days"].values()
    assert saturday["riders"] == approx(weekday["riders"] / 2, abs=1)
    assert sunday["riders"] == approx(0.74 * weekday["riders"], rel=0.02)
    assert [label for label in plan["labels"] if "scaled" in label and "Sunday" in label]
    assert not [label for label in plan["labels"] if "Saturday" in label]
    assert (saturday["boardings_estimated"], sunday["boardings_estimated"]) == (False, True)
    assert plan["annual_cost_final"] == approx(
        100 * (260 * weekday["paid_hours_final"] + 52 * saturday["paid_hours_final"])
        + 100 * 52 * sunday["paid_hours_final"]
    )
    assert re.fullmatch(
        r"On Saturdays, .*: slower than today\. Access .* falls .* About .* On Sundays, about .*",
        plan["headline"],
    )
    with opened(browser, folder / "report.html") as page:
        on_saturdays, on_sundays = answers(page)["Who pays"].split("Sundays: ")
        assert on_saturdays.startswith("Saturdays: For 2,500 residents the round trip takes")
        assert f"{saturday['riders_slowed']} take at least 5 minutes longer" in on_saturdays
        assert f"{sunday['riders_slowed']} take at least 5 minutes longer" in on_sundays


def test_title_vi_sees_a_withdrawal_and_an_earlier_end(budgeted):
    routes = table(budgeted / "week/main/title_vi_routes.csv").set_index(["route", "day"])
    withdrawn = routes.loc["B", "saturday"]
    assert withdrawn["major_by_removal"]
    assert (withdrawn["stops_removed"], withdrawn["hours_change"]) == (4, -1)
    assert withdrawn["people_trips_lost"] > 0
    shorter = routes.loc["C", "sunday"]
    assert (shorter["span_initial_min"], shorter["span_min"]) == (250, 190)


def trips_of(path, date):
    """Each trip's route and calls, with its block, as another library reads the feed."""
    feed = gk.read_feed(path, dist_units="km")
    times = feed.get_stop_times(date).sort_values(["trip_id", "stop_sequence"])
    calls = (times["stop_id"] + times["departure_time"]).groupby(times["trip_id"]).agg(" ".join)
    trips = feed.get_trips(date).set_index("trip_id")
    return trips.assign(calls=trips["route_id"] + " " + calls)


@pytest.mark.parametrize(
    ("scenario", "day", "date"),
    [
        ("town/main", "weekday", DATE),
        ("town/cut", "weekday", DATE),
        ("week/main", "saturday", SATURDAY),
    ],
)
def test_the_hand_over_turns_today_s_feed_into_the_exported_one(scenario, day, date, budgeted):
    today = trips_of(budgeted.parent / "gtfs.zip", date)
    written = trips_of(budgeted / scenario / "gtfs/gtfs.zip", date)
    listed = pd.read_csv(budgeted / scenario / "trip_changes.csv", dtype=str).query("day == @day")
    assert len(listed)

    def work(trips):
        return Counter(zip(trips["calls"], trips["block_id"], strict=True))

    taken_out = today.loc[listed["trip_id_initial"].dropna()]
    put_in = written.loc[listed["trip_id_final"].dropna()]
    assert work(taken_out) == work(today) - work(written)
    assert work(put_in) == work(written) - work(today)

    before, after = (trips.groupby("block_id")["calls"].agg(sorted) for trips in (today, written))
    differing = {
        name for name in {*before.index, *after.index} if before.get(name) != after.get(name)
    }
    blocks = table(budgeted / scenario / "block_changes.csv").query("day == @day")
    assert set(blocks["block_id"]) == differing
    assert set(blocks["block_id"][blocks["change"] == "added"]) == {*after.index} - {*before.index}
    assert set(blocks["block_id"][blocks["change"] == "removed"]) == {*before.index} - {
        *after.index
    }


def test_the_hand_over_s_timetables_print(budgeted, browser):
    with opened(browser, budgeted / "week/main/handover.html", 375) as page:
        sheets = page.locator("section.sheet")
        assert sheets.count() == 4  # two routes, each way
        sheet = sheets.filter(has_text="Route C towards Gare c3")
        assert town.HOSTILE in sheet.locator("h2").inner_text()
        today, planned = (
            part.all_inner_texts()
            for part in (sheet.locator("table").nth(n).locator("tbody tr") for n in (0, 1))
        )
        assert (len(today), len(planned)) == (48, 36)
        assert today[-1].split() == ["09:55", "10:00", "10:05", "10:10", "removed"]
        assert planned[-1].split() == ["08:55", "09:00", "09:05", "09:10"]
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert len(re.findall(rb"/Type /Page\b", page.pdf())) >= 5
        assert inaccessible(page) == []
        assert page.locator("img[src='x']").count() == 0

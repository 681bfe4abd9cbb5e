"""A plan's report as a board member reads it: on a screen, on a phone, by keyboard and in print."""

import re
import shutil

import pandas as pd
import pytest

from tests.browsing import inaccessible, is_in_view, opened
from tests.running import samp, summary, table


@pytest.fixture
def results(millbrook):
    return millbrook / "results/demo"


def rows_of(page, selector):
    """A table's rows, each as its cells by heading, under the text of its first."""
    headings, *rows = page.eval_on_selector_all(
        f"{selector} tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )
    return {row[0]: dict(zip(headings, row, strict=True)) for row in rows}


def answer(page, question):
    return page.locator(f"dt:text-is('{question}') + dd").inner_text()


def as_shown(share):
    return f"{share:+.1%}".replace("-", "\u2212")


def test_one_thing_has_one_figure(browser, results):
    plan = summary(results / "main")
    assert len({as_shown(plan[key]) for key in ("gain", "same_people_gain", "home_gain")}) == 3
    with opened(browser, results / "main/report.html") as page:
        gain = page.inner_text("#gain")
        groups = rows_of(page, "#groups")
        assert gain == as_shown(plan["gain"])
        assert groups["worst-served"]["Change in access there and back"] == gain
        assert "For the same people as today" in page.inner_text("#afterwards")
        assert f"{plan['same_people_gain']:.1%}" in page.inner_text("#afterwards")
        in_the_table = rows_of(page, "#neighbourhoods")
        assert len(in_the_table) == 24
        for name, row in in_the_table.items():
            page.select_option("#choice", label=name.removesuffix(" (worst-served)"))
            on_the_map = page.locator("#details tr", has_text="Change in access there and back")
            assert on_the_map.locator("td.n").inner_text() == row["Change in access there and back"]
        assert f"{groups['everyone']['Better off']} people get there" in answer(page, "Who gains")
        assert groups["everyone"]["Worse off"] in answer(page, "Who pays")
        buses, hours, _ = re.findall(r"(\d+), against (\d+)", answer(page, "Buses and hours"))
    with opened(browser, results / "index.html") as page:
        row = next(iter(rows_of(page, "#scenarios").values()))
        assert row["Gain"] == gain
        assert row["Paid hours a day"] == "{1} → {0}".format(*hours)
        assert row["Vehicles out at the busiest time"] == "{1} → {0}".format(*buses)
        assert row["People worse off"] == groups["everyone"]["Worse off"]


def test_the_headline_opens_with_a_loss_that_today_s_worst_served_do_not_feel(browser, results):
    """Route 8 is withdrawn, so the people of Heathside become worst-served."""
    plan = summary(results / "harmful")
    assert plan["lowest_minutes_final"] == pytest.approx(plan["lowest_minutes_initial"], abs=0.05)
    with opened(browser, results / "harmful/report.html") as page:
        headline = page.inner_text("#headline")
    assert headline.startswith(f"Access for the worst-served falls by {-plan['gain']:.1%}. ")
    assert "1,200 other residents become worst-served" in headline
    assert "as they do today" not in headline


def test_a_route_has_one_card_against_the_real_today(browser, results):
    """Route 7 has 12 buses each way. It gets midday trips, and turns some short at teatime."""
    with opened(browser, results / "main/report.html") as page:
        names = [text.partition(". ")[2] for text in page.locator(".card h3").all_inner_texts()]
        assert sorted(names) == ["Route 3", "Route 4", "Route 7"]
        card = page.locator(".card", has_text="Route 7")
        assert card.locator(".sentences li").count() == 2
        assert card.locator(".strip > span").first.inner_text() == "Today: 12"
        # The midday trips must not hide those that Eastfield loses.
        assert card.locator(".losses td", has_text=re.compile("^Eastfield$")).count() == 1


def test_the_periods_and_the_maps_tell_more_service_from_other_times(browser, results):
    with opened(browser, results / "main/report.html") as page:
        periods = rows_of(page, "#headways-weekday")
        assert periods["7"]["midday09:00-15:00"] == "no service → 12 trips, every 30 min"
        assert periods["7"]["early04:00-07:00"] == "2 trips"
        assert periods["3"]["midday09:00-15:00"] == "36 trips, every 10 min → 6 trips, every 60 min"
        for route, trend in (("7", "gain"), ("3", "loss"), ("4", "retimed")):
            card = page.locator(".card", has=page.locator("h3", has_text=f"Route {route}"))
            assert card.locator("path.change").get_attribute("class") == f"change {trend}"
        assert "Only re-timed" in page.inner_text("#overview figcaption")
        assert page.locator("#map path.route.retimed").count() == 1


def test_the_first_screen_names_the_routes_and_a_broken_limit_has_its_figures(browser, results):
    with opened(browser, results / "main/report.html") as page:
        assert answer(page, "What is proposed").startswith(
            "4 changes to 3 routes. Route 7 gains some service and loses some. "
            "Route 3 gets less service. Route 4 is only re-timed."
        )
        assert sorted(page.locator("#overview .wide .badge").all_text_contents()) == ["3", "4", "7"]
        broken = page.inner_text("#broken")
    assert re.search(
        r"route 3 .* waits 60 minutes from .*, against 10 today and a limit of", broken
    )
    assert "route 4 has trips that move by 15 minutes, against a limit of 10" in broken


def test_a_draft_reaches_the_index_and_every_report_links_back(browser, millbrook, tmp_path):
    folder = shutil.copytree(millbrook, tmp_path / "town")
    index = folder / "results/demo/index.html"
    shutil.copy(folder / "results/demo/main/gtfs/gtfs.zip", folder / "autumn.zip")
    samp(folder, "compare", "city.yaml", "autumn.zip")
    written = index.read_text()
    index.unlink()
    samp(folder, "run", "city.yaml")
    assert index.read_text() == written
    assert "Out of date" not in written
    assert "Route 4 is only re-timed." in (folder / "results/demo/autumn/report.html").read_text()
    page = browser.new_page()
    page.goto(index.as_uri())
    for name in ("main", "harmful", "autumn"):
        page.get_by_role("link", name=name).click()
        assert name.upper() in page.inner_text(".kicker")
        page.get_by_role("link", name="All scenarios").click()
        assert page.url == index.as_uri()


def test_title_vi_states_its_rule_and_every_route_that_is_past_it(browser, results):
    """One early trip of route 7 goes. That is no major change, but it is the poorest route."""
    routes = table(results / "harmful/title_vi_routes.csv").set_index("route")
    assert routes.loc[7, ["major", "low_income_past_threshold"]].tolist() == [False, True]
    groups = pd.read_csv(results / "harmful/title_vi.csv", index_col="group")
    with opened(browser, results / "harmful/report.html") as page:
        assert "exceeds its share of the people in the" in page.inner_text("#title-vi-rule")
        assert rows_of(page, "#title-vi-routes")["7"]["Disproportionate burden"] == (
            f"past: {routes['low_income_share_lost'][7]:.1%} of the people-trips lost, "
            f"against {groups['share']['low_income']:.1%}"
        )
        page.emulate_media(media="print")
        assert "must weigh alternatives" in page.locator("#alternatives:visible").inner_text()
        assert page.locator("#title-vi-routes tbody tr:visible").count() == 1


def test_the_map_by_keyboard(browser, results):
    with opened(browser, results / "main/report.html") as page:
        page.focus("#map")
        page.keyboard.press("Enter")
        assert page.locator("#details h3").first.inner_text() in rows_of(page, "#neighbourhoods")
        for _ in range(3):  # past the two buttons that zoom
            page.keyboard.press("Tab")
        assert page.evaluate("document.activeElement.closest('#map')") is None
        page.select_option("#choice", label="Eastfield")
        assert "2,600" in page.inner_text("#details")


def test_on_a_phone_nothing_that_matters_is_out_of_sight(browser, results):
    with opened(browser, results / "main/report.html", width=360, height=640) as page:
        assert is_in_view(page.get_by_text("This plan breaks its limits."))
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        for name in ("groups", "neighbourhoods"):
            assert page.eval_on_selector(f"#{name}", "table => table.scrollWidth") <= 360 - 40
        worse_off = page.locator("#groups td[data-heading='Worse off']").first
        assert "Worse off" in worse_off.evaluate("td => getComputedStyle(td, '::before').content")
        letters = page.eval_on_selector_all(
            "#overview text:visible",
            "all => all.map(t => t.getScreenCTM().a * parseFloat(getComputedStyle(t).fontSize))",
        )
        assert len(letters) > 5
        assert min(letters) >= 11
        assert inaccessible(page) == []


def test_the_memo_keeps_its_losers_however_the_table_is_sorted(browser, results):
    losers = table(results / "main/access.csv").nsmallest(3, "change")["name"]
    with opened(browser, results / "main/report.html", width=690) as page:  # as wide as a page
        page.get_by_role("button", name="Neighbourhood", exact=False).first.click()
        page.emulate_media(media="print")
        printed = page.locator("#neighbourhoods tbody tr:visible td:first-child").all_inner_texts()
        assert set(losers) <= set(printed)
        assert len(printed) < 24
        assert page.eval_on_selector("#gain", "b => b.scrollWidth <= b.clientWidth")
        assert page.eval_on_selector("#gain", "b => b.clientHeight") < 40  # one line
        hatched = page.locator("#overview path[fill='url(#hatching)']").count()
        assert hatched == page.locator("figcaption span", has_text="slower").count() > 0

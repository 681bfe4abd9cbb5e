"""The report and the other pages, in a browser."""

import re

import pytest

from samp.files import unescape_cell
from tests import town
from tests.browsing import inaccessible, opened
from tests.running import summary, table


def test_the_report_shows_the_numbers_of_the_csvs(browser, results):
    fleets = table(results / "what-if/fleets.csv").query("change != 0")
    numbers = summary(results / "what-if")
    with opened(browser, results / "what-if/report.html") as page:
        assert page.inner_text("#gain").replace("\u2212", "-") == f"{numbers['gain']:+.1%}"
        assert "2,500 people in today's 1 worst-served community" in page.inner_text("#answer")
        assert "2,500 people are better off" in page.inner_text("#answer")
        assert page.inner_text("#headline").startswith(
            "The 450 worst-served residents reach their two nearest clinics in "
        )
        assert "line C has 1 vehicles" in page.inner_text("#broken")
        for row in fleets.itertuples():
            cells = page.locator(f"#changes tr[data-line='{row.line}'] td").all_inner_texts()
            assert cells[0] == unescape_cell(row.name)
            assert cells[2] == f"{row.initial} → {row.fleet}"
            assert cells[3].endswith(f"→ {row.headway_min:.1f}")
            assert cells[5] == f"{row.boardings_initial:,.0f} → {row.boardings:,.0f}"
        for order in (["C", "AX", "B"], ["B", "AX", "C"]):
            page.get_by_role("button", name="Vehicles").click()
            assert [
                r.get_attribute("data-line") for r in page.locator("#changes tbody tr").all()
            ] == order


def test_the_map_answers_clicks_and_names_stay_text(browser, results):
    with opened(browser, results / "what-if/report.html") as page:
        page.uncheck("[data-layer=gain]")
        page.locator("path.community").last.click()
        page.check("[data-layer=gain]")
        assert page.inner_text("#details h3") == town.HOSTILE
        assert "37.5 → 30.0" in page.inner_text("#details")
        assert "What caused it" in page.inner_text("#details")
        assert page.inner_text("#scale") == "Minutes from here, today"
        page.get_by_role("button", name="With the plan", exact=True).click()
        assert page.inner_text("#scale") == "Minutes from here, with the plan"
        page.locator("path.route.gain").click(force=True)
        assert "15.0 → 7.5" in page.inner_text("#details")
        page.locator("path.stop").last.click()
        assert page.inner_text("#details h3").endswith(town.HOSTILE)
        assert town.HOSTILE in page.locator(".leaflet-tooltip").last.inner_text()
        assert page.locator("img[src='x']").count() == 0
        low, middle, high = page.locator("#ticks span").all_inner_texts()
        assert (low[1:], middle) == (high[1:], "0.0%")
        fill = page.locator("path.community").first.get_attribute("fill")
        page.get_by_role("button", name="Today", exact=True).click()
        assert page.locator("path.community").first.get_attribute("fill") != fill


@pytest.mark.parametrize("name", ["main/report.html", "index.html", "reproduction/index.html"])
def test_pages_fit_a_phone_and_print(name, browser, results):
    with opened(browser, results / name, 375) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
        assert page.pdf().startswith(b"%PDF")
        assert inaccessible(page) == []
        if name == "main/report.html":
            assert (
                page.locator("#curves img").count(),
                page.locator("#cases tbody tr").count(),
            ) == (3, 2)
        if name == "index.html":
            assert page.locator("#scenarios a").all_inner_texts() == ["main", "what-if"]


@pytest.mark.parametrize("width", [1200, 375])
def test_a_plan_s_report_starts_with_the_decision(width, browser, planned):
    folder = planned / "results/town/mine"
    changes = table(folder / "changes.csv")
    with opened(browser, folder / "report.html", width) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("dl").first.locator("dt").all_inner_texts() == [
            "What is proposed",
            "Who gains",
            "Who pays",
            "Buses and hours",
            "Ridership",
        ]
        assert page.locator("dd").first.inner_text().startswith("4 changes to ")
        assert page.inner_text("#gain").replace("\u2212", "-") == f"{summary(folder)['gain']:+.1%}"
        on_cards = page.locator("#plan .sentences li").all_inner_texts()
        assert sorted(on_cards) == sorted(changes["description"])
        assert not re.search("objective|user cost|binding", page.inner_text("body"), re.IGNORECASE)
        assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf())) <= 4
        assert inaccessible(page) == []
        assert page.locator("img[src='x']").count() == 0


def test_a_resident_finds_a_stop_and_a_cut_s_card_says_who_loses(browser, planned):
    """The what-if runs C every 10 minutes in the peak, not every 5."""
    folder = planned / "results/town/mine"
    with opened(browser, folder / "report.html") as page:
        card = page.locator(".card", has_text="Route C runs 12 trips each way")
        facts = dict(row.split("\t") for row in card.locator("> table tr").all_inner_texts())
        assert facts["Stops that lose trips"] == "4"
        assert facts["Boardings a day at those stops"] == "160"
        assert facts["Longest wait then, for this route"] == "5 → 10 min"
        assert facts["Residents whom it costs over 1% of their access"] == "0"
        assert card.locator(".losses tbody tr").count() == 4
        for query, words in (
            ("GARE C3 e", "Buses a day: 36, not 48."),
            ("route c", "Route C runs 12 trips each way"),
            ("sao sul", "Minutes to the two nearest clinics: "),
        ):
            page.fill("#find", query)
            assert words in page.locator("#found li").first.inner_text()
        page.fill("#find", "onerror")
        assert town.HOSTILE in page.inner_text("#found")
        page.fill("#find", "nowhere")
        assert page.inner_text("#found-count") == "0 found."

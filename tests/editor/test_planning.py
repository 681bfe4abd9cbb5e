"""Planning in the editor's page, on the demo town. Route 7 runs only in the peaks."""

import re
import shutil
from itertools import combinations

import pytest
from playwright.sync_api import expect
from pytest import approx

from samp import DivertTrips, NewRoute
from tests.browsing import is_in_view
from tests.editor.conftest import Server
from tests.editor.driving import editing
from tests.running import opened_city


@pytest.fixture(scope="module")
def shared_server(millbrook, tmp_path_factory):
    folder = shutil.copytree(millbrook, tmp_path_factory.mktemp("editor") / "town")
    server = Server(folder)
    yield server
    server.kill()


@pytest.fixture
def server(shared_server):
    """With today's service as its plan, whatever the last test has left."""
    view = shared_server("open", name="today's service")
    if view["facilities_alone"]:
        shared_server.edit("restore")
    for line in view["locked"]:
        shared_server.edit("lock", line=line, locked=False)
    return shared_server


@pytest.fixture
def editor(browser, server):
    with editing(browser, server) as editor:
        yield editor


def draw_n1(editor, **typed):
    editor.choose("new_route", **typed)
    editor.click_map("Eastfield", "Riverside")
    editor.sketched()
    editor.press("Add it")


def test_a_bus_can_go_anywhere_on_the_demo_s_streets(millbrook):
    city = opened_city(millbrook).__wrapped__
    builder = city.builder(city.settings({}, False), 1)
    homes = list(builder.network.communities[["lat", "lon"]].itertuples(index=False, name=None))
    for ends in list(combinations(homes, 2))[::12]:
        assert builder.drawer.draw(NewRoute(route="N1", stops=ends)).on_streets
    # Tannery and Brickfields, its stops 55 and 61, lie on junctions.
    by_mill_end = DivertTrips(
        route="7", during="06:00-19:00", from_stop="55", to_stop="61", via=[homes[5]]
    )
    stops = [stop.name for stop in builder.drawer.draw(by_mill_end).ways[0].stops]
    assert (stops[0], stops[-1]) == ("Tannery", "Brickfields")
    assert "Mill End" in stops
    assert not any("OpenStreetMap" in label for label in builder.network.info.labels)


def test_a_route_that_is_drawn_again_does_not_run_twice(editor):
    draw_n1(editor)
    editor.choose("new_route")
    expect(editor.page.get_by_label("Called")).to_have_value("N2")
    draw_n1(editor, route_="N1", headway_min=20)
    assert len(editor.changes) == 1
    assert "every 20 minutes" in editor.changes[0]
    assert editor.message.startswith("This is now switched off: “A new route, N1,")


def test_every_kind_opens_with_values_that_work_and_can_be_corrected(editor, server):
    editor.choose("headway", "7")
    offered = editor.page.eval_on_selector_all("#kind option:enabled", "o => o.map(k => k.value)")
    assert {"tail", "short_turn", "drop", "shift", "end_earlier"} <= set(offered)
    assert "extend" not in offered  # none of its trips turns short
    for kind in set(offered) - {"new_route", "extension", "diversion"}:
        editor.add(kind, "7")
        (made,) = editor.changes
        editor.press("Edit: ")
        editor.press("Update it")
        assert (editor.changes, editor.message) == ([made], "")
        editor.press("Remove: ")


def test_a_change_gives_way_only_in_the_new_one_s_hours_and_with_a_word(editor):
    editor.add("headway", "1", from_="07:00", to="19:00", headway_min=10)
    editor.add("headway", "1", from_="09:00", to="15:00", headway_min=20)
    assert editor.changes == [
        "Route 1 runs every 10 minutes, not 15, from 07:00 to 09:00.",
        "Route 1 runs every 20 minutes, not 15, from 09:00 to 15:00.",
        "Route 1 runs every 10 minutes, not 15, from 15:00 to 19:00.",
    ]
    assert "takes the place of: “Route 1 runs every 10 minutes" in editor.message
    editor.press("Edit: Route 1 runs every 20")
    editor.type(headway_min=12)
    editor.press("Update it")
    assert editor.changes[1] == "Route 1 runs every 12 minutes, not 15, from 09:00 to 15:00."
    assert (len(editor.changes), editor.message) == (3, "")


def test_the_search_and_an_opened_plan_take_nothing_silently(editor):
    page = editor.page
    draw_n1(editor, from_="09:00", to="12:00", headway_min=60)
    (drawn,) = editor.changes
    page.get_by_label("Lock route N1").check()
    editor.press("Remove: A new route")
    assert editor.message == "Route N1 is locked. Unlock it to change it."
    page.get_by_label("Lock route N1").uncheck()
    page.get_by_label("Lock route 2", exact=True).check()
    editor.press("Optimize from here")
    expect(page.locator("#message")).to_contain_text("It keeps route N1 as you drew it.")
    assert drawn in editor.changes
    assert len(editor.changes) > 1

    editor.press("Close")
    page.select_option("#compare", "main")
    editor.press("Open it")
    assert drawn not in editor.changes
    assert editor.message.startswith("The list no longer has: ")
    assert editor.message.endswith("Your locks stay. Your edited facilities stay.")
    expect(page.get_by_label("Lock route 2", exact=True)).to_be_checked()
    expect(page.locator("path.facility")).to_have_count(3)
    editor.press("Restore today's")
    expect(page.locator("path.facility")).to_have_count(4)


def test_a_cell_has_a_headway_only_if_that_holds_through_its_period(editor):
    page = editor.page
    afternoon = page.get_by_label("Route 7, afternoon peak")  # from 16:00, not 15:00
    expect(afternoon).to_have_value("")
    assert afternoon.locator("..").inner_text().strip() == "6 trips"
    page.select_option("#compare", "main")
    editor.press("Open it")
    midday = page.get_by_label("Route 7, midday")
    expect(midday).to_have_value("30")
    midday.fill("25")
    midday.press("Enter")
    editor.settled()
    expect(midday).to_have_value("25")
    assert any("every 25 minutes from 09:00 to 15:00" in change for change in editor.changes)
    assert any("from 15:00 to 16:00" in change for change in editor.changes)


@pytest.mark.parametrize("has_new_route", [False, True])
def test_what_would_help_most_keeps_its_promise(has_new_route, editor, server):
    if has_new_route:
        draw_n1(editor)
    eastfield = 20
    before = server("view")["nearest"][eastfield][1]
    remedies = server("remedies", community=eastfield)
    editor.click_map("Eastfield")
    expect(editor.page.locator("#remedies tr")).to_have_count(len(remedies))
    assert remedies[0]["text"].startswith("Route 7 fills its gaps")
    assert remedies[0]["help"] > (2 if has_new_route else 25)
    editor.press("Try it")
    saved = before - server("view")["nearest"][eastfield][1]
    assert saved == approx(remedies[0]["help"], abs=0.01)


def minutes_in(headline):
    return [float(n) for n in re.search(r"in ([\d.]+) min, not ([\d.]+\d)", headline).groups()]


def test_a_clinic_is_credited_with_the_minutes_that_it_saves(editor, server):
    page = editor.page
    today = server("view")["figures"]["lowest_minutes_final"]
    best = server("sites")["sites"][0]
    editor.press("Where would one more help most?")
    expect(page.locator("#sites td").nth(1)).to_have_text("1. Eastfield")
    expect(page.locator(".pin.site")).to_have_count(5)
    page.locator("#sites button").first.click()
    editor.settled()
    assert page.inner_text("#headline").startswith("With the edited facilities, today's 5,100 ")
    assert minutes_in(page.inner_text("#headline")) == [
        round(today - best["saves_min"]),
        round(today),
    ]

    editor.press("Undo")
    north, east = editor.position_of("Harbour")
    in_the_fields = server.edit("facility", at=[north - 4000, east])
    assert "change nobody's trip" in in_the_fields["facilities_alone"]
    assert "%" not in in_the_fields["facilities_alone"] + in_the_fields["headline"]


def test_a_stale_tab_saves_nothing_and_says_so(editor, server):
    editor.add("headway", "1", headway_min=10)
    server.edit("add", change={"kind": "withdraw", "route": "2"})  # as another tab would
    editor.press("Save")
    expect(editor.page.locator("#message")).to_contain_text("so nothing was saved")
    assert not (server.folder / "saved").exists()
    assert len(editor.changes) == 2
    editor.press("Save")
    expect(editor.page.locator("#message")).to_contain_text("Saved.")


@pytest.mark.parametrize("size", [(1280, 720), (375, 667)])
def test_a_refusal_is_in_view_and_in_plain_words(size, browser, server):
    with editing(browser, server, *size) as editor:
        editor.add("shift", "1", later_min=500)
        assert editor.message == "“Minutes later” can be at most 120."
        editor.add("tail", "7", from_="11:00", to="12:00")
        assert re.fullmatch(
            r"That cannot be done: no trip passes [A-Z][\w ]+ on the way out during 11:00-12:00\. "
            r"Choose a stop before the end\.",
            editor.message,
        )
        for part in ("#add-change", "#message", "#headline", "#map", "#gain"):
            assert is_in_view(editor.page.locator(part)), part


def test_what_is_typed_outlasts_the_route_and_is_not_the_plan_s_to_undo(editor):
    page = editor.page
    editor.add("withdraw", "2")
    editor.choose("short_turn", "1", start="10:15", trips=3)
    page.select_option("#route", label="3")
    editor.settled()
    assert [page.input_value(f"[name={name}]") for name in ("start", "trips")] == ["10:15", "3"]
    assert page.locator("[name=direction] option").all_inner_texts() == [
        "University",
        "Market Square",
    ]
    page.select_option("[name=from_stop]", label="Observatory Hill")
    assert page.locator("[name=to_stop] option").all_inner_texts() == [
        "University Road 1",
        "University Road 2",
        "University",
    ]
    for field in ("[name=trips]", "#find", "[aria-label^='Route 1, midday']"):
        page.press(field, "Control+z")
    editor.settled()
    assert len(editor.changes) == 1
    page.press("#map", "Control+z")
    editor.settled()
    assert editor.changes == []

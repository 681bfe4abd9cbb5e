"""Drawing through the page, on Las Palmas's real streets."""

import pytest
import yaml
from playwright.sync_api import expect

from benchmarks import cities
from tests.editor.conftest import Server
from tests.editor.driving import editing

pytestmark = pytest.mark.xdist_group("las-palmas")


@pytest.fixture(scope="module")
def server(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("las-palmas")
    (folder / "city.yaml").write_text(yaml.safe_dump(cities.las_palmas(data / "las-palmas")))
    server = Server(folder)
    yield server
    server.kill()


@pytest.fixture
def editor(browser, server):
    with editing(browser, server, 1600, 1000) as editor:
        yield editor


def corrected_and_removed(editor, point, position, **typed):
    """The one change's sentence before a correction, and after it."""
    page = editor.page
    first_way = editor.sketched()
    assert page.locator("path.stop.sketch").count() > 2
    editor.press("Add it")
    (drawn,) = editor.changes
    hours = page.inner_text("#hours b")

    editor.press("Edit: ")
    assert editor.sketched() == first_way
    editor.drag_point(point, editor.position_of(position))
    assert editor.sketched() != first_way
    editor.type(**typed)
    editor.press("Update it")
    (corrected,) = editor.changes
    assert page.inner_text("#hours b") != hours
    expect(page.locator("#changes li")).to_have_count(1)
    expect(page.locator("path.route.drawn")).to_have_count(1)

    editor.press("Remove: ")
    expect(page.locator("#changes li, path.route.drawn")).to_have_count(0)
    assert "as they do today" in page.inner_text("#headline")
    return drawn, corrected


def test_a_new_route(editor):
    editor.choose("new_route")
    editor.click_map("Teatro", "Intercambiador de Tamaraceite", "Auditorio")
    editor.press("Take back the last point")
    expect(editor.page.locator(".pin.point")).to_have_count(2)
    drawn, corrected = corrected_and_removed(editor, 2, "Auditorio", headway_min=20)
    assert "Tamaraceite" in drawn
    assert "every 30 minutes" in drawn
    assert "Tamaraceite" not in corrected
    assert corrected.startswith("A new route, N1,")
    assert "every 20 minutes" in corrected


def test_an_extension(editor):
    editor.choose("extension", "1")
    editor.page.select_option("[name=from_stop]", label="Teatro")
    editor.click_map("Hoya de La Plata")
    drawn, corrected = corrected_and_removed(
        editor, 1, "Residencias (Campus Universitario)", every=2
    )
    assert drawn.startswith("On route 1, every trip runs on from Teatro to ")
    assert corrected.startswith("On route 1, every second trip runs on from Teatro to ")


def test_a_diversion(editor):
    editor.choose("diversion", "1")
    assert editor.page.locator("path.stop.of-route").count() > 20
    editor.click_map("Auditorio")
    drawn, corrected = corrected_and_removed(editor, 1, "Hoya de La Plata", to="12:00")
    assert drawn.startswith("On route 1, every trip goes by ")
    assert "from 09:00 to 15:00, which adds" in drawn
    assert "from 09:00 to 12:00, which adds" in corrected

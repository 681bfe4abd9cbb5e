"""The editor's page, as a planner works it."""

from contextlib import contextmanager

from playwright.sync_api import expect

expect.set_options(timeout=120_000)
_ON_SCREEN = """(at) => {
  const point = map.latLngToContainerPoint(at);
  const box = map.getContainer().getBoundingClientRect();
  return [box.x + point.x, box.y + point.y];
}"""

_WITHOUT_SLOW_FIGURES = """{
  const fetchAny = fetch;
  fetch = (url, options) => (url === "/api/slow" ? new Promise(() => {}) : fetchAny(url, options));
}"""


class Editor:
    def __init__(self, page):
        self.page = page

    def settled(self):
        """Wait for every step that has been asked for, and for the form's fields."""
        self.page.evaluate("async () => { await queue; await Promise.all(linesAsked.values()); }")

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()
        self.settled()

    def choose(self, kind, route=None, **typed):
        if route:
            self.page.select_option("#route", label=route)
            self.settled()
        self.page.select_option("#kind", kind)
        self.settled()
        self.type(**typed)

    def type(self, **typed):
        for name, text in typed.items():
            self.page.locator(f"#fields [name={name.rstrip('_')}]").first.fill(str(text))

    def add(self, kind, route, **typed):
        self.choose(kind, route, **typed)
        self.press("Add it")

    def position_of(self, name):
        """North and east of a community or a stop."""
        everything = "[...data.communities, ...data.stops]"
        return self.page.evaluate(f"(name) => {everything}.find((p) => p.name === name).at", name)

    def click_map(self, *places):
        for place in places:
            position = self.position_of(place) if isinstance(place, str) else place
            self.page.mouse.click(*self.page.evaluate(_ON_SCREEN, position))

    def drag_point(self, number, position):
        self.page.get_by_title(f"Point {number}").hover()
        self.page.mouse.down()
        self.page.mouse.move(*self.page.evaluate(_ON_SCREEN, position), steps=4)
        self.page.mouse.up()

    def sketched(self):
        """What the form says of the path, once that is on the map."""
        expect(self.page.locator("#point-count")).not_to_contain_text("Finding")
        assert self.page.locator("path.route.sketch").count() == 1, self.message
        return self.page.inner_text("#point-count")

    @property
    def message(self):
        return self.page.text_content("#message")

    @property
    def changes(self):
        """The sentences of those that are on."""
        on = self.page.locator("#changes li:not(.off) .sentence")
        return [text.strip() for text in on.all_inner_texts()]


@contextmanager
def editing(browser, server, width=1280, height=720):
    page = browser.new_page(viewport={"width": width, "height": height})
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda r: r.url.startswith((server.origin, "data:")) or faults.append(r.url))
    # The riders' figures cost most, and follow every step. The tests in test_editor.py read them.
    page.add_init_script(_WITHOUT_SLOW_FIGURES)
    page.goto(server.url)
    editor = Editor(page)
    editor.settled()
    yield editor
    assert faults == []
    page.close()

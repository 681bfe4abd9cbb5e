"""Pages in a real browser."""

from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe


@contextmanager
def opened(browser, path, width=1200, height=900):
    page = browser.new_page(viewport={"width": width, "height": height})
    faults = []
    page.on(
        "console",
        lambda message: message.type in ("error", "warning") and faults.append(message.text),
    )
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on(
        "request",
        lambda r: r.url == path.as_uri() or r.url.startswith("data:") or faults.append(r.url),
    )
    page.goto(path.as_uri())
    yield page
    assert faults == []
    page.close()


def inaccessible(page):
    """What axe-core finds, with every fold open."""
    page.evaluate("document.querySelectorAll('details').forEach((fold) => { fold.open = true; })")
    found = Axe().run(page).response["violations"]
    return [
        (violation["id"], node["html"][:120])
        for violation in found
        for node in violation["nodes"][:3]
    ]


def is_in_view(locator):
    """Whether the middle of an element can be seen, with no scrolling and nothing over it."""
    return locator.evaluate(
        """(element) => {
          const { x, y, width, height } = element.getBoundingClientRect();
          return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
        }"""
    )

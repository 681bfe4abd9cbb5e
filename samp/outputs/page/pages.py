"""HTML pages that need nothing but themselves. Everything put into them is escaped."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from samp.compute.packing import packed
from samp.files import write_text
from samp.outputs.page import wording


def data_url(content: bytes, kind: str) -> str:
    """An image as an address that holds it."""
    return f"data:image/{kind};base64,{packed(content)}"


@cache
def _templates(is_html: bool) -> jinja2.Environment:
    """It keeps each template once that is compiled."""
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("samp.outputs.page"),
        undefined=jinja2.StrictUndefined,
        autoescape=is_html,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for name in (
        "number",
        "amount",
        "signed",
        "share",
        "change",
        "figure",
        "money",
        "between",
        "days_in_words",
    ):
        pages.filters[name] = getattr(wording, name)
    return pages


def render(template: str, **values: Any) -> str:
    """A template's text, filled with some values."""
    return _templates(template.endswith(".html")).get_template(template).render(values) + "\n"


def write_page(path: Path, template: str, **values: Any) -> None:
    """Fill a template, and write it atomically."""
    write_text(path, render(template, **values))

"""python -m benchmarks [PAGE | PART ...]: measure, and rewrite those tables of the docs."""

import argparse
import re
import time
from importlib import import_module

from benchmarks.tools import ROOT, duration, processor
from samp.files import write_text

# A page has a marker, `<!-- part -->`, for each module that measures one of its tables.
PAGES = {
    name: ROOT / "docs" / f"{name}.md" for name in ("performance", "frequency-performance", "paper")
}
PAGE_OF = {
    part: name
    for name, page in PAGES.items()
    for part in re.findall(r"<!-- (\w+) -->", page.read_text("utf-8"))
}


def rewrite(part: str) -> None:
    started = time.perf_counter()
    text = import_module(f"benchmarks.{part}").measure()
    text += f"\n\n*{processor()}; measured in {duration(time.perf_counter() - started)}.*"
    print(text, flush=True)
    page = PAGES[PAGE_OF[part]]
    before, opening, _, closing, after = re.split(rf"(<!-- /?{part} -->)", page.read_text("utf-8"))
    write_text(page, f"{before}{opening}\n{text}\n{closing}{after}")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="+", choices=[*PAGES, *PAGE_OF])
for name in parser.parse_args().names:
    for part, page in PAGE_OF.items():
        if name in (part, page):
            rewrite(part)

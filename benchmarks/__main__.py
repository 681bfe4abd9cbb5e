"""python -m benchmarks [PAGE | PART ...]: measure, and rewrite those tables of the docs."""

import argparse
import re
import time
from importlib import import_module
from pathlib import Path

from benchmarks.tools import ROOT, duration, processor
from samp.files import write_text

PAGES = {name: ROOT / "docs" / f"{name}.md" for name in ("performance", "paper")}
PARTS = sorted(
    path.stem
    for path in Path(__file__).parent.glob("[a-z]*.py")
    if "def measure()" in path.read_text("utf-8")
)
# A page has a marker, `<!-- part -->`, for each of its tables. The other parts are only printed.
PAGE_OF = {
    part: name
    for name, page in PAGES.items()
    for part in re.findall(r"<!-- (\w+) -->", page.read_text("utf-8"))
}


def measure(part: str) -> None:
    started = time.perf_counter()
    text = import_module(f"benchmarks.{part}").measure()
    text += f"\n\n*{processor()}; measured in {duration(time.perf_counter() - started)}.*"
    print(text, flush=True)
    if page := PAGES.get(PAGE_OF.get(part, "")):
        before, opening, _, closing, after = re.split(
            rf"(<!-- /?{part} -->)", page.read_text("utf-8")
        )
        write_text(page, f"{before}{opening}\n{text}\n{closing}{after}")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="+", choices=[*PAGES, *PARTS])
for name in parser.parse_args().names:
    for part in PARTS:
        if name in (part, PAGE_OF.get(part)):
            measure(part)

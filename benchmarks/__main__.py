"""python -m benchmarks [PART ...]: measure, and rewrite those parts of docs/performance.md."""

import argparse
import re
from importlib import import_module

from benchmarks.tools import ROOT, processor
from samp.files import write_text

PARTS = (
    "kernels",
    "router",
    "riders",
    "planned",
    "checked",
    "study",
    "series",
    "guided",
    "race",
    "scale",
    "feed",
)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"default: all of {', '.join(PARTS)}")
for part in parser.parse_args().parts or PARTS:
    if part not in PARTS:
        parser.error(f"no part '{part}'")
    text = f"{import_module(f'benchmarks.{part}').measure()}\n\n*{processor()}.*"
    print(text, flush=True)
    page = ROOT / "docs" / "performance.md"
    before, opening, _, closing, after = re.split(rf"(<!-- /?{part} -->)", page.read_text("utf-8"))
    write_text(page, f"{before}{opening}\n{text}\n{closing}{after}")

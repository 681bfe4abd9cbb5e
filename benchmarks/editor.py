"""How long the editor's server takes to answer, as the page asks it."""

import re
import shutil
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import requests

from benchmarks import cities
from benchmarks.tools import BIN, WORK, config_file, duration, table

_EDITS = 10
_MIDDAY = 2


def _timings(ask: Callable[..., float | None]) -> list[str]:
    """One more midday round trip on one line after another; some lines cannot take it."""
    ask("view")
    edits: list[float] = []
    for line in range(4 * _EDITS):
        edit = {"kind": "service", "line": line, "periods": [_MIDDAY], "more_trips": 1}
        if len(edits) < _EDITS and (seconds := ask("edit", edit=edit)):
            edits.append(seconds)
    rest = [ask("slow"), ask("trips", community=0), ask("remedies", community=0), ask("sites")]
    return [
        f"**{np.median(edits):.2f} s**",
        f"{max(edits):.2f} s",
        *(duration(s or np.nan) for s in rest),
    ]


def _served(config: Path) -> list[str]:
    command = [str(BIN / "samp"), "serve", str(config), "--no-browser"]
    with subprocess.Popen(command, cwd=WORK, stdout=subprocess.PIPE, text=True) as server:
        try:
            found = (re.search(r"(http://\S+)/\?token=(\S+)", line) for line in server.stdout or ())
            origin, token = next(filter(None, found)).groups()
            client = requests.Session()
            client.trust_env = False
            client.headers["X-Samp-Token"] = token

            def ask(action: str, **body: object) -> float | None:
                started = time.perf_counter()
                answer = client.post(f"{origin}/api/{action}", json=body, timeout=600)
                return time.perf_counter() - started if answer.ok else None

            return _timings(ask)
        finally:
            server.kill()


def measure() -> str:
    rows = []
    for city in (cities.madison(), cities.madison_2023()):
        name = f"{city['name']}-planned"
        shutil.rmtree(WORK / "results" / name / "editor", ignore_errors=True)
        config = config_file(city | {"name": name, "conventions": "timetable"})
        rows.append([city["name"], *_served(config)])
    headings = "City|An edit, median of 10|Slowest|Riders' time|A community's trips"
    return table(f"{headings}|Its three best changes|Best site", rows)

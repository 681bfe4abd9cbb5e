"""Today's search beside that of an earlier commit. It reads the plans that `planned` has made."""

import contextlib
import shutil
import subprocess
import sys

import samp
from benchmarks import cities
from benchmarks.planned import study_name, whole_run
from benchmarks.tools import DATA, ROOT, WORK, config_file, duration, table, timed
from samp.files import read_json

_COMMIT = "353be20"
_CHECKOUT = WORK / _COMMIT


def _gains() -> str:
    rows = []
    for city in (cities.madison_2023(), cities.madison(), cities.las_palmas()):
        with contextlib.chdir(WORK):
            built = samp.load_city(f"{study_name(city)}.yaml")
        earlier = samp.score(built, DATA / "released-plans" / f"{city['name']}.csv").summary
        row = [city["name"], f"{earlier['timetable_gain']:+.1%}", f"{earlier['gain']:+.1%}"]
        row += [earlier["routes_changed"]]
        for limits in (None, {"longest_headway_min": 45}):
            path = WORK / "results" / study_name(city, limits) / "main/summary.json"
            row.append(f"{read_json(path)['gain'] / earlier['gain']:.0%}" if path.exists() else "")
        rows.append(row)
    headings = "City|Its gain there|There and back|Its routes changed"
    return table(f"{headings}|Share of its gain that today's plan keeps|With waits of 45", rows)


def _earlier_seconds() -> float:
    """With the same libraries, and with its kernels compiled beforehand."""
    if not _CHECKOUT.exists():
        subprocess.run(["git", "clone", "--quiet", ROOT, _CHECKOUT], check=True)
        subprocess.run(["git", "checkout", "--quiet", _COMMIT], cwd=_CHECKOUT, check=True)
    python = "env", f"PYTHONPATH={_CHECKOUT}", sys.executable, "-m"
    timed(*python, "samp.warm_up")
    shutil.rmtree(WORK / "results/madison-earlier", ignore_errors=True)
    return timed(
        *python, "samp", "run", config_file(cities.madison() | {"name": "madison-earlier"})
    )


def measure() -> str:
    gains = _gains()
    earlier = _earlier_seconds()
    now = whole_run(cities.madison()).seconds
    row = [duration(earlier), duration(now), f"**{now / earlier:.2f}**"]
    return f"{gains}\n\n{table(f'Madison, whole run: {_COMMIT}|Today|Ratio', [row])}"

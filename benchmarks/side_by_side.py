"""Madison's whole run, today and with an earlier commit, one after the other."""

import shutil
import subprocess
import sys

from benchmarks import cities
from benchmarks.planned import whole_run
from benchmarks.tools import ROOT, WORK, config_file, duration, table, timed

_COMMIT = "353be20"
_CHECKOUT = WORK / _COMMIT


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
    earlier = _earlier_seconds()
    now = whole_run(cities.madison()).seconds
    row = [duration(earlier), duration(now), f"**{now / earlier:.2f}**"]
    return table(f"Commit {_COMMIT}|Today|Ratio", [row])

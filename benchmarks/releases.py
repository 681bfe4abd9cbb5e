"""An earlier release of samp, ready to be run beside today's."""

import subprocess
import sys

from benchmarks.tools import ROOT, WORK, timed

LAST_RELEASE = "28808ac"


class Release:
    """It has the same libraries as today's code, and its kernels are compiled beforehand."""

    def __init__(self, commit: str) -> None:
        self.commit = commit
        checkout = WORK / commit
        if not checkout.exists():
            subprocess.run(["git", "clone", "--quiet", ROOT, checkout], check=True)
            subprocess.run(["git", "checkout", "--quiet", commit], cwd=checkout, check=True)
        python = ["env", f"PYTHONPATH={checkout}", sys.executable, "-m"]
        timed(*python, "samp.warm_up")
        self.command = [*python, "samp"]

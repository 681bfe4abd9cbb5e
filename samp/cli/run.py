"""`samp run`: the workflow, in any folder."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from samp.config.study import load_studies

_VERBOSE = {"-n", "--dry-run", "--dryrun", "-q", "--quiet", "--verbose"}


def _snakefile() -> Path:
    package = Path(__file__).parents[1]
    bundled = package / "_bundled" / "Snakefile"
    return bundled if bundled.exists() else package.parent / "Snakefile"


def run(options: Namespace) -> None:
    if "--config" not in options.arguments:
        load_studies([options.config])  # our messages are clearer than Snakemake's
    quiet = [] if _VERBOSE & set(options.arguments) else ["--quiet", "rules", "host"]
    command = [sys.executable, "-m", "snakemake", "--configfile", str(options.config), *quiet]
    # Last comes an option with one value, so that what follows it is not taken for more.
    command += ["--cores", "all", "--snakefile", str(_snakefile())]
    os.execv(sys.executable, command + options.arguments)

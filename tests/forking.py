"""Commands in processes of their own, forked from one that has already imported the libraries.

Importing them takes about five seconds, which is half of a run on the town.
"""

import multiprocessing
import os
import sys
from importlib import import_module

FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(["tests.preloaded"])
_ENTRY_POINTS = {"samp": "samp.cli", "snakemake": "snakemake.cli"}


def _main(command, folder, environment, output):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    with open(output, "ab") as file:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(file.fileno(), stream.fileno())
    sys.argv = command
    sys.exit(import_module(_ENTRY_POINTS[command[0]]).main())


def forked(command, folder, environment, output):
    """Start `samp` or `snakemake`, with all that it prints going to the file `output`."""
    process = FORKS.Process(target=_main, args=([*map(str, command)], folder, environment, output))
    process.start()
    return process

"""Run samp as a user would."""

import contextlib
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from samp import City
from samp.api.loaded_city import LoadedCity
from samp.config.study import timetable_study
from tests.forking import forked

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
_LONGEST_S = 900


def with_variables(environment):
    return {key: value for key, value in os.environ.items() if key != "SAMP_MIRROR"} | environment


def _checked(said, status, fails):
    assert (status != 0) == fails, said[-4000:]
    assert "Traceback" not in said, said[-4000:]
    return said


def run(folder, *command, fails=False, **environment):
    """Run any program from a cold start, and return what it prints."""
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=with_variables(environment),
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        timeout=_LONGEST_S,
    )
    return _checked(done.stdout, done.returncode, fails)


def _run_forked(folder, program, *arguments, fails=False, **environment):
    if "PYTHONPATH" in environment:  # only a new Python would heed it
        return run(folder, BIN / program, *arguments, fails=fails, **environment)
    with tempfile.NamedTemporaryFile("r") as output:
        process = forked([program, *arguments], folder, with_variables(environment), output.name)
        process.join(_LONGEST_S)
        process.kill()
        assert process.exitcode is not None, "it did not end"
        return _checked(output.read(), process.exitcode, fails)


def samp(folder, *arguments, **options):
    return _run_forked(folder, "samp", *arguments, **options)


def snakemake(folder, *arguments, **options):
    usual = "-s", ROOT / "Snakefile", "--cores", 8
    return _run_forked(folder, "snakemake", *usual, *arguments, **options)


def opened_city(folder):
    """A folder's built city, as `samp.load_city` gives it."""
    with contextlib.chdir(folder):
        study = timetable_study(Path("city.yaml"))
        return City(study.name, LoadedCity.of(study))


def built_city(folder):
    """As `samp.load_city`, which would start Python afresh."""
    samp(folder, "run", "city.yaml", "network", "results/town/stages/today")
    return opened_city(folder)


def pending(folder, *arguments, **environment):
    """The rules that a run would execute."""
    plan = snakemake(folder, "-n", "--configfile", "city.yaml", *arguments, **environment)
    return set(re.findall(r"^(\w+) +\d+$", plan, re.MULTILINE)) - {"all", "total"}


def table(path):
    return pd.read_csv(path, dtype={"line": str, "community": str, "express_of": str})


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def validation_errors(feed, folder):
    run(folder, BIN / "gtfs-validator", "-i", feed, "-o", "checked", "-d", "2024-01-16", "-svu")
    notices = json.loads((folder / "checked" / "report.json").read_text())["notices"]
    return [notice["code"] for notice in notices if notice["severity"] == "ERROR"]

"""Run samp as a user would."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent


def run(folder, *command, fails=False, **environment):
    inherited = {key: value for key, value in os.environ.items() if key != "SAMP_MIRROR"}
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=inherited | environment,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        timeout=900,
    )
    assert (done.returncode != 0) == fails, done.stdout[-4000:]
    assert "Traceback" not in done.stdout, done.stdout[-4000:]
    return done.stdout


def samp(folder, *arguments, **options):
    return run(folder, BIN / "samp", *arguments, **options)


def snakemake(folder, *arguments, **options):
    return run(
        folder, BIN / "snakemake", "-s", ROOT / "Snakefile", "--cores", 8, *arguments, **options
    )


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

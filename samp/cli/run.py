"""`samp run`: the workflow, in any folder, told in a planner's words."""

import atexit
import csv
import gc
import re
import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import redirect_stderr
from pathlib import Path

from samp.config.study import Study, load_studies
from samp.files import read_json
from samp.stages.workflow.console import console

# With these, what Snakemake says is what was asked for, or the jobs run out of our sight.
_SNAKEMAKE_SPEAKS = {"--verbose", "--dry-run", "--dryrun", "--profile", "--executor", "-e"}
_SNAKEMAKE_SPEAKS |= {
    "--summary",
    "-S",
    "--dag",
    "--rulegraph",
    "--touch",
    "-t",
    "--unlock",
    "--dry",
}
_LAST_LINES = 12
_MOST_CHANGES = 25


def _snakefile() -> Path:
    package = Path(__file__).parents[1]
    bundled = package / "_bundled" / "Snakefile"
    return bundled if bundled.exists() else package.parent / "Snakefile"


def _snakemake(configs: list[Path], arguments: list[str]) -> int:
    gc.set_threshold(100_000)  # importing makes many objects, and no garbage
    atexit.register(gc.freeze)  # else Python spends seconds collecting them as it ends
    from snakemake.cli import main

    # The greedy scheduler needs no solver to be started for each choice. Last comes an option with
    # one value, so that what follows it is not taken for more.
    options = ["--configfile", *map(str, configs), "--scheduler", "greedy", "--cores", "all"]
    try:
        main([*options, "--snakefile", str(_snakefile()), *arguments])
    except SystemExit as ending:
        return int(ending.code or 0)
    return 0


def _changes(folder: Path) -> list[str]:
    """Those that matter most first."""
    if not (folder / "changes.csv").exists():
        return []
    with (folder / "changes.csv").open(encoding="utf-8", newline="") as table:
        rows = sorted(csv.DictReader(table), key=lambda row: -abs(round(float(row["gain"]), 3)))
    sentences = [f"- {row['description']}" for row in rows]
    rest = len(sentences) - _MOST_CHANGES
    return sentences[:_MOST_CHANGES] + [f"and {rest} more, in changes.csv"] * (rest > 0)


def _conclude(study: Study, scenarios: Iterable[str]) -> None:
    folders = [Path("results", study.name, scenario) for scenario in scenarios]
    summaries = {
        folder: read_json(folder / "summary.json")
        for folder in folders
        if (folder / "summary.json").exists()
    }
    for label in dict.fromkeys(
        label for summary in summaries.values() for label in summary["labels"]
    ):
        print(f"Note: {label}")
    for folder, summary in summaries.items():
        print(f"\n{study.name}, {folder.name}: {summary.get('headline', '')}")
        for line in [*_changes(folder), *filter(None, [summary.get("held_back")])]:
            print(f"  {line}")
        for caution in summary.get("cautions", ()):
            print(f"  Warning: {caution}")
        for limit in summary["limits"]:
            if limit["status"] == "broken":
                print(f"  It breaks {limit['limit']}: {limit['detail']}.")
            elif limit["status"] == "eased":
                print(f"  The default of {limit['limit']} gave way: {limit['detail']}.")
        print(f"  {folder / 'report.html'}")


def _only_tells(word: str) -> bool:
    """Whether Snakemake is asked about the work, and not to do it. Short options may be joined."""
    is_dry_run = re.fullmatch(r"-[npFkqrt]*n\w*", word) is not None
    return is_dry_run or word.partition("=")[0] in _SNAKEMAKE_SPEAKS or word.startswith("--list")


def run_workflow(configs: list[Path], words: list[str], scenarios: Sequence[str] = ()) -> int:
    """Run the workflow, and return its exit status.

    It ends with the headlines of the first study's `scenarios`; by default, of all of every study.
    """
    arguments = [word for word in words if word != "--verbose"]
    # Our messages are clearer than Snakemake's; but only it can read what `--config` changes.
    if any(word.partition("=")[0] == "--config" for word in words):
        return _snakemake(configs, arguments)
    studies = load_studies(configs)
    if any(map(_only_tells, words)):
        return _snakemake(configs, arguments)

    for study in studies.values():
        study.require_files()
    log_file = Path("results", next(iter(studies)), "logs", "snakemake.log")
    log_file.parent.mkdir(parents=True, exist_ok=True)
    console.keep_brief(sys.stderr)
    with log_file.open("w", encoding="utf-8", buffering=1) as log, redirect_stderr(log):
        status = _snakemake(configs, arguments)
    if status and not console.errors:
        last = "\n".join(log_file.read_text("utf-8").splitlines()[-_LAST_LINES:])
        console.fail(f"Snakemake stopped. The end of {log_file}:\n{last}")
    console.say_errors()
    for study in () if status else list(studies.values())[: 1 if scenarios else None]:
        if "network" in arguments or study.build.path("network") in arguments:
            print(f"\nThe network is in {study.build.path('network')}")
        else:
            _conclude(study, scenarios or _made(study, arguments))
    return status


def _made(study: Study, arguments: list[str]) -> list[str]:
    """The scenarios that this run has brought up to date. Another's headline may be stale."""
    files = [word for word in arguments if word.startswith(("results/", "raw/"))]
    is_partial = files or {"curves", "robustness", "--until", "-U", "--omit-from", "-O"} & set(
        arguments
    )
    return [
        name
        for name in study.scenarios
        if not is_partial or f"results/{study.name}/{name}/summary.json" in files
    ]


def run(options: Namespace) -> int:
    """Run a config's workflow, and return its exit status."""
    return run_workflow([options.config], options.arguments + ["--verbose"] * options.verbose)

"""`samp run`: the workflow, in any folder, told in a planner's words."""

import csv
import gc
import sys
from argparse import Namespace
from contextlib import redirect_stderr
from pathlib import Path

from samp.config.study import Study, load_studies
from samp.files import read_json
from samp.stages.console import console

# With these, what Snakemake says is what was asked for, or the jobs run out of our sight.
_SNAKEMAKE_SPEAKS = {"--verbose", "-n", "--dry-run", "--dryrun", "--profile", "--executor", "-e"}
_LAST_LINES = 12
_MOST_CHANGES = 25


def _snakefile() -> Path:
    package = Path(__file__).parents[1]
    bundled = package / "_bundled" / "Snakefile"
    return bundled if bundled.exists() else package.parent / "Snakefile"


def _snakemake(config: Path, arguments: list[str]) -> int:
    gc.set_threshold(100_000)  # importing makes many objects, and no garbage
    from snakemake.cli import main

    # The greedy scheduler needs no solver to be started for each choice. Last comes an option with
    # one value, so that what follows it is not taken for more.
    own = ["--configfile", str(config), "--scheduler", "greedy", "--cores", "all"]
    try:
        main([*own, "--snakefile", str(_snakefile()), *arguments])
    except SystemExit as ending:
        return int(ending.code or 0)
    return 0


def _changes(folder: Path) -> list[str]:
    if not (folder / "changes.csv").exists():
        return []
    with (folder / "changes.csv").open(encoding="utf-8", newline="") as table:
        sentences = [f"- {row['description']}" for row in csv.DictReader(table)]
    rest = len(sentences) - _MOST_CHANGES
    return sentences[:_MOST_CHANGES] + [f"and {rest} more, in changes.csv"] * (rest > 0)


def _conclude(study: Study) -> None:
    folder = Path("results", study.name)
    labels = dict[str, None]()
    for scenario in study.scenarios:
        if (folder / scenario / "summary.json").exists():
            summary = read_json(folder / scenario / "summary.json")
            print(f"\n{study.name}, {scenario}: {summary.get('headline', '')}")
            for line in [*_changes(folder / scenario), *filter(None, [summary.get("held_back")])]:
                print(f"  {line}")
            for limit in summary["limits"]:
                if limit["status"] == "broken":
                    print(f"  It breaks {limit['limit']}: {limit['detail']}.")
            print(f"  {folder / scenario / 'report.html'}")
            labels |= dict.fromkeys(summary["labels"])
    for label in labels:
        print(f"Note: {label}")


def run(options: Namespace) -> int:
    arguments = [word for word in options.arguments if word != "--verbose"]
    flags = {word.partition("=")[0] for word in options.arguments}
    # Our messages are clearer than Snakemake's; but only it can read what `--config` changes.
    studies = None if "--config" in flags else load_studies([options.config])
    if studies is None or options.verbose or flags & _SNAKEMAKE_SPEAKS:
        return _snakemake(options.config, arguments)

    for study in studies.values():
        study.require_files()
    log_file = Path("results", next(iter(studies)), "logs", "snakemake.log")
    log_file.parent.mkdir(parents=True, exist_ok=True)
    console.keep_brief(sys.stderr)
    with log_file.open("w", encoding="utf-8", buffering=1) as log, redirect_stderr(log):
        status = _snakemake(options.config, arguments)
    if status and not console.errors:
        last = "\n".join(log_file.read_text("utf-8").splitlines()[-_LAST_LINES:])
        console.fail(f"Snakemake stopped. The end of {log_file}:\n{last}")
    console.say_errors()
    for study in () if status else studies.values():
        if "network" in arguments or study.build.path("network") in arguments:
            print(f"\nThe network is in {study.build.path('network')}")
        elif not any(word.endswith("/network") for word in arguments):
            _conclude(study)
    return status

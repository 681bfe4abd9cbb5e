"""`samp compare`: a draft timetable as one more scenario, and only that one run."""

import re
from argparse import Namespace
from pathlib import Path

import yaml

from samp.cli.run import run_workflow
from samp.config.loading import validated
from samp.config.schema import ACCESS_TODAY, RESERVED, Scenario
from samp.config.sources import is_url
from samp.config.study import first_study
from samp.errors import SampError
from samp.files import write_text
from samp.outputs.page.index import write_index


def compare(options: Namespace) -> int:
    """Score a draft timetable as a scenario, and return the exit status."""
    study = first_study([options.config])
    stem = Path(options.feeds[0].partition("#")[0]).stem
    name = options.name or re.sub(r"[^\w.-]+", "-", stem).strip("-.")[:80] or "draft"
    taken = {scenario for scenario, task in study.scenarios.items() if "draft" not in task.settings}
    if name.lower() in {other.lower() for other in {*taken, *RESERVED, ACCESS_TODAY}}:
        raise SampError(
            f"{name}: the config or samp itself uses that name. Give another with --name."
        )
    if not re.fullmatch(r"\w[\w.-]{0,79}", name):
        raise SampError(f"--name {name}: may hold only letters, digits, '-', '_' and '.'.")
    for feed in options.feeds:
        if not (is_url(feed) or Path(feed).exists() or Path(feed.partition("#")[0]).exists()):
            raise SampError(f"{feed}: no such file.")
    feeds = [feed if is_url(feed) else str(Path(feed).absolute()) for feed in options.feeds]
    scenario = {"gtfs": feeds, "date": options.date}
    validated(Scenario, scenario, "samp compare")
    added = study.drafts_folder / f"{name}.yaml"
    write_text(added, yaml.safe_dump({"scenarios": {name: scenario}}, allow_unicode=True))
    targets = [f"results/{study.name}/{name}/{file}" for file in study.files]
    if status := run_workflow([options.config, added], targets, scenarios=[name]):
        return status
    # Not by the workflow's rule, which would first plan every other scenario.
    folder = Path("results", study.name)
    has_published = (folder / "reproduction").exists()
    write_index(folder, study.descriptions, study.sweeps, has_published)
    return 0

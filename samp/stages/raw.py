"""The stages that fill `raw/`."""

import os
from pathlib import Path

from samp.inputs.download import fetch
from samp.stages.job import Job


def download(job: Job) -> None:
    mirror = os.environ.get("SAMP_MIRROR")
    fetch(job.settings["url"], job.output, Path(mirror) if mirror else None, job.settings["sha256"])


def generate(job: Job) -> None:
    from samp.inputs.demo import write_city

    write_city(job.output.parent)

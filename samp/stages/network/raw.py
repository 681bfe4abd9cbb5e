"""The stages that fill `raw/`."""

import os
from collections.abc import Sequence
from pathlib import Path

from samp.config.loading import SOURCES
from samp.config.schema import Config
from samp.config.study import Download, Study, sources_in
from samp.errors import SampError, raise_all
from samp.inputs.demo import write_city
from samp.inputs.download import fetch
from samp.stages.workflow.job import Job


def _fetch(download: Download, path: Path, mirror: str | None = None) -> None:
    mirror = os.environ.get("SAMP_MIRROR") or mirror
    fetch(download["url"], path, Path(mirror) if mirror else None, download["sha256"])


def download(job: Job, settings: Download) -> None:
    """Fetch one input file."""
    _fetch(settings, job.output)


def generate(job: Job) -> None:
    """Write the demo town's files."""
    write_city(job.output.parent)


def with_local_files(study: Study, sections: Sequence[str] = SOURCES) -> Config:
    """Outside the workflow: fill `raw/` for these sections, and give the config that reads it."""
    needed = {source["path"] for source in sources_in([study.build.values[s] for s in sections])}
    problems = []
    for path, source in study.build.downloads.items():
        if path in needed and not Path(path).exists():
            try:
                _fetch(source, Path(path), study.config.mirror)
            except SampError as error:
                problems.append(str(error))
    raise_all(problems)
    if study.config.generate == "demo" and not all(Path(path).exists() for path in needed):
        write_city(Path("raw", study.name))
    local = Config.model_validate(study.build.values)
    return study.config.model_copy(update={key: getattr(local, key) for key in sections})

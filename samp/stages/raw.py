"""The stages that fill `raw/`."""

import os
from collections.abc import Sequence
from pathlib import Path

from samp.config.loading import SOURCES
from samp.config.schema import Config
from samp.config.study import Study, sources_in
from samp.errors import SampError, raise_all
from samp.inputs.download import fetch
from samp.stages.job import Job


def download(job: Job) -> None:
    mirror = os.environ.get("SAMP_MIRROR")
    fetch(job.settings["url"], job.output, Path(mirror) if mirror else None, job.settings["sha256"])


def with_local_files(study: Study, sections: Sequence[str] = SOURCES) -> Config:
    """Outside the workflow: fill `raw/` for these sections, and give the config that reads it."""
    mirror, problems = os.environ.get("SAMP_MIRROR") or study.config.mirror, []
    needed = {source["path"] for source in sources_in([study.build.values[s] for s in sections])}
    for path, source in study.build.downloads.items():
        if path in needed and not Path(path).exists():
            try:
                fetch(source["url"], Path(path), Path(mirror) if mirror else None, source["sha256"])
            except SampError as error:
                problems.append(str(error))
    raise_all(problems)
    if study.config.generate == "demo" and not (raw := Path("raw", study.name)).exists():
        from samp.inputs.demo import write_city

        write_city(raw)
    local = Config.model_validate(study.build.values)
    return study.config.model_copy(update={key: getattr(local, key) for key in sections})


def generate(job: Job) -> None:
    from samp.inputs.demo import write_city

    write_city(job.output.parent)

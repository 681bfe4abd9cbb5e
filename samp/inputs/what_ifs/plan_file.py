"""`plan.yaml`: a plan as a list of changes."""

from pathlib import Path
from typing import Any, NamedTuple

from samp.config.loading import read_yaml
from samp.errors import SampError, some

FORMAT = 2


class PlanFile(NamedTuple):
    """The records of a plan file's changes, and whether an earlier release wrote them."""

    records: list[Any]  # as they are written
    is_earlier_format: bool  # and samp wrote it, as its sentences show


def read_plan_file(path: Path) -> PlanFile:
    """Read a `plan.yaml`."""
    content = read_yaml(path, list_under="changes")
    if (version := str(content.pop("format", FORMAT))) not in ("1", str(FORMAT)):
        raise SampError(f"{path}: has format {version}; this samp reads {FORMAT}. Upgrade samp.")
    if set(content) != {"changes"} or not isinstance(content["changes"], list | None):
        others = f", and no {some(sorted(set(content) - {'changes'}))}" * bool(
            set(content) - {"changes"}
        )
        raise SampError(
            f"{path}: needs a list under `changes:`{others}. "
            "Any scenario's plan.yaml is an example."
        )
    records = content["changes"] or []
    has_sentences = any(isinstance(record, dict) and "description" in record for record in records)
    return PlanFile(records, version == "1" and has_sentences)

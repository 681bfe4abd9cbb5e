"""`plan.yaml`: a plan as a list of changes."""

from pathlib import Path
from typing import Any

from samp.config.loading import read_yaml
from samp.errors import SampError, some

FORMAT = 1


def read_plan_file(path: Path) -> list[Any]:
    """Its records, as they are written."""
    content = read_yaml(path, list_under="changes")
    if str(version := content.pop("format", FORMAT)) != str(FORMAT):
        raise SampError(f"{path}: has format {version}; this samp reads {FORMAT}. Upgrade samp.")
    if set(content) != {"changes"} or not isinstance(content["changes"], list | None):
        others = f", and no {some(sorted(set(content) - {'changes'}))}" * bool(
            set(content) - {"changes"}
        )
        raise SampError(
            f"{path}: needs a list under `changes:`{others}. "
            "Any scenario's plan.yaml is an example."
        )
    return content["changes"] or []

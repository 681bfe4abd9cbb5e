"""`plan.yaml`: a plan as its list of changes, which reads back as a what-if."""

from pathlib import Path

import yaml

from samp.files import write_text
from samp.inputs.what_ifs.plan_file import FORMAT
from samp.timetable.plan_forms.records import ChangeRecord

_HEADING = """\
# A plan for samp, as changes to today's timetable. Edit it as you like, and score it by adding
# `scenarios: {mine: plan.yaml}` to the config. docs/changes.md lists the kinds of change.
"""


def write_plan(path: Path, changes: list[ChangeRecord]) -> None:
    """Write a plan's changes as `plan.yaml`."""
    content = {"format": FORMAT, "changes": changes}
    text = yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=200)
    write_text(path, _HEADING + text)


class _Dumper(yaml.SafeDumper):
    """A YAML writer that puts a list of plain values on one line."""

    def represent_list(self, values: list) -> yaml.Node:  # type: ignore[override]
        plain = not any(isinstance(value, dict | list) for value in values)
        return self.represent_sequence("tag:yaml.org,2002:seq", values, flow_style=plain)


_Dumper.add_representer(list, _Dumper.represent_list)

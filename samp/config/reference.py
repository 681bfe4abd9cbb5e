"""Write docs/config.md and config/defaults.yaml from the schema: `make docs`."""

import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from samp.config.loading import section_of
from samp.config.presets import PAPER, TIMETABLE, merged
from samp.config.schema import Config
from samp.config.sources import Facilities, PlaceSource, Source, TableSource

_SHARED = {Source: "Every source", TableSource: "Every table", PlaceSource: "Every table of places"}
_PARENTS = _SHARED | {Facilities: "`facilities`"}
_INTRO = """\
# Config reference

Generated from the schema by `make docs`. Only `name`, `gtfs`, `communities` and `facilities` are
required. Shares may be written `0.01` or `1%`. A setting of your own wins over any default.
"""


def _default(field: FieldInfo) -> Any:
    return field.get_default(call_default_factory=True)


def _shown(value: Any) -> str:
    text = yaml.safe_dump(value, default_flow_style=True, width=200).removesuffix("...\n").strip()
    return f"`{text}`".replace("`null`", "none")


def _choices(annotation: Any) -> list[str]:
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return [choice for part in typing.get_args(annotation) for choice in _choices(part)]


def _row(name: str, field: FieldInfo, paper: dict[str, Any]) -> str:
    default = "required" if field.is_required() else _shown(_default(field))
    meaning = " ".join((field.description or "").split())
    choices = _choices(field.annotation)
    if len(choices) > 1:
        meaning += f" One of {', '.join(f'`{choice}`' for choice in choices)}."
    if name in paper:
        meaning += f" Under `paper`: {_shown(paper[name])}."
    return f"| `{name}` | {'' if default in ('`[]`', '`{}`') else default} | {meaning} |"


def _tables(schema: type[BaseModel], title: str, prefix: str, paper: dict) -> Iterator[str]:
    parent = next((base for base in schema.__mro__[1:] if base in _PARENTS), None)
    settings = {
        n: f for n, f in schema.model_fields.items() if not (parent and n in parent.model_fields)
    }
    yield f"\n## {title}\n"
    if parent:
        yield f"Also the keys of *{_PARENTS[parent]}*.\n"
    yield "| Key | Default | Meaning |\n|---|---|---|"
    for name, field in sorted(settings.items(), key=lambda item: not item[1].is_required()):
        if field.description:
            yield _row(name, field, paper)
    for name, field in settings.items():
        if (section := section_of(field.annotation)) and section not in _SHARED:
            path = prefix + name + ".<name>" * (typing.get_origin(field.annotation) is dict)
            yield from _tables(section, f"`{path}`", f"{path}.", paper.get(name, {}))


def reference() -> str:
    """The text of docs/config.md."""
    parts = [*_tables(Config, "Top level", "", PAPER)]
    parts += [line for schema, title in _SHARED.items() for line in _tables(schema, title, "", {})]
    return _INTRO + "\n".join(parts) + "\n"


def _defaults(schema: type[BaseModel]) -> dict[str, Any]:
    values = {n: _default(f) for n, f in schema.model_fields.items() if not f.is_required()}
    return {n: _defaults(type(v)) if isinstance(v, BaseModel) else v for n, v in values.items()}


def defaults() -> str:
    """The text of the file that lists every default."""
    heading = "# The defaults, to read and copy from. `make docs` writes this file.\n"
    return heading + yaml.safe_dump(merged(_defaults(Config), TIMETABLE), sort_keys=False)


if __name__ == "__main__":
    Path("docs/config.md").write_text(reference(), encoding="utf-8")
    Path("config/defaults.yaml").write_text(defaults(), encoding="utf-8")

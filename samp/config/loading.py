"""Read config files, and turn whatever is wrong with them into plain messages."""

import difflib
import os
import re
import typing
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from samp.config.presets import merged
from samp.config.sources import is_url
from samp.errors import BadValue, SampError

SectionT = TypeVar("SectionT", bound=BaseModel)
GENERATED = "generated:"
SOURCES = ("gtfs", "communities", "facilities", "destinations", "ridership", "od", "streets")
_OTHER_PATHS = ("lookup", "polygons", "finer", "crosswalk", "path", "mirror", "published")
YAML_SUFFIXES = (".yaml", ".yml")
PLAN_SUFFIXES = (*YAML_SUFFIXES, ".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet")


class _TextLoader(yaml.SafeLoader):
    """A YAML loader that leaves scalars as text: YAML reads route 010 as 8, and `no` as false."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [rule for rule in rules if rule[0].endswith((":null", ":merge"))]
        for first, rules in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        keys = [str(key.value) for key, _ in node.value]
        for number, (key, _) in enumerate(node.value):
            if keys[number] in keys[:number]:
                raise yaml.MarkedYAMLError(
                    None, None, f"'{key.value}' is set twice", key.start_mark
                )
        return super().construct_mapping(node, deep)


def read_yaml(path: Path, list_under: str | None = None) -> dict[str, Any]:
    """A YAML file's settings. One that is only a list reads as if under the key `list_under`."""
    try:
        content = yaml.load(path.read_bytes(), _TextLoader)
    except OSError as error:
        raise SampError(f"{path}: {error.strerror}. `samp init` writes a config.") from error
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise SampError(
            f"{path}, line {line}: {error.problem}. Correct the YAML: indent with spaces, and put "
            "text that holds a colon or a backslash in single quotes."
        ) from error
    except yaml.YAMLError as error:
        raise SampError(f"{path}: is not UTF-8 text. Save it as UTF-8.") from error
    if list_under and isinstance(content, list):
        return {list_under: content}
    if not isinstance(content, dict | None):
        raise SampError(f"{path}: must be lines of `key: value`. `samp init` writes an example.")
    return content or {}


def _is_path(trail: tuple[str, ...], value: str) -> bool:
    key = trail[-1].rpartition(".")[2]
    if trail[0] == "studies" and len(trail) > 2:
        return _is_path(trail[2:], value)
    if trail[0] == "destinations" and len(trail) > 1:  # a set may have any name
        return _is_path(("facilities", *trail[2:]), value)
    if key == "metric":
        return ".py:" in value
    if trail[0] == "scenarios" and "gtfs" not in trail[2:]:
        is_plan = len(trail) == 2 or key in ("plan", "start")
        return is_plan and value.lower().endswith(PLAN_SUFFIXES)
    return "where" not in trail and key in (*SOURCES, *_OTHER_PATHS)


def anchored(value: Any, folder: Path, trail: tuple[str, ...] = ()) -> Any:
    """The same settings, with relative paths taken from `folder`."""
    if isinstance(value, dict):
        return {str(k): anchored(v, folder, (*trail, str(k))) for k, v in value.items()}
    if isinstance(value, list):
        return [anchored(item, folder, trail) for item in value]
    local = isinstance(value, str) and not is_url(value) and not value.startswith(GENERATED)
    if not (local and value and _is_path(trail, value)):
        return value
    path = Path(os.path.abspath(folder / os.path.expanduser(value)))
    # Relative where possible, so that moving the project folder reruns nothing.
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def saved_path(config: Path) -> Path:
    """Where `samp serve` lists the plans that it saves. It is read with the config."""
    return config.with_name(f"{config.stem}.saved.yaml")


def read_files(paths: Iterable[Path]) -> dict[str, Any]:
    """The settings of some config files and their saved plans. Later files win."""
    content: dict[str, Any] = {}
    for path in paths:
        for file in [saved_path(path)] * saved_path(path).is_file() + [path]:
            content = merged(content, anchored(read_yaml(file), path.parent))
    return content


def section_of(annotation: Any) -> type[BaseModel] | None:
    """The section inside an annotation such as `list[Source] | None`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_of, typing.get_args(annotation))), None)


def _explain(schema: type[BaseModel], error: Any) -> tuple[str, str]:
    # Pydantic adds a union's members to the location; they are no keys of the user's.
    parts = [p for p in map(str, error["loc"]) if not re.match(r"constrained-|.*\[", p)]
    parts = [part for part in parts if part not in ("str", "Group")]
    if error["type"] == "extra_forbidden":
        if parts[-1:] != [key := str(error["loc"][-1])]:
            parts.append(key)
        for part in parts[:-1]:
            if part in schema.model_fields:
                schema = section_of(schema.model_fields[part].annotation) or schema
        close = difflib.get_close_matches(parts[-1], schema.model_fields, 1)
        hint = f"Did you mean '{close[0]}'?" if close else f"Use {', '.join(schema.model_fields)}."
        return ".".join(parts), f"unknown key. {hint}"
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if error["type"] == "missing":
        message = "missing; add it"
    elif error["type"] == "model_type":
        message = "should be a section of `key: value` lines"
    elif error["type"] == "string_pattern_mismatch" and "\\w" in message:
        message = "may hold only letters, digits, '-', '_' and '.'"
    found = "" if isinstance(error["input"], dict) else f" (found {error['input']!r})"
    return ".".join(parts), f"{message}{found}."


def problems_of(schema: type[BaseModel], errors: ValidationError) -> list[str]:
    """A line for each key that is wrong."""
    problems: dict[str, str] = {}
    for error in errors.errors():
        if error["loc"][-1:] == ("str",) and isinstance(error["input"], dict):
            continue  # a section where text would do too: its own errors follow
        problems.setdefault(*_explain(schema, error))
    return [": ".join(filter(None, problem)) for problem in problems.items()]


def validated(schema: type[SectionT], content: dict[str, Any], where: str) -> SectionT:
    """Some settings as a section of the schema, or `BadValue` with all that is wrong."""
    try:
        return schema.model_validate(content)
    except ValidationError as errors:
        raise BadValue(where, problems_of(schema, errors)) from None

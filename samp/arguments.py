"""Checks on what a program passes in, so that a slip gives samp's own error."""

from collections.abc import Mapping
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from samp.errors import BadValue


def require(name: str, value: Any, kind: Any, wanted: str) -> None:
    """Raise `BadValue` unless an argument is of the right type."""
    if not isinstance(value, kind):
        raise BadValue(name, [f"must be {wanted} (found {value!r:.80})."])


def as_path(name: str, value: Any) -> Path:
    """An argument as a path."""
    require(name, value, str | PathLike, "a path")
    return Path(value)


def as_settings(value: Any) -> dict[str, Any]:
    """An argument as a dictionary of settings, by section."""
    require("settings", value, Mapping | None, "a dictionary, such as {'limits': {'buses': 2}}")
    for section, values in (value or {}).items():
        if section != "conventions":
            require(f"settings: {section}", values, Mapping | None, "a dictionary")
    return dict(value or {})


def as_threads(value: Any) -> int | None:
    """An argument as a number of threads. 0 and None mean all the cores."""
    if value is not None and not (isinstance(value, Integral) and int(value) >= 0):
        raise BadValue("threads", [f"must be a whole number, such as 4 (found {value!r:.80})."])
    return int(value or 0) or None

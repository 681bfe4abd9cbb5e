"""Atomic writes, versioned JSON, and CSV that spreadsheets treat as text."""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from samp.errors import SampError

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
CHANGES_FORMAT = 3  # of the files that hold a plan as a list of changes
RESULT_FORMAT = 4  # of the results that pass between stages
_MANY_ROWS = 100_000
# The apostrophe is escaped too, so that escaping can be undone.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def scratch_for(path: Path) -> Iterator[Path]:
    """Yield a free path beside another, and remove whatever is left there afterwards."""
    scratch = path.with_name(f".part{os.getpid()}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
    except OSError as error:
        raise SampError(
            f"{path}: cannot be written ({error.strerror or error}). "
            "Free some disk space or check the folder's permissions, then run again."
        ) from error
    finally:
        if scratch.exists():
            _remove(scratch)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path for a file or folder, which becomes `path` only once it is whole."""
    with scratch_for(path) as scratch:
        yield scratch
        if scratch.is_dir():
            _remove(path)
        else:
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
        scratch.replace(path)


def write_text(path: Path, text: str) -> None:
    """Write a text file atomically."""
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_json(
    path: Path, content: Mapping[str, Any], indent: int | None = 1, version: int = FORMAT
) -> None:
    """Write a JSON file atomically, with the version of its format."""
    versioned = {"format": version, **content}
    write_text(
        path, json.dumps(versioned, indent=indent, ensure_ascii=False, allow_nan=False) + "\n"
    )


def read_versioned(path: Path, newest: int) -> tuple[dict[str, Any], int]:
    """A JSON file's content, and its format."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        version = content.pop("format")
    except (OSError, ValueError, KeyError, AttributeError, TypeError) as error:
        raise SampError(
            f"{path}: is missing or damaged ({error}). Delete it and run again to rebuild it."
        ) from error
    if version not in range(FORMAT, newest + 1):
        raise SampError(f"{path}: has format {version}; this samp reads {newest}. Upgrade samp.")
    return content, version


def is_of_earlier_format(path: Path, newest: int) -> bool:
    """Whether a file that `write_json` made is there, and older than a format."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        version = re.search(rb'"format": (\d+)', file.read(32))
    return bool(version and int(version[1]) < newest)


def read_json(path: Path, newest: int = FORMAT) -> dict[str, Any]:
    """The content of a file that `write_json` made, in any format up to the newest."""
    return read_versioned(path, newest)[0]


def escape_cell(value: Any) -> Any:
    """A cell that no spreadsheet will take for a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def unescape_cell(text: str) -> str:
    """A cell's text as it was before `escape_cell`."""
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def _write_numbers(path: Path, table: pd.DataFrame) -> None:
    """pandas takes ten times as long over a large table."""
    import pyarrow
    import pyarrow.csv

    rows = pyarrow.Table.from_pandas(table, preserve_index=False)
    with atomic(path) as scratch, scratch.open("wb") as file:
        heading = table.head(0).rename(columns=escape_cell)
        file.write(heading.to_csv(index=False, lineterminator="\n").encode())
        pyarrow.csv.write_csv(rows, file, pyarrow.csv.WriteOptions(include_header=False))


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Write a table atomically, so that its text stays text in a spreadsheet."""
    if len(table) > _MANY_ROWS and all(kind.kind in "iuf" for kind in table.dtypes):
        return _write_numbers(path, table)
    safe = table.copy()
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].map(escape_cell)
    with atomic(path) as scratch:
        safe.rename(columns=escape_cell).to_csv(scratch, index=False, lineterminator="\n")


def record_path(download: Path) -> Path:
    """The path of the record of where a file came from."""
    return download.with_name(f"{download.name}.source.json")


def checksum(path: Path) -> str:
    """SHA-256 of a file, or of a folder's file names and checksums."""
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_file())
        listing = "".join(f"{file.relative_to(path)} {checksum(file)}\n" for file in files)
        return hashlib.sha256(listing.encode()).hexdigest()
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()

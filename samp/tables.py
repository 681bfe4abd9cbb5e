"""A folder of Parquet tables with a versioned `info.json`: how every stage stores its work."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from pyarrow import parquet

from samp.errors import SampError
from samp.files import read_json, write_json

INFO = "info.json"


def write_tables(folder: Path, tables: dict[str, pd.DataFrame], info: dict[str, Any]) -> None:
    """Write tables and their facts into a folder, which the caller makes atomic."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_parquet(folder / f"{name}.parquet", index=False)
    write_json(folder / INFO, {"tables": list(tables), **info})


def _read(path: Path) -> pd.DataFrame:
    """Most tables are small. This reads one in a third of the time that `pd.read_parquet` takes."""
    with parquet.ParquetFile(path) as file:
        return file.read(use_threads=False).to_pandas(use_threads=False)


def read_tables(
    folder: Path, only: Iterable[str] | None = None
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """A folder's tables by name, or `only` some of them, and its facts."""
    info = read_json(folder / INFO)
    try:
        stored = info.pop("tables")
        names = stored if only is None else only
        return {name: _read(folder / f"{name}.parquet") for name in names}, info
    except (OSError, ValueError, KeyError) as error:
        raise SampError(
            f"{folder}: a table is missing or damaged ({error}). Delete the folder and run again."
        ) from error


def read_table(folder: Path, name: str) -> pd.DataFrame:
    """One of a folder's tables."""
    return read_tables(folder, [name])[0][name]


def read_info(folder: Path) -> dict[str, Any]:
    """A folder's facts."""
    return read_json(folder / INFO)


def plain_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows as dictionaries, with None for a missing value."""
    return table.astype(object).where(table.notna(), None).to_dict("records")

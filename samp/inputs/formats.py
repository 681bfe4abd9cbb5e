"""Open a table in any of the formats that planners have."""

import gzip
import io
import json
import re
import zipfile
from collections import Counter
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq
import pyogrio
from python_calamine import CalamineWorkbook

from samp.config.sources import TableSource
from samp.errors import SampError, some
from samp.inputs.table import Table, as_text, join_key
from samp.inputs.text import decode, split_rows
from samp.notes import Notes
from samp.sizes import MOST, require_size

SHEETS = (".xlsx", ".xlsm", ".xls", ".ods")
MAPS = (".geojson", ".json", ".gpkg", ".shp", ".zip", ".fgb")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".geoparquet", *SHEETS, *MAPS)
_TOO_BIG = "Cut it down to the study area"


def _with_header(rows: dict[int, list[Any]], name: str) -> pd.DataFrame:
    """The header is the first row that is as full as the data, so titles are passed over."""
    filled = {line: sum(as_text(cell) != "" for cell in row) for line, row in rows.items()}
    lines = [line for line in rows if filled[line] and not as_text(rows[line][0]).startswith("# ")]
    if not lines:
        raise SampError(f"{name}: is empty. It needs a header row and data.")
    counts = Counter(filled[line] for line in lines[:200])
    usual = max(counts, key=lambda width: (counts[width], width))
    # A table saved with its row labels has no heading over them.
    top = next(
        n for n in lines if filled[n] + (as_text(rows[n][0]) == "" and filled[n] > 1) >= usual
    )
    earlier = [n for n in lines if n < top and filled[n] > 2 and filled[n] >= usual - 1]
    top = earlier[-1] if earlier else top
    header = [as_text(cell) for cell in rows[top]]
    # Below the header, "# 1 Clinic" may well begin a row of data; a comment has not its shape.
    shaped = [n for n, row in rows.items() if filled[n] > 1 and len(row) == len(header)]
    body = {line: rows[line] for line in sorted({*lines, *shaped}) if line > top}
    for line, row in body.items():
        if any(as_text(cell) for cell in row[len(header) :]):
            raise SampError(
                f"{name}, row {line}: has more fields than the header in row {top}. Put quotes "
                "round text and numbers that hold the separator, or set `separator`."
            )
    names = [heading or f"column {number + 1}" for number, heading in enumerate(header)]
    if twice := [heading for heading, count in Counter(names).items() if count > 1]:
        raise SampError(f"{name}, row {top}: the heading {some(twice)} is repeated. Rename one.")
    padded = [(row + [""] * len(names))[: len(names)] for row in body.values()]
    return pd.DataFrame(padded, index=list(body), columns=names, dtype=object)


def _only(options: list[str], source: TableSource, name: str) -> str:
    chosen = [o for o in options if source.sheet is None or o.casefold() == source.sheet.casefold()]
    if len(chosen) != 1:
        raise SampError(f"{name}: set `sheet` to one of its sheets or layers: {some(options, 20)}.")
    return chosen[0]


def _sheet(path: Path, source: TableSource) -> pd.DataFrame:
    book = CalamineWorkbook.from_path(str(path))
    used = [name for name in book.sheet_names if book.get_sheet_by_name(name).height]
    rows = book.get_sheet_by_name(_only(used, source, path.name)).to_python(skip_empty_area=False)
    return _with_header(dict(enumerate(rows, 1)), path.name)


def _map(path: Path, source: TableSource, notes: Notes) -> pd.DataFrame:
    if path.suffix.lower() in (".json", ".geojson"):
        content = json.loads(decode(path.read_bytes(), path.name, source.encoding, notes))
        if isinstance(content, list):
            return pd.DataFrame(content)
        return gpd.read_file(io.BytesIO(json.dumps(content).encode()), DATE_AS_STRING="YES")
    address = str(path)
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            inside = [n for n in archive.namelist() if re.fullmatch(r"(?i)(?!__MAC).*\.shp", n)]
        address += f"!{inside[0]}" if len(inside) == 1 else ""
    layer = _only([str(name) for name, _ in pyogrio.list_layers(address)], source, path.name)
    return gpd.read_file(address, layer=layer, encoding=source.encoding)


def _open(path: Path, source: TableSource, notes: Notes) -> Table:
    suffix, name = path.suffix.lower(), path.name
    require_size(name, "bytes in one table", path.stat().st_size, _TOO_BIG)
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        require_size(name, "bytes in one table", size, _TOO_BIG)
    if suffix in SHEETS:
        return Table(name, _sheet(path, source), notes, source.decimal)
    if suffix in (".parquet", ".geoparquet"):
        spatial = b"geo" in (pq.read_schema(path).metadata or {})
        cells = gpd.read_parquet(path) if spatial else pd.read_parquet(path)
        cells = cells.reset_index(drop=cells.index.name is None)
    elif suffix in MAPS:
        cells = _map(path, source, notes)
    else:
        with gzip.open(path) if suffix == ".gz" else path.open("rb") as file:
            content = file.read(MOST["bytes in one table"] + 1 if suffix == ".gz" else -1)
        require_size(name, "bytes in one table", len(content), _TOO_BIG)
        text = decode(content, name, source.encoding, notes)
        rows, separator = split_rows(text, name, source.separator)
        return Table(name, _with_header(rows, name), notes, source.decimal, separator)
    cells.index, shapes = cells.index + 1, None
    if isinstance(cells, gpd.GeoDataFrame):
        shapes = cells.geometry if cells.geometry.notna().any() else None
        cells = pd.DataFrame(cells.drop(columns=cells.geometry.name))
    return Table(name, cells.rename(columns=as_text), notes, source.decimal, ",", shapes)


def _filter_key(text: str) -> str:
    """A date matches however a spreadsheet has padded it."""
    return re.sub(r"\b0+(?=\d)", "", join_key(text))


def read_table(source: TableSource, notes: Notes) -> Table:
    path = Path(source.path)
    if not path.is_file():
        raise SampError(f"{path}: no such file. Paths are relative to the config file.")
    try:
        table = _open(path, source, notes)
    except SampError:
        raise
    except Exception as error:  # each format's library has exceptions of its own
        raise SampError(
            f"{path.name}: cannot be read as a {path.suffix} file ({str(error)[:200]}). "
            "Export it again, or save it as CSV."
        ) from error
    if not len(table):
        raise SampError(f"{table.name}: has no rows below its header. Export it again.")
    for heading, wanted in source.where.items():
        values = table.text(table.need(heading, (), "where"))
        keep = values.map(_filter_key).isin([_filter_key(value) for value in wanted])
        if not keep.any():
            raise SampError(
                f"{table.name}: no row has {heading} = {some(wanted)}. "
                f"Set `where` to a value that it has, such as {some(values.unique())}."
            )
        notes.read(
            table.name, f"{keep.sum():,} of {len(keep):,} rows have {heading} = {some(wanted)}."
        )
        table = table.rows(keep)
    return table

"""Open a table in any of the formats that planners have."""

import gzip
import io
import json
import re
import zipfile
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq
import pyogrio
from python_calamine import CalamineWorkbook

from samp.config.sources import TableSource
from samp.errors import SampError, some
from samp.inputs.replies import GZIP, is_cut_short
from samp.inputs.tabular.filters import filtered
from samp.inputs.tabular.table import Table, as_text
from samp.inputs.tabular.text import decode, split_rows
from samp.inputs.tabular.trimming import trimmed
from samp.notes import Notes
from samp.sizes import MOST, PORTAL_ROWS, require_size

SHEETS = (".xlsx", ".xlsm", ".xls", ".ods")
MAPS = (".geojson", ".json", ".gpkg", ".shp", ".zip", ".fgb")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".geoparquet", *SHEETS, *MAPS)
Parts = dict[str, Callable[[], Table]]  # by sheet or layer
Fits = Callable[[Table], object]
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


def _sheets(path: Path, source: TableSource, notes: Notes) -> Parts:
    book = CalamineWorkbook.from_path(str(path))

    def read(sheet: str) -> Table:
        rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        cells = _with_header(dict(enumerate(rows, 1)), path.name)
        return trimmed(Table(path.name, cells, notes, source.decimal), source.may_have_totals)

    used = [sheet for sheet in book.sheet_names if book.get_sheet_by_name(sheet).height]
    return {sheet: partial(read, sheet) for sheet in used}


def _from_frame(cells: pd.DataFrame, name: str, source: TableSource, notes: Notes) -> Table:
    cells.index = cells.index + 1
    shapes = None
    if isinstance(cells, gpd.GeoDataFrame):
        shapes = cells.geometry if cells.geometry.notna().any() else None
        cells = pd.DataFrame(cells.drop(columns=cells.geometry.name))
    return Table(name, cells.rename(columns=as_text), notes, source.decimal, ",", shapes)


def _layers(path: Path, source: TableSource, notes: Notes) -> Parts:
    addresses = [str(path)]
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            inside = [n for n in archive.namelist() if re.fullmatch(r"(?i)(?!__MAC).*\.shp", n)]
        addresses = [f"{path}!{name}" for name in inside] or addresses

    def read(address: str, layer: str) -> Table:
        cells = gpd.read_file(address, layer=layer, encoding=source.encoding)
        return _from_frame(cells, path.name, source, notes)

    layers = [
        (address, str(layer)) for address in addresses for layer, _ in pyogrio.list_layers(address)
    ]
    return {layer: partial(read, address, layer) for address, layer in layers}


def _zipped_tables(path: Path, source: TableSource, notes: Notes) -> Parts:
    """As data.census.gov sends them, beside their notes."""

    def read(member: str) -> Table:
        with zipfile.ZipFile(path) as archive:
            return _text(archive.read(member), path.name, source, notes)

    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    texts = [name for name in names if re.fullmatch(r"(?i)(?!__MAC).*\.(csv|tsv|txt)", name)]
    has_map = any(name.lower().endswith((".shp", ".gpkg", ".geojson")) for name in names)
    return {} if has_map else {name: partial(read, name) for name in texts}


def _position(cell: Any) -> Any:
    """A portal's JSON holds a position as an object."""
    if isinstance(cell, dict) and {"latitude", "longitude"} <= set(cell):
        return f"POINT ({cell['longitude']} {cell['latitude']})"
    if isinstance(cell, dict) and cell.get("type") == "Point":
        return "POINT ({} {})".format(*cell["coordinates"])
    return cell


def _unpacked(path: Path) -> bytes:
    """By its first bytes, since a server may unpack a .gz file on the way."""
    with path.open("rb") as file:
        is_packed = file.read(2) == GZIP
    if not is_packed:
        return path.read_bytes()
    with gzip.open(path) as packed:
        return packed.read(MOST["bytes in one table"] + 1)


def _json(path: Path, source: TableSource, notes: Notes) -> pd.DataFrame:
    content = json.loads(decode(_unpacked(path), path.name, source.encoding, notes))
    if is_cut_short(content):
        raise SampError(
            f"{path.name}: is only the first page of a longer answer. Give its address as the "
            "`path`, and samp fetches every page."
        )
    if not isinstance(content, list):
        return gpd.read_file(io.BytesIO(json.dumps(content).encode()), DATE_AS_STRING="YES")
    if content and isinstance(content[0], list):  # the census API: a header, then rows
        return pd.DataFrame(content[1:], columns=content[0])
    return pd.DataFrame(content).map(_position)


def _text(content: bytes, name: str, source: TableSource, notes: Notes) -> Table:
    require_size(name, "bytes in one table", len(content), _TOO_BIG)
    rows, separator = split_rows(
        decode(content, name, source.encoding, notes), name, source.separator
    )
    table = Table(name, _with_header(rows, name), notes, source.decimal, separator)
    return trimmed(table, source.may_have_totals)


def _chosen(
    parts: Callable[[Notes], Parts], sheet: str | None, fits: Fits, name: str, notes: Notes
) -> Table:
    """The sheet or layer that was named, or else the only one that fits."""
    options = parts(Notes(quiet=True))
    chosen = [part for part in options if sheet is None or part.casefold() == sheet.casefold()]
    if len(chosen) > 1:
        chosen = []
        for part, read in options.items():
            with suppress(SampError):
                chosen += [part] * bool(len(table := read()) and fits(table))
        if len(chosen) == 1:
            notes.assume(name, f"'{chosen[0]}' is its one sheet or layer that fits.")
    if len(chosen) != 1:
        raise SampError(f"{name}: set `sheet` to one of its sheets or layers: {some(options, 20)}.")
    return parts(notes)[chosen[0]]()


def _open(path: Path, source: TableSource, fits: Fits, notes: Notes) -> Table:
    suffix = path.suffix.lower()
    name = path.name
    require_size(name, "bytes in one table", path.stat().st_size, _TOO_BIG)
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        require_size(name, "bytes in one table", size, _TOO_BIG)
    if suffix in (".parquet", ".geoparquet"):
        spatial = b"geo" in (pq.read_schema(path).metadata or {})
        cells = gpd.read_parquet(path) if spatial else pd.read_parquet(path)
        return _from_frame(cells.reset_index(drop=cells.index.name is None), name, source, notes)
    if name.lower().removesuffix(".gz").endswith((".json", ".geojson")):
        return _from_frame(_json(path, source, notes), name, source, notes)
    if suffix in SHEETS + MAPS:
        parts = _sheets if suffix in SHEETS else _layers
        if suffix == ".zip" and _zipped_tables(path, source, notes):
            parts = _zipped_tables
        return _chosen(partial(parts, path, source), source.sheet, fits, name, notes)
    return _text(_unpacked(path), name, source, notes)


def _is_a_table(table: Table) -> bool:
    return len(table.cells.columns) > 1 or table.shapes is not None


def read_table(source: TableSource, notes: Notes, fits: Fits = _is_a_table) -> Table:
    """Read a table in any format. `fits` tells the wanted one among several sheets or layers."""
    path = Path(source.path)
    if not path.is_file():
        raise SampError(f"{path}: no such file. Paths are relative to the config file.")
    try:
        table = _open(path, source, fits, notes)
    except SampError:
        raise
    except Exception as error:  # each format's library has exceptions of its own
        raise SampError(
            f"{path.name}: cannot be read as a {path.suffix} file ({str(error)[:200]}). "
            "Export it again, or save it as CSV."
        ) from error
    if not len(table):
        raise SampError(f"{table.name}: has no rows below its header. Export it again.")
    if len(table) == PORTAL_ROWS:
        notes.warn(
            table.name,
            f"has exactly {PORTAL_ROWS:,} rows, where many portals cut a table off. Check that it "
            "is whole; in a `resource/` address, set $limit.",
        )
    return filtered(table, source.where)

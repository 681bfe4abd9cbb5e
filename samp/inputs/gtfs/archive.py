"""The files of one feed, wherever they sit in a zip or a folder and however they were saved."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from samp.config.sources import Source
from samp.errors import SampError, some
from samp.inputs.gtfs.containers import DAMAGE, locate
from samp.inputs.tabular.text import LEGACY_BYTES, SEPARATORS, legacy_encoding, marked_encoding
from samp.notes import Notes
from samp.sizes import require_size

_CHUNK_ROWS = 500_000
_BATCH_BYTES = 32 << 20
_BLOCK = 1 << 20
_TIME = r"^(?P<h>\d{1,3}):(?P<m>[0-5]?\d)(?::(?P<s>[0-5]?\d))?$"
_MATERIAL = 0.2  # of a file: past this share, faulty rows are no longer a local fault


class _Header(NamedTuple):
    """A file's column names, its separator and the row that they stand in."""

    names: list[str]
    separator: str
    row: int


class _Irregular(Exception):
    """A file has rows that the quick reader must leave to the tolerant one."""


class Archive:
    """Reads the text files of one feed, and words the errors about their rows."""

    def __init__(self, source: Source, notes: Notes) -> None:
        self._container, home = locate(source)
        self.name = self._container.name
        self.notes = notes
        self._encoding = source.encoding
        sizes = self._container.sizes
        self.members = {
            path.name.lower(): n for n in sizes if str((path := PurePosixPath(n)).parent) == home
        }
        self._sizes = {file: sizes[member] for file, member in self.members.items()}
        require_size(self.name, "unzipped bytes", sum(self._sizes.values()), "Cut it to one region")

    @contextmanager
    def open(self, file: str) -> Iterator[IO[bytes]]:
        """Open one of the feed's files as bytes."""
        try:
            with self._container.open(self.members[file]) as stream:
                yield stream
        except DAMAGE as error:
            raise SampError(
                f"{self.name}/{file}: cannot be read ({str(error).strip()}). "
                "Correct the file, or download the feed again."
            ) from error

    def _rows_in(self, file: str, block: bytes) -> int:
        rows = block.count(b"\n") or block.count(b"\r")
        if len(block) == _BLOCK and not rows:
            raise SampError(f"{self.name}/{file}: has a row of over 1 MB. Export the feed again.")
        return rows

    def _encoding_of(self, file: str, thoroughly: bool) -> str:
        """Also refuses, from its first block, a file that could not be read in reasonable time."""
        with self.open(file) as stream:
            block = stream.read(_BLOCK)
            decoder = codecs.getincrementaldecoder("utf-8")()
            if len(block) == _BLOCK:
                rows = self._sizes[file] / _BLOCK * self._rows_in(file, block)
                require_size(f"{self.name}/{file}", "rows", rows, "Cut the feed to one region")
            if known := marked_encoding(block) or self._encoding:
                return known
            try:
                while block and thoroughly:
                    decoder.decode(block)
                    self._rows_in(file, block := stream.read(_BLOCK))
            except UnicodeDecodeError:
                return legacy_encoding(block, f"{self.name}/{file}", self.notes)
        return "utf-8"

    def _header(self, file: str, text: IO[str], required: list[str]) -> _Header | None:
        line = ""
        row = 0
        while not line.strip(SEPARATORS + " \r\n\x1a") and (line := text.readline(1 << 16)):
            row += 1
        if not line:
            return None
        separator = max(SEPARATORS, key=line.count)
        names = [name.strip("\"' \t\r\n\ufeff").lower() for name in line.split(separator)]
        names = [n if n and n not in names[:i] else f" {i}" for i, n in enumerate(names)]
        if missing := [name for name in required if name not in names]:
            raise SampError(
                f"{self.name}/{file}, row {row}: the header has no {some(missing)}. "
                "The first row must name the columns as GTFS does."
            )
        return _Header(names, separator, row)

    def _regular(self, file: str, header: _Header, wanted: list[str]) -> Iterator[pd.DataFrame]:
        """Quickly, as long as the rows are regular UTF-8; then `_Irregular`."""
        with self.open(file) as stream:
            skip = header.row
            while block := stream.read(_BATCH_BYTES) + stream.readline(_BLOCK):
                if len(block) == _BATCH_BYTES + _BLOCK:
                    raise _Irregular  # it ends in the middle of a row
                yield _parsed(block, header, wanted, skip)
                skip = 0

    def _any_rows(
        self, file: str, header: _Header, wanted: list[str], done: int
    ) -> Iterator[pd.DataFrame]:
        """However the rows are written, after the first `done` of them."""
        encoding = self._encoding_of(file, thoroughly=True)
        with self.open(file) as stream:
            text = io.TextIOWrapper(stream, encoding, LEGACY_BYTES)
            self._header(file, text, [])
            for chunk in pd.read_csv(
                text,
                sep=header.separator,
                names=[*header.names, " extra"],  # for rows that a stray separator has lengthened
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                index_col=False,
                low_memory=False,
                chunksize=_CHUNK_ROWS,
            ):
                rows = chunk.loc[done:]
                columns = {n: _trimmed(*pd.factorize(rows[n])) for n in (*wanted, " extra")}
                table = pd.DataFrame(columns, rows.index + header.row + 1)
                long = table.pop(" extra") != ""
                yield table[~self.skip(file, long, "has more fields than the header")]

    def _rows(
        self, file: str, header: _Header, wanted: list[str], plain: bool
    ) -> Iterator[pd.DataFrame]:
        done = 0
        if plain:
            with suppress(_Irregular):
                for chunk in self._regular(file, header, wanted):
                    yield chunk.set_axis(chunk.index + done + header.row + 1)
                    done += len(chunk)
                if done:
                    return
        yield from self._any_rows(file, header, wanted, done)

    def chunks(
        self, file: str, required: Iterable[str] = (), optional: Iterable[str] | None = ()
    ) -> Iterator[pd.DataFrame]:
        """Read a file piece by piece.

        Categorical columns of trimmed text, by row number. `optional=None`: every column.
        """
        if file not in self.members:
            return
        encoding = self._encoding_of(file, thoroughly=False)
        required = list(required)
        with self.open(file) as stream:
            header = self._header(file, io.TextIOWrapper(stream, encoding, LEGACY_BYTES), required)
        if header is None:
            return
        names = header.names
        wanted = [n for n in names if n[0] != " "] if optional is None else [*required, *optional]
        present = [name for name in names if name in wanted]
        plain = bool(present) and encoding in ("utf-8", "utf-8-sig")
        for chunk in self._rows(file, header, present, plain):
            filled = (chunk != "").any(axis=1)
            chunk = chunk if filled.all() else chunk[filled]
            absent = pd.Categorical.from_codes(np.zeros(len(chunk), np.int8), [""])
            yield chunk.assign(**{name: absent for name in wanted if name not in names})

    def headings(self, file: str) -> list[str]:
        """A file's column names; None if it is no table, such as a feed's terms of use."""
        with suppress(SampError), self.open(file) as stream:
            text = io.TextIOWrapper(stream, self._encoding_of(file, thoroughly=False), LEGACY_BYTES)
            if header := self._header(file, text, []):
                return header.names
        return []

    def table(
        self, file: str, required: Iterable[str] = (), optional: Iterable[str] | None = ()
    ) -> pd.DataFrame:
        """A whole file as text, without repeated rows. No rows if it is absent or empty."""
        require_size(
            f"{self.name}/{file}", "bytes in one table", self._sizes.get(file, 0), "Cut it down"
        )
        parts = [chunk.astype(object) for chunk in self.chunks(file, required, optional)]
        table = pd.concat(parts) if parts else pd.DataFrame(columns=[*required, *(optional or ())])
        if repeats := int((repeated := table.duplicated()).sum()):
            self.notes.read(f"{self.name}/{file}", f"{repeats:,} repeated rows are counted once.")
        return table[~repeated] if repeats else table

    def _fault(self, file: str, bad: pd.Series, problem: str, values: Any) -> tuple[str, str]:
        row = bad.idxmax()
        value = "" if values is None else f" ({values[row]!r})"
        more = f", as do {bad.sum() - 1:,} more" * bool(bad.sum() > 1)
        return f"{self.name}/{file}", f"row {row}{value}: {problem}{more}"

    def refuse(self, file: str, bad: pd.Series, problem: str, values: Any = None) -> None:
        """Raise an error that names the first bad rows, if there are any."""
        if bad.any():
            raise SampError("{}, {}. Correct it.".format(*self._fault(file, bad, problem, values)))

    def mend(self, file: str, bad: pd.Series, problem: str, how: str, values: Any = None) -> None:
        """Say how a fault that costs no service is worked around."""
        if bad.any():
            source, fault = self._fault(file, bad, problem, values)
            self.notes.warn(source, f"{fault}; {how}.")

    def skip(
        self, file: str, bad: pd.Series, problem: str, values: Any = None, weights: Any = None
    ) -> pd.Series:
        """Skip the `bad` rows with a warning, or refuse them if they are much of the file."""
        weights = np.ones(len(bad)) if weights is None else np.asarray(weights)
        if (share := weights[bad.to_numpy()].sum() / (weights.sum() or 1)) > _MATERIAL:
            self.refuse(file, bad, problem, values)
        self.mend(file, bad, problem, f"skipped ({share:.1%} of the file)", values)
        return bad


def _parsed(block: bytes, header: _Header, wanted: list[str], skip: int) -> pd.DataFrame:
    if b'"' in block and (block.count(b'"') % 2 or re.search(rb'[,;|\t\n] +"', block)):
        raise _Irregular  # Arrow would end a quoted value early, or take its quotes for text
    text = dict.fromkeys(wanted, pa.dictionary(pa.int32(), pa.string()))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(
                use_threads=False,
                block_size=len(block) + 1,
                skip_rows=skip,
                column_names=header.names,
            ),
            pyarrow.csv.ParseOptions(delimiter=header.separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=text, include_columns=wanted),
        )
    except pa.ArrowInvalid:
        raise _Irregular from None
    columns = {name: table[name].combine_chunks() for name in wanted}
    return pd.DataFrame(
        {n: _trimmed(c.indices.to_numpy(), c.dictionary) for n, c in columns.items()}
    )


def _trimmed(codes: np.ndarray, written: Any) -> pd.Categorical:
    values = pc.utf8_trim(pa.array(written, pa.string()), " \t\r\n\x1a\xa0").dictionary_encode()
    categories = pd.Index(values.dictionary, dtype="str")
    return pd.Categorical.from_codes(values.indices.to_numpy()[codes], categories, validate=False)


def convert(column: pd.Series, parse: Any) -> pd.Series:
    """Apply `parse` to each distinct value of a column, not to each row."""
    column = column.astype("category")
    values = np.asarray(parse(column.cat.categories.astype(str).to_series()))
    return pd.Series(values[column.cat.codes], column.index)


def number(text: pd.Series) -> pd.Series:
    """A column of text as numbers, with NaN for what is not one."""
    values = pd.to_numeric(text.str.replace(",", "."), errors="coerce").astype(float)
    return values.where(np.isfinite(values))


def seconds(text: pd.Series) -> pd.Series:
    """A column of GTFS times as seconds: NaN for a blank, and -1 for what is not a time."""
    parts = pc.extract_regex(pa.array(text, pa.string()), _TIME)
    hours, minutes, rest = (
        pc.utf8_lpad(pc.struct_field(parts, part), 1, "0").cast(pa.float64()).to_numpy(False)
        for part in "hms"
    )
    return pd.Series(3600 * hours + 60 * minutes + rest, text.index).fillna(-1).where(text != "")

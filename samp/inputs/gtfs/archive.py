"""The files of one feed, wherever they sit in a zip or a folder and however they were saved."""

import codecs
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from samp.config.sources import Source
from samp.errors import SampError, some
from samp.inputs.text import LEGACY_BYTES, LEGACY_NOTE, SEPARATORS, marked_encoding
from samp.notes import Notes
from samp.sizes import require_size

_CHUNK_ROWS, _BLOCK = 500_000, 1 << 20
_TIME = r"^(?P<h>\d{1,3}):(?P<m>[0-5]?\d)(?::(?P<s>[0-5]?\d))?$"
_DAMAGE = (OSError, EOFError, zipfile.BadZipFile, zlib.error, RuntimeError, ValueError)


class Archive:
    def __init__(self, source: Source, notes: Notes) -> None:
        self.path, self.notes, self._encoding = Path(source.path), notes, source.encoding
        self.name = self.path.name
        sizes = {
            name: size
            for name, size in self._listing().items()
            if not re.search(r"(^|/)(__MACOSX/|\.)", name)
        }
        homes = {PurePosixPath(n).parent for n in sizes if re.search(r"(?i)(^|/)stops\.txt$", n)}
        homes = homes & {PurePosixPath()} or homes
        if len(homes) != 1:
            found = f"feeds in {some(sorted(homes))}" if homes else "no stops.txt"
            raise SampError(
                f"{self.name}: has {found}. Give each GTFS feed as its own zip or folder."
            )
        self.members = {p.name.lower(): n for n in sizes if (p := PurePosixPath(n)).parent in homes}
        self._sizes = {file: sizes[member] for file, member in self.members.items()}
        require_size(self.name, "unzipped bytes", sum(self._sizes.values()), "Cut it to one region")

    def _listing(self) -> dict[str, int]:
        if self.path.is_dir():
            files = [file for file in self.path.rglob("*") if file.is_file()]
            return {file.relative_to(self.path).as_posix(): file.stat().st_size for file in files}
        if not self.path.exists():
            raise SampError(f"{self.path}: no such file. Paths are relative to the config file.")
        try:
            with zipfile.ZipFile(self.path) as archive:
                return {m.filename: m.file_size for m in archive.infolist() if not m.is_dir()}
        except _DAMAGE as error:
            raise SampError(f"{self.name}: is not a whole zip file. Download it again.") from error

    @contextmanager
    def open(self, file: str) -> Iterator[IO[bytes]]:
        try:
            if self.path.is_dir():
                with (self.path / self.members[file]).open("rb") as stream:
                    yield stream
            else:
                with (
                    zipfile.ZipFile(self.path) as zipped,
                    zipped.open(self.members[file]) as member,
                ):
                    yield member
        except _DAMAGE as error:
            raise SampError(
                f"{self.name}/{file}: cannot be read ({str(error).strip()}). "
                "Correct the file, or download the feed again."
            ) from error

    def _rows_in(self, file: str, block: bytes) -> int:
        rows = block.count(b"\n") or block.count(b"\r")
        if len(block) == _BLOCK and not rows:
            raise SampError(f"{self.name}/{file}: has a row of over 1 MB. Export the feed again.")
        return rows

    def _encoding_of(self, file: str) -> str:
        """Also refuses, from its first block, a file that could not be read in reasonable time."""
        with self.open(file) as stream:
            block, decoder = stream.read(_BLOCK), codecs.getincrementaldecoder("utf-8")()
            if len(block) == _BLOCK:
                rows = self._sizes[file] / _BLOCK * self._rows_in(file, block)
                require_size(f"{self.name}/{file}", "rows", rows, "Cut the feed to one region")
            if known := marked_encoding(block) or self._encoding:
                return known
            try:
                while block:
                    decoder.decode(block)
                    self._rows_in(file, block := stream.read(_BLOCK))
            except UnicodeDecodeError:
                self.notes.warn(f"{self.name}/{file}", LEGACY_NOTE)
        return "utf-8"

    def chunks(
        self, file: str, required: Iterable[str] = (), optional: Iterable[str] | None = ()
    ) -> Iterator[pd.DataFrame]:
        """Categorical columns of trimmed text, by row number. `optional=None`: every column."""
        if file not in self.members:
            return
        encoding, required = self._encoding_of(file), list(required)
        with self.open(file) as stream:
            text, header, row = io.TextIOWrapper(stream, encoding, LEGACY_BYTES), "", 0
            while not header.strip(SEPARATORS + " \r\n\x1a") and (header := text.readline(1 << 16)):
                row += 1
            if not header:
                return
            separator = max(SEPARATORS, key=header.count)
            names = [name.strip("\"' \t\r\n\ufeff").lower() for name in header.split(separator)]
            names = [n if n and n not in names[:i] else f" {i}" for i, n in enumerate(names)]
            if missing := [name for name in required if name not in names]:
                raise SampError(
                    f"{self.name}/{file}, row {row}: the header has no {some(missing)}. "
                    "The first row must name the columns as GTFS does."
                )
            wanted = (
                [n for n in names if n[0] != " "] if optional is None else [*required, *optional]
            )
            # One more name catches the rows that an unquoted separator has lengthened.
            reader = pd.read_csv(
                text,
                sep=separator,
                names=[*names, " extra"],
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                index_col=False,
                low_memory=False,
                chunksize=_CHUNK_ROWS,
            )
            for chunk in reader:
                kept = {n: _trimmed(chunk[n]) for n in chunk if n in wanted or n == " extra"}
                chunk = pd.DataFrame(kept).set_axis(chunk.index + row + 1)
                self.refuse(file, chunk.pop(" extra") != "", "has more fields than the header")
                chunk = chunk[(chunk != "").any(axis=1)]
                absent = pd.Categorical.from_codes(np.zeros(len(chunk), np.int8), [""])
                yield chunk.assign(**{name: absent for name in wanted if name not in names})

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

    def refuse(self, file: str, bad: pd.Series, problem: str, values: Any = None) -> None:
        if bad.any():
            row = bad.idxmax()
            value = "" if values is None else f" ({values[row]!r})"
            more = f", as do {bad.sum() - 1:,} more" * bool(bad.sum() > 1)
            raise SampError(f"{self.name}/{file}, row {row}{value}: {problem}{more}. Correct it.")


def _trimmed(column: pd.Series) -> pd.Series:
    codes, written = pd.factorize(column)
    merged, values = pd.factorize(written.astype(str).str.strip(" \t\r\n\x1a\xa0"))
    return pd.Series(pd.Categorical.from_codes(merged[codes], values), column.index)


def convert(column: pd.Series, parse: Any) -> pd.Series:
    """Apply `parse` to each distinct value of a column, not to each row."""
    column = column.astype("category")
    values = np.asarray(parse(column.cat.categories.astype(str).to_series()))
    return pd.Series(values[column.cat.codes], column.index)


def number(text: pd.Series) -> pd.Series:
    values = pd.to_numeric(text.str.replace(",", "."), errors="coerce").astype(float)
    return values.where(np.isfinite(values))


def seconds(text: pd.Series) -> pd.Series:
    """NaN for a blank, and -1 for what is not a time."""
    parts = pc.extract_regex(pa.array(text, pa.string()), _TIME)
    hours, minutes, rest = (
        pc.utf8_lpad(pc.struct_field(parts, part), 1, "0").cast(pa.float64()).to_numpy(False)
        for part in "hms"
    )
    return pd.Series(3600 * hours + 60 * minutes + rest, text.index).fillna(-1).where(text != "")

"""Bytes to rows of text, however the file was saved."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

from samp.errors import SampError
from samp.notes import Notes

SEPARATORS = ",;\t|"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
_CODE_PAGES = [_WESTERN, "cp1250", "cp1251", "gb18030", "cp932", "cp949"]
_SAMPLE_LINES = 2000
_SURE_OF_LATIN = 200  # accented letters, before one Latin code page is told from another


def _as_legacy(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Only the bytes that are not UTF-8, so that one stray byte does not garble every other name.
LEGACY_BYTES = "samp-legacy"
codecs.register_error(LEGACY_BYTES, _as_legacy)


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or UTF-16's zero bytes."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if len(start) > 7 and not any(start[offset:8:2]) and all(start[1 - offset : 8 : 2]):
            return encoding
    return None


def legacy_encoding(content: bytes, name: str, notes: Notes) -> str:
    """The likeliest encoding of text that is not all UTF-8, to be decoded with `LEGACY_BYTES`."""
    lines = islice((line for line in content.splitlines() if not line.isascii()), _SAMPLE_LINES)
    cells = re.split(rb'[\n\t,;"]', b"\n".join(lines))
    sample = b"\n".join(cell for cell in cells if not cell.isascii())
    foreign = len(re.findall(rb"[\x80-\xff]", sample))
    found = _WESTERN
    # A few stray bytes in UTF-8, or a few accents, tell a detector nothing.
    if 4 * sample.decode("utf-8", "replace").count("\ufffd") > foreign:
        import chardet

        guess = chardet.detect(sample, include_encodings=_CODE_PAGES)["encoding"] or _WESTERN
        found = codecs.lookup(guess).name
        in_runs = re.search(rb"[\x80-\xff]{3}|[\x81-\x9f][\x40-\xfc][\x81-\x9f]", sample)
        if (found == "cp1250" or not in_runs) and foreign < _SURE_OF_LATIN:
            found = _WESTERN
    shown = "Windows-1252" if found == _WESTERN else found
    notes.warn(
        name,
        f"has bytes that are not UTF-8; read as {shown}. If names look wrong, set its `encoding`.",
    )
    return "utf-8" if found == _WESTERN else found


def decode(content: bytes, name: str, encoding: str | None, notes: Notes) -> str:
    """A file's bytes as text, in the given encoding or the one that they show."""
    encoding = marked_encoding(content) or encoding
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise SampError(f"{name}: is not {encoding} text. Save it as UTF-8.") from error
        text = content.decode(legacy_encoding(content, name, notes), LEGACY_BYTES)
    if "\0" in (text := text.rstrip("\0\x1a")):
        raise SampError(
            f"{name}: is not a text table. Give it its right extension, or save as CSV."
        )
    return text


def _reader(text: str, separator: str) -> "csv.Reader":  # type: ignore[name-defined]
    csv.field_size_limit(2**31 - 1)  # a polygon in WKT can be long
    lines = io.StringIO(text, newline=None)
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")


def _fit(text: str, separator: str) -> tuple[int, bool, int]:
    """How many rows have one width, whether the first has it too, and that width."""
    rows = islice(_reader(text[:2_000_000], separator), 60)
    widths = [len(row) for row in rows if len(row) > 1 and any(row)]
    width, count = Counter(widths).most_common(1)[0] if widths else (1, 0)
    return count, widths[:1] == [width], width


def split_rows(text: str, name: str, separator: str | None) -> tuple[dict[int, list[str]], str]:
    """Split a text into cells, by the line that each row starts on, and give the separator."""
    if hint := re.match(r'"?sep=(.)"?[ \t]*(?=[\r\n])', text, re.IGNORECASE):
        separator = separator or hint[1]
        text = text[hint.end() :]
    rows = {}
    line = 1
    try:
        separator = separator or max(SEPARATORS, key=lambda option: _fit(text, option))
        for row in (reader := _reader(text, separator)):
            rows[line] = row
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise SampError(f"{name}, row {line}: {error}. Correct its quotes.") from error
    last = max(rows, default=1)
    if line - last > 1 and text.count('"') % 2:
        raise SampError(f"{name}, row {last}: a quote is never closed. Close or remove it.")
    return rows, separator

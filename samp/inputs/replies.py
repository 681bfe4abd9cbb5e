"""What a server has sent: data, an error dressed as data, or only the first page."""

import csv
import gzip
import io
import json
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

from samp.sizes import PORTAL_ROWS

GZIP = b"\x1f\x8b"
_SOCRATA = re.compile(r"/resource/\w{4}-\w{4}(\.(csv|json|geojson))?$")
_SHORT = 1 << 16  # bytes; no error is longer
_TEXT_TABLES = (".csv", ".tsv", ".txt")
_NOT_JSON = (*_TEXT_TABLES, ".zip", ".xlsx", ".pbf", ".tif", ".tiff", ".parquet", ".gpkg")


class Refused(Exception):
    """An answer that asking again will not change."""


class Broken(Exception):
    """An answer that asking again may change."""


def _as_json(content: bytes) -> Any:
    try:
        return json.loads(content)
    except ValueError:
        return None


def _error_in(answer: Any, suffix: str) -> str | None:
    if not isinstance(answer, dict) or "features" in answer:
        return None
    keys = {key.lower() for key in answer}
    is_error = bool(keys & {"error", "errors", "message", "detail", "description", "exceptions"})
    if is_error or answer.get("success") is False or suffix in _NOT_JSON:
        return " ".join(json.dumps(answer, ensure_ascii=False)[:160].split())
    return None


def _require_whole_gzip(path: Path) -> None:
    try:
        with gzip.open(path) as packed:
            while packed.read(1 << 20):
                pass
    except (EOFError, OSError, zlib.error) as error:
        raise Broken("the compressed answer ends early") from error


def require_data(path: Path, suffix: str) -> None:
    """Raise an error if a download is empty, an error page, or not whole."""
    with path.open("rb") as file:
        first = file.read(_SHORT)
    start = first.removeprefix(b"\xef\xbb\xbf").lstrip()
    if not start:
        raise Broken("the answer is empty")
    if re.match(rb"<[!?a-zA-Z]", start) and b"<osm" not in start[:2048]:
        raise Refused("the answer is a web page, not data")
    if error := _error_in(_as_json(start), suffix):
        raise Refused(f"the answer is an error: {error}")
    if suffix in (".zip", ".xlsx") and not zipfile.is_zipfile(path):
        raise Broken("the answer is not a whole zip file")
    if suffix == ".pbf" and b"OSMHeader" not in start[:32] and not start.startswith(GZIP):
        raise Refused("the answer is no OpenStreetMap extract")
    if start.startswith(GZIP):
        _require_whole_gzip(path)
    elif suffix in (".json", ".geojson") and _as_json(path.read_bytes()) is None:
        raise Broken("the answer is not whole JSON")


def is_cut_short(answer: Any) -> bool:
    """Whether a JSON answer says that it has more features than it holds."""
    if not isinstance(answer, dict) or not isinstance(answer.get("features"), list):
        return False
    properties = answer.get("properties")
    marks = [answer, properties] if isinstance(properties, dict) else [answer]
    matched = answer.get("numberMatched", answer.get("totalFeatures"))
    has_fewer = isinstance(matched, int) and len(answer["features"]) < matched
    return has_fewer or any(mark.get("exceededTransferLimit") for mark in marks)


def _with(url: str, **values: object) -> str:
    address = urlsplit(url)
    replaced = {key.lower() for key in values}
    kept = [pair for pair in parse_qsl(address.query, True) if pair[0].lower() not in replaced]
    return address._replace(query=urlencode([*kept, *values.items()], safe="$:,*")).geturl()


def _number(url: str, key: str, usual: int = 0) -> int:
    text = {name.lower(): value for name, value in parse_qsl(urlsplit(url).query)}.get(key.lower())
    return int(text) if text and text.isdecimal() else usual


class Pages:
    """One table, from the pages in which a portal sends it."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._is_socrata = _SOCRATA.search(urlsplit(url).path) is not None
        self._first: Any = None  # the JSON of the first page, or the header of a CSV file
        self._is_csv = False
        self._rows: list[Any] = []
        self._last: list[Any] = []
        self.count = 0

    def may_go_on(self, path: Path) -> bool:
        """Whether a download is of a kind that may have further pages."""
        with path.open("rb") as file:
            return self._is_socrata or file.read(64).lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{")

    def _rows_of(self, content: bytes) -> tuple[Any, list[Any]]:
        if (answer := _as_json(content)) is not None:
            return answer, answer.get("features", []) if isinstance(answer, dict) else answer
        self._is_csv = True
        header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig", "replace"), newline=""))
        return header, [row for row in rows if row]

    def add(self, content: bytes) -> str | None:
        """Take in a page, and return the address of the next one if there is any."""
        answer, rows = self._rows_of(content)
        if rows and rows == self._last:
            raise Refused("it is cut short, and the server sends the same page again")
        self._first = self._first or answer
        self._rows += rows
        self._last = rows
        self.count += 1
        if self._is_socrata:
            is_full = len(rows) == _number(self._url, "$limit", PORTAL_ROWS)
            offset = _number(self._url, "$offset") + len(self._rows)
            return _with(self._url, **{"$offset": offset}) if is_full and rows else None
        return self._next_features(answer, bool(rows)) if isinstance(answer, dict) else None

    def _next_features(self, answer: dict, has_rows: bool) -> str | None:
        links = [link for link in answer.get("links") or () if isinstance(link, dict)]
        linked = next((link.get("href") for link in links if link.get("rel") == "next"), None)
        is_short = is_cut_short(answer | {"features": self._rows})
        is_counted = "numberMatched" in answer or "totalFeatures" in answer
        if not has_rows and is_short and is_counted:
            raise Refused(f"it ends after {len(self._rows):,} features, short of those it matched")
        if not has_rows or not (
            is_short or (linked and not isinstance(answer.get("numberMatched"), int))
        ):
            return None
        if linked:
            if urlsplit(url := urljoin(self._url, linked)).netloc != urlsplit(self._url).netloc:
                raise Refused("its next page is on another server")
            return url
        key = "resultOffset"
        if is_counted:
            key = "startIndex" if "wfs" in self._url.lower() else "offset"
        return _with(self._url, **{key: _number(self._url, key) + len(self._rows)})

    @property
    def whole(self) -> bytes:
        """All the pages so far, as one file."""
        if self._is_csv:
            csv.writer(text := io.StringIO(), lineterminator="\n").writerows(
                [self._first, *self._rows]
            )
            return text.getvalue().encode()
        if not isinstance(self._first, dict):
            return json.dumps(self._rows).encode()
        paging = ("exceededTransferLimit", "properties", "links", "numberReturned", "numberMatched")
        kept = {
            key: value
            for key, value in self._first.items()
            if key not in (*paging, "totalFeatures")
        }
        return json.dumps(kept | {"features": self._rows}).encode()

"""Fetch a URL into `raw/`, or take it from a mirror."""

import csv
import io
import json
import re
import shutil
import zipfile
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

import requests
import tenacity
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from samp.errors import SampError
from samp.files import atomic, checksum, record_path, write_json
from samp.progress import progress_bar
from samp.sizes import PORTAL_ROWS

_ATTEMPTS = 4
_TIMEOUT_S = 60
_LONGEST_PAUSE_S = 120
_pause = tenacity.wait_exponential(multiplier=0.5)


def seconds_until(retry_after: str) -> float:
    """The header holds seconds or a date (RFC 9110, section 10.2.3)."""
    try:
        return Retry().parse_retry_after(retry_after)
    except (InvalidHeader, ValueError, OverflowError):
        return 0


class _Refused(Exception):
    """An answer that asking again will not change."""


class _Failed(Exception):
    def __init__(self, reason: str, retry_after: str = "") -> None:
        super().__init__(reason)
        self.pause = min(seconds_until(retry_after), _LONGEST_PAUSE_S)


def _wait(state: tenacity.RetryCallState) -> float:
    assert state.outcome is not None
    return max(_pause(state), getattr(state.outcome.exception(), "pause", 0))


def _require_data(path: Path, suffix: str) -> None:
    with path.open("rb") as file:
        start = file.read(512).removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    if not start:
        raise _Failed("the answer is empty")
    is_page = start.startswith((b"<!doctype html", b"<html", b"<head", b"<body", b"<!--", b"<?xml"))
    if is_page and b"<osm" not in start:
        raise _Refused("the answer is a web page, not data")
    if suffix in (".zip", ".xlsx") and not zipfile.is_zipfile(path):
        raise _Failed("the answer is not a whole zip file")


@tenacity.retry(
    retry=tenacity.retry_if_exception_type(_Failed),
    stop=tenacity.stop_after_attempt(_ATTEMPTS),
    wait=_wait,
    reraise=True,
)
def _download(url: str, into: Path, name: str) -> None:
    try:
        with requests.get(url, stream=True, timeout=_TIMEOUT_S) as answer:
            status = f"the server answered {answer.status_code} {answer.reason}"
            if answer.status_code in (202, 408, 429) or answer.status_code >= 500:
                raise _Failed(status, answer.headers.get("Retry-After", ""))
            if answer.status_code != 200:
                raise _Refused(status)
            length = answer.headers.get("Content-Length", "")
            size = int(length) if length.isdecimal() else None
            bar = progress_bar(name, "B", total=size, unit_scale=True)
            with into.open("wb") as file, bar:
                for chunk in answer.iter_content(1 << 16):
                    bar.update(file.write(chunk))
    except requests.TooManyRedirects as error:
        raise _Refused("the server redirects in a circle") from error
    except requests.RequestException as error:
        raise _Failed(f"the connection failed: {type(error).__name__}") from error
    _require_data(into, Path(name).suffix.lower())


def _require_every_row(url: str, path: Path) -> None:
    """Socrata's `resource/` addresses stop at 1,000 rows unless they are given a `$limit`."""
    address = urlsplit(url)
    kind = re.search(r"/resource/\w{4}-\w{4}\.(csv|json|geojson)$", address.path)
    if not kind or "$limit" in parse_qs(address.query):
        return
    try:
        text = path.read_text("utf-8-sig", "replace")
        rows: Any = (
            list(csv.DictReader(io.StringIO(text))) if kind[1] == "csv" else json.loads(text)
        )
        rows = rows["features"] if kind[1] == "geojson" else rows
    except (ValueError, KeyError, TypeError, csv.Error):  # its reader will say what is wrong
        return
    if len(rows) == PORTAL_ROWS:
        raise SampError(
            f"{url}: gave exactly {PORTAL_ROWS:,} rows, where the portal cuts a table off. "
            f"Add {'&' if address.query else '?'}$limit=50000 to the address."
        )


def fetch(url: str, target: Path, mirror: Path | None = None, sha256: str | None = None) -> None:
    """Write `target`, and beside it a record of where it came from."""
    with atomic(target) as scratch:
        if mirror is None:
            try:
                _download(url, scratch, target.name)
                _require_every_row(url, scratch)
            except (_Failed, _Refused) as error:
                raise SampError(
                    f"{url}: cannot be downloaded ({error}). Fetch it by hand and save it as "
                    f"{target}, or set SAMP_MIRROR to a folder that holds {target.name}."
                ) from error
        elif (mirror / target.name).is_file():
            shutil.copyfile(mirror / target.name, scratch)
        else:
            raise SampError(
                f"{mirror / target.name}: is not in the mirror. Put the file from {url} there, "
                "or unset SAMP_MIRROR and `mirror` to download it."
            )
        digest = checksum(scratch)
        if sha256 and digest != sha256:
            raise SampError(
                f"{url}: has the checksum {digest}, not {sha256}. If the file was meant to "
                "change, update its sha256 in the config."
            )
        record = {"url": url, "from_mirror": mirror is not None, "sha256": digest}
        write_json(record_path(target), record)

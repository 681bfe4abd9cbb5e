"""Fetch a URL into `raw/`, or take it from a mirror."""

import shutil
import zlib
from collections.abc import Iterator
from pathlib import Path

import requests
import tenacity
from urllib3.exceptions import HTTPError, InvalidHeader
from urllib3.util import Retry

from samp.errors import SampError
from samp.files import atomic, checksum, record_path, write_json
from samp.inputs.replies import Broken, Pages, Refused, require_data
from samp.progress import progress_bar

_ATTEMPTS = 4
_MOST_PAGES = 5000
_HEADERS = {"Accept-Encoding": "gzip"}
_ANY_HEADER = 32 + zlib.MAX_WBITS
_TIMEOUT_S = 60
_LONGEST_PAUSE_S = 120
_pause = tenacity.wait_exponential(multiplier=0.5)


def seconds_until(retry_after: str) -> float:
    """The header holds seconds or a date (RFC 9110, section 10.2.3)."""
    try:
        return Retry().parse_retry_after(retry_after)
    except (InvalidHeader, ValueError, OverflowError):
        return 0


class _Failed(Broken):
    """A download that failed, and how long the server asks us to wait."""

    def __init__(self, reason: str, retry_after: str = "") -> None:
        super().__init__(reason)
        self.pause = min(seconds_until(retry_after), _LONGEST_PAUSE_S)


def _wait(state: tenacity.RetryCallState) -> float:
    assert state.outcome is not None
    return max(_pause(state), getattr(state.outcome.exception(), "pause", 0))


def _decoded(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    """The HTTP library would take a gzip stream that ends early for a whole one."""
    if encoding.lower() not in ("gzip", "x-gzip", "deflate"):
        yield from chunks
        return
    unpacker = zlib.decompressobj(_ANY_HEADER)
    for chunk in chunks:
        while chunk:
            if unpacker.eof:  # a gzip stream may have several members
                unpacker = zlib.decompressobj(_ANY_HEADER)
            yield unpacker.decompress(chunk)
            chunk = unpacker.unused_data
    if not unpacker.eof:
        raise Broken("the compressed answer ends early")


@tenacity.retry(
    retry=tenacity.retry_if_exception_type(Broken),
    stop=tenacity.stop_after_attempt(_ATTEMPTS),
    wait=_wait,
    reraise=True,
)
def _download(url: str, into: Path, name: str) -> None:
    try:
        with requests.get(url, stream=True, timeout=_TIMEOUT_S, headers=_HEADERS) as answer:
            status = f"the server answered {answer.status_code} {answer.reason}"
            if answer.status_code in (202, 408, 429) or answer.status_code >= 500:
                raise _Failed(status, answer.headers.get("Retry-After", ""))
            if answer.status_code != 200:
                raise Refused(status)
            length = answer.headers.get("Content-Length", "")
            size = int(length) if length.isdecimal() else None
            bar = progress_bar(name, "B", total=size, unit_scale=True)
            with into.open("wb") as file, bar:
                sent = answer.raw.stream(1 << 16, decode_content=False)
                for chunk in _decoded(sent, answer.headers.get("Content-Encoding", "")):
                    bar.update(file.write(chunk))
    except requests.TooManyRedirects as error:
        raise Refused("the server redirects in a circle") from error
    except (requests.RequestException, HTTPError, zlib.error) as error:
        raise _Failed(f"the connection failed: {type(error).__name__}") from error
    require_data(into, Path(name).suffix.lower())


def _download_every_page(url: str, into: Path, name: str) -> None:
    _download(url, into, name)
    pages = Pages(url)
    while pages.may_go_on(into) and (following := pages.add(into.read_bytes())):
        if pages.count >= _MOST_PAGES:
            raise Refused(f"it has over {_MOST_PAGES:,} pages; ask for fewer rows, or more at once")
        _download(following, into, name)
    if pages.count > 1:
        into.write_bytes(pages.whole)


def fetch(url: str, target: Path, mirror: Path | None = None, sha256: str | None = None) -> None:
    """Download a file to `target`, and write beside it a record of where it came from."""
    with atomic(target) as scratch:
        if mirror is None:
            try:
                _download_every_page(url, scratch, target.name)
            except (Broken, Refused) as error:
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

"""Downloads that go wrong, a disk that fills, and inputs far too large."""

import gzip
import http.server
import json
import resource
import subprocess
import sys
import threading
import time
import zipfile
from email.utils import formatdate

import pytest
from pytest import approx

from samp import SampError
from samp.config.sources import TableSource
from samp.files import checksum, read_json
from samp.inputs import download
from samp.inputs.tabular.formats import read_table
from samp.notes import Notes
from tests import town
from tests.running import BIN, ROOT, samp, snakemake

BODY = b"id,population\n" + b"a,1\n" * 50_000
PACKED = gzip.compress(BODY)


def features(numbers, **more):
    features = [{"type": "Feature", "properties": {"id": n}, "geometry": None} for n in numbers]
    return json.dumps({"type": "FeatureCollection", "features": features, **more}).encode()


class Handler(http.server.BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        self.server.asked.append(self.path)
        kind = self.server.script.pop(0) if len(self.server.script) > 1 else self.server.script[0]
        status, headers, body = {
            "good": (200, {}, BODY),
            "cut": (200, {"Content-Length": len(BODY)}, BODY[:1000]),
            "moved": (302, {"Location": "/elsewhere"}, b""),
            "limited": (429, {"Retry-After": 0}, b"slow down"),
            "preparing": (202, {"Retry-After": "Wed, 21 Oct 2015 07:28:00 GMT"}, b"a,b\n1,2\n"),
            "thousand": (200, {}, b"id,population\n" + b"a,1\n" * 1000),
            "rest": (200, {}, b"id,population\nb,2\n"),
            "error": (200, {}, b'{"error": {"code": 499, "message": "Token Required"}}'),
            "packed": (200, {"Content-Encoding": "gzip"}, PACKED),
            "half-packed": (200, {"Content-Encoding": "gzip"}, PACKED[:100]),
            "arcgis": (200, {}, features([1, 2], exceededTransferLimit=True)),
            "ogc": (200, {}, features([1, 2], numberMatched=3, numberReturned=2)),
            "ogc-last": (200, {}, features([3], numberMatched=3, numberReturned=1)),
            "last": (200, {}, features([3])),
            "page": (200, {}, b"\n<!DOCTYPE html><html>Please sign in</html>"),
            "missing": (404, {}, b"not here"),
            "empty": (200, {}, b""),
        }[kind]
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setattr(download, "_pause", lambda state: 0)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

    def serve(*script):
        server.script = list(script)
        return f"http://127.0.0.1:{server.server_port}/zones.csv"

    serve.asked = server.asked = []
    yield serve
    server.shutdown()
    server.server_close()


@pytest.mark.parametrize(
    "first", ["good", "cut", "moved", "limited", "empty", "preparing", "packed", "half-packed"]
)
def test_a_download_recovers(first, serve, tmp_path):
    download.fetch(serve(first, "good"), path := tmp_path / "zones.csv")
    assert path.read_bytes() == BODY
    assert read_json(tmp_path / "zones.csv.source.json")["sha256"] == checksum(path)


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("cut", "connection failed"),
        ("moved", "circle"),
        ("limited", "429"),
        ("moved page", "web page"),
        ("missing", "404"),
        ("preparing", "202"),
        ("error", "Token Required"),
        ("half-packed", "ends early"),
    ],
)
def test_a_failed_download_leaves_nothing(script, reason, serve, tmp_path):
    with pytest.raises(SampError, match=rf"^http://127.*{reason}.* save it as .*zones\.csv"):
        download.fetch(serve(*script.split()), tmp_path / "zones.csv")
    assert not list(tmp_path.iterdir())


def test_retry_after_may_be_a_date():
    assert download.seconds_until(formatdate(time.time() + 90, usegmt=True)) == approx(90, abs=30)
    assert [download.seconds_until(text) for text in ("7", "", "soon")] == [7, 0, 0]


def test_a_table_that_fills_a_portal_s_limit_is_followed_to_its_end(serve, tmp_path):
    url = serve("thousand", "rest").replace("zones", "resource/abcd-1234")
    download.fetch(url, path := tmp_path / "a.csv")
    assert path.read_bytes() == b"id,population\n" + b"a,1\n" * 1000 + b"b,2\n"
    assert serve.asked[-1].endswith("$offset=1000")
    serve("thousand")
    with pytest.raises(SampError, match="sends the same page again"):
        download.fetch(url, tmp_path / "b.csv")


@pytest.mark.parametrize(
    ("script", "asked"), [("arcgis last", "?resultOffset=2"), ("ogc ogc-last", "?offset=2")]
)
def test_pages_of_features_are_followed(script, asked, serve, tmp_path):
    download.fetch(serve(*script.split()), path := tmp_path / "a.geojson")
    assert json.loads(path.read_text()) == json.loads(features([1, 2, 3]))
    assert serve.asked[-1].endswith(asked)


def test_a_packed_table_that_is_sent_as_an_encoding_opens(serve, tmp_path):
    download.fetch(serve("packed"), path := tmp_path / "zones.csv.gz")
    assert len(read_table(TableSource(path=str(path)), Notes()).cells) == 50_000


def test_a_wrong_checksum_a_broken_zip_and_an_empty_mirror(serve, tmp_path):
    for name, options, message in (
        ("a.csv", {"sha256": "0" * 64}, "has the checksum"),
        ("a.zip", {}, "not a whole zip"),
        ("a.csv", {"mirror": tmp_path}, "is not in the mirror"),
    ):
        with pytest.raises(SampError, match=message):
            download.fetch(serve("good"), tmp_path / "raw" / name, **options)
    assert not list((tmp_path / "raw").iterdir())


def test_the_download_rule(serve, tmp_path):
    town.write_town(tmp_path, communities=serve("missing", "good"))
    command = (tmp_path, "raw/town/zones.csv", "--configfile", "city.yaml")
    raw = tmp_path / "raw/town/zones.csv"
    assert "save it as raw/town/zones.csv" in snakemake(*command, fails=True)
    assert not raw.exists()
    snakemake(*command)
    assert raw.read_bytes() == BODY


def limited(folder, limit, amount, *command):
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        text=True,
        capture_output=True,
        timeout=200,
        preexec_fn=lambda: resource.setrlimit(limit, (amount, amount)),
    )
    assert done.returncode == 1
    assert "Traceback" not in done.stderr, done.stderr
    return done.stderr


def test_a_full_disk_leaves_no_part_of_a_file(serve, tmp_path):
    """A cap on file size fails writes as a full disk does."""
    wanted = json.dumps({"url": serve("good"), "sha256": None})
    code = (
        "import sys; from pathlib import Path as P; "
        "from samp.stages.network import raw; from samp.stages.workflow import job; "
        f"order = job.Order(raw.download, {{}}, P('z.csv'), {wanted!r}, 1, P('log')); "
        "sys.exit(job.carry_out(order))"
    )
    assert "z.csv: cannot be written" in limited(
        tmp_path, resource.RLIMIT_FSIZE, 5000, sys.executable, "-B", "-c", code
    )
    assert [path.name for path in tmp_path.iterdir()] == ["log"]

    command = BIN / "samp", "solve", ROOT / "tests/data/format-1/network", "--out", "plan"
    samp(tmp_path, *command[1:])
    report = (tmp_path / "plan/report.html").read_bytes()
    assert "report.html: cannot be written" in limited(
        tmp_path, resource.RLIMIT_FSIZE, 150_000, *command
    )
    assert (tmp_path / "plan/report.html").read_bytes() == report
    assert not list(tmp_path.rglob(".part*"))


def test_huge_inputs_are_refused_within_a_cap_on_memory(tmp_path):
    town.write_town(tmp_path)
    with (tmp_path / "zones.csv").open("wb") as sparse:
        sparse.truncate(3 * 10**9)
    with zipfile.ZipFile(tmp_path / "gtfs.zip", "a") as archive:
        archive.writestr("shapes.txt", "x")
        archive.getinfo("shapes.txt").file_size = 10**12
    said = limited(tmp_path, resource.RLIMIT_DATA, 2 * 10**9, BIN / "samp", "check", "city.yaml")
    assert "unzipped bytes; samp takes at most" in said
    assert "zones.csv: has 3,000,000,000 bytes" in said

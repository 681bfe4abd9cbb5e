"""What a run says, what it leaves alone, and how it ends."""

import os
import shutil
import signal
import subprocess

from filelock import FileLock

from samp.files import read_json
from tests import town
from tests.running import BIN, ROOT, pending, samp


def test_a_run_says_each_thing_once_and_ends_with_the_headline(tmp_path):
    town.write_town(tmp_path)
    with (tmp_path / "clinics.csv").open("a") as clinics:
        clinics.write("far,Far Clinic,10,10\n")
    lines = samp(tmp_path, "run", "city.yaml").splitlines()
    said = [line for line in lines if not (line.isspace() or line.startswith("timetable, "))]
    assert said[0] == "town: read the GTFS feeds"
    assert sum("Far Clinic" in line for line in said) == 1
    assert len(said) == len(set(said)) < 34
    ending = said[said.index("") + 1 :]
    assert ending[0].startswith(
        "town, main: The 450 worst-served residents reach their two nearest"
    )
    assert ending[1].startswith("  - Route ")
    assert said[-1] == "  results/town/main/report.html"
    assert "Building DAG" in (tmp_path / "results/town/logs/snakemake.log").read_text()
    assert "Building DAG" in samp(tmp_path, "run", "city.yaml", "--verbose")
    assert "unrecognized arguments: --nonsense" in samp(
        tmp_path, "run", "city.yaml", "--nonsense", fails=True
    )


def test_a_new_version_reruns_the_results_and_leaves_the_raw_files(tmp_path):
    mirror = town.write_town(tmp_path / "mirror")
    town.write_town(tmp_path, communities="http://127.0.0.1:9/zones.csv", mirror="mirror")
    samp(tmp_path, "run", "city.yaml", "network")
    raw = tmp_path / "raw/town/zones.csv"
    fetched = (mirror / "zones.csv").read_bytes()
    (mirror / "zones.csv").write_bytes(fetched + b"\n")

    # A copy is a reinstall: new files and dates, but the same version.
    shutil.copytree(ROOT / "samp", new := tmp_path / "lib/samp", copy_function=shutil.copy)
    assert pending(tmp_path, "--", "network", PYTHONPATH=str(new.parent)) <= {"network"}
    (new / "sizes.py").write_text((new / "sizes.py").read_text() + "\n# changed\n")
    rerun = pending(tmp_path, "--", "network", PYTHONPATH=str(new.parent))
    assert {"timetable", "assemble"} <= rerun
    assert "download" not in rerun | pending(tmp_path, "--forceall")

    town.write_town(tmp_path, communities="http://127.0.0.1:9/new/zones.csv", mirror="mirror")
    samp(tmp_path, "run", "city.yaml", "raw/town/zones.csv")
    assert raw.read_bytes() == fetched + b"\n"
    assert [old.read_bytes() for old in raw.parent.glob("*.old")] == [fetched]


def test_an_interrupted_run_goes_on_and_a_second_one_must_wait(tmp_path):
    town.write_town(tmp_path)
    command = [BIN / "samp", "run", "city.yaml"]
    for sign, last in ((signal.SIGINT, "town: cluster"), (signal.SIGKILL, "town: draw")):
        with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as running:
            assert any(line.startswith(last) for line in running.stderr)
            os.kill(running.pid, sign)
            assert ("Run the same command again" in running.stderr.read()) == (
                sign == signal.SIGINT
            )
    with FileLock(tmp_path / "results/town/.lock"):
        assert "another run is writing here" in samp(tmp_path, "run", "city.yaml", fails=True)
    assert "read the GTFS feeds" not in samp(tmp_path, "run", "city.yaml")
    assert read_json(tmp_path / "results/town/main/summary.json")["feasible"]
    assert not list(tmp_path.rglob(".part*"))

"""samp never deletes or overwrites a file that it did not write, or that has been changed since."""

import os
import shutil

import pytest

import samp
from samp.written import delivered
from tests import running, town


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def deliver(folder, files):
    with delivered(folder / "summary.json", named_by_user=True) as scratch:
        write(scratch, files)


def contents(folder):
    files = (file for file in folder.rglob("*") if file.is_file() and ".written" not in file.parts)
    return {file.relative_to(folder).as_posix(): file.read_text() for file in files}


def test_a_folder_holds_the_present_outputs_and_all_of_the_user_s(tmp_path):
    first = ["summary.json", "plan.yaml", "a.csv", "gone.csv", "noted.csv", "gtfs/feed.zip"]
    deliver(tmp_path, dict.fromkeys(first, "old"))
    edited = ["plan.yaml", "a.csv", "noted.csv", "gtfs/notes.txt", "mine.txt"]
    write(tmp_path, dict.fromkeys(edited, "mine"))
    second = ["summary.json", "plan.yaml", "a.csv", "gtfs/other.zip"]
    deliver(tmp_path, dict.fromkeys(second, "new"))
    mine = ["plan.yaml", "kept/a.csv", "noted.csv", "kept/gtfs/notes.txt", "mine.txt"]
    new = ["summary.json", "plan.new.yaml", "a.csv", "gtfs/other.zip"]
    assert contents(tmp_path) == dict.fromkeys(mine, "mine") | dict.fromkeys(new, "new")

    write(tmp_path, {"a.csv": "mine again"})
    (tmp_path / "plan.yaml").unlink()
    deliver(tmp_path, dict.fromkeys(second, "newer"))
    found = contents(tmp_path)
    assert (found["kept/a.csv"], found["kept/a.2.csv"]) == ("mine", "mine again")
    assert (found["plan.yaml"], "plan.new.yaml" in found) == ("newer", False)


@pytest.mark.parametrize("is_edited", [False, True])
def test_results_of_a_release_that_kept_no_record(is_edited, tmp_path):
    write(tmp_path, {"plan.yaml": "old", "summary.json": '{"format": 1, "limits": []}'})
    os.utime(tmp_path / "plan.yaml", (0, 2e9 if is_edited else 1e9))
    deliver(tmp_path, {"summary.json": "new", "plan.yaml": "new"})
    found = contents(tmp_path)
    assert found["plan.yaml"] == ("old" if is_edited else "new")
    assert found["plan.new.yaml" if is_edited else "kept/plan.yaml"] != found["plan.yaml"]


@pytest.mark.parametrize("name", ["gtfs/stops.txt", "plan.yaml"])
def test_a_plan_is_not_written_over_a_city_s_own_files(name, tmp_path):
    write(tmp_path, {name: "mine"})
    with pytest.raises(samp.SampError, match=f"holds {name.partition('/')[0]}, which samp did not"):
        deliver(tmp_path, {"summary.json": "new", "plan.yaml": "new", "gtfs/feed.zip": "new"})
    assert contents(tmp_path) == {name: "mine"}


def test_a_run_builds_what_is_deleted_and_keeps_what_is_edited(planned, tmp_path):
    copy = shutil.copytree(planned, tmp_path / "town")
    folder = copy / "results/town/mine"
    before = (folder / "stops.csv").read_text()
    (folder / "stops.csv").unlink()
    (folder / "maps/routes.png").unlink()
    write(folder, {"plan.yaml": "mine", "limits.csv": "mine", "maps/notes.txt": "mine"})
    said = running.samp(copy, "run", "city.yaml")
    assert "plan.yaml: stays as you left it" in said
    assert (folder / "stops.csv").read_text() == before
    assert (folder / "maps/routes.png").exists()
    for name in ("plan.yaml", "kept/limits.csv", "kept/maps/notes.txt"):
        assert (folder / name).read_text() == "mine"
    assert "changes:" in (folder / "plan.new.yaml").read_text()
    assert running.pending(copy) == set()


def test_times_are_not_written_over_another_table(tmp_path):
    town.write_town(tmp_path)
    said = running.samp(tmp_path, "times", "city.yaml", "--out", "zones.csv", fails=True)
    assert "zones.csv: exists, and is no table of times" in said

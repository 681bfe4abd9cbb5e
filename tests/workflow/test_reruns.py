"""What an edit reruns, and how a run fails."""

import os
import shutil

import pytest
import yaml

from samp.config.presets import merged
from tests import town
from tests.running import pending, samp, snakemake

NETWORK = {"assemble", "solve", "point", "case", "curve"}


REBUILT = {
    "timetable",
    "communities",
    "facilities",
    "ridership",
    "clusters",
    "lines",
    "walking",
    "access_arcs",
    "demand",
    "express",
}


@pytest.mark.parametrize(
    ("edit", "rules"),
    [
        ({}, set()),
        ({"limits": {"user_cost": "2%"}}, NETWORK - {"assemble"}),
        ({"model": {"beta": 1.5}}, NETWORK),
        ({"demand": {"mean_trip_min": 20}}, NETWORK | {"demand"}),
        ({"walking": {"to_places": "600 m"}}, NETWORK | {"access_arcs", "express"}),
        (
            {"clusters": {"count": 9}},
            NETWORK | {"clusters", "lines", "walking", "access_arcs", "demand", "express"},
        ),
        ("clinics.csv", NETWORK | {"facilities", "access_arcs", "express"}),
        ("riders.csv", NETWORK | {"ridership", "demand"}),
        ("gtfs.zip", NETWORK | REBUILT),
        ("plan.csv", {"solve"}),
    ],
    ids=lambda value: "" if isinstance(value, set) else str(value),
)
def test_an_edit_reruns_exactly_what_depends_on_it(edit, rules, home, tmp_path):
    copy = shutil.copytree(home, tmp_path / "moved")
    if isinstance(edit, str):
        (copy / edit).write_bytes((copy / edit).read_bytes() + b"\n")
    else:
        (copy / "city.yaml").write_text(
            yaml.safe_dump(merged(yaml.safe_load((copy / "city.yaml").read_text()), edit))
        )
    found = pending(copy)
    assert found & (NETWORK | REBUILT) == rules
    assert ("report" in found) == bool(rules)


def test_a_file_that_is_replaced_by_an_older_one_is_read_again(home, tmp_path):
    copy = shutil.copytree(home, tmp_path / "moved")
    clinics = copy / "clinics.csv"
    clinics.write_text(clinics.read_text().replace("Clinic a1", "Clinic A1"))
    os.utime(clinics, (1e9, 1e9))
    assert {"facilities", "solve", "report"} <= pending(copy)
    assert "worst-served" not in samp(copy, "run", "city.yaml", "-np")


def test_bad_input_ends_with_one_clear_error(tmp_path):
    town.write_town(tmp_path, limits={"moved": -1})
    assert "city.yaml: limits.moved" in snakemake(tmp_path, "--configfile", "city.yaml", fails=True)
    assert not (tmp_path / "results").exists()
    town.write_town(tmp_path, service={"date": "2030-01-01"})
    said = samp(tmp_path, "run", "city.yaml", fails=True).splitlines()
    assert said[-1].startswith("Error: service.date: there is no service on 2030-01-01")
    assert said[:-1] == ["town: read the GTFS feeds", ""]

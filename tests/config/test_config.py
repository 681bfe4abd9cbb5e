"""Settings, and the commands that help to write them."""

import re
import subprocess
import sys

import pytest

import samp
from samp import SampError
from samp.cli import main
from samp.config import reference
from samp.config.study import load_studies
from tests import town
from tests.running import ROOT

BASE = "name: t\ngtfs: g.zip\ncommunities: c.csv\nfacilities: f.csv\n"


def study(tmp_path, text):
    (path := tmp_path / "city.yaml").write_text(BASE + text)
    return load_studies([path])["t"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("limits: {vehicle_hours: 5}", "5 is read as 500%.*If you mean 5 per cent, write 5%"),
        (
            "limits: {operator_cost: 250000}",
            "not an amount of money. Divide your figure by today's",
        ),
        ("scenarios: {main: {limits: {user_cost: 1}}}", "user_cost: 1 is read as 100%"),
        ("title_vi: {major: {miles: 25}}", "write 25%"),
        ("limits: {vehicle_hours: 500%, user_cost: 0.05, crowding: 1.2, blocks: none}", "^$"),
    ],
)
def test_a_share_that_is_likely_a_slip_is_read_with_a_warning(text, words, tmp_path):
    doubts = study(tmp_path, text).scenarios["main"].settings["doubts"]
    assert re.search(words, " ".join(doubt.text for doubt in doubts))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("limits: {user_cots: 1%}", "limits.user_cots: unknown key. Did you mean 'user_cost'"),
        ("limits: {vehicle_hours: -8}", "is a share. For -8 per cent, write -8%"),
        ("limits: {community_loss: 5}", "is a share. For 5 per cent, write 5%"),
        ("model: {beta: -1}", "model.beta: should be greater than 0"),
        ("walking: {to_places: 5}", "walking.to_places: needs a number above 0 and a unit"),
        ("service: {window: morning}", "service.window: must be two different times"),
        ("scenarios: {a: {limits: {moved: lots}}}", "scenarios.a: limits.moved"),
        ("scenarios: {a: {start: b}, b: {start: a}}", "depends on itself"),
        ("scenarios: {network: {}}", "samp uses that name itself"),
        ("sweeps: {s: {vary: {model.betta: [1]}}}", "sweeps.s: model.betta: unknown key"),
        ("name: again", "line 5: 'name' is set twice"),
    ],
)
def test_errors_name_the_key(text, message, tmp_path):
    with pytest.raises(samp.SampError, match=rf"city\.yaml.*{message}"):
        study(tmp_path, text)


def test_units_presets_and_ids(tmp_path):
    text = "conventions: paper\nmodel: {waiting: boarding}\nlimits: {locked: [010, no]}\n"
    config = study(tmp_path, text + "walking: {to_places: 1.2 km, between_stops: 0.5 mi}").config
    assert (config.walking.to_places, config.walking.between_stops) == (1200, 804.672)
    assert (config.model.waiting, config.model.pass_through, config.search.method) == (
        "boarding",
        True,
        "tabu",
    )
    assert config.limits.locked == ["010", "no"]
    assert config.gtfs[0].path == str(tmp_path / "g.zip")


def test_added_buses_lift_only_the_default_cap_on_hours(tmp_path):
    assert study(tmp_path, "limits: {buses: 5}").config.limits.vehicle_hours is None
    assert study(tmp_path, "limits: {buses: 5, vehicle_hours: 0}").config.limits.vehicle_hours == 0


def test_a_sweep_rebuilds_only_what_its_setting_touches(tmp_path):
    points = study(
        tmp_path, "sweeps: {s: {vary: {demand.mean_trip_min: [20, 30]}, seeds: 2}}"
    ).points
    assert len(points) == 4
    for task in points.values():
        assert task.build.path("lines") == "results/t/stages/lines"
        assert task.build.path("demand").startswith("results/t/variants/")


def test_generated_files_are_current():
    assert (ROOT / "docs/config.md").read_text() == reference.reference(), "run make docs"
    assert (ROOT / "config/defaults.yaml").read_text() == reference.defaults(), "run make docs"


def test_help_imports_nothing_heavy():
    code = "import sys, samp.cli, samp.stages.workflow.launch\n"
    code += "print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_init_writes_a_config_that_checks(tmp_path, capsys):
    (town.write_town(tmp_path) / "city.yaml").unlink()
    (tmp_path / "clinics.csv").rename(tmp_path / "a: b #1.csv")
    assert main(["init", str(tmp_path)]) == main(["check", str(tmp_path / "city.yaml")]) == 0
    said = capsys.readouterr().out
    for fact in (
        "3 communities",
        "2 facilities",
        "13 rows joined by ID",
        "EPSG:32631",
    ):
        assert fact in said
    assert "fleet" not in said  # the frequency model does not plan here
    assert main(["init", str(tmp_path)]) == 1


def test_check_reports_all_problems_at_once(tmp_path, capsys):
    town.write_town(
        tmp_path, gtfs="gone.zip", facilities={"path": "clinics.csv", "capacity": "beds"}
    )
    town.zones().assign(id="a", population=[1, -2, 3]).to_csv(tmp_path / "zones.csv", index=False)
    assert main(["check", str(tmp_path / "city.yaml")]) == 1
    said = capsys.readouterr().err
    for problem in (
        "4 to fix",
        "gone.zip: no such file",
        "duplicate ID",
        "is negative",
        "no column 'beds'",
    ):
        assert problem in said


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"gtfs": "https://[example.org/a.zip"}, "is no web address"),
        ({"a[b": 1}, r"a\[b: unknown key"),
    ],
)
def test_brackets_get_an_error_of_samp_s_own(edit, message, tmp_path):
    with pytest.raises(SampError, match=message):
        load_studies([town.write_town(tmp_path, **edit) / "city.yaml"])


def test_community_loss_has_a_default_only_on_the_timetable(tmp_path):
    def main(**config):
        (study,) = load_studies([town.write_town(tmp_path, **config) / "city.yaml"]).values()
        return study.scenarios["main"].settings

    assert main(limits=None)["limits"]["community_loss"] == 0.05
    assert main(limits={"buses": 0})["stated"] == ["buses"]
    assert main(limits={"community_loss": "5%"})["stated"] == ["community_loss"]
    assert main(limits={"community_loss": "none"})["limits"]["community_loss"] is None
    assert main(limits=None, conventions="standard")["limits"]["community_loss"] is None

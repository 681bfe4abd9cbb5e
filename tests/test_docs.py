"""The docs' examples, commands and links."""

import contextlib
import re
import shlex
import shutil

import pytest
import yaml

import samp
from samp import Change
from samp.cli import main
from samp.config.network_settings import Service
from samp.config.presets import merged
from samp.config.study import load_studies
from samp.timetable.changes import KINDS
from samp.timetable.plan_forms.records import changes_of
from tests import town
from tests.running import ROOT, summary
from tests.running import samp as command
from tests.timetable.towns import CONFIG

PAGES = {path.stem: path for path in sorted((ROOT / "docs").glob("*.md"))} | {
    "front": ROOT / "README.md"
}
FORMAT_1 = str(ROOT / "tests/data/format-1/network")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page].read_text(), re.DOTALL)


def commands(*pages):
    lines = (line for page in pages for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("samp ")]


def listed_changes(example):
    return example if isinstance(example, list) else example.get("changes")


def run_python(page):
    code = "\n".join(blocks(page, "python")).replace("results/demo/network", FORMAT_1)
    exec(code, names := {})
    return names


@pytest.fixture(scope="module")
def demo(millbrook, tmp_path_factory):
    """What the page on Python leaves behind, in a folder in which the town is built already."""
    folder = shutil.copytree(millbrook, tmp_path_factory.mktemp("demo") / "town")
    shutil.copytree(ROOT / "config", folder / "config")
    with (folder / "config/demo.yaml").open("a") as config:
        config.write("search: {effort: 0.1}\n")
    with contextlib.chdir(folder):
        return run_python("python") | {"folder": folder}


def test_planning_from_python(demo):
    assert demo["plan"].summary["gain"] > 0.2
    assert demo["draft"].summary["gain"] == pytest.approx(demo["mine"].summary["gain"])
    assert (demo["folder"] / "my-plan/report.html").exists()


def test_each_example_of_a_change_changes_the_demo(demo):
    examples = [listed_changes(yaml.safe_load(block)) for block in blocks("changes", "yaml")]
    (listed := demo["folder"] / "plan.yaml").write_text(yaml.safe_dump({"changes": examples[0]}))
    (typed := demo["folder"] / "plan.csv").write_text(blocks("changes", "csv")[0])
    for path in (listed, typed):
        assert samp.score(demo["city"], path).summary["gain"] > 0.2
    singles = examples[2]
    listed.write_text(yaml.safe_dump({"changes": singles}))
    table = samp.score(demo["city"], listed).tables["changes"]
    assert len(table) == len(singles) == 9
    assert ((table["hours"] != 0) | (table["trips_changed"] > 0)).all()


def test_the_frequency_model_from_python_and_the_command_line(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert demo["result"].feasible
    assert (demo["folder"] / "my-fleets/report.html").exists()
    for words in commands("python"):
        assert main([word.replace("results/demo/network", FORMAT_1) for word in words]) == 0
    assert {"plan", "instance"} <= {path.name for path in tmp_path.iterdir()}


def test_the_commands_of_the_tutorial_and_the_guides(tmp_path):
    """`serve` and the curves have tests of their own."""
    town.write_town(tmp_path)
    (config := tmp_path / "city.yaml").unlink()
    init, *rest = commands("tutorial", "compare", "method")
    command(tmp_path, *init)
    written = yaml.safe_load(config.read_text())
    assert [scenario["limits"] for scenario in written.pop("scenarios").values()] == [
        {"longest_headway_min": 45},
        {"new_routes": 3},
    ]
    config.write_text(yaml.safe_dump(written | CONFIG | {"search": {"effort": 0.1}}))
    shutil.copy(tmp_path / "gtfs.zip", tmp_path / "draft.zip")
    for words in rest:
        if words[0] == "times":
            with contextlib.chdir(tmp_path):
                assert main(words) == 0
        elif not {"serve", "curves"} & set(words):
            command(tmp_path, *words)
    results = tmp_path / "results" / written["name"]
    assert summary(results / "main")["feasible"]
    assert summary(results / "draft")["gain"] == 0


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "yaml")])
def test_each_example_in_yaml_is_a_config_or_a_plan(page, tmp_path):
    base = yaml.safe_load((town.write_town(tmp_path) / "city.yaml").read_text())
    for example in map(yaml.safe_load, blocks(page, "yaml")):
        if records := listed_changes(example):
            periods = Service().planned_periods
            assert all(isinstance(change, Change) for change in changes_of(records, page, periods))
        else:
            (tmp_path / "example.yaml").write_text(yaml.safe_dump(merged(base, example)))
            assert load_studies([tmp_path / "example.yaml"])


def test_every_public_name_and_every_kind_of_change_is_described():
    api = PAGES["python"].read_text()
    assert [name for name in samp.__all__ if not (f"`{name}" in api and getattr(samp, name))] == []
    page = PAGES["changes"].read_text()
    assert [
        kind for kind in KINDS if f"kind: {kind}," not in page and f"`{kind}`" not in page
    ] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page].read_text()):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings
            ]


def test_the_index_leads_to_every_page():
    index = PAGES["README"].read_text()
    assert [page for page in PAGES if f"({page}.md)" not in index] == ["README", "front"]

"""The built wheel, outside the checkout."""

import shutil
import site
import sys
from pathlib import Path

from openpyxl import load_workbook

from tests.running import ROOT, run, summary


def test_the_wheel_runs_the_generated_city_in_a_folder_with_spaces(tmp_path):
    uv = shutil.which("uv") or ROOT / ".tools/bin/uv"
    python = tmp_path / "my env/bin/python"
    run(ROOT, uv, "build", "--wheel", "--out-dir", tmp_path)
    run(tmp_path, uv, "venv", "--python", sys.executable, "my env")
    run(tmp_path, uv, "pip", "install", "--no-deps", "--python", python, *tmp_path.glob("*.whl"))
    # The dependencies are borrowed. Their .pth files are not read, so the checkout stays unseen.
    packages = next(tmp_path.glob("my env/lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(site.getsitepackages()[0])
    (folder := tmp_path / "my city's files").mkdir()
    assert Path(
        run(folder, python, "-c", "import samp; print(samp.__file__)").strip()
    ).is_relative_to(packages)
    config = (ROOT / "config/demo.yaml").read_text()
    (folder / "demo.yaml").write_text(f"{config}search: {{effort: 0.1}}\n")
    # Compiling takes over a minute. The cache is keyed on the source, so the checkout's will do.
    for kernel in (ROOT / "samp").rglob("*.nb[ci]"):
        if (module_folder := packages / kernel.relative_to(ROOT).parent).parent.exists():
            module_folder.mkdir(exist_ok=True)
            shutil.copy(kernel, module_folder)

    run(folder, python.with_name("samp"), "run", "demo.yaml")
    plan = summary(folder / "results/demo/main")
    assert plan["gain_bound"] is None
    assert plan["gain"] == plan["round_trip_gain"] > 0.005
    assert 0.99 <= plan["paid_hours_final"] / plan["paid_hours_initial"] <= 1
    assert plan["user_cost_change"] <= 0.01
    report = (folder / "results/demo/main/report.html").read_text()
    for words in (
        "The city is generated",
        "Disproportionate burden:",
        "and is not one",
    ):
        assert words in report
    assert "title_vi_routes" in load_workbook(folder / "results/demo/main/tables.xlsx")

    compiled = {path: path.stat().st_mtime_ns for path in packages.rglob("*.nb[ci]")}
    run(folder, python.with_name("samp"), "evaluate", "results/demo/network")
    assert compiled
    assert compiled == {path: path.stat().st_mtime_ns for path in packages.rglob("*.nb[ci]")}

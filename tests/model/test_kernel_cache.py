"""A kernel is compiled again when anything that it imports has changed, wherever it is cached."""

import shutil
import sys

from tests.running import ROOT, run

KERNEL = """
from samp.compute.simd import kernel
from samp.factor import FACTOR

@kernel
def scaled(value):
    return FACTOR * value
"""
PAIRED = """
from collections import namedtuple
from samp.compute.simd import kernel

Pair = namedtuple("Pair", "one other")

@kernel
def first(pair):
    return pair.one
"""
SCRIPT = (
    "from samp.scaled import scaled; print(scaled(2), sum(scaled.stats.cache_hits.values()), "
    "scaled.stats.cache_path)"
)


def package_in(folder):
    package = folder / "samp"
    shutil.copytree(
        ROOT / "samp/compute", package / "compute", ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "__init__.py").touch()
    return package


def test_never_stale_and_never_without_a_folder(tmp_path):
    package = package_in(tmp_path)
    (package / "scaled.py").write_text(KERNEL)
    # Files where folders should be stand for a read-only install with no home, even for root.
    for blocked in (package / "__pycache__", tmp_path / "home"):
        blocked.touch()
    (temporary := tmp_path / "temporary").mkdir()
    places = {
        "HOME": tmp_path / "home",
        "XDG_CACHE_HOME": tmp_path / "home",
        "TMPDIR": temporary,
        "NUMBA_CACHE_DIR": "",
    }
    answers = []
    for factor in (3, 3, 50):
        (package / "factor.py").write_text(f"FACTOR = {factor}\n")
        said = run(
            tmp_path,
            sys.executable,
            "-c",
            SCRIPT,
            **{key: str(path) for key, path in places.items()},
        )
        *figures, folder = said.split()
        answers.append(figures)
        assert folder.startswith(str(temporary))
    assert answers == [["6", "0"], ["6", "1"], ["100", "0"]]


def test_a_cache_that_names_a_type_which_is_gone(tmp_path):
    """An upgrade may rename a kernel's record, and leave the earlier release's cache behind."""
    package = package_in(tmp_path)
    for name in ("Pair", "Couple"):
        (package / "paired.py").write_text(PAIRED.replace("Pair", name))
        script = f"from samp.paired import *; print(first({name}(4, 5)))"
        assert run(tmp_path, sys.executable, "-c", script, NUMBA_CACHE_DIR="").split() == ["4"]

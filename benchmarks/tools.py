"""What the benchmarks share."""

import multiprocessing
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import yaml

from samp.compute.threads import available_cores
from samp.config.presets import merged

T = TypeVar("T")
ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
DATA = Path(os.environ.get("SAMP_DATA", ROOT.parent / "shared" / "data")).resolve()
WORK = ROOT / "results" / "bench"
CHICAGO = ROOT / "config" / "chicago.yaml"


def processor() -> str:
    info = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    name, family, model = (
        re.search(rf"{k}\s*: (.*)", info) for k in ("model name", "family", "model")
    )
    chip = f"{name[1]} (family {family[1]}, model {model[1]})" if name and family and model else ""
    widest = "AVX-512" if "avx512f" in info else "AVX2" if "avx2" in info else platform.machine()
    return f"{chip or platform.processor()}, {widest}, {available_cores()} cores"


def fastest(task: Callable[[], object], repeats: int) -> float:
    """Seconds of the best of several runs, after one to warm up."""
    times = []
    for _ in range(repeats + 1):
        started = time.perf_counter()
        task()
        times.append(time.perf_counter() - started)
    return min(times[1:])


def in_parallel(task: Callable[[int], T], seeds: range) -> list[T]:
    """One process on each core."""
    with ProcessPoolExecutor(available_cores(), multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(task, seeds))


def timed(*command: Any) -> float:
    """Seconds that a command takes in the work folder. Its output goes to bench.log there."""
    WORK.mkdir(parents=True, exist_ok=True)
    environment = os.environ | {"SAMP_MIRROR": str(DATA / "chicago")}
    started = time.perf_counter()
    with (WORK / "bench.log").open("a") as log:
        subprocess.run(
            list(map(str, command)), cwd=WORK, env=environment, stdout=log, stderr=log, check=True
        )
    return time.perf_counter() - started


def snakemake(*targets: str, configs: Iterable[Path] = ()) -> float:
    files = ["--configfile", *configs] if configs else []
    return timed(BIN / "snakemake", *targets, "-s", ROOT / "Snakefile", "--cores", 8, *files)


def config_file(content: dict[str, Any], base: Path | None = None, without: str = "") -> Path:
    given = yaml.safe_load(base.read_text()) if base else {}
    content = merged({k: v for k, v in given.items() if k not in without.split()}, content)
    WORK.mkdir(parents=True, exist_ok=True)
    (path := WORK / f"{content['name']}.yaml").write_text(yaml.safe_dump(content))
    return path


def usage(study: str, log: str) -> tuple[float, float]:
    """Seconds and peak megabytes of one job, as Snakemake recorded them."""
    row = pd.read_csv(WORK / "results" / study / "logs" / f"{log}.tsv", sep="\t").iloc[-1]
    return float(row["s"]), float(row["max_rss"])


def duration(seconds: float) -> str:
    return f"{seconds / 60:.1f} min" if seconds >= 150 else f"{seconds:.{1 + (seconds < 1)}f} s"


def table(headings: str, rows: Iterable[Iterable[Any]]) -> str:
    columns = headings.split("|")
    lines = [columns, ["---"] * len(columns), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)

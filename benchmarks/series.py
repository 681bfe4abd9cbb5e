"""The runs of many searches: curves, robustness, express stops and the artificial sweeps."""

import shutil

import pandas as pd

from benchmarks.tools import CHICAGO, ROOT, WORK, duration, snakemake, table
from samp import Problem, load_network, solve
from samp.files import read_json
from samp.results.storage import Curve, load

RESULTS = WORK / "results"


def _curve(limit: str, shown: str) -> list[str]:
    seconds = snakemake(f"results/chicago/stages/curves/{limit}.json", "--force")
    points = load(RESULTS / f"chicago/stages/curves/{limit}.json", Curve).points
    gains = (f"{point.value:{shown}}: {point.result.gain:+.1%}" for point in points if point.result)
    return [f"Curve against `{limit}`", duration(seconds), "; ".join(gains)]


def _express_stops() -> list[str]:
    network = load_network(RESULTS / "chicago/network")
    result = solve(Problem(network, {"search": {"method": "guided", "express_stops": True}}))
    fixed = max(step["best"] or 0 for step in result.history if step["phase"] != "express stops")
    gains = f"{fixed / result.objective_initial - 1:+.1%} with the heuristic's stops, "
    gains += f"{result.gain:+.1%} with its own"
    return ["Express stops chosen by the search", "", gains]


def measure() -> str:
    snakemake("results/chicago/main/summary.json")
    rows = [_curve("user_cost", ".2%"), _curve("moved", "d"), _express_stops()]
    seconds = snakemake("results/chicago/robustness", configs=[CHICAGO])
    rows.append(
        [
            "Robustness of the main plan",
            duration(seconds),
            read_json(RESULTS / "chicago/robustness/summary.json")["text"],
        ]
    )
    shutil.rmtree(RESULTS / "artificial", ignore_errors=True)
    seconds = snakemake(configs=[ROOT / "config/artificial.yaml"])
    runs = sum(len(pd.read_csv(path)) for path in RESULTS.glob("artificial/sweeps/*/results.csv"))
    rows.append(["The artificial study", duration(seconds), f"{runs} runs in three sweeps"])
    return table("What|Time|Result", rows)

"""The paper's artificial figures and trends, against many instances of its recipe."""

import numpy as np
import pandas as pd
import yaml

from benchmarks.tools import ROOT, in_parallel, table
from samp import Network, Problem, solve
from samp.config.presets import merged
from samp.frequency.artificial import generate
from samp.outputs.page import wording
from samp.outputs.plan.equity import spread_of_change

INSTANCES = 20
FIGURES = pd.read_csv(ROOT / "config/published/artificial/figures.csv")
FIGURES = FIGURES[FIGURES["source"] != "network"]
_STUDY = yaml.safe_load((ROOT / "config/artificial.yaml").read_text())
_SETTINGS = {key: _STUDY[key] for key in ("conventions", "model", "limits")}
_SETTINGS["search"] = {"method": "guided", "guided": {"restarts": 1}}
_AS_MAIN = ("main", "model.beta=1", "model.lowest=6", "limits.user_cost=0.01")


def _solved(network: Network, point: str) -> dict[str, float | None]:
    changes = {}
    if point != "main":
        setting, value = point.split("=")
        section, key = setting.split(".")
        changes = {section: {key: yaml.safe_load(value)}}
    problem = Problem(network, merged(_SETTINGS, changes), threads=1)
    result = solve(problem)
    before, after = (np.asarray(problem.access(fleet)) for fleet in (network.fleet, result.fleet))
    figures = {"gain": result.gain, "objective_initial": result.objective_initial}
    return spread_of_change(before, after / before - 1) | figures


def _point(source: str) -> str:
    return "main" if (point := source.split(":")[-1]) in _AS_MAIN else point


def _instance(seed: int) -> list[float | None]:
    network = generate(seed)
    points = FIGURES["source"].map(_point)
    solved = {point: _solved(network, point) for point in points.unique()}
    return [solved[p][measure] for p, measure in zip(points, FIGURES["measure"], strict=True)]


def _with_swaps(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The generator's fleets, and those after a local search on user cost that may also swap."""
    network = generate(seed)
    cost = Problem(network, _SETTINGS, threads=1).user_cost
    fleet = network.fleet
    unit = np.eye(len(fleet), dtype=int)
    lines = network.lines
    while True:
        more = min((fleet + unit)[fleet < lines["max_fleet"]], key=cost)
        less = min((more - unit)[more > lines["min_fleet"]], key=cost)
        if cost(less) >= cost(fleet):
            return network.fleet, fleet
        fleet = less


def _fleets() -> str:
    fleets = np.array(in_parallel(_with_swaps, range(4)))
    proportional = np.array([generate(seed).fleet for seed in range(INSTANCES)])
    rows = [["The paper's", 1, 6, 14]]
    for name, drawn in (("In proportion to demand", proportional), ("After swaps", fleets[:, 1])):
        ends = drawn.min(axis=1), drawn.max(axis=1)
        rows.append([name, len(drawn), *(f"{end.min()} to {end.max()}" for end in ends)])
    return table("Initial fleets|Instances|Smallest line|Largest line", rows)


def _ranges(ours: np.ndarray) -> str:
    rows = []
    for figure, values in zip(FIGURES.itertuples(), ours.T, strict=True):
        show = wording.change if figure.unit == "change" else wording.figure
        within = values.min() <= figure.published <= values.max()
        spread = f"{show(values.min())} to {show(values.max())}"
        shown = show(figure.published), show(np.median(values)), spread
        rows.append([figure.figure, *shown, "yes" if within else "**no**"])
    return table("Figure|Published|Our median|Our range|Within", rows)


def _trends(ours: np.ndarray) -> str:
    def of(pattern: str) -> np.ndarray:
        return ours[:, FIGURES["figure"].str.contains(pattern)]

    def grows(values: np.ndarray) -> np.ndarray:
        return np.diff(values).min(axis=1) > 0

    trends = {
        "A limit of 0% allows no gain": of("at 0%")[:, 0] < 1e-4,
        "Past 1%, the limit adds under 0.1 points": np.ptp(of("its table"), axis=1) < 1e-3,
        "K = 1 changes nothing": (abs(of("K = 1:")) < 1e-4).all(axis=1),
        "K = 6 to 24: the lower half gains and the upper loses": (
            (of("K = (?:6|12|18|24):.*below") > 0) & (of("K = (?:6|12|18|24):.*above") < 0)
        ).all(axis=1),
        "K = 30 reverses that": (of("K = 30") * [-1, 1] > 0).all(axis=1),
        "The largest rise grows with beta": grows(of("largest rise")),
        "The largest fall grows with beta": grows(-of("largest fall")),
    }
    rows = [[trend, f"{holds.sum()} of {INSTANCES}"] for trend, holds in trends.items()]
    return table("The paper's trend|Instances that show it", rows)


def measure() -> str:
    ours = np.array(in_parallel(_instance, range(INSTANCES)), float)
    return "\n\n".join([_ranges(ours), _trends(ours), _fleets()])

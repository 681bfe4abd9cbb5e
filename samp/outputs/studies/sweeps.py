"""A sweep's runs as one tidy table, and the best run at each point in detail."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from samp.config.study import SweepRun
from samp.files import atomic, write_csv
from samp.outputs.figures import style
from samp.outputs.plan.equity import spread_of_change
from samp.outputs.released import figures_of, fleets_of
from samp.results.common import Result
from samp.results.records import relative


def _label(run: SweepRun) -> str:
    return ", ".join(f"{setting}={value}" for setting, value in run["point"].items())


def _figure(table: pd.DataFrame, access: pd.DataFrame) -> Figure:
    figure = style.new_figure(11, 4.2)
    gains, changes = figure.subplots(1, 2, width_ratios=(2, 3))
    names = table["point"].str.replace(r"[\w.]+=", "", regex=True)
    gain = table["gain"].astype(float)
    gains.scatter(names, gain, 22, style.PALE, label="Each seed")
    gains.scatter(names[table["best"]], gain[table["best"]], 36, style.GAIN, label="Best")
    gains.axhline(0, color=style.GREY, linewidth=0.8)
    settings = table["point"].str.replace(r"=[^,]*", "", regex=True).iloc[0]
    gains.set(title="Gain in the objective", xlabel=settings)
    gains.margins(x=0.1)
    colours = style.LEVELS(np.linspace(0, 0.88, access["point"].nunique()))
    for colour, name, (_, rows) in zip(
        colours, names[table["best"]], access.groupby("point", sort=False), strict=True
    ):
        ranked = rows.sort_values("initial")["change"]
        changes.plot(
            np.arange(len(ranked)) + 1, ranked, ".-", color=colour, label=name, linewidth=1
        )
    changes.set(
        title="Change in access, in the best run",
        xlabel="Communities, from worst to best served today",
    )
    for axes, title in ((gains, None), (changes, settings)):
        axes.yaxis.set_major_formatter(style.percent())
        axes.grid(axis="y")
        axes.legend(title=title, fontsize=9, ncols=2)
    return figure


def _row(run: SweepRun, result: Result) -> dict[str, Any]:
    halves = spread_of_change(result.access.initial, relative(*result.access))
    return {
        "point": _label(run),
        **run["point"],
        "seed": run["seed"],
        **figures_of(result),
        **halves,
    }


def _access(result: Result) -> pd.DataFrame:
    table = pd.DataFrame({"community": result.communities, **result.access.named()})
    return table.assign(change=relative(*result.access))


def _by_point(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["point"]).reset_index("point")


def write_sweep(runs: list[SweepRun], results: list[Result], folder: Path) -> None:
    """Write the tables and the chart of a sweep, from the result of each of its runs."""
    table = pd.DataFrame(map(_row, runs, results))
    table["best"] = table.index.isin(table.groupby("point")["objective_final"].idxmax())
    best = {table["point"][n]: results[n] for n in table.index[table["best"]]}
    access = _by_point({point: _access(result) for point, result in best.items()})
    fleets = _by_point({point: fleets_of(result) for point, result in best.items()})
    with atomic(folder) as scratch, style.styled():
        for name, content in (("results", table), ("access", access), ("fleets", fleets)):
            write_csv(scratch / f"{name}.csv", content)
        style.save(_figure(table, access), scratch / "sweep.png", results[0].labels)

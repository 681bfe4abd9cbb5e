"""A sweep's runs as one tidy table, and the best run at each point in detail."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from samp.files import atomic, write_csv
from samp.outputs.figures import style
from samp.outputs.plan.equity import spread_of_change
from samp.outputs.plan.record import relative


def _label(run: dict[str, Any]) -> str:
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


def write_sweep(runs: list[dict[str, Any]], folder: Path) -> None:
    rows = []
    for run in runs:
        before, after = map(np.array, run["record"]["access"].values())
        halves = spread_of_change(before, relative(before, after))
        rows.append(
            {
                "point": _label(run),
                **run["point"],
                "seed": run["seed"],
                **run["record"]["summary"],
                **halves,
            }
        )
    table = pd.DataFrame(rows)
    table["best"] = table.index.isin(table.groupby("point")["objective_final"].idxmax())
    best = {table["point"][n]: runs[n]["record"] for n in table.index[table["best"]]}
    access = pd.concat(
        pd.DataFrame(
            {
                "point": point,
                "community": r["communities"],
                **r["access"],
                "change": relative(*r["access"].values()),
            }
        )
        for point, r in best.items()
    )
    fleets = pd.concat(
        pd.DataFrame(
            {"point": point, "line": r["lines"], "initial": r["initial"], "fleet": r["fleet"]}
        )
        for point, r in best.items()
    )
    with atomic(folder) as scratch, style.styled():
        for name, content in (("results", table), ("access", access), ("fleets", fleets)):
            write_csv(scratch / f"{name}.csv", content)
        style.save(_figure(table, access), scratch / "sweep.png", runs[0]["record"]["labels"])

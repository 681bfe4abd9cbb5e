"""The trade-off curves: what a looser limit buys."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from samp.files import atomic, write_csv, write_json
from samp.outputs.figures import style
from samp.outputs.released import figures_of, fleets_of
from samp.results.storage import Curve

_AXES = {
    "user_cost": ("Gain against riders' time", "Limit on the rise in riders' total time"),
    "buses": ("Gain against more buses", "More buses, and as many more hours"),
    "routes_changed": ("Gain against routes changed", "Limit on routes changed"),
    "moved": ("Gain against vehicles moved", "Limit on vehicles moved"),
}
_NO_PLAN = {"feasible": False, "gain": None}


def _chart(limit: str, table: pd.DataFrame) -> Figure:
    title, label = _AXES[limit]
    figure = style.new_figure()
    axes = figure.subplots()
    axes.plot(table["limit"], table["gain"].astype(float), "o-", color=style.GAIN)
    axes.axhline(0, color=style.GREY, linewidth=0.8)
    axes.set(title=title, xlabel=label, ylabel="Gain in the objective")
    axes.yaxis.set_major_formatter(style.percent())
    if limit in ("user_cost", "buses"):
        axes.xaxis.set_major_formatter(style.percent())
    axes.grid(axis="y")
    return figure


def _write_curve(limit: str, curve: Curve, folder: Path) -> None:
    solved = {point.value: point.result for point in curve.points if point.result}
    table = pd.DataFrame(
        {"limit": point.value, **(figures_of(point.result) if point.result else _NO_PLAN)}
        for point in curve.points
    )
    write_csv(folder / f"{limit}.csv", table)
    fleets = [(value, *row) for value in solved for row in fleets_of(solved[value]).to_numpy()]
    columns = ["limit", "line", "initial", "fleet"]
    write_csv(folder / f"{limit}_fleets.csv", pd.DataFrame(fleets, columns=columns))
    figure = _chart(limit, table)
    (folder / f"{limit}.svg").write_bytes(style.as_svg(figure))
    labels = next((result.labels for result in solved.values()), [])
    style.save(figure, folder / f"{limit}.png", labels)


def write_curves(curves: dict[str, Curve], folder: Path) -> None:
    """Write a table and a chart for the curve against each limit."""
    unmet = []
    with atomic(folder) as scratch, style.styled():
        for limit, curve in curves.items():
            _write_curve(limit, curve, scratch)
            unmet += [f"{limit} {point.value:g}" for point in curve.points if not point.result]
        write_json(scratch / "summary.json", {"without_a_plan": unmet})

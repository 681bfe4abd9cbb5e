"""The trade-off curves: what a looser limit buys."""

from pathlib import Path
from typing import Any

import pandas as pd

from samp.files import atomic, write_csv, write_json
from samp.outputs.figures import style

_AXES = {
    "user_cost": ("Gain against riders' time", "Limit on the rise in riders' total time"),
    "buses": ("Gain against more buses", "More buses, and as many more hours"),
    "routes_changed": ("Gain against routes changed", "Limit on routes changed"),
    "moved": ("Gain against vehicles moved", "Limit on vehicles moved"),
}


def write_curves(curves: dict[str, list[dict[str, Any]]], folder: Path) -> None:
    with atomic(folder) as scratch, style.styled():
        for limit, points in curves.items():
            solved = {point["value"]: point["record"] for point in points if point["record"]}
            rows = [
                {
                    "limit": p["value"],
                    **(p["record"] or {}).get("summary", {"feasible": False, "gain": None}),
                }
                for p in points
            ]
            write_csv(scratch / f"{limit}.csv", table := pd.DataFrame(rows))
            fleets = [
                {"limit": value, "line": line, "initial": initial, "fleet": fleet}
                for value, r in solved.items()
                for line, initial, fleet in zip(r["lines"], r["initial"], r["fleet"], strict=True)
            ]
            write_csv(
                scratch / f"{limit}_fleets.csv",
                pd.DataFrame(fleets, columns=["limit", "line", "initial", "fleet"]),
            )
            figure = style.new_figure()
            axes = figure.subplots()
            axes.plot(table["limit"], table["gain"].astype(float), "o-", color=style.GAIN)
            axes.axhline(0, color=style.GREY, linewidth=0.8)
            axes.set(title=_AXES[limit][0], xlabel=_AXES[limit][1], ylabel="Gain in the objective")
            axes.yaxis.set_major_formatter(style.percent())
            if limit in ("user_cost", "buses"):
                axes.xaxis.set_major_formatter(style.percent())
            axes.grid(axis="y")
            (scratch / f"{limit}.svg").write_bytes(style.as_svg(figure))
            style.save(
                figure, scratch / f"{limit}.png", next((r["labels"] for r in solved.values()), [])
            )
        unmet = [
            f"{limit} {p['value']:g}"
            for limit, points in curves.items()
            for p in points
            if not p["record"]
        ]
        write_json(scratch / "summary.json", {"without_a_plan": unmet})
